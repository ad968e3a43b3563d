"""A rough weighted least-squares segmentation into levels or lines, in time n·log n.

It follows seeded binary segmentation (Kovács, Li, Bühlmann and Munk): the best cut of each of
a fixed set of intervals is found once, and the strongest that do not overlap are taken.
"""

import numpy as np

from recp._base.types import Floats, Ints
from recp._kernels.jit import kernel

SHORTEST = 3
_CUTS_TRIED = 16  # In a seeded interval, before the best is moved row by row.


@kernel
def accumulate(values: Floats, weights: Floats, times: Floats, sums: Floats) -> None:
    """``sums[row, :, column]``: w and wx over the rows before it; for lines also wt, wt² and wtx.

    Time runs along the rows of ``values`` and ``weights``, as of `piecewise_fit`'s output.
    """
    for column in range(len(values)):
        for term in range(sums.shape[1]):
            sums[0, term, column] = 0.0
    for row in range(len(times)):
        for column in range(len(values)):
            weight, value, time = weights[column, row], values[column, row], times[row]
            sums[row + 1, 0, column] = sums[row, 0, column] + weight
            sums[row + 1, 1, column] = sums[row, 1, column] + weight * value
            if sums.shape[1] > 2:
                sums[row + 1, 2, column] = sums[row, 2, column] + weight * time
                sums[row + 1, 3, column] = sums[row, 3, column] + weight * time * time
                sums[row + 1, 4, column] = sums[row, 4, column] + weight * time * value


@kernel
def _explained(sums: Floats, start: int, stop: int, column: int, linear: bool) -> float:
    a, b, j = np.uintp(start), np.uintp(stop), np.uintp(column)
    share = 1 / (sums[b, 0, j] - sums[a, 0, j] + 1e-9)
    total = sums[b, 1, j] - sums[a, 1, j]
    if not linear:
        return total * total * share
    time = sums[b, 2, j] - sums[a, 2, j]
    spread = sums[b, 3, j] - sums[a, 3, j] - time * time * share
    along = sums[b, 4, j] - sums[a, 4, j] - time * total * share
    return total * total * share + along * along / (spread + 1e-13 * len(sums))


@kernel(reorder=True)
def gain(sums: Floats, start: int, cut: int, stop: int, charge: float) -> float:
    """What a cut explains, summed over the columns in which that exceeds ``charge``."""
    total, linear = 0.0, sums.shape[1] > 2
    for j in range(sums.shape[2]):
        parts = _explained(sums, start, cut, j, linear) + _explained(sums, cut, stop, j, linear)
        total += max(parts - _explained(sums, start, stop, j, linear) - charge, 0.0)
    return total


@kernel
def best_cut(
    sums: Floats, start: int, stop: int, charge: float, tried: int | np.intp
) -> tuple[int, float]:
    """On a grid of about ``tried`` cuts, and then on ever finer ones around the best."""
    low, high, best, most = start + SHORTEST, stop - SHORTEST, start + SHORTEST, -1.0
    while True:
        stride = max(1, int((high - low) // tried))
        for cut in range(low, high + 1, stride):
            explained = gain(sums, start, cut, stop, charge)
            if explained > most:
                best, most = cut, explained
        if stride == 1:
            return best, most
        low, high = max(low, best - stride), min(high, best + stride)


@kernel
def seeded_cuts(
    sums: Floats, first: int, last: int, length: float, charge: float, penalty: float, out: Floats
) -> int:
    """Of intervals of ``length`` that overlap by half, and of those a quarter as long, and so on.

    Rows of ``out`` get the gain, start, cut and stop of each that earns its cut.
    """
    count = 0
    while length >= 2 * SHORTEST:
        places = int(np.ceil(2 * (last - first) / length - 1e-9)) - 1
        for place in range(places):
            start = first + int(place * (last - first - length) / max(places - 1, 1))
            stop = min(last, start + int(np.ceil(length)))
            cut, explained = best_cut(sums, start, stop, charge, np.intp(_CUTS_TRIED))
            if explained > penalty:
                out[count, 0], out[count, 1] = explained, start
                out[count, 2], out[count, 3] = cut, stop
                count += 1
        length /= 4
    return count


@kernel
def best_last_cuts(sums: Floats, grid: Ints, penalty: float, best: Floats, last: Ints) -> None:
    """Of the partition of the rows up to each of ``grid`` that explains most, less its penalties.

    ``last`` gets the place in ``grid`` at which its last piece starts.
    """
    best[0] = 0.0
    for stop in range(1, len(grid)):
        best[stop], last[stop] = -np.inf, 0
        for start in range(stop):
            if grid[stop] - grid[start] < SHORTEST:
                break
            total = best[start] - penalty
            for column in range(sums.shape[2]):
                total += _explained(sums, grid[start], grid[stop], column, sums.shape[1] > 2)
            if total > best[stop]:
                best[stop], last[stop] = total, start


@kernel
def settle(sums: Floats, bounds: Ints, count: int, charge: float, penalty: float) -> int:
    """Move the inner ones of the first ``count`` bounds, and drop those that do not pay."""
    for sweep in range(6):
        kept, changed = 1, False
        for place in range(1, count - 1):
            start, stop = bounds[kept - 1], bounds[place + 1]
            if stop - start >= 2 * SHORTEST:
                cut, explained = best_cut(sums, start, stop, charge, np.intp(4 * _CUTS_TRIED))
                own = gain(sums, start, bounds[place], stop, charge)
                if own >= explained and start + SHORTEST <= bounds[place] <= stop - SHORTEST:
                    cut, explained = bounds[place], own
                # The plainly needless go first, so that of two halves of a change one stays.
                if explained > penalty * min(1.0, (sweep + 1) / 2):
                    changed |= cut != bounds[place]
                    bounds[kept], kept = cut, kept + 1
        bounds[kept] = bounds[count - 1]
        if sweep and not changed and kept + 1 == count:
            break
        count = kept + 1
    return count


@kernel
def piecewise_fit(sums: Floats, times: Floats, bounds: Ints, out: Floats) -> None:
    """The weighted level or line of each segment, at each of its rows."""
    for place in range(len(bounds) - 1):
        a, b = bounds[place], bounds[place + 1]
        for j in range(len(out)):
            share = 1 / (sums[b, 0, j] - sums[a, 0, j] + 1e-9)
            level, slope, middle = (sums[b, 1, j] - sums[a, 1, j]) * share, 0.0, 0.0
            if sums.shape[1] > 2:
                time = sums[b, 2, j] - sums[a, 2, j]
                spread = sums[b, 3, j] - sums[a, 3, j] - time * time * share
                along = sums[b, 4, j] - sums[a, 4, j] - time * level
                slope, middle = along / (spread + 1e-13 * len(sums)), time * share
            for row in range(a, b):
                out[j, row] = level + slope * (times[row] - middle)
