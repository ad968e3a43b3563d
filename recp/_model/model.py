"""One explanation of a sample, and the score by which any two compare."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from recp._base.arrays import aligned_zeros
from recp._base.lazy import cached_property
from recp._base.runtime.job import checkpoint
from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels import kalman, scoring
from recp._kernels.doubles import LANES
from recp._model.sample import Sample

#: The columns of `Model.parts`. LAGS is the order of the autoregression; the others are 0 or 1.
LINE, WALK, SMOOTH, LAGS, EVOLVING, CLUSTERED = range(6)
#: The kinds of `Shift`. A break in the coefficient of covariate j is of the kind COEFFICIENT + j.
STEP, KINK, COEFFICIENT = range(3)
#: Of the level at the start, in units of the noise: diffuse, but within float64's digits.
DIFFUSE = 1e6
#: What a `Model` has worked out that no fit changes.
_UNFITTED = {"priors", "jumps", "shapes", "ramps", "charges", "_log_prior"}


@dataclass(frozen=True, eq=False)
class Shift:
    """A change as a regressor, whose size has a normal prior in each stream."""

    #: Both may be arrays, with one for each stream, in a model that has no other shift.
    row: Any
    kind: Any
    #: Of that prior; 0 for a stream that does not move.
    variances: Floats
    #: How many rows it could lie at, each counted by its likelihood over that of ``row``.
    width: float = 1.0
    #: Its z-score when it was placed, in the stream that moves most.
    z: float = 0.0

    @property
    def place(self) -> tuple[int, int]:
        return self.row, self.kind

    @cached_property
    def square(self) -> float:
        """Of its size in the stream that moves most."""
        return float(self.variances.max())

    @cached_property
    def moved(self) -> int:
        """The number of streams."""
        return int(np.count_nonzero(self.variances))


class Regressors(NamedTuple):
    """The covariates, and then a cosine and a sine for each harmonic of the seasons."""

    #: Rows × regressors.
    values: Floats
    #: Streams × regressors: the prior variance of each coefficient.
    variances: Floats
    #: A period and a multiple of its frequency, for each harmonic.
    harmonics: tuple[tuple[float, int], ...] = ()
    charge: float = 0.0


@dataclass(frozen=True)
class Model:
    sample: Sample
    regressors: Regressors
    #: Streams × parts, and streams × the parameters of `kalman`.
    parts: Ints
    parameters: Floats
    #: In the order of their rows.
    shifts: tuple[Shift, ...] = ()
    #: Of each stream, with the coefficients and the shifts' sizes integrated out.
    likelihoods: Any = None

    @cached_property
    def score(self) -> float:
        """Near the logarithm of the posterior probability."""
        return float(self.sample.weights @ self.stream_scores) + self._log_prior

    @cached_property
    def _log_prior(self) -> float:
        """But for what `stream_scores` charge."""
        total = self.independence - self.regressors.charge - sum(self.charges)
        total += math.lgamma(len(self.shifts) + 1)  # Their order is no information.
        total += sum(map(self.refund, self.ramps))
        if (d := len(self.parts)) > 1:
            which = sum(log_choices(d, k) for k in (self.parts > 0).sum(axis=0).tolist())
            total -= which * self.sample.weights.sum() / d
        return total

    @property
    def independence(self) -> float:
        """The prior's favour for independent rows, by which weak steps beat a faint drift."""
        kinks = sum(shift.kind == KINK for shift in self.shifts)
        if self.sample.memory or self.parts[:, LINE].any() or kinks > 2 * len(self.ramps):
            return 0.0
        # A drift seldom comes straight back to where it was; an autoregression may do so once.
        turns = sum(map(_undoes, self.shifts, self.shifts[1:])) * (not self.regressors.harmonics)
        if self.parts[:, LAGS].any():
            return TUNING.level + TUNING.turn * (turns > 1)
        # Large steps need no favour, so each beyond the first that is not undone uses some up.
        large = sum(each.kind == STEP and each.square > TUNING.large**2 for each in self.shifts)
        # The steps of an even staircase share one size, too.
        even = sum(map(_repeats, self.shifts, self.shifts[1:], self.shifts[2:]))
        turns += even * (not self.regressors.harmonics)
        used = TUNING.turn * max(large - 2 * turns - 1, 0) / 2
        return max(TUNING.level + TUNING.independent - used, 0) + TUNING.turn * turns

    @cached_property
    def ramps(self) -> list[tuple[Shift, Shift]]:
        """The pairs of kinks of which the second soon undoes the first."""
        found: list[tuple[Shift, Shift]] = []
        for first, last in pairwise(self.shifts):
            is_free = not (found and found[-1][1] is first)
            is_brief = last.row - first.row < self.sample.n / 5
            if first.kind == KINK and is_free and is_brief and _undoes(first, last):
                found.append((first, last))
        return found

    def refund(self, ramp: tuple[Shift, Shift]) -> float:
        """A ramp is one change, with a length, where two kinks have two places and two sizes."""
        first, last = ramp
        place = math.log(self.sample.n / (last.row - first.row) / math.log(self.sample.n))
        return max(place, 0) + math.log(max(abs(first.z), abs(last.z), 1))

    @property
    def is_bent(self) -> bool:
        return any(np.any(shift.kind == KINK) for shift in self.shifts)

    @cached_property
    def stream_scores(self) -> Floats:
        scores: Floats = self.likelihoods - self._stream_charges
        return scores

    @property
    def _stream_charges(self) -> Floats:
        if self.sample.memory:
            return np.zeros(len(self.parts))
        lag = TUNING.lag * math.log(self.sample.n)
        charges = TUNING.line, TUNING.walk, TUNING.smooth, lag, TUNING.parameter, TUNING.clustering
        # The prior of a partial autocorrelation r falls as 1 − r², so that a walk is called one.
        sharpness = -np.log1p(-np.square(self.parameters[:, kalman.PARTIAL :])).sum(axis=1)
        total: Floats = self.parts @ charges + sharpness
        return total

    @cached_property
    def charges(self) -> list[float]:
        return [self.charge(shift) for shift in self.shifts]

    def charge(self, shift: Shift) -> float:
        """For naming its row, and the streams that it moves."""
        place = TUNING.change + math.log(self.sample.n / shift.width)
        if len(self.parts) == 1:
            return place
        weight = float(self.sample.weights @ (shift.variances > 0)) / shift.moved
        return place + weight * log_choices(len(self.parts), shift.moved)

    @property
    def is_plain(self) -> bool:
        """Whether the rows are independent, at a level that only steps."""
        has_parts = self.parts[:, :EVOLVING].any() or self.regressors.values.size
        return not (has_parts or self.is_bent)

    def with_shifts(self, shifts: Iterable[Shift]) -> "Model":
        """Not yet fitted."""
        ordered = tuple(sorted(shifts, key=attrgetter("row", "kind")))
        other = Model(self.sample, self.regressors, self.parts, self.parameters, ordered)
        vars(other)["priors"] = self.priors
        return other.after(self, (s.variances > 0 for s in set(ordered) ^ set(self.shifts)))

    def after(self, earlier: "Model", changed: Iterable[np.ndarray]) -> "Model":
        """Itself, with the ``earlier`` fit of the streams that have not ``changed``."""
        if len(self.parts) > 1 and (known := vars(earlier).get("_known")) is not None:
            self.know(np.where(sum(changed), np.nan, known))
        return self

    def know(self, likelihoods: Floats) -> None:
        """Those of the streams that are fitted, and NaN for the others. `replace` forgets them."""
        vars(self)["_known"] = likelihoods

    def fitted(self, rivals: Floats | float = -math.inf) -> "Model":
        """With the parameters of greatest likelihood, sought from the present ones.

        A stream that falls far short of the score of its ``rivals`` is fitted less closely.
        """
        checkpoint()
        sample, d = self.sample, len(self.parts)
        bounds, blocks = _bounds(self.parts.tobytes(), sample.n, sample.memory)
        lowest, highest = bounds[:, scoring.LOWEST], bounds[:, scoring.HIGHEST]
        parameters = np.minimum(np.maximum(self.parameters, lowest), highest)
        fitted = Model(sample, self.regressors, self.parts, parameters, self.shifts, np.empty(d))
        fitted.likelihoods[:] = vars(self).get("_known", np.nan)
        scoring.maximise(
            sample.series, sample.timing, self.regressors.values, self.priors, self.jumps,
            every_lane(len(self.shifts)), parameters, bounds, self.shapes,
            rivals + fitted._stream_charges, *self.filter_room(),
            np.empty((blocks, 2 * sample.n, LANES)), kalman.NO_GAINS,
            np.empty(kalman.PARAMETERS, np.intp), np.empty(scoring.ROOM_SHAPE), fitted.likelihoods,
        )  # fmt: skip
        vars(fitted).update({name: vars(self)[name] for name in _UNFITTED & vars(self).keys()})
        fitted.know(fitted.likelihoods)
        return fitted

    def fitted_against(self, score: float) -> "Model":
        """The same, for a model that is wanted only if it beats that ``score``."""
        return self.fitted(score - self._log_prior if len(self.parts) == 1 else -math.inf)

    @cached_property
    def shapes(self) -> Ints:
        """For each stream, its lags, and how many of level, slope and curvature it has."""
        sloped = self.parts[:, LINE]
        if not sloped.all():
            kinks = self.jumps[:, :, 1] == self.regressors.values.shape[1] + KINK
            sloped = sloped | (kinks & (self.jumps[:, :, 2] > 0)).any(axis=1)
        shapes = np.empty((len(sloped), 2), np.intp)
        shapes[:, 0], shapes[:, 1] = self.parts[:, LAGS], 1 + sloped + self.parts[:, SMOOTH]
        return shapes

    @cached_property
    def priors(self) -> Floats:
        variances, first = self.regressors.variances, self.sample.covariates.shape[1]
        d, count = variances.shape
        priors = np.zeros((d, 2, count + 2))
        priors[:, kalman.INITIAL, :count] = variances
        priors[:, kalman.INITIAL, count] = 0 if self.sample.centred else DIFFUSE
        priors[:, kalman.INITIAL, count + 1] = self.parts[:, LINE] * self.sample.slope_variances
        priors[:, kalman.DRIFTING, first:count] = variances[:, first:]
        return priors

    @cached_property
    def jumps(self) -> Floats:
        count = self.regressors.values.shape[1]
        jumps = np.empty((len(self.parts), len(self.shifts) + 1, 3))
        jumps[:, -1] = -1
        if self.shifts:
            kinds = np.array([each.kind for each in self.shifts]).T
            jumps[:, :-1, 0] = np.array([each.row for each in self.shifts]).T
            jumps[:, :-1, 1] = kinds + np.where(kinds >= COEFFICIENT, -COEFFICIENT, count)
            jumps[:, :-1, 2] = np.array([each.variances for each in self.shifts]).T
        return jumps

    def filter_room(self) -> tuple[Floats, Floats, Floats]:
        """For the parameters in their lanes, the state and the weights."""
        m = self.regressors.values.shape[1] + kalman.MOST_LAGS + 3
        first, last = kalman.PARAMETERS, kalman.WEIGHT_ROWS
        room = aligned_zeros(first + (m + 2) * m + 1 + last, LANES, np.float64)
        return room[:first], room[first:-last], room[-last:]


