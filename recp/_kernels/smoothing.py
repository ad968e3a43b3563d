"""Sums over the rows around each, with weights that fade."""

from recp._base.types import Floats
from recp._kernels.jit import kernel


@kernel
def sums_around(streams: Floats, keeps: Floats, out: Floats) -> None:
    """``out[s, k, t]`` sums the other rows, each times ``keeps[k]`` to its distance less 1."""
    for s in range(len(streams)):
        values = streams[s]
        for k in range(len(keeps)):
            own, before, after = out[s, k], 0.0, 0.0
            for row in range(len(values)):
                own[row], before = before, keeps[k] * before + values[row]
            for row in range(len(values) - 1, -1, -1):
                own[row], after = own[row] + after, keeps[k] * after + values[row]
