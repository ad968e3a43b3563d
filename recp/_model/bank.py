"""The bank of backgrounds: a short memory times a drift, each a spectrum with a prior weight."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._model.cosines import bands_of, differencing

#: A background's family is twice the place of its trend here, and 1 more if its noise has memory.
TRENDS = ("none", "linear", "walk", "smooth")
FAMILIES = 2 * len(TRENDS)


class Bank(NamedTuple):
    #: Bands × backgrounds: 1 over each spectrum, for innovations of variance 1.
    precisions: Floats
    #: The share of each band's variance that belongs to the drift.
    drifts: Floats
    log_priors: Floats
    #: Of the polynomial in time that goes with each.
    degrees: Ints
    families: Ints

    def only(self, kept: np.ndarray) -> "Bank":
        return Bank._make(np.ascontiguousarray(each[..., kept]) for each in self)


def _memories(w: Floats, n: int) -> list[tuple[float, list[Floats]]]:
    """Each kind's prior weight and its spectra. The first is white noise."""

    def autoregression(a: float, b: float = 0.0) -> Floats:
        return 1 / (1 + a * a + b * b - 2 * a * (1 - b) * np.cos(w) - 2 * b * np.cos(2 * w))

    # A longer series can tell a slower return from a walk.
    slow = [a for a in (0.955, 0.975, 0.987, 0.993) if (1 - a) * n > TUNING.returns]
    # In this order a coarse bank keeps a faint one, which would else pass for white noise.
    first_order = (-0.25, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.92, -0.5, *slow)
    in_noise = [(a, white) for a in (0.6, 0.8, 0.92) for white in (0.1, 0.5, 2)]
    cycles = [(r, p) for r in (0.55, 0.75, 0.9) for p in (3, 4, 5, 6.5, 8, 10, 13, 18, 30)]
    averaged = (2, 3, 4, 5, 6, 7, 12)
    spectra = [
        [np.ones_like(w)],
        [autoregression(a) for a in first_order],
        [autoregression(a) * (1 - a * a) + white for a, white in in_noise],
        [autoregression(2 * r * np.cos(2 * np.pi / p), -r * r) + 0.05 for r, p in cycles],
        [differencing(m * w) / differencing(w) / m + 0.02 for m in averaged],
    ]
    return list(zip(TUNING.memories, spectra, strict=True))


def _drifts(w: Floats, n: int) -> list[tuple[float, str, int, list[Floats]]]:
    """Each kind's prior weight, trend and degree, and the factors that add it to a spectrum."""
    gain, flat = differencing(w), [np.ones_like(w)]
    steps = np.arange(2, max(np.log(n / 2) / np.log(1.6), 2.5), 1 + (n > 400) / 2)
    corners = np.pi / n * 1.6**steps
    walks = [1 + q / gain for q in np.geomspace(TUNING.faint / n, 30, 8)]
    kinds = [
        ("none", 0, flat),
        ("linear", 1, flat),
        ("walk", 0, walks),
        ("walk", 1, walks),
        ("walk", 2, [1 + q / gain * (1 + c**2 / gain) for q in (0.5, 10) for c in corners[1::2]]),
        ("smooth", 2, [1 + c**4 / gain**2 for c in corners]),
        ("smooth", 2, [1 + c**8 / gain**4 for c in corners[:6]]),
    ]
    return [(weight, *kind) for weight, kind in zip(TUNING.drifts, kinds, strict=True) if kind[2]]


@lru_cache(maxsize=8)
def bank_of(n: int, trends: tuple[str, ...], has_memory: bool, stride: int = 1) -> Bank:
    """With these ``trends``. A coarser bank takes each kind's spectra at a ``stride``."""
    bands = bands_of(n)

    def thinned(weight: float, spectra: list[Floats]) -> list[tuple[float, Floats]]:
        kept = spectra[min(stride // 2, len(spectra) - 1) :: stride]
        return [(weight / len(kept), each) for each in kept]

    kinds = _memories(bands.centres, n)[: None if has_memory else 1]
    noise_weights, noises = zip(*(each for kind in kinds for each in thinned(*kind)), strict=True)
    drifts = [
        (*each, TRENDS.index(trend), degree)
        for weight, trend, degree, factors in _drifts(bands.centres, n)
        for each in thinned(weight, factors) * (trend in trends)
    ]
    weights, factors, names, degrees = map(np.array, zip(*drifts, strict=True))
    factors, noise = (np.transpose(each) for each in (factors, noises))
    sizes = [np.exp(bands.counts @ np.log(each) / (n - 1)) for each in (factors, noise)]
    precisions = (sizes[0] / factors)[:, :, None] * (sizes[1] / noise)[:, None]
    families = (2 * names[:, None] + (np.arange(len(noises)) > 0)).ravel()
    odds = TUNING.independent ** min(n / 400, 1)  # Fewer rows cannot show weak steps.
    priors = np.outer(weights, noise_weights).ravel() * np.where(families, 1, odds)
    return Bank(
        precisions.reshape(len(factors), -1),
        (1 - 1 / factors).repeat(len(noises), axis=1),
        np.log(priors / priors.sum()),
        degrees.repeat(len(noises)),
        families,
    )
