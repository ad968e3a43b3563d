"""Where one change lies between its neighbours: a likelihood, an estimate and an interval.

Moving a row across a cut changes Q by the row's *witness*: its mean distance to the right
side less that to the left. Taking the witnesses of the views as Gaussian, with a mean for
each side, makes a weighted sum of the views' Q a log-likelihood for the cut.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from recp._base.options import Decided
from recp._base.types import Floats, Ints
from recp._ranks.features import features
from recp._ranks.views import View, build_view, comparable_values, view_names
from recp._scans.exact import profile_and_side_sums
from recp._scans.permutations import generator
from recp._scans.seeded import growth_profile

_EXACT_ROWS = 800  # Quadratic time against the error of features.
#: A log-likelihood this far below the peak rules a row out.
_DECISIVE = 30.0


@dataclass(frozen=True)
class Evidence:
    """The log-likelihood of a change at each row from ``first`` on, against no change."""

    first: int
    log_likelihood: Floats
    #: Below 1 if rows mislead more often than Gaussian ones would.
    temper: float = 1.0

    def median(self, lowest: int, highest: int) -> int:
        """Of the posterior under a flat prior on the rows from ``lowest`` to ``highest``."""
        lowest = max(lowest, self.first)
        part = self.log_likelihood[lowest - self.first : highest - self.first + 1]
        mass = np.exp(part - part.max()).cumsum()
        return lowest + int(np.searchsorted(mass, mass[-1] / 2))

    def interval(self, level: float) -> tuple[int, int]:
        """The first and last row that a likelihood ratio test does not reject."""
        # The peak of a two-sided random walk.
        critical = -math.log(1 - math.sqrt(level)) / self.temper
        rows = np.flatnonzero(self.log_likelihood >= self.log_likelihood.max() - critical)
        return self.first + int(rows[0]), self.first + int(rows[-1])


@dataclass(frozen=True)
class Locator:
    values: Floats
    views: tuple[str, ...]
    alpha: float
    block_size: int
    seed: int

    @classmethod
    def of(cls, values: Floats, decided: Decided) -> "Locator":
        asked = decided.asked
        values = comparable_values(values, asked.ranks, asked.alpha)[0]
        return cls(values, view_names(asked.ranks), asked.alpha, decided.block_size, asked.seed)

    def evidence(self, before: int, change: int, after: int) -> Evidence:
        """From the rows near ``change``, widening towards its neighbours until that is enough."""
        reach = _EXACT_ROWS // 2
        while True:
            start, stop = max(before, change - reach), min(after, change + reach)
            curve, temper = self._log_likelihood(start, change, stop)
            margin = max(1, reach // 2)
            outer = np.r_[
                0, curve[: margin * (start > before)], curve[::-1][: margin * (stop < after)]
            ]
            if (start, stop) == (before, after) or outer.max() < curve.max() - _DECISIVE:
                return Evidence(start + 1, curve, temper)
            reach *= 4

    def q_profiles(self, groups: Sequence[tuple[int, int]], bounds: Ints) -> Floats:
        """For each view, Q of a cut at each row, with κ fixed; NaN parts one from the next.

        Rows are cut between the neighbours of the nearest change, or else within their group.
        """
        profiles = np.full((len(self.views), len(self.values)), np.nan)
        for first, last in groups:
            cuts = bounds[(bounds >= first) & (bounds <= last)].tolist()
            halves = [first + 1, *((a + b + 1) // 2 for a, b in pairwise(cuts[1:-1])), last]
            spans = list(zip(cuts, cuts[2:], strict=False)) or [(first, last)]
            for (start, stop), (a, b) in zip(spans, pairwise(halves), strict=True):
                if stop - start < 4:
                    continue
                for name, profile in zip(self.views, profiles, strict=True):
                    qs = self._contrast(name, start, (start + stop) // 2, stop)[0]
                    profile[a + 1 : b] = qs[a - start : b - start - 1]
        return profiles

    def _contrast(self, name: str, start: int, change: int, stop: int) -> tuple[Floats, Floats]:
        rng = generator(self.seed, start, stop)
        view = build_view(name, self.values[start:stop], self.alpha, shortcut=rng)
        if stop - start <= _EXACT_ROWS:
            profile, witness = _exact_contrast(view, change - start)
        else:
            profile, witness = _feature_contrast(view, change - start, rng)
        return profile * view.unit, witness * view.unit

    def _log_likelihood(self, start: int, change: int, stop: int) -> tuple[Floats, float]:
        cut = change - start
        if min(cut, stop - change) < 2:  # One row has no spread to measure a change against.
            return np.zeros(stop - start - 1), 1.0
        contrasts = [self._contrast(name, start, change, stop) for name in self.views]
        profiles, witnesses = (np.array(part) for part in zip(*contrasts, strict=True))
        left, right = witnesses[:, :cut].mean(axis=1), witnesses[:, cut:].mean(axis=1)
        witnesses[:, :cut] -= left[:, None]
        witnesses[:, cut:] -= right[:, None]
        weights = _discriminant(left - right, _long_run_covariance(witnesses, self.block_size))
        towards_own_side = np.einsum("v,vn->n", weights, witnesses)
        towards_own_side[cut:] *= -1
        temper = _temper(towards_own_side + (weights * (left - right)).sum() / 2)
        return np.einsum("v,vn->n", weights, profiles) / 2, temper


def _exact_contrast(view: View, cut: int) -> tuple[Floats, Floats]:
    """Q for the cuts 1..n−1, and each row's witness with the row itself left out."""
    profile, to_left, to_right = profile_and_side_sums(view, cut)
    n = len(profile)
    on_left = np.arange(n) < cut
    witness = to_right / np.maximum(n - cut - ~on_left, 1) - to_left / np.maximum(cut - on_left, 1)
    return np.where(np.isfinite(profile), profile, 0)[1:], witness


def _feature_contrast(view: View, cut: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    mapped = features(view, rng)
    n = len(mapped)
    squares = np.einsum("ij,ij->i", mapped, mapped)
    left, right = (side.mean(axis=0, dtype=float) for side in (mapped[:cut], mapped[cut:]))
    own_weight = np.where(np.arange(n) < cut, 1 / cut, -1 / (n - cut))
    witness = np.einsum("ij,j->i", mapped, (left - right).astype(np.float32)) - own_weight * squares
    return growth_profile(mapped[:-1], n) - squares.mean(dtype=float), witness


def _temper(steps: Floats) -> float:
    """The θ ≤ 1 with mean exp(−θ·step) = 1: a walk of such steps falls c with chance e^(−θc)."""
    for theta in 0.85 ** np.arange(20):
        if np.exp(np.minimum(-theta * steps, 50)).mean() <= 1:
            break
    return float(theta)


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
    weights, used = np.zeros(len(gap)), gap > 0
    ridged = covariance + np.diag(1e-3 * np.diag(covariance) + 1e-6 * gap**2)
    while used.any():
        weights[used] = np.linalg.solve(ridged[np.ix_(used, used)], gap[used])
        if weights.min() >= 0:
            break
        used[weights.argmin()] = False
        weights[:] = 0
    return weights
