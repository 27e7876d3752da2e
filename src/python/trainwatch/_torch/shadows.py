"""Follows each element of a traced tensor."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor

from .terms import Call, Term, Variable

# In a shadow of memory, an element that nothing traced has been written to.
_UNTOUCHED = -1


class Shadows:
    """A tensor's shadow has its shape, and holds the number of each element's term.

    PyTorch itself can then slice, join and reshape the terms. The numbers are kept beside the memory and not beside the
    tensor, so that a change in place reaches just those tensors that it really changes.
    """

    def __init__(self, points: Tensor) -> None:
        self._terms: list[Term] = []
        self._numbers: dict[Term, int] = {}
        self._calls: dict[tuple[str, tuple[Term, ...]], Call] = {}
        # By address. Holding each storage keeps its address from being used again.
        self._memory: dict[int, tuple[Any, Tensor]] = {}
        variables: list[Term] = [Variable(row, axis) for row in range(len(points)) for axis in range(points.shape[1])]
        self.attach(points, self.number(variables, points.shape))

    def __contains__(self, value: object) -> bool:
        if not isinstance(value, Tensor):
            return False
        # A tensor with no memory of its own, as inside vmap, may wrap a traced one.
        storage = _storage(value)
        return storage is None or storage.data_ptr() in self._memory

    def of(self, value: Tensor | float) -> Tensor:
        """Whatever does not depend on the points is a constant."""
        if not isinstance(value, Tensor):
            return self.number([float(value)], torch.Size())
        if value not in self:
            return self._constants(value)
        if (storage := _storage(value)) is None:
            raise ValueError("The tensor has no memory of its own.")
        numbers = self._memory[storage.data_ptr()][1]
        shadow = numbers[_places(value, len(numbers))].clone()
        is_untouched = shadow == _UNTOUCHED
        return torch.where(is_untouched, self._constants(value), shadow) if is_untouched.any() else shadow

    def attach(self, tensor: Tensor, shadow: Tensor | None) -> None:
        """Without a shadow, the tensor is only marked as one that depends on the points."""
        if not tensor.numel() or (storage := _storage(tensor)) is None:
            return
        blank = torch.full([storage.nbytes() // tensor.element_size()], _UNTOUCHED, dtype=torch.int64, device="cpu")
        _, numbers = self._memory.setdefault(storage.data_ptr(), (storage, blank))
        if shadow is not None:
            numbers[_places(tensor, len(numbers))] = shadow

    def number(self, terms: list[Term], shape: torch.Size) -> Tensor:
        for term in terms:
            if term not in self._numbers:
                self._numbers[term] = len(self._terms)
                self._terms.append(term)
        return torch.tensor([self._numbers[term] for term in terms], dtype=torch.int64, device="cpu").reshape(shape)

    def terms(self, shadow: Tensor) -> list[Term]:
        return [self._terms[number] for number in shadow.flatten().tolist()]

    def call(self, function: str, *operands: Term) -> Call:
        """The same call is always the same term."""
        return self._calls.setdefault((function, operands), Call(function, operands))

    def each(self, build: Callable[..., Term], *operands: Tensor | float) -> Tensor:
        """The shadow of an elementwise function."""
        shadows = torch.broadcast_tensors(*map(self.of, operands))
        return self.number([build(*terms) for terms in zip(*map(self.terms, shadows))], shadows[0].shape)

    def _constants(self, tensor: Tensor) -> Tensor:
        return self.number([float(x) for x in tensor.detach().flatten().tolist()], tensor.shape)


def _storage(tensor: Tensor) -> Any:
    try:
        # PyTorch 2 deprecates the only name that 1.13 has.
        storage = getattr(tensor, "untyped_storage", tensor.storage)()
        storage.data_ptr()
    except RuntimeError:
        return None
    return storage


def _places(tensor: Tensor, count: int) -> Tensor:
    """Where each of a tensor's elements lies, among the `count` of its storage."""
    return torch.arange(count, device="cpu").as_strided(tensor.shape, tensor.stride(), tensor.storage_offset())
