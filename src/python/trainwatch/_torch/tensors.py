"""Tensors as plain numbers."""

from __future__ import annotations

import numpy as np
from torch import Tensor

from .._plan import Values


def to_array(tensor: Tensor) -> Values:
    """A copy, which later training does not change."""
    return np.array(tensor.detach().cpu().double().numpy())


def finite_sizes(tensor: Tensor) -> Tensor:
    """Absolute values, with zero for NaN and infinity."""
    return tensor.nan_to_num(0, 0, 0).abs()
