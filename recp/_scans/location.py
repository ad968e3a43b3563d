"""Where one change lies between its neighbours: a likelihood, an estimate and an interval.

Taking the witnesses of the views as Gaussian, with a mean for each side, makes a weighted sum
of the views' Q a log-likelihood for the cut. The method is recp's own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from recp._base.arrays import residuals, segment_means
from recp._base.fit import Profile
from recp._base.types import Floats, Ints
from recp._ranks.features import features
from recp._ranks.views import build_views, view_names
from recp._scans.contrasts import Contrast, exact_contrast, feature_contrast, likelihood_contrast
from recp._scans.permutations import generator
from recp._scans.rows import Rows

_SHARP = 2.5  # If the likelihood ratio parts the sides by so many σ, ranks would add only time.
_EXACT_ROWS = 800  # Quadratic time against the error of features.
#: A log-likelihood this far below the peak rules a row out.
_DECISIVE = 30.0


@dataclass(frozen=True)
class Evidence:
    """The log-likelihood of a change at each row from ``first`` on, against no change."""

    first: int
    log_likelihood: Floats
    #: Of the log-likelihood: below 1 if rows mislead more often than Gaussian ones would.
    shrinkage: float = 1.0

    @property
    def support(self) -> float:
        return float(self.log_likelihood.max())

    def at(self, row: int) -> float:
        inside = 0 <= row - self.first < len(self.log_likelihood)
        return float(self.log_likelihood[row - self.first]) if inside else 0.0

    def median(self, lowest: int, highest: int) -> int:
        """Of the posterior under a flat prior on the rows from ``lowest`` to ``highest``."""
        lowest = max(lowest, self.first)
        part = self.log_likelihood[lowest - self.first : highest - self.first + 1]
        mass = np.exp(part - part.max()).cumsum()
        return lowest + int(np.searchsorted(mass, mass[-1] / 2))

    @property
    def profile(self) -> Profile:
        shortfalls = (self.support - self.log_likelihood) * self.shrinkage
        return Profile.of(self.first + np.arange(len(shortfalls)), shortfalls)


@dataclass(frozen=True)
class Locator:
    rows: Rows
    ranks: str
    alpha: float
    #: Of the long-run covariance of the witnesses.
    block_size: int
    seed: int
    #: Ranks are asked only if no column's level or scale has moved.
    likelihood_first: bool = False

    def evidence(self, before: int, change: int, after: int) -> Evidence:
        """From the rows near ``change``, widening towards its neighbours until that is enough."""
        reach = _EXACT_ROWS // 2
        while True:
            start, stop = max(before, change - reach), min(after, change + reach)
            curve, shrinkage = self._log_likelihood(start, change, stop)
            margin = max(1, reach // 2)
            outer = [curve[:margin]] * (start > before) + [curve[-margin:]] * (stop < after)
            if all(each.max(initial=0) < curve.max() - _DECISIVE for each in outer):
                return Evidence(start + 1, curve, shrinkage)
            reach *= 4

    def q_profiles(self, groups: Sequence[tuple[int, int]], bounds: Ints) -> Floats:
        """For each view, Q of a cut at each row, with κ fixed; NaN parts one from the next.

        Rows are cut between the neighbours of the nearest change, or else within their group.
        """
        profiles = np.full((len(view_names(self.ranks)), len(self.rows.values)), np.nan)
        for first, last in groups:
            cuts = bounds[(bounds >= first) & (bounds <= last)].tolist()
            halves = [first + 1, *((a + b + 1) // 2 for a, b in pairwise(cuts[1:-1])), last]
            spans = list(zip(cuts, cuts[2:], strict=False)) or [(first, last)]
            for (start, stop), (a, b) in zip(spans, pairwise(halves), strict=True):
                if stop - start < 4:
                    continue
                values = self.rows.piece(start, stop)
                contrasts = self._contrasts(values, start, len(values) // 2)
                for contrast, profile in zip(contrasts, profiles, strict=True):
                    profile[a + 1 : b] = contrast.profile[a - start : b - start - 1]
        return profiles

    def _contrasts(self, values: Floats, start: int, cut: int) -> list[Contrast]:
        rng = generator(self.seed, start, start + len(values))
        exact = self.ranks != "auto" and len(values) <= _EXACT_ROWS
        found = []
        for view in build_views(self.ranks, values, self.alpha, rng):
            both = exact_contrast(view, cut) if exact else feature_contrast(features(view), cut)
            found.append(Contrast(both.profile * view.unit, both.witness * view.unit))
        return found

    def _log_likelihood(self, start: int, change: int, stop: int) -> tuple[Floats, float]:
        cut = change - start
        if min(cut, stop - change) < 2:  # One row has no spread to measure a change against.
            return np.zeros(stop - start - 1), 1.0
        values = self.rows.piece(start, stop)
        if self.ranks != "auto":
            return _combined(self._contrasts(values, start, cut), cut, self.block_size)
        ratio = likelihood_contrast(values, cut)
        contrasts = [ratio] if ratio else []
        if not (ratio and (self.likelihood_first or _is_sharp(ratio, cut))):
            contrasts += self._contrasts(values, start, cut)
        return _combined(contrasts, cut, self.block_size)


def _about_sides(witnesses: Floats, cut: int) -> tuple[Floats, Floats]:
    """Each view's mean on the left less that on the right, and the witnesses less those means."""
    bounds = np.array([0, cut, witnesses.shape[1]])
    left, right = segment_means(witnesses.T, bounds)
    return left - right, residuals(witnesses.T, bounds).T


