"""Data-parallel training: the first rank reports, and all ranks stop together with the same weights."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, SupportsFloat

import torch
from torch import Tensor, distributed, nn
from torch.distributed import ProcessGroup

from .._errors import MonitorError, ProblemError
from .._reporter import Reporter
from .._standing import Standing
from .weights import first_weight, named_state, restore_state, save_state


class Rank:
    """Every rank must make the same calls. They meet in one small broadcast, and in more only if there is news.

    That alone could use up a time budget, so each meeting settles how many calls to skip before the next.
    """

    def __init__(self, module: nn.Module, group: ProcessGroup, open_reporter: Callable[[], Reporter]) -> None:
        self._module = module
        self._group = group
        self._first = distributed.get_global_rank(group, 0)
        self._is_first = distributed.get_rank() == self._first
        self._device = first_weight(module).device if distributed.get_backend(group) == "nccl" else torch.device("cpu")
        self._reporter: Reporter | None = None
        self._stop_weights: dict[str, Tensor] | None = None
        self._calls_to_skip = 0
        self.standing = Standing("")

        def open_on_first() -> bool:
            self._reporter = open_reporter()
            return False

        self._on_first_rank(open_on_first, 0)

    def report(self, epoch: int, loss: SupportsFloat | None, due_in: int) -> bool:
        if self._calls_to_skip and self._stop_weights is None:
            self._calls_to_skip -= 1
            return False
        return self._meet(lambda reporter: reporter.report(epoch, loss, due_in), due_in)

    def report_last(self, epoch: int, loss: SupportsFloat | None) -> None:
        self._meet(lambda reporter: reporter.report_last(epoch, loss), 0)

    def restore_best(self) -> None:
        if self._reporter:
            self._reporter.restore_best()
        if self.standing.best is not None:
            self._share_weights()

    def close(self) -> None:
        if self._reporter:
            self._reporter.close()

    def cancel(self) -> None:
        if self._reporter:
            self._reporter.cancel()

    def _meet(self, report: Callable[[Reporter], bool | None], due_in: int) -> bool:
        if self._stop_weights is not None:
            restore_state(self._module, self._stop_weights)
            return False
        checked = self._on_first_rank(lambda: bool(self._reporter and report(self._reporter)), due_in)
        if self.standing.result is not None:
            self._share_weights()
            self._stop_weights = save_state(self._module)
        return checked

    def _on_first_rank(self, act: Callable[[], bool], due_in: int) -> bool:
        """What comes of it reaches every rank, even an exception, for which the others would otherwise wait."""
        if not self._is_first:
            news = self._broadcast(None)
            if isinstance(news, Exception):
                raise news
            self.standing = news or self.standing
            return False

        try:
            outcome = act()
        except Exception as error:
            # Not every exception survives pickling.
            kind = type(error) if type(error) in (ProblemError, MonitorError) else RuntimeError
            self._broadcast(kind(f"On the reporting rank: {error}"))
            raise
        assert self._reporter is not None
        self._calls_to_skip = 0 if self._reporter.is_checking else max(due_in - 1, 0)
        self._broadcast(None if self._reporter.standing is self.standing else self._reporter.standing)
        self.standing = self._reporter.standing
        return outcome

    def _broadcast(self, news: Standing | Exception | None) -> Any:
        header = torch.tensor([int(news is not None), self._calls_to_skip], device=self._device)
        distributed.broadcast(header, self._first, self._group)
        has_news, self._calls_to_skip = header.tolist()
        parcel = [news]
        if has_news:
            distributed.broadcast_object_list(parcel, self._first, self._group, self._device)
        return parcel[0]

    def _share_weights(self) -> None:
        for tensor in named_state(self._module).values():
            shared = tensor.detach().to(self._device, copy=True).contiguous()
            distributed.broadcast(shared, self._first, self._group)
            tensor.data.copy_(shared)
