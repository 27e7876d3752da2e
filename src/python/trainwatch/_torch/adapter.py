"""Samples a module on the monitor's plans, on the module's own device."""

from __future__ import annotations

from contextlib import AbstractContextManager

import numpy as np
import torch
from torch import Tensor, nn

from .._errors import ProblemError
from .._network import model_message
from .._options import Options
from .._plan import Plan, Values
from .._problem import Precision, Problem
from .._wire import monitor_pb2 as wire
from . import audit
from .corners import check_smoothness
from .export import Export
from .isolation import isolated
from .jet import Jet, as_columns
from .residual import OwnResidual, TextResidual
from .tensors import to_array
from .tracing import Trace
from .weights import coarsest_precision, first_weight, named_state, restore_state, save_state

_PROBES = 256


class TorchAdapter:
    def __init__(self, problem: Problem, module: nn.Module, residual: OwnResidual | None, options: Options) -> None:
        self._module = module
        self._own_residual = residual
        self._options = options
        self._unknowns: list[str] = []
        self._text = TextResidual([])
        coarsest_precision(tensor.dtype for tensor in named_state(module).values())
        # The domain is not known until the monitor has read it, but any points show what the module does.
        self._any_points = np.linspace([0.5] * len(problem.domain), 0.75, 2)
        self._first_trace = self._trace(self._any_points)
        dtypes = {first_weight(module).dtype, getattr(torch, problem.precision), *self._first_trace.dtypes}
        self.precision: Precision = coarsest_precision(dtypes)

    def can_export(self) -> bool:
        variables = ["x"] * self._any_points.shape[1]
        model_message(Export(self._first_trace, variables, [], self._any_points).model)
        return True

    def prepare(self, opened: wire.Opened, plan: Plan) -> None:
        self._unknowns, self._text = list(opened.unknowns), TextResidual(opened.residuals)
        if self._text.has_forcing and self._own_residual is None:
            raise ProblemError(
                "The residual cannot be formed from the text, because only you can evaluate its forcing. "
                "Pass your own as residual=."
            )
        with self._isolated():
            points = self._tensor(_probes(plan))
            try:
                jet = self._jet(points)
            except (RuntimeError, TypeError, IndexError) as misfit:
                raise ProblemError(
                    f"The model must map one tensor, with a column for each variable ({', '.join(plan.variables)}), "
                    f"to a column for each unknown. {misfit}"
                ) from misfit
            if self._options.residual_only:
                return
            if self._text.order > 1:
                check_smoothness(self._module, jet)
            audit.check_pointwise(self._jet, points, self._epsilon)
            if self._first_trace.cuts_gradient and (self._text.has_forcing or not self._options.check_fit):
                raise ProblemError(
                    "The model hides from autograd how a value depends on its input, as with detach, .data or no_grad. "
                    "Its residual may then be wrong, and with forcing or check_fit=False nothing would show that."
                )
            if self._own_residual:
                audit.check_own_residual(self._module, lambda: self._evaluate(points, plan), self._text, self._epsilon)

    def sample(self, plan: Plan) -> Values:
        with self._isolated():
            return plan.sample(lambda points: self._columns(points, plan))

    def export(self, plan: Plan) -> wire.Model:
        points = _probes(plan)
        export = Export(self._trace(points[[0, -1]]), plan.variables, self._unknowns, points)
        with self._isolated():
            export.check(to_array(self._jet(self._tensor(points)).outputs), self._epsilon)
        return model_message(export.model)

    def save(self) -> dict[str, Tensor]:
        return save_state(self._module)

    def restore(self, saved: dict[str, Tensor]) -> None:
        restore_state(self._module, saved)

    @property
    def _epsilon(self) -> float:
        return float(np.finfo(self.precision).eps)

    def _isolated(self) -> AbstractContextManager[None]:
        return isolated(self._module, first_weight(self._module).device)

    def _tensor(self, points: Values) -> Tensor:
        like = first_weight(self._module)
        return torch.tensor(points, dtype=like.dtype, device=like.device)

    def _jet(self, points: Tensor) -> Jet:
        return Jet(self._module, points, self._unknowns)

    def _trace(self, points: Values) -> Trace:
        with self._isolated():
            return Trace(self._module, self._tensor(points))

    def _columns(self, points: Values, plan: Plan) -> Values:
        jet, residuals = self._evaluate(self._tensor(points), plan)
        precision = coarsest_precision([jet.points.dtype, jet.outputs.dtype, residuals.dtype])
        if (precision, self.precision) == ("float32", "float64"):
            raise ProblemError('The samples are in float32, so the problem needs precision="float32".')
        columns = [
            residuals[:, column.residual] if column.HasField("residual") else jet[column.derivative]
            for column in plan.columns
        ]
        return to_array(torch.stack(columns))

    def _evaluate(self, points: Tensor, plan: Plan) -> tuple[Jet, Tensor]:
        jet = self._jet(points)
        if self._own_residual is None:
            return jet, self._text(jet)
        names = [column.name for column in plan.columns if column.HasField("residual")]
        own = self._own_residual(points.clone().requires_grad_())
        return jet, as_columns(own, len(points), names, "The residual").detach()


def _probes(plan: Plan) -> Values:
    """Some of the plan's points, from all over the domain and in the plan's order."""
    chosen = np.random.default_rng(0).permutation(len(plan.points))[:_PROBES]
    return plan.points[np.sort(chosen)]
