"""The purity and the ploidy under which a genome's segments lie nearest to whole copies.

With purity ρ, a segment of n copies, b of them of the rarer allele, holds T = ρn + 2(1 − ρ) of DNA.
Its minor fraction is (ρb + 1 − ρ) / T, and its level is γ log2 T and a constant, where γ is the
platform's compression (Van Loo et al. 2010). The priors and the search are recp's own.
"""

from typing import Any, NamedTuple

import numpy as np

from recp._base.types import Floats, Ints
from recp._detectors.copy_number.alleles import Fractions
from recp._detectors.copy_number.states import BROAD, Segments
from recp._input.samples import Known

_PURITIES = np.arange(100, 9, -1) / 100
_COMPRESSIONS = np.arange(20, 7, -1) / 20
_COPIES = np.arange(9)
#: A level misses that of its copies by this, and by this share of its distance from the commonest:
#: an array's response is only nearly a power. A fraction misses by the third.
_LEVEL_SD, _RESPONSE_SD, _FRACTION_SD = 0.03, 0.15, 0.015
#: Each copy gained or lost costs this in log-likelihood, by the usual copies of each allele:
#: 1, or 2 in a genome that has doubled, and then changes more freely.
_STEP_COSTS = {1: 1.0, 2: 0.7}
#: Likewise a segment at no whole copies, as in a subclone; and a germline run of homozygosity.
_SUBCLONE_COST, _INHERITED_COST = 5.0, 3.0
_LONG_RUN = 0.03  # For each such share of the probes, a run without heterozygous ones costs 1 more.
#: With no copy left, a level is that of this much DNA or anywhere below.
_BACKGROUND = 0.4
_MOST_SEGMENTS = 150  # The longest. The others would add time and no weight.
#: Solutions differ if their ploidies or their purities lie further apart than this.
OTHER_PLOIDY, OTHER_PURITY = 0.3, 0.15
_CLOSE_ODDS = 100
_MOST_COPIES = 999


class Evidence(NamedTuple):
    """Of each segment."""

    lengths: Ints
    levels: Floats
    level_variances: Floats
    #: NaN where it is not known.
    minor: Floats
    minor_variances: Floats
    hidden: np.ndarray

    @classmethod
    def of(cls, segments: Segments, fractions: Fractions | None, scatter: float) -> "Evidence":
        unknown = np.full(len(segments.means), np.nan)
        minor, errors, hidden = fractions or (unknown, unknown, ~np.isnan(unknown))
        variances = segments.variances + scatter**2 + _LEVEL_SD**2
        variances += (_RESPONSE_SD * segments.shifts) ** 2
        levels = segments.means.clip(-50, 50)  # Far beyond any copies, and short of overflow.
        return cls(segments.lengths, levels, variances, minor, errors**2 + _FRACTION_SD**2, hidden)

    def taken(self, which: Any) -> "Evidence":
        return Evidence(*(column[which] for column in self))

    def commonest_level(self) -> float:
        weights = self.lengths / np.sqrt(self.level_variances)
        near = np.exp(-((self.levels[:, None] - self.levels) ** 2) / self.level_variances / 2)
        return float(np.average(self.levels, weights=(near * weights)[(near @ weights).argmax()]))

    def fraction_costs(self, expected: Floats) -> Floats:
        """``expected`` has the segments as its last axis."""
        return np.nan_to_num((self.minor - expected) ** 2 / self.minor_variances / 2)


class Copies(NamedTuple):
    total: Floats
    #: NaN where it is not known.
    minor: Floats
    #: A germline run of homozygosity.
    inherited: np.ndarray
    #: Nearer to no whole copies than a subclone would be.
    between: np.ndarray


