"""cp3o: the best segmentation that it finds with each number of changes, and the number to keep."""

from collections.abc import Callable, Iterator

import numpy as np

from recp._base.arrays import first_largest
from recp._base.runtime.job import checkpoint, row_blocks
from recp._base.types import Floats, Ints
from recp._detectors.agglomerative.ring import safe_units
from recp._detectors.dynamic.steps import cuts_of, squares_to_earlier
from recp._kernels import cp3o
from recp._kernels.cp3o import Table
from recp._kernels.window_counts import ks_trace

BYTES_PER_CELL = 32  # Of the table, which has a cell for each row and number of changes.

#: Fills the table from the values and ``alpha``, and gives the unit of its fits.
Divergence = Callable[[Table, Floats, float], float]

_KS_ROWS = 4  # Between checkpoints: a row may take as long as a block of the others.


def segmentations(
    divergence: Divergence, values: Floats, most: int, min_size: int, alpha: float
) -> tuple[Floats, list[Ints]]:
    """The fit and the cuts with 1 to ``most`` changes."""
    n = len(values)
    best = np.full((most + 1, n + 1), -np.inf)
    best[0] = 0
    table = Table(min_size, best, np.zeros(best.shape, np.intp), np.empty(n, np.intp), np.empty(n))
    unit = divergence(table, values, alpha)
    return best[1:, n] * unit, [cuts_of(table.last, k) for k in range(1, most + 1)]


def knee(fits: Floats) -> int:
    """The number of changes at which two least-squares lines through the fits best meet."""
    if len(fits) < 3:
        return 1
    fits = fits / (np.abs(fits).max() or 1)
    errors = [_off_line(fits[: i + 1]) + _off_line(fits[i:]) for i in range(1, len(fits) - 1)]
    return 2 + first_largest(-np.array(errors), 1e-20)


def _off_line(y: Floats) -> float:
    x, y = np.arange(len(y)) - (len(y) - 1) / 2, y - y.mean()
    return float(np.square(y - x * (x @ y) / (x @ x)).sum())


def energy(table: Table, values: Floats, alpha: float) -> float:
    values, unit = safe_units(values, alpha)
    within, own = np.zeros(len(values)), np.zeros(table.best.shape)
    for start, distances in _distances(values, alpha):
        cp3o.energy_steps(table, start, distances, within, own)
    return unit


def near_energy(table: Table, values: Floats, alpha: float) -> float:
    values, unit = safe_units(values, alpha)
    within, sums = np.zeros(len(values)), np.zeros((3, len(values) + 1))
    mirrored = np.zeros(table.best[1:].shape)
    for start, distances in _distances(values, alpha):
        cp3o.near_energy_steps(table, start, distances, within, sums, mirrored)
    return unit


def _distances(values: Floats, alpha: float) -> Iterator[tuple[int, Floats]]:
    for start, squares in squares_to_earlier(values):
        squares **= alpha / 2
        yield start, squares


def ks(table: Table, values: Floats, alpha: float) -> float:
    orders = np.ascontiguousarray(np.argsort(values.T, axis=1))
    ordered = np.take_along_axis(values.T, orders, axis=1)
    is_last = np.ones(orders.shape, np.intp)
    is_last[:, :-1] = ordered[:, 1:] != ordered[:, :-1]
    known, steps = np.zeros((*table.best[1:].shape, 2), np.intp), np.empty(len(values), np.intp)
    for start, stop in row_blocks(len(values), _KS_ROWS):
        cp3o.ks_steps(table, start, stop, orders, is_last, known, steps)
    return 1.0


def near_ks(table: Table, values: Floats, alpha: float) -> float:
    n, w = len(values), table.min_size
    gains, trace = np.zeros(n), np.empty(n - 2 * w + 1)
    for column in np.ascontiguousarray(values.T):
        checkpoint()
        ks_trace(column, w, np.empty(n), trace)
        gains[w : n - w + 1] = np.maximum(gains[w : n - w + 1], trace / 4)
    for start, stop in row_blocks(n):
        cp3o.fixed_steps(table, start, stop, gains)
    return 1.0
