"""What the model hands over: plain arrays and numbers, which results keep and store."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recp._base.options import Period
from recp._base.types import Floats, Ints

#: No coverage that float64 can tell from 1 reaches a row that falls short by more.
_RULED_OUT = 40.0


class Profile(NamedTuple):
    """Where a change may lie: the rows at which its interval can end, in increasing order."""

    rows: Ints
    #: Of the log-likelihood of each, from the peak.
    shortfalls: Floats

    @classmethod
    def of(cls, rows: Ints, shortfalls: Floats) -> "Profile":
        """Only a row that is likelier than all beyond it can end an interval."""
        ends = np.zeros(len(rows), bool)
        for way in (slice(None), slice(None, None, -1)):
            beyond = np.minimum.accumulate(np.r_[_RULED_OUT, shortfalls[way]])[:-1]
            ends[way] |= shortfalls[way] < beyond
        return cls(rows[ends], shortfalls[ends])

    def interval(self, confidence: float) -> tuple[int, int]:
        """The first and last row that a likelihood ratio test does not reject."""
        critical = -math.log(1 - math.sqrt(confidence))  # The peak of a two-sided random walk.
        rows = self.rows[self.shortfalls <= critical]
        return int(rows[0]), int(rows[-1])


class Transform(NamedTuple):
    """Of each column: divided by 2 ** exponent, plus the offset, and then Box and Cox's power."""

    exponents: Ints
    offsets: Floats
    powers: Floats

    def forward(self, values: Floats) -> Floats:
        out = np.ldexp(values, -self.exponents) + self.offsets
        out[:, self.powers == 0] = np.log(out[:, self.powers == 0])
        out[:, self.powers == 0.5] = np.sqrt(out[:, self.powers == 0.5])
        return out

    def backward(self, values: Floats) -> Floats:
        out = values.copy()
        out[:, self.powers == 0] = np.exp(out[:, self.powers == 0].clip(max=700))
        out[:, self.powers == 0.5] = np.square(out[:, self.powers == 0.5].clip(0))
        return np.ldexp(out - self.offsets, self.exponents)

    def unscaled(self, moves: Floats) -> Floats:
        """Differences in the caller's units, or in their square roots or logarithms."""
        whole, rest = np.divmod(self.exponents * self.powers, 1)
        return np.ldexp(moves * 2**rest, whole.astype(int))


class Coefficients(NamedTuple):
    """Segments × columns × terms, the intercept first, in the caller's units.

    NaN where the segment cannot tell: it is too short, or the covariate does not vary in it.
    """

    estimates: Floats
    errors: Floats


class Shift(NamedTuple):
    """A change, as the model measures it. Sizes are for each column, on the transformed scale."""

    row: int
    #: None if the ranks place it.
    profile: Profile | None
    step: Floats
    #: The change in the rise of one row.
    kink: Floats
    #: What changed, where only the model can say.
    words: str = ""


@dataclass(frozen=True)
class Fit:
    """A series' background. Arrays are its rows × its columns, on the scale of ``transform``.

    What is None follows from the data alone: independent rows at a level need no arrays.
    """

    transform: Transform
    #: The nearest ``trend`` and ``period``.
    trend_name: str = "none"
    period: Period = None
    shifts: tuple[Shift, ...] = ()
    #: With the shifts. None if each segment keeps a level.
    trend: Floats | None = None
    #: With the effect of any covariates.
    season: Floats | None = None
    #: NaN for a missing cell, and for a value that is carried forward.
    innovations: Floats | None = None
    #: For each column: the σ of its innovations, or of what the trend leaves if that is more.
    noise_scales: Floats | None = None
    coefficients: Coefficients | None = None
    #: The rows that are no values carried forward.
    readings: Ints | None = None
    #: Of each row, in rows.
    times: Floats | None = None
    #: What the ranks scan, with a row for each reading, and NaN for a missing cell.
    ranked: Floats | None = None

    @property
    def spacing(self) -> float:
        """The usual number of rows from one reading to the next."""
        return 1.0 if self.readings is None else float(np.median(np.diff(self.readings)))

    def shift_at(self, row: int) -> Shift:
        none = np.zeros(len(self.transform.powers))
        return next((s for s in self.shifts if s.row == row), Shift(row, None, none, none))


def level_fit(values: Floats) -> Fit:
    """Of independent rows at a level."""
    exponents = np.frexp(np.fmax(values.max(axis=0), -values.min(axis=0)))[1].astype(np.intp)
    return Fit(Transform(exponents, np.zeros(len(exponents)), np.ones(len(exponents))))
