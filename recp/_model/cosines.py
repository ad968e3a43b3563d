"""The cosine basis, in which every stationary noise, walk and curve is nearly uncorrelated."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from recp._base.types import Floats, Ints

#: A band is so much wider than its distance from 0, up to a share of all: spectra are smooth.
_GROWTH, _WIDEST = 0.25, 1 / 40


def cosines(rows: Floats) -> Floats:
    """Along the last axis, without the mean's coefficient."""
    return np.ascontiguousarray(fft.dct(rows, norm="ortho")[..., 1:])


def rows_of(coefficients: Floats) -> Floats:
    """The inverse, with a mean of 0."""
    whole = np.zeros((*coefficients.shape[:-1], coefficients.shape[-1] + 1))
    whole[..., 1:] = coefficients
    rows: Floats = fft.idct(whole, norm="ortho", overwrite_x=True)
    return rows


def differencing(frequencies: Floats) -> Floats:
    """The squared gain of a first difference."""
    return 4 * np.square(np.sin(frequencies / 2))


class Bands(NamedTuple):
    """Of the coefficients of n rows. A spectrum is taken to be constant within each."""

    edges: Ints
    centres: Floats
    #: Of each coefficient: the frequency, `differencing`, and its place between the centres.
    frequencies: Floats
    gains: Floats
    below: Ints
    shares: Floats

    @property
    def counts(self) -> Ints:
        return self.edges[1:] - self.edges[:-1]

    def spread(self, positive: Floats) -> Floats:
        """From the bands to each coefficient, smoothly, so that a filter does not ring."""
        logs = np.log(positive)
        return np.exp(logs[..., self.below] + np.diff(logs)[..., self.below] * self.shares)


@lru_cache(maxsize=4)
def bands_of(n: int) -> Bands:
    edges = [0]
    while edges[-1] < n - 1:
        edges.append(min(edges[-1] + max(int(min(_GROWTH * edges[-1], _WIDEST * n)), 1), n - 1))
    bounds, frequencies = np.array(edges), np.pi * np.arange(1, n) / n
    centres = np.pi * (bounds[:-1] + bounds[1:] + 1) / (2 * n)
    places = np.interp(np.log(frequencies), np.log(centres), np.arange(len(centres)))
    below = places.astype(np.intp).clip(max=len(centres) - 2)
    return Bands(bounds, centres, frequencies, differencing(frequencies), below, places - below)


def predicted_errors(rows: Floats, precisions: Floats) -> Floats:
    """Each row less its best prediction from those before, if the spectrum is 1 / ``precisions``.

    The filter is Kolmogorov's factor of the spectrum. The first rows' past is their mirror image.
    """
    n, logs = rows.shape[-1], np.log(precisions) / 2
    cepstrum = fft.irfft(np.concatenate([logs[..., :1], logs, logs[..., -1:]], axis=-1))
    cepstrum[..., 0] = cepstrum[..., n + 1 :] = 0
    cepstrum[..., 1:n] *= 2
    mirrored = fft.rfft(np.concatenate([rows, rows[..., ::-1]], axis=-1))
    errors: Floats = fft.irfft(mirrored * np.exp(fft.rfft(cepstrum)))[..., :n]
    return errors


def level_kept(precisions: Floats) -> Floats:
    """The share of a lasting step that stays in each stream's innovations: 1 − φ for an AR(1)."""
    logs = np.log(precisions)
    kept: Floats = np.exp((logs[:, 0] - logs.mean(axis=1)) / 2)
    return kept
