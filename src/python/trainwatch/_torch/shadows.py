"""Follows each element of a traced tensor."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor

from .terms import Call, Term, Variable


class Shadows:
    """A tensor's shadow has its shape, and holds the number of each element's term.

    PyTorch itself can then slice, join and reshape the terms, and a view of a tensor has a view of its shadow. All rows
    of the batch get the same terms, so a model that mixes rows is traced wrongly, and fails the export's check.
    """

    def __init__(self, points: Tensor) -> None:
        self._terms: list[Term] = []
        self._numbers: dict[Term, int] = {}
        self._calls: dict[tuple[str, tuple[Term, ...]], Call] = {}
        # Holding each tensor keeps its id from being used again.
        self._shadows: dict[int, tuple[Tensor, Tensor]] = {}
        variables: list[Term] = [Variable(axis) for axis in range(points.shape[1])]
        self.attach(points, self.number(variables * len(points), points.shape))

    def __contains__(self, value: object) -> bool:
        return id(value) in self._shadows

    def of(self, value: Tensor | float) -> Tensor:
        """Whatever does not depend on the points is a constant."""
        if value in self:
            return self._shadows[id(value)][1]
        if isinstance(value, Tensor):
            return self.number([float(x) for x in value.detach().flatten().tolist()], value.shape)
        return self.number([float(value)], torch.Size())

    def attach(self, tensor: Tensor, shadow: Tensor) -> None:
        """A tensor that already has a shadow was changed in place, and so were its views."""
        if tensor not in self:
            self._shadows[id(tensor)] = tensor, shadow
        elif shadow is not self.of(tensor):
            self.of(tensor).copy_(shadow.clone())

    def number(self, terms: list[Term], shape: torch.Size) -> Tensor:
        for term in terms:
            if term not in self._numbers:
                self._numbers[term] = len(self._terms)
                self._terms.append(term)
        return torch.tensor([self._numbers[term] for term in terms], dtype=torch.int64, device="cpu").reshape(shape)

    def terms(self, shadow: Tensor) -> list[Term]:
        return [self._terms[number] for number in shadow.flatten().tolist()]

    def first_row(self, tensor: Any) -> list[Term]:
        if not isinstance(tensor, Tensor):
            raise TypeError(f"Its output must be one tensor, not a {type(tensor).__name__}.")
        return self.terms(self.of(tensor)[0])

    def call(self, function: str, *operands: Term) -> Call:
        """The same call is always the same term."""
        return self._calls.setdefault((function, operands), Call(function, operands))

    def each(self, build: Callable[..., Term], *operands: Tensor | float) -> Tensor:
        """The shadow of an elementwise function."""
        shadows = torch.broadcast_tensors(*map(self.of, operands))
        return self.number([build(*terms) for terms in zip(*map(self.terms, shadows))], shadows[0].shape)
