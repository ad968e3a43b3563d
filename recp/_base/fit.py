"""What the model hands over: plain arrays and numbers, which results keep and store."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from recp._base.options import Period
from recp._base.types import Change, Floats, Ints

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
    """Of each column: divided by 2 ** exponent, plus the offset, and then Box and Cox's power.

    A column whose sign is −1 is negated before the power, and again after it.
    """

    exponents: Ints
    offsets: Floats
    powers: Floats
    signs: Floats

    @classmethod
    def identity(cls, exponents: Ints) -> "Transform":
        return cls(exponents, np.zeros(d := len(exponents)), np.ones(d), np.ones(d))

    def forward(self, values: Floats) -> Floats:
        out = (np.ldexp(values, -self.exponents) + self.offsets) * self.signs
        out[:, self.powers == 0] = np.log(out[:, self.powers == 0])
        out[:, self.powers == 0.5] = np.sqrt(out[:, self.powers == 0.5])
        return out * self.signs

    def backward(self, values: Floats) -> Floats:
        out = values * self.signs
        out[:, self.powers == 0] = np.exp(out[:, self.powers == 0].clip(max=700))
        out[:, self.powers == 0.5] = np.square(out[:, self.powers == 0.5].clip(0))
        return np.ldexp(out * self.signs - self.offsets, self.exponents)

    def is_from_zero(self, values: Floats) -> np.ndarray:
        """Whether each column's power is of the ``values`` themselves, not of a fitted excess."""
        return np.asarray((self.offsets * self.signs >= 0) & (values * self.signs >= 0).all(axis=0))

    def gives_rates(self, values: Floats) -> np.ndarray:
        """Whether a move of each is the logarithm of a ratio of the ``values``."""
        return (self.powers == 0) & self.is_from_zero(values)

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


class Traits(NamedTuple):
    """Of a background, for its sentence."""

    #: Whether the rows depend on their past in a way that ``trend`` and ``period`` do not name.
    is_dependent: bool = False
    #: The noise's largest autocorrelation and its lag, if it has memory.
    autocorrelation: tuple[float, int] | None = None
    has_heavy_tails: bool = False
    is_evolving: bool = False
    #: Among the periods, those with which weeks beat against months.
    trading_days: tuple[float, ...] = ()
    #: The cells that are carried forward while other columns are read.
    carried: int = 0
    #: Whether a drift with no change fits nearly as well as the steps of a level.
    may_be_drift: bool = False
    #: In rows, if the series repeats a shape that no season follows.
    cycle: int = 0


class Shift(NamedTuple):
    """A change, as the model measures it."""

    row: int
    p_value: float
    statistic: float
    view: str
    #: None if the ranks place it.
    profile: Profile | None = None
    #: For each column, on the transformed scale: the rise, and the change in the rise of one row.
    step: Floats | None = None
    kink: Floats | None = None
    #: The standard error of whichever it has.
    error: Floats | None = None
    #: What changed, where only the model can say.
    words: str = ""
    #: The rows that its step takes.
    width: int = 1

    @classmethod
    def exact(cls, row: int, p_value: float, statistic: float, view: str, words: str) -> "Shift":
        """One whose row is in no doubt."""
        return cls(
            row, p_value, statistic, view, Profile(np.array([row]), np.zeros(1)), words=words
        )

    def with_size(self, size: Floats, error: Floats, *, is_kink: bool) -> "Shift":
        return (
            self._replace(kink=size, error=error)
            if is_kink
            else self._replace(step=size, error=error)
        )

    def moved(self, rows: int) -> "Shift":
        profile = self.profile and self.profile._replace(rows=self.profile.rows + rows)
        return self._replace(row=self.row + rows, profile=profile)

    @property
    def change(self) -> Change:
        return Change(*self[:4])


@dataclass(frozen=True)
class Fit:
    """A series' background. Arrays are its rows × its columns, on the scale of ``transform``.

    What is None follows from the data alone: independent rows at a level need no arrays.
    """

    transform: Transform
    #: The nearest ``trend`` and ``period``, and what else is to be said of it, if anything.
    trend_name: str = "none"
    period: Period = None
    traits: Traits = field(default_factory=Traits)
    #: The strongest first.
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
    #: The rows at which those are not comparable with the rows before, though nothing changes.
    seams: tuple[int, ...] = ()
    #: The few straight pieces that draw the series, with their edges for shifts.
    sketch: "Fit | None" = None

    @property
    def spacing(self) -> float:
        """The usual number of rows from one reading to the next."""
        return 1.0 if self.readings is None else float(np.median(np.diff(self.readings)))

    def shift_at(self, row: int) -> Shift:
        return next((each for each in self.shifts if each.row == row), Shift(row, 1, 0, ""))


class Intervention(NamedTuple):
    """A break at a known row of one column, on the scale of its ``transform``."""

    transform: Transform
    #: Terms × rows, with their coefficients and the covariance of those.
    design: Floats
    sizes: Floats
    covariance: Floats
    #: Of each row without it; and the level at its first row, with no season.
    course: Floats
    level: float


def level_fit(values: Floats) -> Fit:
    """Of independent rows at a level."""
    largest = np.fmax(values.max(axis=0), -values.min(axis=0))
    return Fit(Transform.identity(np.frexp(largest)[1].astype(np.intp)))
