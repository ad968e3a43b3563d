"""Sums of a Gaussian kernel along the diagonal band, from which MMD² slides."""

import numpy as np

from recp._base.types import Floats
from recp._kernels.jit import kernel


@kernel(reorder=True)
def band_sums(coordinates: Floats, w: int, row: Floats, sums: Floats) -> None:
    """Of exp(−d²), for each point: in ``sums[0]`` over the w − 1 points before it, in
    ``sums[1]`` over the w − 1 after, and in ``sums[2]`` and ``sums[3]`` over 2w − 1.
    """
    for i in range(coordinates.shape[1]):
        first, near = max(0, i - 2 * w + 1), max(0, i - w + 1)
        values = row[: i - first]
        for j in range(len(values)):
            values[j] = 0.0
        for axis in range(len(coordinates)):
            others, own = coordinates[axis][first:i], coordinates[axis, i]
            for j in range(len(values)):
                values[j] -= (others[j] - own) ** 2
        for j in range(len(values)):
            values[j] = np.exp(values[j]) if values[j] > -50 else 0.0
        sums[0, i] = _add_to(sums[1][near:i], values[near - first :])
        sums[2, i] = _add_to(sums[3][first:i], values)


@kernel(reorder=True)
def _add_to(sums: Floats, values: Floats) -> float:
    total = 0.0
    for j in range(len(values)):
        sums[j] += values[j]
        total += values[j]
    return total