def _is_sharp(contrast: Contrast, cut: int) -> bool:
    (gap,), (rest,) = _about_sides(contrast.witness[None], cut)
    left, right = rest[:cut], rest[cut:]
    return bool(gap > _SHARP * math.sqrt((left @ left / cut + right @ right / len(right)) / 2))


def _combined(contrasts: list[Contrast], cut: int, block_size: int) -> tuple[Floats, float]:
    profiles, witnesses = (np.array(part) for part in zip(*contrasts, strict=True))
    gaps, rest = _about_sides(witnesses, cut)
    weights = _discriminant(gaps, _long_run_covariance(rest, block_size))
    towards_own_side = np.einsum("v,vn->n", weights, rest)
    towards_own_side[cut:] *= -1
    shrinkage = _shrinkage(towards_own_side + weights @ gaps / 2)
    return np.einsum("v,vn->n", weights / 2, profiles), shrinkage


def _shrinkage(steps: Floats) -> float:
    """Lundberg's exponent: the θ ≤ 1 with mean exp(−θ·step) = 1.

    A walk of such steps ever falls by c with a chance of at most e^(−θc).
    """
    for power in range(20):
        if np.exp(np.minimum(-(theta := 0.85**power) * steps, 50)).sum() <= len(steps):
            break
    return theta


def _long_run_covariance(rest: Floats, block_size: int) -> Floats:
    """Of the rows of ``rest``, from sums over a moving window (Bartlett's estimate)."""
    n = rest.shape[1]
    plain: Floats = np.einsum("in,jn->ij", rest, rest) / n
    width = min(block_size, n // 8)
    if width < 2:
        return plain
    sums = np.cumsum(np.c_[np.zeros(len(rest)), rest], axis=1)
    windows = sums[:, width:] - sums[:, :-width]
    moving = np.einsum("in,jn->ij", windows, windows) / (windows.shape[1] * width)
    # Two side means were taken off. The estimate is noisy, so never go below independence.
    moving /= 1 - 2 * width / n
    result: Floats = moving + np.diag(np.maximum(np.diag(plain) - np.diag(moving), 0))
    return result


def _discriminant(gap: Floats, covariance: Floats) -> Floats:
    """Fisher's weights covariance⁻¹·gap, none of them negative."""
    weights, used = np.zeros(len(gap)), (gap > 0).nonzero()[0]
    ridged = covariance + np.diag(1e-3 * covariance.diagonal() + 1e-6 * gap * gap)
    while len(used) > 1:
        own = np.linalg.solve(ridged[used[:, None], used], gap[used])
        if own.min() >= 0:
            weights[used] = own
            return weights
        used = used[own > own.min()]
    weights[used] = gap[used] / ridged[used, used]
    return weights