class Solution(NamedTuple):
    purity: float
    ploidy: float
    compression: float
    #: The level of two copies.
    diploid: float
    #: 2, or 4 if the genome has doubled; or the nearest to a given ploidy.
    neutral_copies: int

    def level(self, copies: Any) -> Any:
        return self.diploid + self.compression * _log_ratio(self.purity, copies)

    def amounts(self, levels: Floats) -> Floats:
        """The copies that those levels stand for; not rounded."""
        return _amounts(self.purity, (levels - self.diploid) / self.compression)

    def copies(self, evidence: Evidence) -> Copies:
        """The likeliest of each segment, within a copy of what its level says."""
        totals = np.maximum(np.rint(self.amounts(evidence.levels)) + np.c_[[0, -1, 1]], 0)
        amounts = np.maximum(_dna(self.purity, totals), 1e-9)
        minors = np.rint((evidence.minor * amounts - 1 + self.purity) / self.purity)
        minors = np.clip(minors, 0, totals // 2)
        by_fraction = evidence.fraction_costs(_fraction(self.purity, totals, minors))
        inherited = evidence.hidden & (by_fraction > _INHERITED_COST)
        costs = _level_costs(evidence, self.level(totals), totals)
        costs += np.where(inherited, _INHERITED_COST, by_fraction)
        steps = (totals != self.neutral_copies) * _STEP_COSTS[1]
        best = (costs + steps).argmin(axis=0), np.arange(len(evidence.levels))
        total, minor = totals[best], np.where(inherited, np.nan, minors)[best]
        minor[total < 2] = 0
        return Copies(total, minor, inherited[best], costs[best] > _SUBCLONE_COST)


def best_solutions(evidence: Evidence, known: Known, *, may_double: bool = True) -> list[Solution]:
    """The best, and then the runner-up if it is close. ``evidence`` is that of the autosomes."""
    shares = evidence.lengths / evidence.lengths.sum()
    longest = np.argsort(-shares, kind="stable")[:_MOST_SEGMENTS]
    evidence, shares = evidence.taken(longest), shares[longest]
    purities = _PURITIES if known.purity is None else np.array([known.purity])
    given = None if known.ploidy is None else max(round(known.ploidy), 1)
    anchor = evidence.commonest_level() if known.neutral is None else known.neutral
    anchors = list(range(1, max(6, (given or 0) + 2)))
    if known.neutral is not None:
        anchors = [given] if given else [2, 4][: 1 + may_double]
    by_fraction = {usual: _by_fraction(evidence, shares, purities, usual) for usual in _STEP_COSTS}
    # The axes are purity, compression, copies and segment.
    purity, compression = purities[:, None, None, None], _COMPRESSIONS[:, None, None]
    found, scores = [], []
    for copies in anchors:
        diploid = anchor - compression * _log_ratio(purity, copies)
        expected = diploid + compression * _log_ratio(purity, _COPIES[:, None])
        by_level = _level_costs(evidence, expected.astype(np.float32), _COPIES[:, None])
        amounts = _amounts(purity, (evidence.levels - diploid) / compression)
        ploidies = np.minimum(amounts[:, :, 0], _COPIES[-1]) @ shares / shares.sum()
        # No subclone has less of an allele than the normal cells alone bring.
        lowest = _fraction(purity[..., 0], amounts[:, :, 0], 0)
        beyond = evidence.fraction_costs(np.maximum(lowest, evidence.minor))
        between = _SUBCLONE_COST + np.minimum(beyond, 2 * _SUBCLONE_COST)
        for usual, costs in by_fraction.items():
            if known.neutral is not None and not given and copies != 2 * usual:
                continue
            # The best state, and no sum: or a low purity, where all states look alike, would gain.
            fits = np.logaddexp(-(by_level + costs[:, None]).min(axis=2), -between)
            score = (fits + np.log(_neutral_share(usual))) @ (shares / (shares + BROAD))
            score -= np.log(_COMPRESSIONS) ** 2  # Where nothing tells, there is none.
            if known.ploidy is not None:
                score -= 400 * np.maximum(np.abs(ploidies - known.ploidy) - OTHER_PLOIDY, 0) ** 2
            fields = purity[..., 0, 0], ploidies, _COMPRESSIONS, diploid[..., 0, 0]
            found.append(np.stack(np.broadcast_arrays(*fields, given or 2 * usual), -1))
            scores.append(score)
    table, score = np.reshape(found, (-1, len(Solution._fields))), np.ravel(scores)
    best = score.argmax()
    is_other = (np.abs(table[:, :2] - table[best, :2]) > [OTHER_PURITY, OTHER_PLOIDY]).any(axis=1)
    alternatives = np.flatnonzero(is_other & (score > score[best] - np.log(_CLOSE_ODDS)))
    chosen = table[[best, *alternatives[np.argsort(-score[alternatives])[:1]]]].tolist()
    return [Solution(a, b, c, d, int(neutral)) for a, b, c, d, neutral in chosen]


def _dna(purity: Any, copies: Any) -> Any:
    return purity * copies + 2 * (1 - purity)


def _log_ratio(purity: Any, copies: Any) -> Any:
    return np.log2(np.maximum(_dna(purity, copies), _BACKGROUND) / 2)


def _amounts(purity: Any, log_ratios: Any) -> Floats:
    ratios = np.exp2(log_ratios.clip(-50, 50))
    return np.asarray((2 + 2 * (ratios - 1) / purity).clip(0, _MOST_COPIES))


def _fraction(purity: Any, total: Any, minor: Any) -> Any:
    return (purity * minor + 1 - purity) / np.maximum(_dna(purity, total), 1e-9)


def _level_costs(evidence: Evidence, expected: Floats, copies: Any) -> Floats:
    misses = evidence.levels.astype(expected.dtype) - expected
    misses = np.maximum(misses, np.where(copies == 0, 0, -np.inf).astype(expected.dtype))
    return np.asarray(misses**2 * (0.5 / evidence.level_variances).astype(expected.dtype))


def _by_fraction(evidence: Evidence, shares: Floats, purities: Floats, usual: int) -> Floats:
    """For each purity, copies and segment: the least cost of any minor copies, with the prior's."""
    least = np.full((len(purities), len(_COPIES), len(shares)), np.inf, np.float32)
    inherited = np.where(evidence.hidden, _INHERITED_COST + shares / _LONG_RUN, np.inf)
    for total in _COPIES:
        for minor in range(total // 2 + 1):
            prior = _STEP_COSTS[usual] * (abs(minor - usual) + abs(total - minor - usual))
            costs = evidence.fraction_costs(_fraction(purities[:, None], total, minor))
            # No cell lives without a broad part of its genome.
            costs = np.minimum(costs, inherited) + (total == 0) * shares / BROAD
            least[:, total] = np.minimum(least[:, total], prior + costs)
    return np.asarray(least)


def _neutral_share(usual: int) -> float:
    """The prior chance that a segment has its usual copies of both alleles."""
    return float(np.exp(-_STEP_COSTS[usual] * np.abs(_COPIES - usual)).sum() ** -2)
