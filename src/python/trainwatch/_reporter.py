"""Puts epochs to the monitor, and follows each through to its verdict."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import SupportsFloat

from ._adapter import Adapter
from ._calls import fetch_certificate
from ._conversation import Conversation
from ._endpoint import Endpoint
from ._errors import MonitorError, ProblemError, Unexportable
from ._inquiry import Inquiry, Snapshot
from ._options import Options
from ._plan import Plan
from ._problem import Problem, problem_message
from ._proof_offer import ProofOffer
from ._standing import Standing
from ._verdict import read_verdict
from ._warner import Warner, announce, escape
from ._wire import monitor_pb2 as wire

_MOST_REPEATS = 3


class Reporter:
    def __init__(self, problem: Problem, adapter: Adapter, options: Options) -> None:
        self._adapter = adapter
        self._options = options
        self._warn = Warner(options.on_warning)
        self._inquiry: Inquiry | None = None
        self._best_weights: Snapshot | None = None
        self._stop_weights: Snapshot | None = None
        self._is_prepared = False
        self._last_asked: int | None = None
        self._deadline: float | None = None
        self._proof = ProofOffer(adapter, options, self._warn)
        opening = options.opening(problem_message(problem, adapter.precision), self._proof.stands)
        self.standing = Standing(opening.run_id)
        self._endpoint = Endpoint.find(options)
        self._monitor = Conversation(self._endpoint, opening, options.patience, self._warn)
        try:
            if opened := self._monitor.first_greeting():
                self._prepare(opened)
                self._resume(opened)
        except ProblemError:
            self.close()
            raise
        except BaseException:
            self.cancel()
            raise

    @property
    def is_checking(self) -> bool:
        return self._inquiry is not None

    def report(self, epoch: int, loss: SupportsFloat | None, due_in: int) -> bool:
        if self._stop_weights:
            self._stop_weights.restore()
            return False
        # Even looking for news could use up the budget of very short epochs.
        if due_in and not self.is_checking:
            return False
        self._deadline = None
        try:
            self._listen()
            if due_in or not self._start(epoch, loss):
                return False
            self._listen()
            return True
        finally:
            # Training is about to move on from weights that a verdict may yet name.
            if self._inquiry:
                self._inquiry.keep()

    def report_last(self, epoch: int, loss: SupportsFloat | None) -> None:
        self._listen(is_last=True)
        if self._start(epoch, loss):
            self._listen(is_last=True)
        if self._stop_weights:
            self._stop_weights.restore()
        elif not self._monitor.is_over and (self.standing.latest is None or self.standing.latest.epoch != epoch):
            self._warn("The run ends with no verdict on its last weights, since the monitor gave none in time.")

    def restore_best(self) -> None:
        if self._best_weights:
            self._best_weights.restore()

    def close(self) -> None:
        self._monitor.close()

    def cancel(self) -> None:
        self._monitor.cancel()

    def _start(self, epoch: int, loss: SupportsFloat | None) -> bool:
        if epoch == self._last_asked or self._stop_weights or self._inquiry or self._monitor.plan is None:
            return False
        self._ask(Inquiry(self._adapter, epoch, _number(loss)), self._monitor.plan)
        self._last_asked = epoch
        return True

    def _listen(self, is_last: bool = False) -> None:
        while not self._stop_weights:
            # An epoch waits only for what it has sent itself. After the last, there is no later one to collect it.
            message = self._monitor.receive(self._monitor.last_deadline if is_last else self._deadline or 0)
            if message is None:
                return
            try:
                if isinstance(message, wire.Verdict):
                    self._follow(message)
                else:
                    self._greet(message)
            except Unexportable as obstacle:
                self._lose_proof(obstacle)

    def _greet(self, opened: wire.Opened) -> None:
        try:
            if not self._is_prepared:
                self._prepare(opened)
        except ProblemError as refusal:
            self._refuse(refusal)
        except BaseException:
            # A model that has not passed its checks must never be sampled.
            self.cancel()
            raise
        else:
            self._resume(opened)

    def _prepare(self, opened: wire.Opened) -> None:
        """Checks the model against the monitor's first answer."""
        plan = Plan(opened.plan)
        self._adapter.prepare(opened, plan)
        self._is_prepared = True
        self.standing = replace(self.standing, family=opened.family or None, page_url=opened.page_url or None)
        if opened.page_url and self._options.show_page:
            announce(f"Watch this run at {escape(opened.page_url)}")
        self._proof.confirm(plan, self._monitor)

    def _resume(self, opened: wire.Opened) -> None:
        """An inquiry that is still here lost its stream, and its verdict may have been lost with it."""
        cut_off = self._inquiry
        if opened.HasField("stop"):
            self._stop(opened.stop)
        elif cut_off and self._monitor.plan:
            is_stored = opened.HasField("durable_epoch") and opened.durable_epoch >= cut_off.epoch
            if is_stored or cut_off.repeats == _MOST_REPEATS:
                self._inquiry = None
            else:
                cut_off.repeats += 1
                self._ask(cut_off, self._monitor.plan)

    def _follow(self, verdict: wire.Verdict) -> None:
        inquiry, plan = self._inquiry, self._monitor.plan
        if verdict.action == wire.ACTION_STOP:
            self._stop(verdict)
        elif inquiry is None or plan is None or verdict.epoch != inquiry.epoch:
            self._inquiry = None
        elif verdict.action == wire.ACTION_RESAMPLE:
            self._ask(inquiry, plan)
        elif verdict.action == wire.ACTION_SEND_WEIGHTS and self._proof.stands:
            self._ask(inquiry, plan, for_proof=True)
        else:
            self._conclude(inquiry, verdict)

    def _ask(self, inquiry: Inquiry, plan: Plan, for_proof: bool = False) -> None:
        # If the model raises, nothing is sent, and no verdict will come to settle the inquiry.
        self._inquiry = None
        requests = inquiry.weights(plan) if for_proof else inquiry.frame(plan)
        self._inquiry = inquiry
        self._monitor.send(requests)
        self._deadline = self._deadline or time.monotonic() + self._options.patience

    def _stop(self, message: wire.Verdict) -> None:
        inquiry = self._inquiry
        if inquiry is None or inquiry.epoch != message.epoch:
            self._abandon(f"The monitor stopped the run at epoch {message.epoch}, whose weights are gone.")
        elif not inquiry.is_restorable():
            self._abandon(
                f"The monitor stopped the run at epoch {message.epoch}, but the weights saved then no longer give "
                "that epoch's samples. The copy must hold all that training changes."
            )
        else:
            self._conclude(inquiry, message)
            self._stop_weights = inquiry.keep()
            self._stop_weights.restore()
            self.standing = replace(self.standing, result=self.standing.latest)
            if message.assurance == wire.ASSURANCE_PROVEN and message.stop_reason == wire.STOP_REASON_TOLERANCE:
                self._fetch_certificate()

    def _conclude(self, inquiry: Inquiry, message: wire.Verdict) -> None:
        self._inquiry = None
        verdict, best = read_verdict(message), self.standing.best
        to_beat = math.inf if best is None or best.bound is None else best.bound
        # A confirmed bound outranks a smaller one that was not.
        if verdict.stop_reason == "tolerance" or (verdict.bound is not None and verdict.bound < to_beat):
            best, self._best_weights = verdict, inquiry.keep()
        self.standing = replace(self.standing, latest=verdict, best=best)

    def _fetch_certificate(self) -> None:
        try:
            certificate = fetch_certificate(self._endpoint, self.standing.run_id)
            self.standing = replace(self.standing, certificate_json=certificate)
        except MonitorError as error:
            self._warn(f"The stop is proven, but its certificate could not be fetched. {error}")

    def _lose_proof(self, obstacle: Unexportable) -> None:
        """The model has changed during training into one that cannot be exported."""
        try:
            self._proof.withdraw(obstacle, self._monitor)
        except ProblemError as refusal:
            self._refuse(refusal)

    def _refuse(self, refusal: ProblemError) -> None:
        """No later stream could do better with this model, so the run is not left open to resume."""
        self.close()
        self._abandon(str(refusal))

    def _abandon(self, cause: str) -> None:
        self._inquiry = None
        self._monitor.abandon(cause)


def _number(loss: SupportsFloat | None) -> float | None:
    # Recent PyTorch warns when a tensor that requires gradients becomes a float.
    return None if loss is None else float(loss.detach() if hasattr(loss, "detach") else loss)
