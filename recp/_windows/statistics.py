"""The table of statistics, and the data as each needs it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from recp._permutations import generator
from recp._ranks import sliding
from recp._ranks.scaling import normalised, standardised, to_unit_range
from recp._ranks.views import sampled_squared_distances
from recp._types import Floats
from recp._windows import samples, slides
from recp._windows.prepared import Prepared

_BANDWIDTH_ROWS = 1000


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


def prepare(values: Floats, settings: dict[str, Any]) -> Prepared:
    """Also replaces an "auto" bandwidth in ``settings`` by what it comes to."""
    if settings["scale"]:
        values = standardised(values)
    directions = None
    if settings["statistic"] == "swqt":
        size = settings["projections"], values.shape[1]
        directions = generator(settings["seed"], 0).normal(size=size)
        values = to_unit_range(values)[0]
    if settings["statistic"] == "mmd":
        if settings["bandwidth"] == "auto":
            settings["bandwidth"] = _median_distance(values)
        with np.errstate(over="ignore"):  # The kernel is now exp(−d²).
            values = np.clip(values / settings["bandwidth"] / 2**0.5, -1e150, 1e150)
    return Prepared(values, settings["epsilon"], directions)


def _median_distance(values: Floats) -> float:
    points, exponent = normalised(values)
    distances = np.sqrt(sampled_squared_distances(points, _BANDWIDTH_ROWS, lead=2))
    return float(np.ldexp(np.median(distances), exponent)) if distances.size else 1.0
