"""The time budget, on a clock that the test moves."""

import math
from types import SimpleNamespace

import pytest
from support.decay import DECAY, Decay
from support.monitor import until

from trainwatch import _run


class Costly(Decay):
    """Each frame takes a second of the clock."""

    now = 0.0

    def sample(self, points, columns):
        self.now += 1
        return super().sample(points, columns)


@pytest.fixture
def model(monkeypatch):
    costly = Costly()
    monkeypatch.setattr(_run, "time", SimpleNamespace(perf_counter=lambda: costly.now))
    return costly


@pytest.mark.parametrize("budget, checks", [(None, 200), (0.05, 5), (0.5, 59)])
def test_checks_are_thinned_to_fit(watch, relay, model, budget, checks):
    with watch(DECAY, model, url=relay.url, points=65, time_budget=budget, patience=math.inf) as run:
        while run.epoch < 200 and run.proceed():
            model.now += 1

    epochs = [chunk.epoch for chunk in relay.sent("chunk")]
    assert (epochs[0], len(epochs)) == (0, checks)


def test_a_check_under_way_is_finished_though_the_budget_is_spent(watch, relay, gate, model):
    model.slope = 1e-4
    with watch(DECAY, model, url=relay.url, time_budget=0.01, patience=0) as run:
        assert run.proceed()
        gate.set()
        # The clock gives training no time, so nothing more is earned.
        until(lambda: not run.proceed())

    assert run.result.epoch == 0
    assert [chunk.epoch for chunk in relay.sent("chunk")] == [0, 0]