def _undoes(first: Shift, last: Shift) -> bool:
    """Whether they are of one kind, opposite, and within √2 in size."""
    is_alike = 0.5 < first.square / last.square < 2
    return bool(is_alike and first.kind == last.kind and first.z * last.z < 0)


def _repeats(*shifts: Shift) -> bool:
    """Whether they are steps in one direction, and within √2 in size."""
    variances = [each.square for each in shifts]
    is_flight = all(each.kind == STEP and each.z * shifts[0].z > 0 for each in shifts)
    return is_flight and bool(max(variances) < 2 * min(variances))


def log_choices(count: int, chosen: int) -> float:
    return math.lgamma(count + 1) - math.lgamma(chosen + 1) - math.lgamma(count - chosen + 1)


def best(*models: Model) -> Model:
    """The first, of those that tie."""
    return max(models, key=lambda model: model.score)


@lru_cache(maxsize=64)
def every_lane(shifts: int) -> Floats:
    """For `kalman.run_filter`: each of so many shifts is present in every lane."""
    return np.ones((shifts + 1, LANES))


@lru_cache(maxsize=64)
def _bounds(cells: bytes, n: int, memory: tuple[float, float] | None) -> tuple[Floats, int]:
    """From the ``cells`` of the parts; and the sets of lanes that the free parameters take.

    A part that is absent is held at 0. One that is present may be too faint to matter.
    """
    parts = np.frombuffer(cells, np.intp).reshape(-1, CLUSTERED + 1)
    lowest, highest, owner, needed = _ranges(n)
    present = parts[:, owner] >= needed
    bounds = np.empty((len(parts), 2, kalman.PARAMETERS))
    bounds[:, scoring.LOWEST], bounds[:, scoring.HIGHEST] = lowest * present, highest * present
    if memory:
        bounds[:, :, kalman.PARTIAL] = np.outer(parts[:, LAGS], memory)
    return bounds, (int(present.sum(axis=1).max()) - 1) // LANES + 1


@lru_cache(maxsize=8)
def _ranges(n: int) -> tuple[Floats, Floats, Ints, Ints]:
    """For each parameter: its bounds, its part, and the least value of that part."""
    faint, huge = 1e-6, 1e30
    rows = [
        (faint, huge, LINE, 0),
        (faint / n, huge, WALK, 1),
        (faint / n**3, huge, SMOOTH, 1),
        (faint / n**5, huge, SMOOTH, 1),
        (faint / n, 1.0, EVOLVING, 1),
        (faint, huge, LAGS, 1),
        (0.001, 0.2, CLUSTERED, 1),
        (0.7, 0.999, CLUSTERED, 1),
        (0.01, 1.0, LINE, 0),  # From Student's law with 100 degrees of freedom to Cauchy's.
        *((-0.995, 0.995, LAGS, lag + 1) for lag in range(kalman.MOST_LAGS)),
    ]
    lowest, highest, owner, needed = map(np.array, zip(*rows, strict=True))
    return lowest, highest, owner, needed
