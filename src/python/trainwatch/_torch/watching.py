"""Finds the module and the ranks behind what the user passed."""

from __future__ import annotations

from torch import nn
from torch.distributed import ProcessGroup

from .._options import Options
from .._problem import Problem
from .._reporter import Reporter
from .._standing import Watcher
from .adapter import TorchAdapter
from .ranks import Rank
from .residual import OwnResidual


def torch_watcher(
    problem: Problem, module: nn.Module, options: Options, residual: OwnResidual | None, group: ProcessGroup | None
) -> Watcher:
    # A call through DistributedDataParallel would wait for the other ranks, and a compiled module has no second
    # derivatives. Both share their weights with the module inside.
    while True:
        if isinstance(module, nn.parallel.DistributedDataParallel):
            group = group or module.process_group
        if isinstance(module, (nn.parallel.DistributedDataParallel, nn.DataParallel)):
            module = module.module
        elif hasattr(module, "_orig_mod"):
            module = module.get_submodule("_orig_mod")
        else:
            break

    def open_reporter() -> Reporter:
        return Reporter(problem, TorchAdapter(problem, module, residual, options.residual_only), options)

    if group is None:
        return open_reporter()
    return Rank(module, group, open_reporter)
