"""The part of a large series on which its dependence is measured."""

import numpy as np

from recp._base.arrays import even_edges, pieces_needed, thinned
from recp._base.types import Floats
from recp._ranks.scaling import standardised, varying_columns

#: The pilot is quadratic in a stretch: time against the error of the correlations.
_STRETCH_ROWS, _MOST_STRETCHES, _MOST_COLUMNS = 1200, 10, 100


def some_columns(values: Floats) -> Floats:
    return thinned(values.T, _MOST_COLUMNS).T


def stretches_of(values: Floats) -> list[Floats]:
    """The whole series in pieces, or an evenly spread sample of a large one."""
    values = some_columns(varying_columns(values))
    count = pieces_needed(len(values), _STRETCH_ROWS)
    edges = even_edges(len(values), count)
    chosen = np.unique(np.linspace(0, count - 1, _MOST_STRETCHES).round().astype(int))
    return [standardised(values[edges[i] : edges[i + 1]]) for i in chosen]
