"""B-allele fractions without genotypes. The model is recp's own.

A probe is homozygous, and then follows the sample's own law near 0 and 1 whatever the state; or it
is heterozygous, and lies in one of two normal bands, 0.5 − f either side of a centre near 0.5.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from recp._base.types import Floats, Ints
from recp._detectors.copy_number.states import Segments

_BINS = np.linspace(0, 1, 101)
_MINOR = np.minimum(_BINS, 1 - _BINS)
_MISSING = len(_BINS)
#: What is tried, in bins: minor fractions, and centres, which unequal dyes move.
_FRACTIONS, _CENTRES = np.arange(51), np.arange(40, 61, 2)
_WIDTHS = np.geomspace(0.01, 0.16, 21)
#: How far a segment's centre and the logarithm of its bands' width lie from the sample's.
_CENTRE_SD, _WIDTH_SD = 0.03, 0.15
_OUTLIERS = 0.005
#: Bands are only nearly normal, so no segment counts as more heterozygous probes than this.
_MOST_PROBES = 200
#: The sample is learnt from windows of so many probes, up to so many of them.
_WINDOW, _MOST_WINDOWS = 100, 200
#: With more heterozygous probes than this share, the others have been left out by genotype.
_GENOTYPED = 0.8
_USUAL_SHARE = 0.3
#: Bands nearer than this to 0 and 1 cannot be told from the homozygous probes.
_HIDDEN = 0.07
_EMPTY = -1.2  # From the usual level. One copy of two lies at −1.
_VAGUE = 0.12  # No knowledge at all is a standard error of 0.145.
_RAREST_RUN = 1e-6  # Of independent genotypes. What is deeper in a run adds nothing.
_RUN_CLASSES = 40  # Two for each doubling of a run's length.
_AT_ONCE = 200  # Segments, for memory.


class Fractions(NamedTuple):
    """Of each segment."""

    #: 0.5 if balanced, and NaN if too few probes tell.
    minor: Floats
    errors: Floats
    #: It shows no heterozygous probe, so the germline may have none there.
    hidden: np.ndarray


@dataclass(frozen=True)
class Alleles:
    #: Of each probe.
    bins: Ints
    #: How many probes that look homozygous come just before each.
    runs: Ints
    #: The share of heterozygous probes.
    share: float
    #: For each bin: a homozygous probe's chance of it, and whether that is its likely source.
    homozygous: Floats
    is_outer: np.ndarray
    #: The log-likelihood of each bin, for each width, centre and fraction.
    logs: Floats
    #: The sample's own, as places in `_WIDTHS` and `_CENTRES`.
    width: int
    centre: int

    @classmethod
    def of(cls, baf: Floats) -> "Alleles":
        known = ~np.isnan(baf)
        bins = np.full(len(baf), _MISSING)
        bins[known] = np.rint(100 * _unfolded(baf[known]).clip(0, 1))
        places = np.arange(known.sum()) // _WINDOW
        windows = _histograms(places, bins[known], int(places.max(initial=0)) + 1)
        share, homozygous = _germline(windows)
        is_outer = np.r_[(1 - share) * homozygous > share / len(_BINS), False]
        logs = _mixed(np.float32(share), homozygous.astype(np.float32), _bands())
        width, centre = _usual_bands(windows[:: -(-len(windows) // _MOST_WINDOWS)], logs)
        runs = _runs(is_outer[bins], known & ~is_outer[bins])
        return cls(bins, runs, share, homozygous, is_outer, logs, width, centre)

    @property
    def is_inner(self) -> np.ndarray:
        """Whether each probe looks heterozygous."""
        return np.asarray(~self.is_outer[self.bins] & (self.bins != _MISSING))

    def fractions(self, bounds: Ints, shifts: Floats) -> Fractions:
        """``shifts`` are the segments' levels from the usual one: more DNA gives narrower bands."""
        segments = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
        # A run of homozygosity must not outvote the heterozygous probes beside it.
        depths = _runs(self.is_outer[self.bins], self.is_inner, bounds[:-1])
        used = (self.bins != _MISSING) & ((1 - self.share) ** depths > _RAREST_RUN)
        counts = _histograms(segments[used], self.bins[used], len(shifts))
        counts = counts / (1 + counts[:, ~self.is_outer[:-1]].sum(axis=1)[:, None] / _MOST_PROBES)
        widths = np.log(_WIDTHS / _WIDTHS[self.width]) + shifts.clip(-1, 1)[:, None] * np.log(2) / 2
        centres = (_CENTRES - _CENTRES[self.centre]) / 100
        prior = (widths[:, :, None] / _WIDTH_SD) ** 2 + (centres / _CENTRE_SD) ** 2
        logs = np.empty((len(counts), len(_FRACTIONS)))
        for first in range(0, len(counts), _AT_ONCE):
            own = slice(first, first + _AT_ONCE)
            fits = np.tensordot(counts[own].astype(np.float32), self.logs, 1)
            logs[own] = _averaged(fits - prior[own, ..., None].astype(np.float32) / 2, (1, 2))
        logs += _log_prior()
        chances = np.exp(logs - _averaged(logs, 1)[:, None])
        chances /= chances.sum(axis=1, keepdims=True)
        values = _FRACTIONS / 100
        unequal = chances[:, :-1] @ values[:-1] / np.maximum(1 - chances[:, -1], 1e-9)
        minor = np.where(chances[:, -1] > 0.5, 0.5, unequal)
        errors = np.sqrt((chances * (values - minor[:, None]) ** 2).sum(axis=1))
        minor[errors > _VAGUE] = np.nan
        hidden = (minor < _HIDDEN) & (self.share < 1)
        # Bands further in would show, but for a germline run; and that is another question.
        return Fractions(minor, np.where(hidden, np.minimum(errors, _HIDDEN / 3), errors), hidden)

    def likelihoods(self) -> tuple[Ints, Floats]:
        """Each probe's row in a table of log-likelihoods, which has a column for each fraction.

        Neighbours are inherited together: the longer a homozygous run, the likelier it goes on.
        """
        depths = 2 ** (np.arange(_RUN_CLASSES) / 2) - 1
        shares = self.share / (1 + self._linkage() * depths)
        table = np.zeros((_RUN_CLASSES, _MISSING + 1, len(_FRACTIONS[::2])))
        # A few probes could make an event, so the bands' tails matter: a tenth is twice as wide.
        widths = [self.width, np.abs(_WIDTHS - 2 * _WIDTHS[self.width]).argmin()]
        bands = np.array([0.9, 0.1]) @ _bands()[:, :, self.centre, ::2][:, widths]
        table[:, :-1] = [_mixed(share, self.homozygous, bands) for share in shares]
        classes = np.minimum(np.rint(2 * np.log2(1 + self.runs)), _RUN_CLASSES - 1).astype(np.intp)
        return classes * (_MISSING + 1) + self.bins, table.reshape(-1, table.shape[-1])

    def _linkage(self) -> float:
        """θ, if after r homozygous probes the next is heterozygous with chance h / (1 + θr).

        The runs' lengths are then beta-geometric. Those too long for the fit are left out of it.
        """
        inner = np.flatnonzero(self.is_inner)
        lengths = self.runs[inner[1:][_MINOR[self.bins[inner[:-1]]] > 0.25]]
        if self.share == 1 or not len(lengths):
            return 0.0
        counts = np.bincount(lengths)
        thetas = np.r_[0, np.geomspace(0.005, 0.5, 15)]
        firsts = np.minimum(self.share * np.geomspace(0.7, 2.5, 15), 0.95)[:, None, None]
        hazards = firsts / (1 + thetas[:, None] * np.arange(len(counts)))
        survivals = np.log1p(-hazards).cumsum(axis=-1)
        logs = survivals + np.log(hazards / (1 - hazards))
        theta, survival, longest = 0.0, np.log1p(-self.share) * np.arange(1, len(counts) + 1), 0
        while (reach := int(np.sum(survival > np.log(0.05 / len(lengths))))) > longest:
            longest = reach
            fits = logs[..., :longest] @ counts[:longest]
            fits -= counts[:longest].sum() * np.log(-np.expm1(survivals[..., longest - 1]))
            best = np.unravel_index(fits.argmax(), fits.shape)
            theta, survival = float(thetas[best[1]]), survivals[best]
        return theta


