"""From columns to streams: a few common factors, and what each column has of its own."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recp._background.noise import noise_scales, without_outliers
from recp._background.recording import usual_ranges
from recp._base.arrays import thinned
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._model.sample import Sample, autocorrelations

_MOST_FACTORS = 5  # Each is one more stream; what is left counts through the weights.
_MOST_STEPS = 10  # In the regression on the factors, for time.
_FAR = 7.5  # Median distances, or 5σ.
_SAMPLE_ROWS = 2000  # Spread over the whole series: time against the error of a correlation.


class Streams(NamedTuple):
    sample: Sample
    #: The columns are ``centres + sample.values.T @ loadings``.
    centres: Floats
    #: Factors × columns, and then the unit of each column's own stream.
    loadings: Floats
    units: Floats
    #: Factors × columns: how each is made of the columns less their centres.
    makers: Floats
    #: Pieces × rows, if the dynamics change: each piece has all the streams, in its own rows.
    pieces: np.ndarray | None = None

    def joined(self, streams: Floats, rows: slice = slice(None)) -> Floats:
        """Each row from its own piece."""
        if self.pieces is None:
            return streams
        parts = streams.reshape(len(self.pieces), -1, streams.shape[1])
        whole: Floats = np.where(self.pieces[:, None, rows], parts, 0).sum(axis=0)
        return whole

    def in_columns(self, streams: Floats, rows: slice = slice(None)) -> Floats:
        """Rows × columns, less their centres."""
        streams, k = self.joined(streams, rows), len(self.loadings)
        columns: Floats = streams[:k].T @ self.loadings + streams[k:].T * self.units
        return columns

    def of_columns(self, columns: Floats) -> Floats:
        """The same streams, of other values."""
        centred = columns - self.centres
        factors = self.makers @ np.nan_to_num(centred).T
        streams = np.vstack([factors, ((centred - factors.T @ self.loadings) / self.units).T])
        return streams if self.pieces is None else _parted(streams, self.pieces, np.nan)

    def with_scarcities(self, of_columns: Floats | None) -> "Streams":
        """Each column is counted apart from the others."""
        if of_columns is None:
            return self
        mixed = np.square(self.of_columns(self.centres + np.eye(len(of_columns)))) @ of_columns
        scarcities = mixed / (np.median(mixed, axis=1, keepdims=True) + 1e-300)
        return self._replace(sample=replace(self.sample, scarcities=scarcities))

    def parted(self, breaks: Sequence[int]) -> "Streams":
        """With streams of their own for the rows between the ``breaks``."""
        if not breaks:
            return self
        sample, count, scarce = self.sample, len(breaks) + 1, self.sample.scarcities
        numbers = np.searchsorted(sorted(breaks), np.arange(sample.n), "right")
        pieces = numbers == np.arange(count)[:, None]
        sample = replace(
            sample,
            values=_parted(sample.values, pieces, np.nan),
            edges=np.union1d(sample.edges, breaks),
            outliers=_parted(sample.outliers, pieces, False),
            scarcities=None if scarce is None else np.tile(scarce, (count, 1)),
            weights=np.tile(sample.weights, count),
        )
        return self._replace(sample=sample, pieces=pieces)


def _parted(streams: np.ndarray, pieces: np.ndarray, elsewhere: float | bool) -> np.ndarray:
    return np.where(pieces[:, None], streams, elsewhere).reshape(-1, streams.shape[1])


def streams_of(values: Floats, gaps: np.ndarray, frame: Sample, *, common: bool = True) -> Streams:
    """``frame`` gives the times, groups and covariates; ``gaps`` are bridged in ``values``."""
    (n, d), centres = values.shape, np.median(thinned(values, _SAMPLE_ROWS), axis=0)
    own, loadings, makers = values - centres, np.empty((0, d)), np.empty((0, d))
    factors = np.empty((n, 0))
    if common and (~gaps.any(axis=0)).sum() > 1:
        makers, loadings = _factors(own, gaps)
        factors = own @ makers.T
        own = own - factors @ loadings
    units = np.maximum(noise_scales(own, gaps), 1e-6 * usual_ranges(values))
    streams = np.c_[factors, own / units]
    missing = np.pad(gaps, [(0, 0), (len(makers), 0)])
    sample = replace(
        frame,
        values=np.ascontiguousarray(np.where(missing, np.nan, streams).T),
        outliers=outliers_of(streams, missing) | leveraged(frame.covariates),
        weights=_weights(streams, missing) if common else np.ones(d),
    )
    return Streams(sample, centres, loadings, units, makers)


def outliers_of(streams: Floats, gaps: np.ndarray) -> np.ndarray:
    """Streams × rows, from rows × streams."""
    return np.ascontiguousarray((without_outliers(streams, gaps) != streams).T)


def is_far(values: Floats) -> np.ndarray:
    """For each cell, from its column's median. No cell of an indicator is."""
    distances = np.abs(values - np.median(values, axis=0))
    usual = np.median(distances, axis=0)
    cells: np.ndarray = (distances > _FAR * usual) & (usual > 0)
    return cells


def leveraged(covariates: Floats) -> np.ndarray:
    """The rows where a covariate is an outlier. A first fit must not lean on them."""
    return np.asarray(is_far(covariates).any(axis=1))


