"""Stops a Lightning training: `Trainer(callbacks=[WatchCallback(problem)])`."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import torch

from ._callback import Callback
from ._problem import Problem

# Lightning comes under two names, and a trainer takes only callbacks of its own.
if TYPE_CHECKING or "lightning.pytorch" in sys.modules or (
    "pytorch_lightning" not in sys.modules and find_spec("lightning")
):
    from lightning.pytorch import Callback as _LightningCallback
else:
    from pytorch_lightning import Callback as _LightningCallback

__all__ = ["WatchCallback"]


class WatchCallback(Callback, _LightningCallback):  # type: ignore[misc]
    """Watches a LightningModule, whose `forward` must be the whole approximation. An epoch is one `global_step`.

    The options are those of `trainwatch.watch`, but the time budget is 0.05 by default.
    """

    def __init__(self, problem: Problem, **options: Any) -> None:
        Callback.__init__(self, problem, options)

    def on_train_start(self, trainer: Any, pl_module: torch.nn.Module) -> None:
        ranks = torch.distributed.group.WORLD if trainer.world_size > 1 else None
        self._begin(pl_module, trainer.global_step, process_group=ranks)
        if self._stops_at(trainer.global_step, None):
            trainer.should_stop = True

    def on_train_batch_end(
        self, trainer: Any, pl_module: torch.nn.Module, outputs: Any, batch: Any, batch_idx: int
    ) -> None:
        if self._stops_at(trainer.global_step, outputs.get("loss") if isinstance(outputs, Mapping) else outputs):
            trainer.should_stop = True

    def on_train_end(self, trainer: Any, pl_module: torch.nn.Module) -> None:
        self._end()

    def on_exception(self, trainer: Any, pl_module: torch.nn.Module, exception: BaseException) -> None:
        self._break_off()
