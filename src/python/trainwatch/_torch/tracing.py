"""Watches one call go through a module, and writes down what it computes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import torch
from torch import Tensor, nn
from torch.overrides import TorchFunctionMode

from .shadows import Shadows
from .terms import Term
from .translation import translate

# These read a tensor's form and not its values.
_FORM = {
    *("shape", "size", "dim", "ndim", "ndimension", "numel", "len", "dtype", "device", "layout", "stride"),
    *("requires_grad", "grad_fn", "is_leaf", "is_cuda", "is_floating_point", "is_complex", "is_contiguous", "hash"),
    *("ones_like", "zeros_like", "full_like", "empty_like", "new_ones", "new_zeros", "new_full", "new_empty"),
    *("new_tensor", "repr", "format"),
}
# These take their values from the first argument alone.
_LIKE = {"to", "type_as", "view_as", "reshape_as", "expand_as"}


class Trace:
    """Since the real code runs, loops, closures and constants need no special care.

    Attributes:
        outputs: A term for each of the module's output columns.
        dtypes: Those of all values that depend on the points.
        obstacle: Why the outputs do not tell the whole story, if they do not.
    """

    def __init__(self, module: nn.Module, points: Tensor) -> None:
        points = points.requires_grad_().clone()
        recorder = _Recorder(Shadows(points))
        self.outputs: list[Term] = []
        try:
            with recorder:
                outputs = module(points)
            self.outputs = recorder.shadows.first_row(outputs)
        except Exception as error:
            # If the fault is the module's own, it shows again when the module is sampled.
            recorder.obstacle = f"Tracing the model failed. {error}"
        self.dtypes = recorder.dtypes
        self.obstacle = recorder.obstacle


class _Recorder(TorchFunctionMode):
    def __init__(self, shadows: Shadows) -> None:
        super().__init__()
        self.shadows = shadows
        self.dtypes: set[torch.dtype] = set()
        self.obstacle: str | None = None

    def __torch_function__(
        self, func: Callable[..., Any], types: Any, args: tuple[Any, ...] = (), kwargs: dict[str, Any] | None = None
    ) -> Any:
        kwargs = kwargs or {}
        result = func(*args, **kwargs)
        is_attribute = func.__name__ in ("__get__", "__set__")
        name = (getattr(func, "__self__") if is_attribute else func).__name__.strip("_")
        sources = args[0] if name in _LIKE else [args, list(kwargs.values())]
        if name in _FORM or not any(tensor in self.shadows for tensor in _tensors(sources)):
            return result

        results = list(_tensors(args[0] if name == "setitem" else result))
        if not results:
            self.obstacle = f"The model's Python code reads the values of a tensor, through {name}."
        self.dtypes.update(tensor.dtype for tensor in results)
        translate(self.shadows, name, func, args, kwargs, results)
        return result


def _tensors(value: object) -> Iterator[Tensor]:
    if isinstance(value, Tensor):
        yield value
    elif isinstance(value, (tuple, list)):
        for item in value:
            yield from _tensors(item)
