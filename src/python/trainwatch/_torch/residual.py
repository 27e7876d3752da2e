"""Forms residuals from the monitor's formulas."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from typing import Any

import torch
from torch import Tensor

from .._errors import ProblemError
from .._wire import monitor_pb2 as wire
from .jet import Jet
from .tensors import finite_sizes

OwnResidual = Callable[[Tensor], Tensor]

_BINARY: dict[int, Callable[[Any, Any], Any]] = {
    wire.OPERATION_ADD: operator.add,
    wire.OPERATION_SUBTRACT: operator.sub,
    wire.OPERATION_MULTIPLY: operator.mul,
    wire.OPERATION_DIVIDE: operator.truediv,
    wire.OPERATION_POWER: operator.pow,
}
_UNARY: dict[int, Callable[[Tensor], Tensor]] = {
    wire.OPERATION_SIN: torch.sin,
    wire.OPERATION_COS: torch.cos,
    wire.OPERATION_TAN: torch.tan,
    wire.OPERATION_ATAN: torch.atan,
    wire.OPERATION_EXP: torch.exp,
    wire.OPERATION_LOG: torch.log,
    wire.OPERATION_SQRT: torch.sqrt,
    wire.OPERATION_SINH: torch.sinh,
    wire.OPERATION_COSH: torch.cosh,
    wire.OPERATION_TANH: torch.tanh,
    wire.OPERATION_SECH: lambda x: torch.cosh(x).reciprocal(),
    wire.OPERATION_ABS: torch.abs,
}


class TextResidual:
    """The left sides minus the right sides, as the problem states them."""

    def __init__(self, formulas: Iterable[wire.Formula]) -> None:
        self._formulas = list(formulas)
        steps = [step for formula in self._formulas for step in formula.steps]
        self.has_forcing = any(step.operation == wire.OPERATION_FORCING for step in steps)
        self.order = max((sum(step.derivative.orders) for step in steps), default=0)

    def __call__(self, jet: Jet) -> Tensor:
        """A column per equation. The forcing counts as one, so with it only differences mean anything."""
        return torch.stack([_run(formula, jet) for formula in self._formulas], 1)

    def largest_terms(self, jet: Jet) -> Tensor:
        """For each equation, the largest value on the way to its residual. Rounding scales with that."""
        sizes = []
        for formula in self._formulas:
            terms: list[Tensor] = []
            _run(formula, jet, terms)
            sizes.append(finite_sizes(torch.stack(terms)).max())
        return torch.stack(sizes)


def _run(formula: wire.Formula, jet: Jet, terms: list[Tensor] | None = None) -> Tensor:
    stack: list[Any] = []
    for step in formula.steps:
        kind = step.WhichOneof("kind")
        if kind == "constant":
            stack.append(step.constant)
        elif kind == "variable":
            stack.append(jet.points[:, step.variable].detach())
        elif kind == "derivative":
            stack.append(jet[step.derivative].detach())
        elif step.operation == wire.OPERATION_FORCING:
            stack.append(torch.ones_like(jet.points[:, 0]))
        elif step.operation in _UNARY:
            stack.append(_UNARY[step.operation](stack.pop()))
        elif step.operation in _BINARY:
            right = stack.pop()
            stack.append(_BINARY[step.operation](stack.pop(), right))
        else:
            raise ProblemError("The equation uses a function that this version of trainwatch does not know.")
        if terms is not None and kind in ("derivative", "operation"):
            terms.append(stack[-1])
    residual: Tensor = torch.zeros_like(jet.points[:, 0]) + stack.pop()
    return residual
