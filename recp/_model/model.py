"""One explanation of a sample, and the score by which any two compare."""

import math
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from recp._base.arrays import aligned_zeros
from recp._base.lazy import cached_property
from recp._base.runtime.job import checkpoint, in_slices
from recp._base.tuning import TUNING, USUAL_ROWS
from recp._base.types import Floats, Ints
from recp._kernels import kalman, scoring
from recp._kernels.doubles import LANES
from recp._model.sample import Rest, Sample

#: The columns of `Model.parts`. LAGS is the order of the autoregression, and AVERAGED the rows of a
#: moving average of it, or 0; the others are 0 or 1.
LINE, WALK, SMOOTH, LAGS, EVOLVING, CLUSTERED, AVERAGED = range(7)
#: The kinds of `Shift`. A break in the coefficient of covariate j is of the kind COEFFICIENT + j.
STEP, KINK, COEFFICIENT = range(3)
#: Of the level at the start, in units of the noise: diffuse, but within float64's digits.
DIFFUSE = 1e6
_USUAL_PASSES = 4  # Of a fit.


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
    """The covariates, and then a cosine and a sine for each harmonic that the filter follows."""

    #: Rows × regressors.
    values: Floats
    #: Streams × regressors: the prior variance of each coefficient.
    variances: Floats
    #: The streams without them.
    rest: Rest
    #: A period and a multiple of its frequency, for each harmonic.
    harmonics: tuple[tuple[float, int], ...] = ()
    charge: float = 0.0
    #: Those of them that are followed, and the sum of the others, as streams × rows.
    followed: tuple[tuple[float, int], ...] = ()
    known: Floats | None = None


