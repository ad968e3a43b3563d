"""The least-squares partition with a penalty per segment, by dynamic programming."""

from recp._base.types import Floats, Ints
from recp._kernels.jit import kernel

#: Of the starts at a distance from a to 2a, so many are tried.
STARTS_PER_OCTAVE = 4


@kernel(reorder=True)
def thinned_cuts(
    sums: Floats, penalty: float, min_size: int, first: int, best: Floats, cuts: Ints
) -> None:
    """``cuts[b]`` is where the last segment of the best partition of b rows starts, b ≥ ``first``.

    ``sums`` is cumulative, from a row of zeros. The starts that are tried thin out with their
    distance, so the time is n·log n; the last row's best is always among them, so a sharp step
    keeps its row.
    """
    for stop in range(first, len(sums)):
        start, stride, top, last = cuts[stop - 1], 0, -1e300, sums[stop]
        while start >= 0:
            total, before = 0.0, sums[start]
            for k in range(len(last)):
                total += (last[k] - before[k]) ** 2
            value = best[start] - penalty + total / (stop - start)
            if value > top and stop - start >= min_size:
                top, cuts[stop] = value, start
            if not stride:
                start, stride = stop - min_size, 1
            else:
                if stop - start >= 2 * STARTS_PER_OCTAVE * stride:
                    stride *= 2
                start = (start - 1) & -stride  # A multiple of it, without a division.
        best[stop] = top
