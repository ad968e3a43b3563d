"""Running medians."""

from recp._base.types import Floats
from recp._kernels.jit import kernel


@kernel(inline=True)
def _mirrored(values: Floats, row: int) -> float:
    period = max(2 * len(values) - 2, 1)
    row = row if 0 <= row < len(values) else row % period
    return float(values[min(row, period - row)])


@kernel
def running_medians(streams: Floats, window: Floats, out: Floats) -> None:
    """Over as many rows as the ``window`` has room for, an odd number, mirrored at the ends."""
    width, reach = len(window), len(window) // 2
    for s in range(len(streams)):
        values = streams[s]
        for k in range(width):
            window[k] = _mirrored(values, -reach)
        for row in range(1 - width, len(values)):
            old, new = _mirrored(values, max(row - 1, 0) - reach), _mirrored(values, row + reach)
            # Without branches, which random data would defeat: take the old out, put the new in.
            lower = -1e308
            for k in range(width - 1):
                upper = window[k] if window[k] < old else window[k + 1]
                window[k], lower = max(lower, min(upper, new)), upper
            window[width - 1] = max(lower, new)
            out[s, max(row, 0)] = window[reach]