def with_dna(baf: Floats, segments: Segments) -> Floats:
    """NaN in the segments that have so little DNA left that their fractions are noise."""
    return np.where(np.repeat(segments.shifts < _EMPTY, segments.lengths), np.nan, baf)


def _unfolded(baf: Floats) -> Floats:
    """Some tools give the rarer allele's fraction, or the commoner's."""
    if min(np.sum(baf < 0.5), np.sum(baf > 0.5)) > 0.02 * len(baf):
        return baf
    return np.where(np.arange(len(baf)) % 2, baf, 1 - baf)


def _histograms(groups: Ints, bins: Ints, count: int) -> np.ndarray:
    size = len(_BINS) * count
    return np.bincount(groups * len(_BINS) + bins, minlength=size).reshape(-1, len(_BINS)) * 1.0


def _germline(windows: Floats) -> tuple[float, Floats]:
    """The share of heterozygous probes and the law of the others, where the two lie well apart."""
    prior = np.exp(-_MINOR / 0.02)
    prior /= prior.sum()
    central = windows[:, _MINOR > 0.35].sum(axis=1)
    counts = windows[central >= np.quantile(central, 0.9) / 2].sum(axis=0)
    if counts[_MINOR > 0.35].sum() <= max(0.02 * counts.sum(), counts[_MINOR > 0.1].sum() / 4):
        visible = counts[_MINOR > _HIDDEN].sum() / max(counts.sum(), 1)  # They do so nowhere.
        return max(_USUAL_SHARE, visible), prior
    outer = counts * (_MINOR < 0.25)
    share = 1 - outer.sum() / counts.sum()
    # A bin's own count would be noisy in the tails; the ends hold all that was clipped.
    outer[1:-1] = np.convolve(np.pad(outer[1:-1], 1, "edge"), [0.25, 0.5, 0.25], "valid")
    law = outer + 10 * prior
    return 1.0 if share > _GENOTYPED else float(share), law / law.sum()