def _factors(centred: Floats, gaps: np.ndarray) -> tuple[Floats, Floats]:
    """`Streams.makers` and the loadings. Each factor is sought in what those before it leave:
    strong ones are most of each column's noise, and would hide a weaker one and its shifts.
    """
    calm, whole = without_outliers(centred, gaps), ~gaps.any(axis=0)
    makers = loadings = np.empty((0, centred.shape[1]))
    while len(makers) < min(_MOST_FACTORS, whole.sum() - 1):
        rest = (calm - calm @ makers.T @ loadings)[:, whole]
        sizes = noise_scales(rest if len(makers) else centred[:, whole])
        if (direction := leading_direction(rest / sizes, len(makers))) is None:
            break
        maker = np.zeros(centred.shape[1])
        maker[whole] = direction / sizes
        maker -= loadings @ maker @ makers
        makers = np.vstack([makers, maker / noise_scales(centred @ maker[:, None])])
        loadings = _loadings(calm, makers, gaps)
    return makers, loadings


def leading_direction(values: Floats, taken: int) -> Floats | None:
    """The first principal component, if it lies beyond Marchenko and Pastur's edge for columns
    with a noise of 1, from which so many have been ``taken``.
    """
    rows = thinned(values, _SAMPLE_ROWS)
    (n, d), rows = rows.shape, rows - rows.mean(axis=0)
    squares, vectors = np.linalg.eigh(rows.T @ rows if d <= n else rows @ rows.T)
    if squares[-1] / n <= 1.25 * (1 + np.sqrt(d / n)) ** 2 * d / (d - taken):
        return None
    direction: Floats = vectors[:, -1] if d <= n else vectors[:, -1] @ rows / np.sqrt(squares[-1])
    return direction


def _loadings(calm: Floats, makers: Floats, gaps: np.ndarray) -> Floats:
    """From the levels beside their steps, where that agrees with the moves (Hausman 1978).

    Nothing biases the latter, but their error leaves part of a wandering factor in every column.
    """
    factors, moves = calm @ makers.T, np.diff(calm, axis=0)
    of_factors = np.diff(factors, axis=0)
    robust = _regressed(moves, of_factors, gaps[1:] | gaps[:-1])
    precise = _regressed(calm, np.c_[factors, _steps_beside(calm, factors)], gaps)[: len(makers)]
    squares = np.square(of_factors @ (precise - robust)).sum(axis=0)
    agree = squares < TUNING.decisive * len(makers) * (moves - of_factors @ robust).var(axis=0)
    return np.where(agree, precise, robust)


def _steps_beside(values: Floats, factors: Floats) -> Floats:
    """Rows × the steps that a regression on the ``factors`` lacks, by forward selection."""
    (n, d), rows = values.shape, np.arange(len(values))
    basis = np.linalg.qr(np.c_[np.ones(n), factors])[0].T
    rest = values.T - values.T @ basis.T @ basis
    lasts: list[int] = []
    while len(lasts) < _MOST_STEPS:
        lagged = autocorrelations(rest, 1).clip(0, 0.999)
        long_run = rest.var(axis=1, keepdims=True) * (1 + lagged) / (1 - lagged) + 1e-300
        informations = np.maximum(rows + 1 - np.square(basis.cumsum(axis=1)).sum(axis=0), 0.5)
        squares = np.square(rest.cumsum(axis=1)) / informations / long_run
        gains = np.maximum(squares - 2 * math.log(n * d), 0).sum(axis=0)
        if not gains.any():
            break
        lasts.append(int(gains.argmax()))
        step = 1.0 * (rows <= lasts[-1])
        step -= basis @ step @ basis
        basis = np.vstack([basis, step / np.linalg.norm(step)])
        rest -= np.outer(rest @ basis[-1], basis[-1])
    return np.asarray(rows[:, None] > lasts, float)


def _regressed(values: Floats, factors: Floats, gaps: np.ndarray) -> Floats:
    design = np.c_[factors, np.ones(len(factors))]
    loadings = np.linalg.lstsq(design, values, rcond=None)[0]
    for column in np.flatnonzero(gaps.any(axis=0)):
        rows = ~gaps[:, column]
        loadings[:, column] = np.linalg.lstsq(design[rows], values[rows, column], rcond=None)[0]
    found: Floats = np.asarray(loadings[:-1], float)
    return found


def _weights(streams: Floats, gaps: np.ndarray) -> Floats:
    """1/Σr² over each stream's correlations: how little of its evidence is not also another's."""
    if streams.shape[1] == 1 or len(streams) < 4:
        return np.ones(streams.shape[1])
    moves = thinned(np.diff(streams, axis=0) * ~(gaps[1:] | gaps[:-1]), _SAMPLE_ROWS // 2)
    moves = (moves - np.median(moves, axis=0)).clip(-4, 4)
    moves /= np.linalg.norm(moves, axis=0) + 1e-300
    n, d = moves.shape
    through = moves @ (moves.T @ moves) if d < n else moves @ moves.T @ moves
    # The differences of independent streams have an r² of 1.5/n by chance.
    weights: Floats = 1 / np.maximum((moves * through).sum(axis=0) - 1.5 * (d - 1) / n, 1)
    return weights