@dataclass(eq=False)
class Model:
    """It is not changed once it has been used."""

    sample: Sample
    regressors: Regressors
    #: Streams × parts, and streams × the parameters of `kalman`.
    parts: Ints
    parameters: Floats
    #: In the order of their rows.
    shifts: tuple[Shift, ...] = ()
    #: Of each stream, with the coefficients and the shifts' sizes integrated out.
    likelihoods: Any = None
    #: Those of the streams that need no new fit, and NaN for the others. `replace` forgets them.
    settled: Floats | None = field(default=None, init=False)

    @cached_property
    def _layout(self) -> "_Layout":
        return _layout_of(self.parts.tobytes(), self.sample.n, self.sample.scarcities is not None)

    @cached_property
    def score(self) -> float:
        """Near the logarithm of the posterior probability."""
        return float(self.sample.weights @ self.stream_scores) + self._log_prior

    @cached_property
    def _log_prior(self) -> float:
        """But for what `stream_scores` charge."""
        total = self._shifts_prior - self.regressors.charge
        if self._is_favoured:
            total += self.favours.min()
        elif self.is_bent and not self._layout.most[SMOOTH]:
            total += TUNING.bent
        if self._layout.choices:
            total -= self._layout.choices * self.sample.weights.mean()
        return float(total)

    @cached_property
    def _shifts_prior(self) -> float:
        orders = math.lgamma(len(self.shifts) + 1)  # Their order is no information.
        return orders + log_mean_tie(self.ties) - sum(self.charges)

    @property
    def _is_favoured(self) -> bool:
        return not (self._layout.most[LINE] or self.is_bent)

    @property
    def favours(self) -> Floats:
        """By each stream: the prior's favour for a level and for independent rows, by which weak
        steps beat a faint drift. It fades where the series moves further than its noise, and
        in a short one, which could not show weak steps.
        """
        if not self._is_favoured:
            return np.zeros(len(self.parts))
        independent = TUNING.independent * (not self._layout.most[LAGS])
        fading = np.maximum(self.regressors.rest.drifts / TUNING.faint, 1)
        favours: Floats = TUNING.level / fading + independent / np.minimum(fading, 2)
        return favours * math.sqrt(min(self.sample.n / USUAL_ROWS, 1))

    @cached_property
    def ties(self) -> list[float]:
        """For each shift and the next: the log Bayes factor of one size for both, against two."""
        gap = 2 * self.sample.n / max(len(self.shifts), 1)
        return [_tie(*pair, gap, self.sample.n) for pair in pairwise(self.shifts)]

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

    @cached_property
    def is_bent(self) -> bool:
        kinds = [shift.kind for shift in self.shifts]
        return KINK in (kinds[0] if kinds and isinstance(kinds[0], np.ndarray) else kinds)

    @cached_property
    def stream_scores(self) -> Floats:
        scores: Floats = self.likelihoods - self._stream_charges
        return scores

    @property
    def _stream_charges(self) -> Floats:
        if not self._layout.most[LAGS]:
            return self._layout.charges
        # The prior of a partial autocorrelation r falls as 1 − r², so that a walk is called one.
        priors = np.log1p(-np.square(self.parameters[:, kalman.PARTIAL :])).sum(axis=1)
        total: Floats = self._layout.charges - priors
        return total

    @cached_property
    def charges(self) -> list[float]:
        return [self.charge(shift) for shift in self.shifts]

    def charge(self, shift: Shift) -> float:
        """For naming its row, and the streams that it moves."""
        width = credited_width(shift.width, self.sample) if shift.kind == KINK else shift.width
        place = TUNING.size + math.log(self.sample.n / width)
        if len(self.parts) == 1:
            return place
        weight = float(self.sample.weights @ (shift.variances > 0)) / shift.moved
        # Each further stream that bends pays as it would for a line.
        own = TUNING.line * (shift.moved - 1) * (shift.kind == KINK)
        return place + weight * (own + log_choices(len(self.parts), shift.moved))

    @property
    def is_plain(self) -> bool:
        """Whether the rows are independent, at a level that only steps."""
        has_parts = any(self._layout.most[:EVOLVING]) or self.regressors.values.size
        return not (has_parts or self.is_bent)

    def with_shifts(self, shifts: Iterable[Shift]) -> "Model":
        """Not yet fitted."""
        ordered = tuple(sorted(shifts, key=attrgetter("row", "kind")))
        other = Model(self.sample, self.regressors, self.parts, self.parameters, ordered)
        vars(other).update(priors=self.priors, series=self.series)
        return other.after(self, (s.variances > 0 for s in set(ordered) ^ set(self.shifts)))

    def with_other_parts(self, parts: Ints, parameters: Floats) -> "Model":
        """Not yet fitted."""
        other = Model(self.sample, self.regressors, parts, parameters, self.shifts)
        vars(other).update(jumps=self.jumps, series=self.series, _shifts_prior=self._shifts_prior)
        return other.after(self, (parts != self.parts).T)

    def after(self, earlier: "Model", changed: Iterable[np.ndarray]) -> "Model":
        """Itself, with the ``earlier`` fit of the streams that have not ``changed``."""
        if len(self.parts) > 1 and earlier.settled is not None:
            self.settled = np.where(sum(changed), np.nan, earlier.settled)
        return self

    def fitted(self, rivals: Floats | float = -math.inf) -> "Model":
        """With the parameters of greatest likelihood, sought from the present ones.

        A stream that falls far short of the score of its ``rivals`` is fitted less closely.
        """
        checkpoint()
        sample, (bounds, blocks, *_) = self.sample, self._layout
        lowest, highest = bounds[:, scoring.LOWEST], bounds[:, scoring.HIGHEST]
        parameters = np.minimum(np.maximum(self.parameters, lowest), highest)
        likelihoods = np.empty(len(parameters))
        likelihoods[:] = np.nan if self.settled is None else self.settled
        fitted = copy(self)  # With all that it has worked out but its scores.
        fitted.parameters, fitted.likelihoods, fitted.settled = parameters, likelihoods, likelihoods
        for name in ("score", "stream_scores"):
            vars(fitted).pop(name, None)
        needed, shapes = rivals + fitted._stream_charges, fitted.shapes
        series, priors, jumps = self.series, self.priors, self.jumps
        streams = np.flatnonzero(np.isnan(likelihoods))

        def maximise(some: slice) -> None:
            scoring.maximise(
                streams[some], series, sample.timing, self.regressors.values, priors, jumps,
                every_lane(len(self.shifts)), parameters, bounds, shapes, needed,
                *self.filter_room(), np.empty((blocks, 2 * sample.n, LANES)), kalman.NO_GAINS,
                np.empty(kalman.PARAMETERS, np.intp), np.empty(scoring.ROOM_SHAPE), likelihoods,
            )  # fmt: skip

        in_slices(maximise, len(streams), _USUAL_PASSES * blocks * self.cells)
        return fitted

    def fitted_against(self, score: float) -> "Model":
        """The same, for a model that is wanted only if it beats that ``score``."""
        return self.fitted(score - self._log_prior if len(self.parts) == 1 else -math.inf)

    @cached_property
    def series(self) -> Floats:
        """`Sample.series`, less the part of the season that is known."""
        if self.regressors.known is None:
            return self.sample.series
        series = self.sample.series.copy()
        series[:, kalman.VALUE] -= self.regressors.known
        return series

    @cached_property
    def shapes(self) -> Ints:
        """Of each stream's state; see `kalman.RING`."""
        shapes = self._layout.shapes
        if not self.is_bent:
            return shapes
        kinks = self.jumps[:, :, 1] == self.regressors.values.shape[1] + KINK
        bent = (kinks & (self.jumps[:, :, 2] > 0)).any(axis=1)
        return np.where(bent[:, None], np.maximum(shapes, (0, 0, 2)), shapes)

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

    @property
    def cells(self) -> int:
        """Roughly how many numbers one pass over one stream works on."""
        most = self._layout.most
        elements = self.regressors.values.shape[1] + most[LAGS] + most[LINE] + most[SMOOTH] + 1
        return self.sample.n * (2 + elements)

    def filter_room(self) -> tuple[Floats, Floats, Floats]:
        """For the parameters in their lanes, the state and the weights."""
        m = self.regressors.values.shape[1] + kalman.MOST_LAGS + 3
        first, last = kalman.PARAMETERS, kalman.WEIGHT_ROWS
        room = aligned_zeros(first + (m + 2) * m + 1 + last, LANES, np.float64)
        return room[:first], room[first:-last], room[-last:]


