"""The regimes of a series that trends or wanders: the straight pieces that a person would mark."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recp._background.background import Background
from recp._background.fits import WANDERING
from recp._background.noise import cautious_volatility, noise_sizes
from recp._background.pilot import Pilot
from recp._base.types import Floats, Ints
from recp._ranks.scaling import median

#: Of the total sum of squares, for each piece. People mark what is large beside the picture.
_PIECE_SHARE = 0.02
#: Noise may pay for pieces up to this multiple of its variance; what wanders more is the picture.
_MOST_INFLATION = 6.0
#: A jump is clear at this share of the picture's height, and so many σ: of the steps around it, or
#: of the noise if a test has already found it.
_JUMP_SHARE, _JUMP_STEPS, _TESTED_JUMP_SIGMAS = 0.05, 5.0, 2.5


def wanders(background: Background, *, filtered: bool) -> bool:
    if background.trend != "none":
        return True
    return filtered and bool(np.median(background.noise.persistence) > WANDERING)


def straight_pieces(background: Background, tested: Ints, min_size: int) -> list[tuple[int, float]]:
    """Each edge, with the share of the sum of squares that it explains."""
    sample, fit = background.choice.sample, background.choice.fit
    spreads = np.maximum(sample.calm.std(axis=0), sample.sizes)
    values, (n, d) = sample.calm / spreads, sample.calm.shape
    pilot = Pilot(values, sample.present.astype(float), sample.times)
    noise = np.square(sample.sizes / spreads)
    if fit.trend != "walk":
        variances = np.square((fit.innovations * sample.sizes / spreads).clip(-1, 1)).mean(axis=0)
        inflated = variances / np.square(np.maximum(1 - fit.noise.persistence, 1e-3))
        noise = np.minimum(inflated, 2 * _MOST_INFLATION * variances)
    by_chance = float(noise.mean()) * (2 * math.log(n) + 4 + 4 * d)
    edges = sample.edges
    for row in _jumps(values, pilot, np.union1d(edges, tested), edges):
        edges = np.union1d(edges, [row]) if np.abs(edges - row).min() >= min_size else edges
    bounds = pilot.few_bounds(edges, max(_PIECE_SHARE * n * math.sqrt(d), by_chance)).tolist()
    for row in [row for row in bounds if row not in edges]:
        if min(abs(row - other) for other in bounds if other != row) < min_size:
            bounds.remove(row)
    around = zip(bounds, bounds[1:], bounds[2:], strict=False)
    return [
        (rows[1], pilot.gain(*rows) / (n * d)) for rows in around if rows[1] not in sample.edges
    ]


def _jumps(values: Floats, pilot: Pilot, tested: Ints, edges: Ints) -> list[int]:
    """The largest first."""
    steps = np.diff(values, axis=0)
    steps -= median(steps)
    sigmas, least = noise_sizes(steps), _JUMP_SHARE * np.ptp(values, axis=0)
    local = np.maximum(cautious_volatility(values, None)[1:], 1)
    sizes = np.minimum(np.abs(steps), np.sign(steps) * _lasting_steps(values))
    sizes *= np.abs(steps) > _JUMP_STEPS * 2**0.5 * sigmas * local
    sizes *= sizes > np.maximum(least, np.abs(steps) / 2)  # The ends of a spike do not last.
    if len(cuts := np.setdiff1d(tested, edges)):
        lines = pilot.fitted(tested)
        rest = np.sqrt(np.square(values - lines).mean(axis=0))
        gaps = np.abs(lines[cuts] - 2 * lines[cuts - 1] + lines[cuts - 2])
        clear = gaps > np.maximum(_TESTED_JUMP_SIGMAS * rest, least)
        sizes[cuts - 1] = np.maximum(sizes[cuts - 1], gaps * clear)
    largest = sizes.max(axis=1)
    rows = np.flatnonzero(largest)
    return [int(row) + 1 for row in rows[np.argsort(-largest[rows], kind="stable")]]


def _lasting_steps(values: Floats) -> Floats:
    """At each step, the median of the five rows after it less that of the five before."""
    padded = np.pad(values, [(4, 4), (0, 0)], "symmetric")
    medians = np.median(sliding_window_view(padded, 5, axis=0), axis=-1)
    steps: Floats = medians[5:] - medians[:-5]
    return steps
