"""The table of statistics, and the data as each needs it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from recp._base.options import Asked
from recp._base.runtime.memory import require_memory
from recp._base.types import Floats
from recp._detectors.windows import samples, slides
from recp._detectors.windows.prepared import Prepared
from recp._ranks import sliding
from recp._ranks.scaling import normalised, standardised, to_unit_range
from recp._ranks.views import sampled_squared_distances
from recp._scans.permutations import generator

_BANDWIDTH_ROWS = 1000  # Quadratic time against the error of the median.


@dataclass(frozen=True)
class Statistic:
    #: The trace of a stretch of rows; a rough one may be cheaper, and serves for permutations.
    slide: Callable[[Prepared, int, bool], sliding.Trace]
    #: From the pooled rows, a function of which of them form the first sample.
    compare: Callable[[Prepared], samples.Comparison]
    #: The response to a change at a distance t is (1 − |t|/window) to this power.
    power: int
    #: Rough nanoseconds for one position, given the window and the columns or projections.
    cost: Callable[[int, int], float]
    bytes_per_pair: int = 0


_QUANTILE_TEST = Statistic(slides.wqt, samples.wqt, 2, lambda w, d: d * (20 + w))
STATISTICS = {
    "rank_energy": Statistic(
        slides.rank_energy, samples.rank_energy, 2, lambda w, d: w * w * (8 + d), 12
    ),
    "soft_rank_energy": Statistic(
        slides.soft_energy,
        samples.soft_energy,
        2,
        lambda w, d: w * (600 + w * (6 + d)),
        sliding.BYTES_PER_PAIR,
    ),
    "wqt": _QUANTILE_TEST,
    "swqt": _QUANTILE_TEST,
    "w1": Statistic(slides.w1, samples.w1, 1, lambda w, d: d * (40 + w)),
    "ks": Statistic(slides.ks, samples.ks, 1, lambda w, d: d * (20 + 2 * w)),
    "mmd": Statistic(slides.mmd, samples.mmd, 2, lambda w, d: w * (14 + d)),
}


def prepare(values: Floats, asked: Asked) -> Prepared:
    if asked.scale:
        values = standardised(values)
    directions = bandwidth = None
    if asked.statistic == "swqt":
        size = asked.projections, values.shape[1]
        what = f"Drawing {asked.projections:,} directions"
        require_memory(8 * size[0] * size[1], what, "Lower projections: 100 is usually enough.")
        directions = generator(asked.seed, 0).normal(size=size)
        values = to_unit_range(values)[0]
    if asked.statistic == "mmd":
        bandwidth = _median_distance(values) if asked.bandwidth == "auto" else asked.bandwidth
        with np.errstate(over="ignore"):  # The kernel is now exp(−d²).
            values = np.clip(values / bandwidth / 2**0.5, -1e150, 1e150)
    return Prepared(values, asked.epsilon, directions, bandwidth)


def _median_distance(values: Floats) -> float:
    points, exponent = normalised(values)
    distances = np.sqrt(sampled_squared_distances(points, _BANDWIDTH_ROWS, lead=2))
    return float(np.ldexp(np.median(distances), exponent)) if distances.size else 1.0
