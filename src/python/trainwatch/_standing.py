"""What a run knows, and who finds it out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol, SupportsFloat

from ._verdict import Verdict


@dataclass(frozen=True)
class Standing:
    run_id: str
    family: str | None = None
    page_url: str | None = None
    latest: Verdict | None = None
    best: Verdict | None = None
    result: Verdict | None = None
    certificate_json: str | None = None


class Watcher(Protocol):
    """A lone reporter, or one rank among several."""

    standing: Standing

    def report(self, epoch: int, loss: SupportsFloat | None, due_in: int) -> bool:
        """Carries on a check under way, and starts one if it is due in 0 epochs. Returns whether it started one.

        If there is a result afterwards, the model holds its weights.
        """

    def report_last(self, epoch: int, loss: SupportsFloat | None) -> None:
        """Waits for a check under way, and then checks this epoch unless that has been done.

        If there is a result afterwards, the model holds its weights.
        """

    def restore_best(self) -> None:
        """Puts the best verdict's weights back, if there is one."""

    def close(self) -> None:
        """Ends the run."""

    def cancel(self) -> None:
        """Breaks off, which leaves the run open to resume."""
