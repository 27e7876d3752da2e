"""Bounds the error of a physics-informed neural network while it trains, and says when to stop."""

from ._dense import DenseModel, Layer
from ._errors import MonitorError, ProblemError
from ._model import ExportableModel, Model
from ._problem import Problem, Series
from ._run import Run
from ._verdict import Verdict
from ._watch import watch

__all__ = [
    "DenseModel",
    "ExportableModel",
    "Layer",
    "Model",
    "MonitorError",
    "Problem",
    "ProblemError",
    "Run",
    "Series",
    "Verdict",
    "watch",
]