def _usual_bands(windows: Floats, logs: Floats) -> tuple[int, int]:
    """The width and the centre about which the windows' own lie. Some windows hold a change."""
    fits = _averaged(np.tensordot(windows.astype(np.float32), logs, 1) + _log_prior(), -1)
    fits = np.exp(fits - fits.max(axis=(1, 2), keepdims=True))
    widths, centres = (
        np.exp(-(np.subtract.outer(grid, grid) ** 2) / 2) + 0.01
        for grid in (np.log(_WIDTHS) / _WIDTH_SD, _CENTRES / 100 / _CENTRE_SD)
    )
    width, centre = divmod(int(np.log(widths @ fits @ centres).sum(axis=0).argmax()), len(_CENTRES))
    return width, centre


def _runs(is_outer: np.ndarray, is_inner: np.ndarray, starts: Ints | None = None) -> Ints:
    """For each probe, the outer ones since the last inner one, or since one of the ``starts``."""
    before, begins = np.cumsum(is_outer) - is_outer, np.r_[True, is_inner[:-1]]
    if starts is not None:
        begins[starts] = True
    return np.asarray(before - np.maximum.accumulate(before * begins))


@cache
def _bands() -> Floats:
    """A heterozygous probe's chance of each bin, for each width, centre and fraction."""
    reach = np.arange(-120, 121)
    below = (1 + np.vectorize(math.erf)((reach[:, None] + 0.5) / 100 / _WIDTHS / 2**0.5)) / 2
    edges = np.arange(len(_BINS) - 1)[:, None, None] - reach[0] - _CENTRES[:, None]
    both = (below[edges + 50 - _FRACTIONS] + below[edges - 50 + _FRACTIONS]) / 2
    chances = np.diff(both, axis=0, prepend=0, append=1)
    return np.ascontiguousarray(np.moveaxis(chances, -1, 1), np.float32)


def _mixed(share: float | np.float32, homozygous: Floats, bands: Floats) -> Floats:
    others = (1 - share) * homozygous + np.float32(_OUTLIERS / len(_BINS))
    return np.asarray(np.log(share * bands + others.reshape(-1, *[1] * (bands.ndim - 1))))


def _log_prior() -> Floats:
    """Of the fractions: half of all segments are balanced."""
    return np.asarray(np.log(np.where(_FRACTIONS == 50, 50, 1), dtype=np.float32))


def _averaged(logs: Floats, axis: int | tuple[int, ...]) -> Floats:
    """The logarithm of the mean likelihood."""
    highest = logs.max(axis, keepdims=True)
    means = np.exp(np.maximum(logs - highest, -60)).mean(axis)
    return np.asarray(np.log(means) + highest.squeeze(axis))
