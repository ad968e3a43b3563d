"""The states that the segments of a genome share, and the scan for short events at those states."""

import math

import numpy as np

from recp._base.types import Floats, Ints, Ints32
from recp._kernels.jit import kernel

_LARGEST = 1e100  # A Bayes factor is held here, so that it cannot overflow.


@kernel
def group_means(means: Floats, variances: Floats, penalty: float, best: Floats, cuts: Ints) -> None:
    """The likeliest partition of increasing ``means`` into runs that each share a state.

    A run scores its likelihood, integrated over its mean, and log (length − 1)! − ``penalty``.
    ``best[b]`` is the score of the first b means, and ``cuts[b]`` the start of their last run.
    """
    best[0] = 0.0
    for stop in range(1, len(means) + 1):
        best[stop], cuts[stop] = -np.inf, 0
        precision = centre = squares = 0.0
        for start in range(stop - 1, -1, -1):
            weight, distance = 1 / variances[start], means[start] - centre
            precision += weight
            centre += distance * (weight / precision)
            squares += weight * distance * (means[start] - centre)
            score = best[start] + math.lgamma(stop - start) - penalty
            score -= (squares + math.log(precision / (2 * np.pi))) / 2
            if score > best[stop]:
                best[stop], cuts[stop] = score, start


@kernel(reorder=True)
def strongest_end(
    bins: Ints32, ratios: Floats, weights: Floats, decays: Floats, sums: Floats
) -> tuple[float, int]:
    """The largest Bayes factor of the intervals of three probes or more that end at one probe.

    Also the row after that probe. ``ratios[bin, kind]`` is a probe's likelihood ratio under one
    kind of event, whose prior is ``weights[kind] * decays[kind] ** (length − 3)``. This is the
    recursion of Shiryaev and Roberts. ``sums`` is room for one number for each kind.
    """
    for kind in range(len(sums)):
        sums[kind] = 0.0
    best, end = 0.0, 0
    for row in range(2, len(bins)):
        first, second, third = np.uintp(bins[row - 2]), np.uintp(bins[row - 1]), np.uintp(bins[row])
        total = 0.0
        for kind in range(np.uintp(len(sums))):
            begun = weights[kind] * ratios[first, kind] * ratios[second, kind]
            factor = (decays[kind] * sums[kind] + begun) * ratios[third, kind]
            sums[kind] = factor = factor if factor < _LARGEST else _LARGEST
            total += factor
        if total > best:
            best, end = total, row + 1
    return best, end


@kernel
def last_starts(
    codes: Ints, table: Floats, penalty: float, scores: Floats, begun: Ints, starts: Ints
) -> None:
    """The likeliest partition into runs of one state, with a ``penalty`` for each change.

    ``table[codes[row], state]`` is a log-likelihood. ``starts[row]`` becomes the first row of the
    last run, if the rows end with that one. ``scores`` and ``begun`` are room for each state.
    """
    for state in range(len(scores)):
        scores[state], begun[state] = 0.0, 0
    best = 0.0
    for row in range(len(codes)):
        fresh, best = best - penalty, -np.inf
        for state in range(len(scores)):
            if scores[state] < fresh:
                scores[state], begun[state] = fresh, row
            scores[state] += table[codes[row], state]
            if scores[state] > best:
                best, starts[row] = scores[state], begun[state]
