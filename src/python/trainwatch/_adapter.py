"""A model as the run sees it, whatever its framework."""

from __future__ import annotations

from typing import Any, Protocol

from ._plan import Plan, Values
from ._problem import Precision
from ._wire import monitor_pb2 as wire


class Adapter(Protocol):
    precision: Precision

    def can_export(self) -> bool:
        """Whether to offer a proof. Raises Unexportable if the user would expect one."""

    def prepare(self, opened: wire.Opened, plan: Plan) -> None:
        """Takes the monitor's reading of the problem. Raises ProblemError if the model does not suit it."""

    def sample(self, plan: Plan) -> Values:
        """One row for each of the plan's columns."""

    def export(self, plan: Plan) -> wire.Model:
        """The current weights. Raises Unexportable."""

    def save(self) -> Any:
        """A copy of the current weights."""

    def restore(self, saved: Any) -> None:
        """Puts a copy back."""
