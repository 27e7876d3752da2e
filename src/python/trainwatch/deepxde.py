"""Stops a DeepXDE training: `model.train(iterations=..., callbacks=[WatchCallback(problem)])`."""

from __future__ import annotations

from typing import Any

import deepxde

from ._callback import Callback
from ._errors import ProblemError
from ._problem import Problem

__all__ = ["WatchCallback"]


class WatchCallback(Callback, deepxde.callbacks.Callback):  # type: ignore[misc]
    """Watches `model.net`, with its feature and output transforms. An epoch is one of DeepXDE's iterations.

    The options are those of `trainwatch.watch`, but the time budget is 0.05 by default.
    """

    def __init__(self, problem: Problem, **options: Any) -> None:
        if deepxde.backend.backend_name != "pytorch":
            raise ProblemError(
                f"The callback needs DeepXDE's PyTorch backend, not {deepxde.backend.backend_name}. "
                "Set DDE_BACKEND=pytorch, or pass a trainwatch.WatchedModel to trainwatch.watch."
            )
        Callback.__init__(self, problem, options)
        deepxde.callbacks.Callback.__init__(self)

    def on_train_begin(self) -> None:
        self._begin(self.model.net, self.model.train_state.step)
        self.on_epoch_end()

    def on_epoch_end(self) -> None:
        state = self.model.train_state
        if self._stops_at(state.step, sum(state.loss_train)):
            self.model.stop_training = True

    def on_train_end(self) -> None:
        self._end()
