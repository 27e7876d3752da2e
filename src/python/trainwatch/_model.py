"""What a model in any framework must offer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._network import NetworkModel


@runtime_checkable
class WatchedModel(Protocol):
    """A model under training. Its methods are called only from within calls on its run."""

    def sample(self, points: Mapping[str, NDArray[np.float64]], columns: Sequence[str]) -> Mapping[str, ArrayLike]:
        """Evaluates the current weights, with one value per point in each column.

        Args:
            points: Each variable's coordinate at every point. There are at most 8,192, and they change between calls.
            columns: Residuals such as "r", then unknowns and derivatives such as "v" and "v'".
        """

    def copy_weights(self) -> Any:
        """A copy of the current weights, which later training does not change."""

    def restore_weights(self, saved: Any) -> None:
        """Puts a copy back. The same one may be restored more than once."""


@runtime_checkable
class ExportableModel(WatchedModel, Protocol):
    """A model whose weights can be sent to the monitor, so that its stop is proven."""

    def export_network(self) -> NetworkModel:
        """The whole approximation, with the current weights."""
