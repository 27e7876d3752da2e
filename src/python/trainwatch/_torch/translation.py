"""What each PyTorch function means in terms."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import torch
from torch import Tensor

from .shadows import Shadows
from .tensors import to_array
from .terms import FUNCTIONS, Call, Dense, Neuron, Term

# These only move elements about, so the same call on the shadows moves their terms.
_MOVES = {
    *("getitem", "select", "narrow", "index_select", "split", "tensor_split", "hsplit", "chunk", "unbind"),
    *("cat", "concat", "concatenate", "stack", "hstack", "column_stack", "expand", "repeat", "tile", "flip"),
    *("reshape", "view", "flatten", "unflatten", "squeeze", "unsqueeze", "t", "T", "mT", "transpose", "permute"),
    *("reshape_as", "view_as", "expand_as", "repeat_interleave", "broadcast_tensors", "atleast_2d", "clone"),
}
# These keep every value, but for rounding. Tracing is in evaluation mode.
_COPIES = {"to", "type", "type_as", "float", "double", "cpu", "cuda", "contiguous", "as_tensor", "pos", "dropout"}
_ALIASES = {
    **{"iadd": "add", "isub": "sub", "imul": "mul", "idiv": "div", "itruediv": "div", "ipow": "pow"},
    **{"subtract": "sub", "multiply": "mul", "divide": "div", "truediv": "div", "true_divide": "div"},
    **{"arctan": "atan", "absolute": "abs", "negative": "neg", "special_expit": "sigmoid", "mm": "matmul"},
}
_REVERSED = {"radd": "add", "rsub": "sub", "rmul": "mul", "rdiv": "div", "rtruediv": "div", "rpow": "pow"}
_COMPOSITES: dict[str, Callable[[Callable[..., Call], Term], Term]] = {
    "neg": lambda call, x: call("mul", -1.0, x),
    "square": lambda call, x: call("pow", x, 2.0),
    "reciprocal": lambda call, x: call("div", 1.0, x),
    "rsqrt": lambda call, x: call("div", 1.0, call("sqrt", x)),
    "expm1": lambda call, x: call("sub", call("exp", x), 1.0),
    "log1p": lambda call, x: call("log", call("add", 1.0, x)),
}
# Each gives the input, the weight, the bias, and whether the weight has a column per output.
_DENSE_FORMS: dict[str, Callable[..., tuple[Tensor, Tensor, Tensor | None, bool]]] = {
    "linear": lambda input, weight, bias=None: (input, weight, bias, False),
    "matmul": lambda input, other: (input, other, None, True),
    "addmm": lambda bias, input, other: (input, other, bias, True),
}
# Settings that leave a function as FUNCTIONS describes it.
_DEFAULTS = {"alpha": 1, "beta": 1, "threshold": 20, "rounding_mode": None}


def translate(
    shadows: Shadows, name: str, func: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> list[Tensor] | None:
    """The shadows of a call's results, or None if a proof does not know the call."""
    try:
        return _shadows_of(shadows, _ALIASES.get(name, name), func, args, kwargs)
    except (TypeError, ValueError, IndexError, RuntimeError):
        # A known function, called in a form that is not.
        return None


def _shadows_of(
    shadows: Shadows, name: str, func: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> list[Tensor] | None:
    if name in _MOVES:
        data = [*map(shadows.of, args[0])] if isinstance(args[0], (tuple, list)) else shadows.of(args[0])
        settings = {key: _shadowed(shadows, value) for key, value in kwargs.items()}
        moved = func(data, *_shadowed(shadows, args[1:]), **settings)
        return [moved] if isinstance(moved, Tensor) else list(moved)
    if name in _COPIES:
        return [shadows.of(args[0])]
    if name in ("copy", "fill"):
        return [shadows.of(args[1]).expand(args[0].shape)]
    if name == "setitem":
        target, index, value = args
        shadow = shadows.of(target)
        shadow[_shadowed(shadows, index)] = shadows.of(value)
        return [shadow]
    if name in _DENSE_FORMS:
        return [_dense(shadows, *_DENSE_FORMS[name](*args, **kwargs))]
    if name in ("sum", "prod"):
        return [_reduction(shadows, "add" if name == "sum" else "mul", *args, **kwargs)]
    return _elementwise(shadows, name, args, kwargs)


def _shadowed(shadows: Shadows, value: Any) -> Any:
    if isinstance(value, (tuple, list)):
        return type(value)(_shadowed(shadows, item) for item in value)
    if not isinstance(value, Tensor):
        return value
    if value.is_floating_point():
        return shadows.of(value)
    if value in shadows:
        raise ValueError("The index depends on the points.")
    return value.cpu()


def _elementwise(shadows: Shadows, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> list[Tensor] | None:
    if name == "softplus":
        args, kwargs = args[:1], {**dict(zip(("beta", "threshold"), args[1:])), **kwargs}
    if any(key != "inplace" and (key, value) not in _DEFAULTS.items() for key, value in kwargs.items()):
        return None
    if name in _REVERSED:
        name, args = _REVERSED[name], args[::-1]
    if name in _COMPOSITES:
        return [shadows.each(lambda x: _COMPOSITES[name](shadows.call, x), *args)]
    if name == "mul":
        return [shadows.each(lambda a, b: _product(shadows, a, b), *args)]
    if name in FUNCTIONS and len(args) == (2 if "{1}" in FUNCTIONS[name].text else 1):
        return [shadows.each(lambda *operands: shadows.call(name, *operands), *args)]
    return None


def _product(shadows: Shadows, a: Term, b: Term) -> Term:
    """Knows x*sigmoid(x), as Swish is often written."""
    for x, gate in ((a, b), (b, a)):
        if isinstance(gate, Call) and gate.function == "sigmoid":
            if gate.operands[0] in (x, shadows.call("mul", 1.0, x), shadows.call("mul", x, 1.0)):
                return shadows.call("silu", x)
    return shadows.call("mul", a, b)


def _reduction(shadows: Shadows, function: str, tensor: Tensor, dim: int, keepdim: bool = False) -> Tensor:
    parts = shadows.of(tensor).split(1, dim)
    terms = [reduce(lambda a, b: shadows.call(function, a, b), row) for row in zip(*map(shadows.terms, parts))]
    shadow = shadows.number(terms, parts[0].shape)
    return shadow if keepdim else shadow.squeeze(dim)


def _dense(shadows: Shadows, inputs: Tensor, weight: Tensor, bias: Tensor | None, transposed: bool) -> Tensor:
    if weight in shadows or bias in shadows or weight.dim() != 2:
        raise ValueError("The weights must be a constant matrix.")
    matrix = to_array(weight).T if transposed else to_array(weight)
    offsets = np.broadcast_to(0.0 if bias is None else to_array(bias).ravel(), len(matrix))
    layers: dict[tuple[Term, ...], list[Term]] = {}
    terms: list[Term] = []
    for row in shadows.of(inputs).reshape(-1, matrix.shape[1]):
        key = tuple(shadows.terms(row))
        if key not in layers:
            layer = Dense(key, matrix, offsets)
            layers[key] = [Neuron(layer, k) for k in range(len(matrix))]
        terms += layers[key]
    return shadows.number(terms, torch.Size([*inputs.shape[:-1], len(matrix)]))
