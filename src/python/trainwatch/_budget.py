"""Thins the checks, so that watching takes no more than a share of the training time."""

from __future__ import annotations

import math

# A check also costs training its warm caches, which no clock here sees. That can be a third as much again.
_HEADROOM = 0.6


class TimeBudget:
    """Time inside the client is spent, and time between its calls is trained."""

    def __init__(self, share: float | None) -> None:
        self._share = share
        self._spent = 0.0
        self._trained = 0.0
        self._epochs = 0
        self._check_costs = (0.0, 0.0)
        self._entered_at = 0.0
        self._left_at: float | None = None

    def enter(self, now: float) -> int:
        """Returns zero if this epoch may be checked, and otherwise a guess at the epochs until one may."""
        if self._left_at is not None:
            self._trained += now - self._left_at
            self._epochs += 1
        self._entered_at = now
        if self._share is None or not any(self._check_costs):
            return 0
        # The cheaper of the last two, since one that took a proof says little about the next.
        needed, earned = self._spent + min(self._check_costs), _HEADROOM * self._share * self._trained
        if needed <= earned:
            return 0
        # The guess looks no further ahead than the run has come.
        return math.ceil(self._epochs * (needed - earned) / max(earned, needed - earned))

    def leave(self, now: float, checked: bool) -> None:
        cost = now - self._entered_at
        self._spent += cost
        self._left_at = now
        if checked:
            self._check_costs = self._check_costs[1], cost
