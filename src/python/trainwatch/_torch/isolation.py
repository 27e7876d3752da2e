"""Keeps sampling and training from affecting each other."""

from __future__ import annotations

import random
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np
import torch
from torch import nn


@contextmanager
def isolated(module: nn.Module, device: torch.device) -> Iterator[None]:
    """Evaluation mode, gradients on and full precision. Modes, gradients and random state come back afterwards."""
    with ExitStack() as undo:
        undo.enter_context(torch.inference_mode(False))
        undo.enter_context(torch.enable_grad())
        _keep_random_state(undo, device)
        _use_full_precision(undo, device)

        # Dropout would make the samples those of no one network. A module's own train() is not called, since it may do
        # more than set the flag.
        for part in module.modules():
            if part.training:
                undo.callback(setattr, part, "training", True)
                part.training = False

        # The user's residual may call backward.
        for parameter in module.parameters():
            undo.callback(setattr, parameter, "grad", parameter.grad)
            parameter.grad = None
        yield


def _keep_random_state(undo: ExitStack, device: torch.device) -> None:
    undo.callback(random.setstate, random.getstate())
    undo.callback(np.random.set_state, np.random.get_state(legacy=False))
    undo.callback(torch.set_rng_state, torch.get_rng_state())
    accelerator = getattr(torch, device.type, None)
    if device.type != "cpu" and accelerator is not None and hasattr(accelerator, "get_rng_state"):
        undo.callback(accelerator.set_rng_state, accelerator.get_rng_state(device), device)


def _use_full_precision(undo: ExitStack, device: torch.device) -> None:
    """Autocast and TF32 keep 8 to 11 bits, where the monitor allows for the rounding of 24."""
    has_autocast = getattr(torch.amp, "is_autocast_available", lambda kind: kind in ("cpu", "cuda"))
    if has_autocast(device.type):
        undo.enter_context(torch.autocast(device.type, enabled=False))

    # Where the setting for each backend exists, reading the general one can raise.
    if hasattr(torch.backends, "fp32_precision"):
        for backend in ("cuda", "mkldnn"):
            matmul = getattr(torch.backends, backend).matmul
            undo.callback(setattr, matmul, "fp32_precision", matmul.fp32_precision)
            matmul.fp32_precision = "ieee"
    elif (precision := torch.get_float32_matmul_precision()) != "highest":
        undo.callback(torch.set_float32_matmul_precision, precision)
        torch.set_float32_matmul_precision("highest")
