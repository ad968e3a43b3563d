"""A break is a regressor: a step, a ramp, a kink, or a covariate from some row on."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints

SHORTEST = 3  # Rows between two steps. One or two extreme rows are outliers.
#: A ramp of so many rows is reported by its two ends, and a shorter one by its middle.
GRADUAL = 8
_STARTS_PER_WIDTH = 4  # A wide shape hardly differs from its neighbours.


class Break(NamedTuple):
    """A rise between two rows: a step if they are adjacent, a kink if one is an end."""

    start: int
    stop: int
    is_kink: bool
    #: Whether it moves each stream.
    moved: np.ndarray
    #: In nats, for the choice of its rows.
    penalty: float = 0.0
    #: The place of the covariate whose coefficient steps.
    covariate: int | None = None

    @property
    def key(self) -> tuple[int, int, int | None]:
        return self.start, self.stop, self.covariate

    @property
    def row(self) -> int:
        """The first with the new slope, or nearer to the new level."""
        if self.is_kink:
            return (self.start or self.stop) + 1
        return (self.start + self.stop + 1) // 2

    @property
    def kind(self) -> tuple[bool, int | None]:
        return self.is_kink, self.covariate

    @property
    def is_gradual(self) -> bool:
        return not self.is_kink and self.stop - self.start >= GRADUAL

    @property
    def rows(self) -> list[int]:
        """Those that it is reported by."""
        return [self.start + 1, self.stop] if self.is_gradual else [self.row]

    @property
    def view(self) -> str:
        if self.covariate is not None:
            return "coefficient"
        return "kink" if self.is_kink else "ramp" if self.is_gradual else "step"

    def overlaps(self, other: "Break", reach: float = 1) -> bool:
        """Whether the two mark one event: they come within ``reach`` rows of each other."""
        if self.is_kink or other.is_kink:
            return any(abs(a - b) < max(reach, GRADUAL / 2) for a in self.rows for b in other.rows)
        return self.start < other.stop + reach and other.start < self.stop + reach

    def within(self, first: int, rows: int) -> "Break":
        """Among more rows, of which it has so many from ``first``. A kink runs on to the end."""
        start = self.row - 1 if self.is_kink else self.start
        return self._replace(
            start=first + start, stop=first + (rows - 1 if self.is_kink else self.stop)
        )

    def turned(self, n: int, *, rising: bool) -> "Break":
        """A kink that is ``rising`` from its row to the last of n; or else from the first row."""
        if not self.is_kink:
            return self
        bend = self.row - 1
        return (
            self._replace(start=bend, stop=n - 1) if rising else self._replace(start=0, stop=bend)
        )

    def unit(self, times: Floats) -> float:
        """From its coefficient to its size: the whole rise, or a kink's change of slope."""
        if not self.is_kink:
            return 1.0
        return (1 if self.start else -1) / float(times[self.stop] - times[self.start] or 1)

    def rise(self, times: Floats) -> Floats:
        """From 0 to 1."""
        first, last = times[self.start], times[self.stop]
        rise = np.zeros(len(times))
        rise[self.start : self.stop] = (times[self.start : self.stop] - first) / (last - first or 1)
        rise[self.stop :] = 1
        return rise


class Candidates(NamedTuple):
    """Of breaks, in the order of their rows."""

    rows: Ints
    starts: Ints
    stops: Ints
    is_kink: np.ndarray
    log_priors: Floats

    def between(self, first: int, last: int) -> "Candidates":
        own = slice(*self.rows.searchsorted((first, last + 1)))
        return Candidates._make(each[own] for each in self)


def _of_widths(n: int, widths: Ints, weight: float, room: int) -> list[tuple[Ints, Ints, float]]:
    """Starts, stops and the prior weight of each pair, which stands for those left out."""
    strides = (widths // _STARTS_PER_WIDTH).clip(1)
    starts = (
        np.arange(SHORTEST - 1, n - room - w, s) for w, s in zip(widths, strides, strict=True)
    )
    shares = weight / max(len(widths), 1) * strides / n
    return [(a, a + w, share) for a, w, share in zip(starts, widths, shares, strict=True)]


def _ladder(least: int, most: float) -> Ints:
    """Two to an octave."""
    count = max(int(2 * math.log2(max(most, 1) / least)) + 1, 0)
    return np.unique((least * 2 ** (np.arange(count) / 2)).round().astype(np.intp))


def _listed(n: int, kinds: list[tuple[Ints, Ints, float]]) -> Candidates:
    starts, stops = (np.concatenate([kind[i] for kind in kinds]) for i in (0, 1))
    priors = np.repeat([kind[2] for kind in kinds], [len(kind[0]) for kind in kinds])
    is_kink = (starts == 0) | (stops == n - 1)
    rows = np.where(is_kink, np.where(starts, starts, stops) + 1, (starts + stops + 1) // 2)
    order = np.argsort(rows, kind="stable")
    return Candidates._make(each[order] for each in (rows, starts, stops, is_kink, np.log(priors)))


@lru_cache(maxsize=8)
def candidates_of(n: int, shapes: frozenset[str]) -> Candidates:
    """``shapes`` is a choice of "step", "ramp" and "kink"."""
    kinds = _of_widths(n, np.ones(int("step" in shapes), np.intp), 1 - TUNING.ramp, SHORTEST - 1)
    if "ramp" in shapes:
        kinds += _of_widths(n, _ladder(2, max(6, n * TUNING.widest)), TUNING.ramp, SHORTEST - 1)
    if "kink" in shapes:  # Before it the series is flat, or after it.
        bends = np.arange(margin := min(max(n // 8, 2), 5), n - margin)
        weight, ends = TUNING.kink / 2 / n, np.zeros_like(bends)
        kinds += [(bends, ends + n - 1, weight), (ends, bends, weight)]
    return _listed(n, kinds)


@lru_cache(maxsize=4)
def spells_of(n: int) -> Candidates:
    """Pairs of steps that undo each other."""
    return _listed(n, _of_widths(n, _ladder(SHORTEST, max(n / 3, SHORTEST)), 1.0, SHORTEST))
