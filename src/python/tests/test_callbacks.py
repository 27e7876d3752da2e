"""Each callback, driven by a stand-in that calls it as its framework does."""

import copy
import importlib
import inspect
import math
import sys
from types import SimpleNamespace

import pytest
from support import pinns
from support.bounds import assert_tight
from support.monitor import until
from support.pinns import HARMONIC, Trainer

import trainwatch


@pytest.fixture
def load(monkeypatch):
    """Imports a callback's module anew, beside stand-ins for the framework's modules."""

    def callback_class(framework, modules):
        for name, module in modules.items():
            monkeypatch.setitem(sys.modules, name, module)
        sys.modules.pop(f"trainwatch.{framework}", None)
        return importlib.import_module(f"trainwatch.{framework}").WatchCallback

    return callback_class


def deepxde(backend="pytorch"):
    callbacks = SimpleNamespace(Callback=type("Callback", (), {}))
    return {"deepxde": SimpleNamespace(callbacks=callbacks, backend=SimpleNamespace(backend_name=backend))}


def lightning(name="lightning.pytorch"):
    return {name: SimpleNamespace(Callback=type("Callback", (), {}))}


def assert_result_holds(callback, model):
    assert (callback.run.result.stop_reason, callback.run.result.assurance) == ("tolerance", "proven")
    assert_tight(callback.run.result.bound, pinns.harmonic_error(model))


def train_like_deepxde(model, callback, blocks):
    trainer = Trainer(model.net)
    model.stop_training, callback.model = False, model
    callback.on_train_begin()
    for _ in range(blocks):
        # As under L-BFGS, one call follows many steps.
        model.train_state.loss_train = [[trainer.step() for _ in range(10)][-1].item(), 0.0]
        model.train_state.step += 10
        callback.on_epoch_end()
        if model.stop_training:
            break
    callback.on_train_end()


def test_deepxde_trains_in_stages_and_keeps_the_stops_weights(load, options, monitor):
    callback = load("deepxde", deepxde())(HARMONIC, time_budget=None, **options)
    model = SimpleNamespace(net=pinns.harmonic_model(), train_state=SimpleNamespace(step=0, loss_train=[1.0]))
    train_like_deepxde(model, callback, 2)
    assert [int(row["epoch"]) for row in monitor.history(callback.run)] == [0, 10, 20]

    train_like_deepxde(model, callback, 300)
    assert callback.run.result.epoch == model.train_state.step
    assert_result_holds(callback, model.net)

    # Stopped at its very start, DeepXDE still takes a step.
    train_like_deepxde(model, callback, 300)
    assert callback.run.result.epoch == model.train_state.step - 10
    assert_result_holds(callback, model.net)


def test_deepxde_needs_its_pytorch_backend(load):
    with pytest.raises(trainwatch.ProblemError, match="DDE_BACKEND=pytorch"):
        load("deepxde", deepxde("jax"))(HARMONIC)


class Solver:
    def __init__(self):
        self._model = pinns.harmonic_model()
        self.nets, self.conditions = [self._model.network], [self._model.code]
        self.best_nets = copy.deepcopy(self.nets)
        self.metrics_history = {"train_loss": []}
        self.global_epoch = 0

    def compute_func_val(self, net, condition, t):
        return condition(net, t)

    def fit(self, epochs, callback):
        self._stop_training, self._max_local_epoch, trainer = False, epochs, Trainer(self._model)
        for self.local_epoch in range(1, epochs + 1):
            self.metrics_history["train_loss"].append([trainer.step() for _ in range(10)][-1].item())
            self.global_epoch += 1
            callback(self)
            if self._stop_training:
                break


def test_neurodiffeq_gives_the_stops_networks_as_its_best(load, options, monitor):
    callback, solver = load("neurodiffeq", {})(HARMONIC, time_budget=None, **options), Solver()
    solver.fit(2, callback)
    assert monitor.state(callback.run) == "ended"

    solver.fit(300, callback)
    assert callback.run.result.epoch == solver.global_epoch
    assert_result_holds(callback, pinns.Wrapped(solver.best_nets[0], solver.conditions[0]))


def test_neurodiffeq_keeps_its_own_best_networks_after_a_divergence(load, options):
    callback, solver = load("neurodiffeq", {})(HARMONIC, time_budget=None, **options), Solver()
    best = solver.best_nets
    solver.nets[0][0].bias.data.fill_(math.nan)
    solver.fit(10, callback)

    assert callback.run.result.stop_reason == "diverged"
    assert solver.best_nets is best


@pytest.mark.parametrize("package", ["lightning.pytorch", "pytorch_lightning"])
def test_lightning_ends_with_the_stops_weights_even_if_it_trains_on(load, options, relay, package):
    modules, module = lightning(package), pinns.harmonic_model()
    callback = load("lightning", modules)(HARMONIC, time_budget=None, **{**options, "url": relay.url})
    trainer, steps = SimpleNamespace(world_size=1, global_step=0, should_stop=False), Trainer(module)
    callback.on_train_start(trainer, module)
    while not trainer.should_stop and trainer.global_step < 300:
        # While gradients accumulate, a batch ends with no step.
        callback.on_train_batch_end(trainer, module, None, None, 0)
        loss = [steps.step() for _ in range(10)][-1]
        trainer.global_step += 1
        callback.on_train_batch_end(trainer, module, {"loss": loss}, None, 1)
    steps.step()
    callback.on_train_end(trainer, module)

    assert isinstance(callback, modules[package].Callback)
    assert [chunk.epoch for chunk in relay.sent("chunk")] == list(range(trainer.global_step + 1))
    assert relay.sent("chunk")[-1].loss == loss.item()
    assert_result_holds(callback, module)


def test_a_failed_training_leaves_its_run_open_to_resume(load, options, monitor):
    callback = load("lightning", lightning())(HARMONIC, **options)
    trainer, module = SimpleNamespace(world_size=1, global_step=0), pinns.harmonic_model()
    callback.on_train_start(trainer, module)
    callback.on_exception(trainer, module, KeyError())

    until(lambda: monitor.state(callback.run) != "running")
    assert monitor.state(callback.run) == "disconnected"


def test_by_default_a_callback_thins_its_checks_but_makes_the_last(load, options, relay, monkeypatch):
    ticks = iter(range(1000))
    monkeypatch.setattr(trainwatch._run, "time", SimpleNamespace(perf_counter=lambda: next(ticks)))
    callback = load("deepxde", deepxde())(HARMONIC, **{**options, "url": relay.url})
    model = SimpleNamespace(net=pinns.harmonic_model(), train_state=SimpleNamespace(step=0, loss_train=[1.0]))
    train_like_deepxde(model, callback, 3)

    assert [chunk.epoch for chunk in relay.sent("chunk")] == [0, 30]
    assert callback.run.latest.epoch == 30


@pytest.mark.parametrize("framework", ["deepxde", "lightning", "neurodiffeq"])
def test_each_module_offers_one_callback_of_the_same_form(load, framework):
    callback = load(framework, {**deepxde(), **lightning()})
    assert sys.modules[callback.__module__].__all__ == ["WatchCallback"]
    assert str(inspect.signature(callback)) == "(problem: 'Problem', **options: 'Any') -> 'None'"


@pytest.mark.parametrize("option", ["first_epoch", "tollerance"])
def test_a_wrong_option_is_refused_at_once(load, option):
    with pytest.raises(TypeError, match=option):
        load("neurodiffeq", {})(HARMONIC, **{option: 1})
