"""A model's outputs at some points, with their derivatives on demand."""

from __future__ import annotations

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from .._errors import ProblemError
from .._wire import monitor_pb2 as wire

_Orders = tuple[int, ...]


class Jet:
    """Gradients must be enabled."""

    def __init__(self, module: nn.Module, points: Tensor, unknowns: Sequence[str]) -> None:
        self.points = points.detach().requires_grad_()
        # On a copy, since a forward may scale its input in place.
        self.outputs = as_columns(module(self.points.clone()), len(points), unknowns, "The model's output")
        self._gradients: dict[tuple[int, _Orders], Tensor] = {}

    def __getitem__(self, derivative: wire.Derivative) -> Tensor:
        return self._derivative(derivative.unknown, tuple(derivative.orders))

    def _derivative(self, unknown: int, orders: _Orders) -> Tensor:
        axis = next((axis for axis, order in enumerate(orders) if order), None)
        if axis is None:
            return self.outputs[:, unknown]
        lower = orders[:axis] + (orders[axis] - 1,) + orders[axis + 1 :]
        if (unknown, lower) not in self._gradients:
            self._gradients[unknown, lower] = self._gradient(self._derivative(unknown, lower))
        return self._gradients[unknown, lower][:, axis]

    def _gradient(self, values: Tensor) -> Tensor:
        # The slope of a linear function no longer depends on the points.
        if values.requires_grad:
            (gradient,) = torch.autograd.grad(values.sum(), self.points, create_graph=True, allow_unused=True)
            if gradient is not None:
                return gradient
        return torch.zeros_like(self.points)


def as_columns(values: object, count: int, names: Sequence[str], what: str) -> Tensor:
    """Checks for one row per point and one column per name. A single column may be flat."""
    if not isinstance(values, Tensor):
        raise ProblemError(f"{what} must be one tensor, not a {type(values).__name__}.")
    if values.shape != (count, len(names)) and (values.shape, len(names)) != ((count,), 1):
        raise ProblemError(
            f"{what} has shape {list(values.shape)}, but [{count}, {len(names)}] is needed: "
            f"a row per point, and a column for {', '.join(names)}."
        )
    return values.reshape(count, len(names))
