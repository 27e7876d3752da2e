"""One epoch that has been put to the monitor, and is not yet settled."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._adapter import Adapter
from ._plan import Plan, Values
from ._wire import monitor_pb2 as wire

# The same weights give the same samples, unless sums are taken in another order.
_ROUNDINGS = 16


@dataclass(frozen=True)
class Snapshot:
    """A copy of a model's weights."""

    adapter: Adapter
    weights: Any

    @staticmethod
    def of(adapter: Adapter) -> Snapshot:
        return Snapshot(adapter, adapter.save())

    def restore(self) -> None:
        self.adapter.restore(self.weights)


class Inquiry:
    """All that it sends comes from its own epoch's weights, even if training has moved on."""

    def __init__(self, adapter: Adapter, epoch: int, loss: float | None) -> None:
        self.epoch = epoch
        self.repeats = 0
        self._adapter = adapter
        self._loss = loss
        # None while the model still holds this epoch's weights.
        self._kept: Snapshot | None = None
        self._sampled: tuple[Plan, Values] | None = None

    def keep(self) -> Snapshot:
        """Must be called before training moves on."""
        self._kept = self._kept or Snapshot.of(self._adapter)
        return self._kept

    def frame(self, plan: Plan) -> list[wire.WatchRequest]:
        with self._own_weights():
            samples = self._adapter.sample(plan)
        self._sampled = plan, samples
        return plan.frame(self.epoch, self._loss, samples)

    def weights(self, plan: Plan) -> list[wire.WatchRequest]:
        with self._own_weights():
            return [wire.WatchRequest(weights=wire.Weights(epoch=self.epoch, model=self._adapter.export(plan)))]

    def is_restorable(self) -> bool:
        """Whether the copy gives the samples that were judged. One that misses some of the model's state does not."""
        if self._kept is None or self._sampled is None:
            return True
        plan, judged = self._sampled
        with self._own_weights():
            samples = self._adapter.sample(plan)
        size = np.abs(judged[np.isfinite(judged)]).max(initial=0)
        allowance = _ROUNDINGS * np.finfo(self._adapter.precision).eps * size
        return bool(np.allclose(samples, judged, rtol=0, atol=allowance, equal_nan=True))

    @contextmanager
    def _own_weights(self) -> Iterator[None]:
        if self._kept is None:
            yield
            return
        current = Snapshot.of(self._adapter)
        try:
            self._kept.restore()
            yield
        finally:
            current.restore()
