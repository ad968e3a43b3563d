"""Whether a series is a recording of shapes that the model cannot follow, and where they change."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recp._base.fit import Shift
from recp._base.shares import Test
from recp._base.types import Floats
from recp._scans.distances import cuts_of
from recp._shapes.cycles import Cycles

#: The share of a linear forecast's errors that like cycles must foretell, beside so many waves.
#: Measured: ordinary seasons stay below it, even short ones that change their length.
_FORETOLD, _FEW_WAVES = 0.09, 6
_FORETOLD_IF_SHORT, _MANY_WAVES = 0.25, 20
_FORETOLD_AT_ALL, _ALL_WAVES = 0.02, 60  # A rich season that repeats exactly leaves nothing.
_LONGEST_SHORT = 26  # Rows. The model follows such a season with all its harmonics.


class Shapes(NamedTuple):
    #: In rows, of the windows that were compared.
    length: int
    shifts: list[Shift]


def shapes_of(values: Floats, dated: Sequence[float], test: Test) -> Shapes | None:
    """None if a season and an autoregression will do, as for a harmonic of a ``dated`` period."""
    cycles = Cycles.of(values)
    if cycles is None or cycles.length * _FEW_WAVES > min(dated, default=math.inf):
        return None
    if not _is_beyond_the_model(cycles, test):
        return None
    cuts = cuts_of(cycles.distances(relative=True), *test)
    bounds = [0, *(cut.item for cut in cuts), len(cycles.edges) - 1]
    found = [cycles.evidence(*bounds[k : k + 3]) for k in range(len(cuts))]
    rows = [each.median(0, len(values)) for each in found]
    sides = np.split(values, rows)
    shifts = [
        Shift(
            row,
            cut.p_value,
            cut.statistic,
            "shape",
            own.profile,
            words=_described(*sides[k : k + 2]),
        )
        for k, (row, cut, own) in enumerate(zip(rows, cuts, found, strict=True))
    ]
    return Shapes(cycles.length, sorted(shifts, key=lambda each: -each.statistic))


def _is_beyond_the_model(cycles: Cycles, test: Test) -> bool:
    """Whether they vary in length or size; or are long, and one shape gives way to another."""
    if cycles.predictability(0) < _FORETOLD:
        return False
    if cycles.length <= _LONGEST_SHORT:
        return cycles.predictability(_MANY_WAVES) > _FORETOLD_IF_SHORT
    is_rich = cycles.predictability(_FEW_WAVES) > _FORETOLD
    if is_rich and cycles.predictability(_ALL_WAVES) > _FORETOLD_AT_ALL:
        return True
    return bool(cuts_of(replace(cycles, level_weight=0).distances(), *test))


def _described(before: Floats, after: Floats) -> str:
    """In a few words; none if it is the level that moves most."""
    sizes = np.array([before.std(axis=0), after.std(axis=0)]) + 1e-300
    if (np.abs(after.mean(axis=0) - before.mean(axis=0)) > sizes.max(axis=0)).any():
        return ""
    ratio = float(np.exp(np.log(sizes[1] / sizes[0]).mean()))
    return "shape of the cycle" + f", and its size ×{ratio:.2g}" * (abs(math.log(ratio)) > 0.2)
