"""What the monitor made of one epoch's weights."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from typing import Literal

from ._warner import escape
from ._wire import monitor_pb2 as wire

Assurance = Literal["none", "sampled", "proven"]
# A newer monitor may stop for a reason that is unknown here.
StopReason = Literal["tolerance", "diverged", "operator", "stalled", "unknown"]

_STOP_REASONS: dict[int, StopReason] = {
    wire.STOP_REASON_TOLERANCE: "tolerance",
    wire.STOP_REASON_DIVERGED: "diverged",
    wire.STOP_REASON_OPERATOR: "operator",
    wire.STOP_REASON_STALLED: "stalled",
}


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What the monitor made of one epoch's weights.

    Attributes:
        epoch: Counted from `first_epoch`, for the weights before any training.
        bound: At least the largest absolute error over the domain and all unknowns; None if there is no bound.
        assurance: What the bound rests on; "none" if there is no bound.
        reason: Why there is no bound; None if there is one.
        stop_reason: None if the run did not stop here.
        tolerance: The tolerance in force. An operator may have changed it.
        residual_max: The largest absolute residual among the samples. It is no bound on the error.
        within_tolerance_on: The stretch of time around the initial conditions on which the tolerance already holds.
        bounded_on: If there is no bound on the whole domain, the stretch of time on which there is one.
        assumptions: For a stop, what its bound takes on trust.
    """

    epoch: int
    bound: float | None
    assurance: Assurance
    reason: str | None
    stop_reason: StopReason | None
    tolerance: float | None
    residual_max: float | None
    within_tolerance_on: tuple[float, float] | None
    bounded_on: tuple[float, float] | None
    assumptions: tuple[str, ...]

    def __str__(self) -> str:
        claim = "no bound" if self.bound is None else f"error ≤ {_rounded_up(self.bound)}, {self.assurance}"
        stop = f", stopped: {self.stop_reason}" if self.stop_reason else ""
        return f"{claim}, epoch {self.epoch}{stop}" + (f". {escape(self.reason)}" if self.reason else "")


def read_verdict(message: wire.Verdict) -> Verdict:
    has_bound = message.HasField("bound")
    return Verdict(
        epoch=message.epoch,
        bound=message.bound if has_bound else None,
        assurance="none" if not has_bound else "proven" if message.assurance == wire.ASSURANCE_PROVEN else "sampled",
        reason=None if has_bound else message.reason,
        stop_reason=_STOP_REASONS.get(message.stop_reason, "unknown") if message.action == wire.ACTION_STOP else None,
        tolerance=message.tolerance if message.HasField("tolerance") else None,
        residual_max=message.residual_max if message.HasField("residual_max") else None,
        within_tolerance_on=_ends(message.within_tolerance) if message.HasField("within_tolerance") else None,
        bounded_on=_ends(message.bounded) if message.HasField("bounded") else None,
        assumptions=tuple(message.assumptions),
    )


def _ends(stretch: wire.Stretch) -> tuple[float, float]:
    return stretch.start, stretch.end


def _rounded_up(bound: float) -> str:
    """Four digits, rounded up: a printed bound is still a bound."""
    if bound == 0 or not math.isfinite(bound):
        return f"{bound:g}"
    context = Context(prec=4, rounding=ROUND_CEILING)
    shown = context.create_decimal(repr(bound)).normalize(context)
    return f"{shown:f}" if 1e-2 <= bound < 1e4 else f"{shown:e}".replace("e+", "e")