def credited_width(width: Any, sample: Sample) -> Any:
    """Of a kink. It falls again once the kink is so vague as to be the bend of a curve."""
    return np.minimum(width, max(sample.n * sample.sharp, 2) ** 2 / width)


def _undoes(first: Shift, last: Shift) -> bool:
    """Whether they are of one kind, opposite, and within √2 in size."""
    is_alike = 0.5 < first.square / last.square < 2
    return bool(is_alike and first.kind == last.kind and first.z * last.z < 0)


def _tie(first: Shift, last: Shift, gap: float, n: int) -> float:
    """A spell or a ramp undoes itself, often sooner than the usual ``gap``; stairs may be even."""
    if first.kind != last.kind or first.moved != last.moved or not first.z * last.z:
        return 0.0
    errors = first.square / first.z**2 + last.square / last.z**2
    misfit = (math.sqrt(first.square) - math.sqrt(last.square)) ** 2 / errors
    own_size = math.log(max(first.square + last.square, errors) / errors / 2) / 2 + 0.5
    if first.z * last.z > 0:
        return own_size + TUNING.size - misfit / 2 + math.log(1 - TUNING.undoing)
    brevity = (1 + gap / max(last.row - first.row, 1) / math.log(n)) / 2
    return own_size + TUNING.size - misfit / 2 + math.log(TUNING.undoing * brevity)


def log_mean_tie(ties: list[float]) -> float:
    """Of the Bayes factor of all ties, over the share of neighbours that are tied."""
    if not ties:
        return 0.0
    factors = [math.exp(tie) - 1 for tie in ties]
    logs = [sum(math.log1p(share * each) for each in factors) for share in (0.1, 0.5, 0.9)]
    return max(logs) + math.log(sum(math.exp(each - max(logs)) for each in logs) / len(logs))


def log_choices(count: int, chosen: int) -> float:
    return math.lgamma(count + 1) - math.lgamma(chosen + 1) - math.lgamma(count - chosen + 1)


def best(*models: Model) -> Model:
    """The first, of those that tie."""
    return max(models, key=lambda model: model.score)


@lru_cache(maxsize=64)
def every_lane(shifts: int) -> Floats:
    """For `kalman.run_filter`: each of so many shifts is present in every lane."""
    return np.ones((shifts + 1, LANES))


class _Layout(NamedTuple):
    """What follows from the parts alone."""

    #: Of the parameters. An absent part is held at 0; a present one may be too faint to matter.
    bounds: Floats
    #: The sets of lanes that the free parameters take.
    blocks: int
    #: As in `Model.shapes`, but for any kinks.
    shapes: Ints
    #: Of each stream; and for naming the streams that have each part.
    charges: Floats
    choices: float
    #: Of each part, over the streams.
    most: list[int]


@lru_cache(maxsize=64)
def _layout_of(cells: bytes, n: int, counted: bool) -> _Layout:
    parts = np.frombuffer(cells, np.intp).reshape(-1, AVERAGED + 1)
    d, lags, averaged = len(parts), parts[:, LAGS], parts[:, AVERAGED]
    lowest, highest, owner, needed = _ranges(n)
    present = parts[:, owner] >= needed
    present[:, kalman.COUNTING] = counted
    bounds = np.empty((d, 2, kalman.PARAMETERS))
    bounds[:, scoring.LOWEST], bounds[:, scoring.HIGHEST] = lowest * present, highest * present
    lag = TUNING.lag * math.log(n)
    each = TUNING.line, TUNING.walk, TUNING.smooth, lag, TUNING.parameter, TUNING.clustering
    charges = parts[:, :AVERAGED] @ each + TUNING.parameter * (averaged > 0)
    shapes = np.empty((d, 3), np.intp)
    shapes[:, kalman.RING] = np.maximum(lags, averaged)
    shapes[:, kalman.WINDOW] = np.maximum(lags > 0, averaged)
    shapes[:, kalman.ORDER] = 1 + parts[:, LINE] + parts[:, SMOOTH]
    choices = sum(log_choices(d, k) for k in (parts > 0).sum(axis=0).tolist())
    blocks = (int(present.sum(axis=1).max()) - 1) // LANES + 1
    return _Layout(bounds, blocks, shapes, charges, choices, parts.max(axis=0).tolist())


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
        (faint, huge, LINE, 0),
        (0.001, 0.2, CLUSTERED, 1),
        (0.7, 0.999, CLUSTERED, 1),
        (0.01, 1.0, LINE, 0),  # From Student's law with 100 degrees of freedom to Cauchy's.
        *((-0.995, 0.995, LAGS, lag + 1) for lag in range(kalman.MOST_LAGS)),
    ]
    lowest, highest, owner, needed = map(np.array, zip(*rows, strict=True))
    return lowest, highest, owner, needed
