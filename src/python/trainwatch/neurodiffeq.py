"""Stops a NeuroDiffEq training: `solver.fit(max_epochs=..., callbacks=[WatchCallback(problem)])`."""

from __future__ import annotations

import copy
from typing import Any

import torch

from ._callback import Callback
from ._problem import Problem

__all__ = ["WatchCallback"]


class WatchCallback(Callback):
    """Watches a solver's current networks, with their conditions enforced.

    The options are those of `trainwatch.watch`, but the time budget is 0.05 by default.
    """

    def __init__(self, problem: Problem, **options: Any) -> None:
        super().__init__(problem, options)

    def __call__(self, solver: Any) -> None:
        # This call after each epoch is NeuroDiffEq's only hook.
        if solver.local_epoch == 1 or not self._is_watching:
            self._begin(_Solution(solver), solver.global_epoch)
        if self._stops_at(solver.global_epoch, solver.metrics_history["train_loss"][-1]):
            solver._stop_training = True
        if solver._stop_training or solver.local_epoch == solver._max_local_epoch:
            self._end()
        if self.run.result is not None and self.run.result.stop_reason == "tolerance":
            # get_solution gives the networks of the lowest loss by default, and the result does not speak of those.
            solver.best_nets = copy.deepcopy(solver.nets)


class _Solution(torch.nn.Module):
    """A solver's networks and conditions as one module."""

    def __init__(self, solver: Any) -> None:
        super().__init__()
        self.nets = torch.nn.ModuleList(solver.nets)
        self._solver = solver

    def forward(self, points: torch.Tensor) -> torch.Tensor:
        coordinates = points.split(1, dim=1)
        pairs = zip(self.nets, self._solver.conditions)
        return torch.cat([self._solver.compute_func_val(net, condition, *coordinates) for net, condition in pairs], 1)
