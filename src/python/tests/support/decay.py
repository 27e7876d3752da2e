"""A NumPy model whose error is known exactly: exp(-t) + slope*t for v' + v = 0."""

import numpy as np

import trainwatch

from .monitor import until

DECAY = trainwatch.Problem(equations=["v' + v = 0"], domain=["t in [0, 1]"], conditions=["v(0) = 1"], tolerance=1e-3)


class Decay:
    def __init__(self, slope=0.1):
        self.slope = slope

    def train(self):
        self.slope *= 0.5

    def sample(self, points, columns):
        t = points["t"]
        return {"r": self.slope * (1 + t), "v": np.exp(-t) + self.slope * t, "v'": self.slope - np.exp(-t)}

    def copy_weights(self):
        return self.slope

    def restore_weights(self, saved):
        self.slope = saved


class ExportableDecay(Decay):
    def export_network(self):
        layer = trainwatch.DenseLayer([[self.slope]], [0])
        return trainwatch.NetworkModel(networks=[[layer]], outputs={"v": "exp(-t) + net1"})


def train(run, model, epochs=50):
    while run.epoch < epochs and run.proceed(model.slope):
        model.train()


def proceed_until(run, condition):
    """Calls the run without training, while something happens in the background."""
    until(lambda: (run.proceed(), condition())[1])
