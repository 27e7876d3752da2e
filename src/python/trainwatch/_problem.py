"""A differential equation as text. Only the monitor reads it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Literal

from ._errors import ProblemError
from ._wire import monitor_pb2 as wire

Precision = Literal["float32", "float64"]

_PRECISIONS = {"float32": wire.PRECISION_FLOAT32, "float64": wire.PRECISION_FLOAT64}


@dataclass(frozen=True)
class PerturbationSeries:
    """Makes the unknowns the components v0, v1, … of a series in one parameter, up to its power `order`."""

    parameter: str
    order: int


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A differential equation with its domain and conditions, written as on paper.

    Attributes:
        equations: One per unknown, such as "v'' + v = cos(t)". The residual is the left side minus the right side.
        domain: One range per variable, such as "t in [0, 2*pi]".
        conditions: Such as "v(0) = 1".
        parameters: Named constants, as numbers or text. That of a series is a range, such as (-0.9, 0.9).
        tolerance: The largest absolute error to accept. Without one, a run never stops for tolerance.
        precision: The arithmetic behind the samples. A PyTorch model that computes in float32 sets it by itself.
        exact_conditions: Whether the network meets the conditions by construction.
        series: Makes the unknowns the components of a series.
    """

    equations: Sequence[str]
    domain: Sequence[str]
    conditions: Sequence[str] = ()
    parameters: Mapping[str, float | str | tuple[float, float]] = field(default_factory=dict)
    tolerance: float | None = None
    precision: Precision = "float64"
    exact_conditions: bool = False
    series: PerturbationSeries | None = None

    def __post_init__(self) -> None:
        for name in ("equations", "domain", "conditions"):
            lines = getattr(self, name)
            if isinstance(lines, str) or not isinstance(lines, Sequence) or not all(isinstance(x, str) for x in lines):
                raise ProblemError(f"The problem's {name} must be a list of strings, not {lines!r}.")
        if self.precision not in _PRECISIONS:
            raise ProblemError(f'The precision must be "float32" or "float64", not {self.precision!r}.')
        if self.tolerance is not None and not isinstance(self.tolerance, Real):
            raise ProblemError(f"The tolerance must be a number, not {self.tolerance!r}.")


def problem_message(problem: Problem, precision: Precision) -> wire.Problem:
    return wire.Problem(
        equations=problem.equations,
        domain=problem.domain,
        conditions=problem.conditions,
        parameters={name: _parameter_text(value) for name, value in problem.parameters.items()},
        tolerance=problem.tolerance,
        precision=_PRECISIONS[precision],
        exact_conditions=problem.exact_conditions,
        series=wire.Series(parameter=problem.series.parameter, order=problem.series.order) if problem.series else None,
    )


def _parameter_text(value: object) -> str:
    # str gives the shortest decimal that names a float, so 0.1 means one tenth, as in a problem file.
    return f"[{', '.join(map(str, value))}]" if isinstance(value, (tuple, list)) else str(value)
