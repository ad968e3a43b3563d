"""Critical values of a column's CUSUM, given how far the column is from normal."""

import math

from recp._base.types import Floats, Floats32, Ints
from recp._kernels.cusum_scan import OUTLIER
from recp._kernels.jit import kernel

_FLAT = 0.3  # Less negative kurtosis than this comes of leaving the outliers out.
_SKEW_ERRORS = 1.5  # `copy_number genomes` against skewed noise in `accuracy further`.
_LIGHTEST = 0.8  # Of a normal quantile: the allowance overshoots in a light tail.


@kernel(reorder=True)
def skewness_and_kurtosis(streams: Floats32, out: Floats) -> None:
    """How far sums of each stream's ordinary values are from normal.

    ``out`` gets a skewness for each tail, and the excess kurtosis.

    A quarter of the excess kurtosis that the skewness leaves unexplained counts as its square.
    """
    for index in range(len(streams)):
        first = second = third = fourth = 0.0
        for value in streams[index]:
            kept = value * (abs(value) <= OUTLIER)
            square = kept * kept
            first, second = first + kept, second + square
            third, fourth = third + square * kept, fourth + square * square
        n = streams.shape[1]
        mean, second, third, fourth = first / n, second / n, third / n, fourth / n
        square = mean * mean  # numba is slow to compile a whole power.
        variance = second - square
        out[0, index] = out[1, index] = out[2, index] = 0.0
        if variance > 1e-12:
            skew = (third - 3 * mean * second + 2 * mean * square) / variance**1.5
            central = fourth - 4 * mean * third + 3 * square * (2 * second - square)
            excess = central / (variance * variance) - 3
            out[2, index] = excess
            heavy = max(excess - skew * skew, 0.0) / 4
            longer, shorter = math.sqrt(skew * skew + heavy), math.sqrt(heavy) - abs(skew)
            out[0, index] = longer if skew > 0 else shorter
            out[1, index] = longer if skew < 0 else shorter


@kernel
def cusum_critical_values(
    n: int,
    ladder: Ints,
    rung_nats: Floats,
    weights: Floats,
    stream_nats: Floats,
    shapes: Floats,
    most: Floats,
    out: Floats32,
) -> None:
    """For `scan_cusums`: R²/(1 − R²), where R² = most · (1 − exp(−weight·z²)).

    z is what the standardised sum of a stream exceeds with the chance e^−nats, by Cornish and
    Fisher's expansion in the ``shapes`` of `skewness_and_kurtosis`. Its bounds are recp's own.
    """
    count = len(stream_nats)
    by_chance = _SKEW_ERRORS * math.sqrt(6 / n)  # Left out, or its noise would be in every value.
    for rung in range(len(ladder)):
        side = min(ladder[rung, 0], n - ladder[rung, 0])
        # The skew of a short sum, which the rest mirrors.
        lean = (1 - 2 * ladder[rung, 0] / n) / math.sqrt(side * (1 - side / n))
        for kind in range(4):
            skews, nats, square = shapes[kind % 2 if lean > 0 else 1 - kind % 2], 0.0, 0.0
            for stream in range(count):
                if nats != rung_nats[rung, kind // 2] + stream_nats[stream]:
                    nats = rung_nats[rung, kind // 2] + stream_nats[stream]
                    square = 2 * nats - math.log(math.pi * nats)
                flatness = min(shapes[2, stream] + _FLAT, 0.0)
                z = math.sqrt(square) * max(1 + flatness * (square - 3) / (24 * side), _LIGHTEST)
                skew = math.copysign(max(abs(skews[stream]) - by_chance, 0.0), skews[stream])
                z = max(z + skew * abs(lean) * nats / 3, _LIGHTEST * z)
                share = most[stream] * (1 - math.exp(-min(weights[rung] * z * z, 20.0)))
                out[rung, kind, stream] = share / (1 - share)
            for stream in range(count, out.shape[2]):
                out[rung, kind, stream] = out[rung, kind, stream - count]
