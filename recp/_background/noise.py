"""The size of the noise, from first differences, which hardly see changes."""

import math

import numpy as np

from recp._base.arrays import thinned
from recp._base.types import Floats
from recp._kernels.size_scan import WILD
from recp._ranks.scaling import quantiles
from recp._scans.multiscale.streams import tamed

_MEAN_STEP = 2 / math.sqrt(math.pi)  # Of |Δ| between standard normal rows.
_WINDOW = 25  # Rows for a local σ: its noise against how soon it follows volatility.
#: A local σ within this factor of the typical one is taken for its own noise.
_ORDINARY = 1.25
_CALMEST = 0.2  # Of the typical σ. Less is rounding, or a market that is closed.
_SAMPLE_ROWS = 20_000  # For a quantile: time against its error.


def noise_sizes(steps: Floats, known: np.ndarray | None = None) -> Floats:
    """A σ for each column, from its first differences; never 0. Only ``known`` ones count."""
    if known is not None and not known.all():
        own = (column[rows, None] for column, rows in zip(steps.T, known.T, strict=True))
        return np.array([noise_sizes(each)[0] if len(each) else 1.0 for each in own])
    sizes = np.abs(thinned(steps, _SAMPLE_ROWS))
    usual = np.minimum(sizes, 2 * quantiles(sizes, (0.9,))[0]).mean(axis=0)
    if not usual.all():  # Most steps are 0.
        usual = np.where(usual > 0, usual, np.abs(steps).mean(axis=0))
    result: Floats = np.maximum(usual / _MEAN_STEP, 1e-14)
    return result


def without_wild_rows(values: Floats, known: np.ndarray, volatility: Floats) -> Floats:
    sizes = noise_sizes(np.diff(values, axis=0), known)
    scaled = values / sizes
    calm = tamed(scaled)
    # With a margin: a volatile stretch's σ is measured low, and levelling would correlate it.
    return np.where(np.abs(calm - scaled) > WILD * (2 * volatility - 1), calm * sizes, values)


def local_volatility(values: Floats, gaps: np.ndarray | None) -> Floats:
    """Each cell's σ over the typical one of its column; 1 unless it is clearly more."""
    return np.maximum(_local_ratios(values, gaps, (_WINDOW,)) / _ORDINARY, 1)


def cautious_volatility(values: Floats, gaps: np.ndarray | None) -> Floats:
    """The larger of a quick and a slow estimate: a σ that is too small would make events."""
    return np.maximum(_local_ratios(values, gaps, (_WINDOW // 2, 2 * _WINDOW)), _CALMEST)


def _local_ratios(values: Floats, gaps: np.ndarray | None, windows: tuple[int, ...]) -> Floats:
    if not (windows := tuple(width for width in windows if width + 3 < len(values))):
        return np.ones_like(values)
    steps = np.diff(values, axis=0)
    sizes = np.abs(steps - quantiles(thinned(steps, _SAMPLE_ROWS), (0.5,))[0])
    if gaps is not None:
        known = ~(gaps[1:] | gaps[:-1])
        usual = (sizes * known).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        sizes = np.where(known, sizes, usual)
    # An edge, or two wild rows, make large steps within three rows: each is held to those beyond.
    sizes[3:-3] = np.minimum(sizes[3:-3], 2 * (sizes[6:] + sizes[:-6]))
    sums, largest = np.cumsum(sizes.T, axis=1).T, np.zeros_like(values)
    for width in windows:
        local, lead = (sums[width:] - sums[:-width]) / width, width // 2 + 1
        for rows, cells in (
            (slice(lead), local[0]),
            (slice(lead, lead + len(local)), local),
            (slice(lead + len(local), None), local[-1]),
        ):
            np.maximum(largest[rows], cells, out=largest[rows])
    typical = np.maximum(quantiles(thinned(local, _SAMPLE_ROWS), (0.5,))[0], local.mean(0) / 2)
    result: Floats = largest / (typical + 1e-200)
    return result


def redundancy(columns: Floats) -> float:
    """How many times over d correlated columns count the same evidence: tr(R²)/d."""
    n, d = columns.shape
    if d == 1 or n < 4:
        return 1.0
    rows = thinned(columns, 2000)
    rows = rows - rows.mean(axis=0)
    rows /= np.sqrt(np.square(rows).mean(axis=0)) + 1e-200
    rows = rows.clip(-3, 3)
    # Rows far enough apart are independent, and their product has the variance tr(R²).
    lags = range(2, min(len(rows), 10))
    products = np.concatenate([np.einsum("nd,nd->n", rows[k:], rows[:-k]) for k in lags])
    return float(np.clip(np.square(products).mean() / d, 1, d))
