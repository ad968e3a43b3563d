"""The few copy-number states that a genome's segments share, as copy numbers are whole.

The model is recp's own. A segment's mean is its state's, plus the error of its probes, plus a
scatter that all segments have, however long they are: GC content and slow waves. The partition
into states has the prior of a Dirichlet process, so their number is not given.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from recp._base.types import Floats, Ints
from recp._detectors.copy_number.noise import MAD_TO_SD, OUTLIER, Noise
from recp._kernels.states import group_means

#: The prior of the scatter, in standard deviations of a probe, is log-normal with this median
#: and a factor of e each way. It is 0.15 to 0.45 in Snijders's arrays and in CNVkit's exome.
_USUAL_SCATTER = 0.25
#: The prior ends at 0.5. With more, the crowded states of a complex tumour would pass for scatter.
_SCATTER_SCORES = np.log(2) * np.linspace(-5, 1, 13)
#: A new state may lie anywhere in a range of 2 (log2), or of 10 standard deviations if wider.
_RANGE, _RANGE_IN_SD = 2, 10
#: A segment's own spread counts as much as the expected one when it has so many probes.
_PRIOR_PROBES = 8
#: A state or a segment with this share of the probes is broad.
BROAD = 0.01
_DEEPEST = -6  # Below this there are no reads left, and the noise grows no more.


class Segments(NamedTuple):
    """What the probes of each segment say."""

    lengths: Ints
    #: Without outliers.
    means: Floats
    #: The standard deviation of one probe.
    spreads: Floats
    #: Of the mean, allowing for waves.
    variances: Floats

    @property
    def shifts(self) -> Floats:
        """Of the means from the median probe's."""
        return self.means - weighted_median(self.means, self.lengths)

    def taken(self, which: Any) -> "Segments":
        return Segments(*(column[which] for column in self))


def expected_spread(shifts: Floats) -> Floats:
    """Over that of the usual state. Counts of Poisson's law are noisier where they are fewer."""
    return np.asarray(2 ** (-shifts.clip(_DEEPEST, 0) / 2))


def measured(ratios: Floats, bounds: Ints) -> tuple[Segments, Noise]:
    lengths, firsts = np.diff(bounds), bounds[:-1]
    centres = medians(ratios, bounds)
    distances = np.abs(ratios - np.repeat(centres, lengths))
    own = MAD_TO_SD * medians(distances, bounds)
    # Most probes may be tied, or all; and rounding errors are no noise.
    usual = weighted_median(own, lengths - 1) or distances.mean()
    usual = max(usual, 1e-6 * np.abs(ratios).max()) or 1.0
    expected = usual * expected_spread(centres - weighted_median(centres, lengths))
    spreads = expected + (own - expected) * (lengths - 1) / (lengths - 1 + _PRIOR_PROBES)
    spreads = np.maximum(spreads, usual / 2)
    kept = distances <= np.repeat(OUTLIER * np.maximum(spreads, own), lengths)
    means = np.add.reduceat(ratios * kept, firsts) / np.add.reduceat(kept, firsts)
    residuals = (ratios - np.repeat(means, lengths)) / np.repeat(spreads, lengths)
    noise = Noise.of(residuals)
    variance = max(np.mean(residuals[kept] ** 2), 1)
    # Or else a few probes could lie so low, and so be thought so noisy, as to pass for any state.
    seen = np.minimum(spreads, np.maximum(own, usual))
    variances = variance * seen**2 * noise.inflation(lengths) / lengths
    return Segments(lengths, means, spreads, variances), noise


def medians(values: Floats, bounds: Ints) -> Floats:
    """Of each segment. `numpy.median` takes ten times as long over a short one."""
    found = np.empty(len(bounds) - 1)
    for place, (start, stop) in enumerate(pairwise(bounds.tolist())):
        ordered = np.sort(values[start:stop])
        found[place] = (ordered[(stop - start - 1) // 2] + ordered[(stop - start) // 2]) / 2
    return found


def weighted_median(values: Floats, weights: Any) -> float:
    order = np.argsort(values, kind="stable")
    totals = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(totals, totals[-1] / 2)]])


@dataclass(frozen=True)
class States:
    segments: Segments
    #: In increasing order.
    values: Floats
    #: The place in ``values`` of each segment's state.
    labels: Ints
    #: The standard deviation of long segments about their state.
    scatter: float

    @classmethod
    def of(cls, segments: Segments) -> "States":
        """The likeliest partition and scatter."""
        usual = weighted_median(segments.spreads, segments.lengths)
        order, count = np.argsort(segments.means, kind="stable"), len(segments.means)
        penalty = np.log(max(_RANGE, _RANGE_IN_SD * usual))
        best, cuts, fits = np.empty(count + 1), np.empty(count + 1, np.intp), []
        for score in _SCATTER_SCORES:
            scatter = usual * _USUAL_SCATTER * np.exp(score)
            variances = segments.variances[order] + scatter**2
            group_means(segments.means[order], variances, penalty, best, cuts)
            fits.append((best[-1] - (np.log(variances).sum() + score**2) / 2, scatter, cuts.copy()))
        _, scatter, cuts = max(fits, key=lambda fit: fit[0])
        firsts = [count]
        while firsts[-1]:
            firsts.append(cuts[firsts[-1]])
        labels = np.searchsorted(firsts[::-1], np.argsort(order), "right") - 1
        weights = 1 / (segments.variances + scatter**2)
        values = np.bincount(labels, weights * segments.means) / np.bincount(labels, weights)
        return cls(segments, values, labels, float(scatter))

    @property
    def probes(self) -> Floats:
        """How many lie at each state."""
        return np.asarray(np.bincount(self.labels, self.segments.lengths), float)

    @property
    def commonest(self) -> int:
        return int(self.probes.argmax())

    @property
    def spreads(self) -> Floats:
        """The standard deviation of a probe at each state."""
        return np.bincount(self.labels, self.segments.lengths * self.segments.spreads) / self.probes

    def is_blurred(self, label: int) -> bool:
        """Whether its segments lie further apart than any scatter explains."""
        own = self.segments.taken(self.labels == label)
        excess = (own.means - self.values[label]) ** 2 - own.variances
        most = _USUAL_SCATTER * np.exp(_SCATTER_SCORES[-1]) * self.spreads[label]
        return bool(np.average(excess, weights=own.lengths) > most**2)

    @property
    def centres(self) -> Floats:
        """Of each segment: its state if it is short, and nearer its own mean if it is long."""
        own = self.scatter**2 / (self.scatter**2 + self.segments.variances)
        return np.asarray(own * self.segments.means + (1 - own) * self.values[self.labels])
