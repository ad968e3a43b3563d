"""The first look at some columns: on which scale, and with which seasons, they are likeliest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from recp._background.factors import Streams, is_far, leveraged, outliers_of, streams_of
from recp._background.recording import POWERS, Transform, dithered, jittered, ticks_of
from recp._base.arrays import thinned
from recp._base.lazy import cached_property
from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.model import Model
from recp._model.moves import FLEXIBLE
from recp._model.parts import FIRST_COUNTING, Allowed, white_noise, with_parts
from recp._model.sample import Sample
from recp._model.search import plain_at_sight
from recp._model.seasons import may_have_season, with_harmonics, with_seasons
from recp._model.significance import Test
from recp._model.spreads import gains_by_steps

_SAMPLE_ROWS = 1000  # Spread over the whole series: time against the error of a correlation.


class Choices(NamedTuple):
    """What the caller's options leave open."""

    allowed: Allowed
    #: None if they are to be found; and those that the dates suggest.
    periods: Sequence[float] | None
    dated: Sequence[float]
    test: Test


class Scale(NamedTuple):
    transform: Transform
    #: Columns × rows, if some are counts in logarithms: 1 over each expected count, or else 0.
    scarcities: Floats | None = None


class Scaled(NamedTuple):
    """The columns on one scale, with the most flexible background."""

    scale: Scale
    streams: Streams
    flexible: Model
    unseasoned: Model
    #: The best explanation, if it is plain at first sight.
    plain: Model | None = None

    @property
    def transform(self) -> Transform:
        return self.scale.transform


@dataclass(frozen=True)
class Columns:
    """The fields are `Stretch`'s."""

    values: Floats
    gaps: np.ndarray
    frame: Sample
    choices: Choices
    breaks: tuple[int, ...]

    @cached_property
    def _ticks(self) -> Floats:
        return ticks_of(self.values)

    @cached_property
    def _untied(self) -> Floats:
        return dithered(self.values, self._ticks)

    def _streams(self, scale: Scale, *, common: bool) -> Streams:
        values = jittered(scale.transform.forward(self._untied))
        streams = streams_of(values, self.gaps, self.frame, common=common)
        return streams.with_scarcities(scale.scarcities).parted(self.breaks)

    def on_scale(self, scale: Scale, *, common: bool = True) -> Scaled:
        streams, (allowed, periods, dated, *_) = self._streams(scale, common=common), self.choices
        unseasoned = with_parts(white_noise(streams.sample), allowed, FLEXIBLE)
        plain = None if periods or not common else plain_at_sight(unseasoned, allowed)
        if plain and not (periods is None and may_have_season(plain, dated)):
            return Scaled(scale, streams, unseasoned, unseasoned, plain)
        flexible = with_seasons(unseasoned, allowed, periods, dated)
        if (sample := _with_outliers_of_the_rest(flexible)) is not flexible.sample:
            streams, again = streams._replace(sample=sample), replace(flexible, sample=sample)
            flexible = with_seasons(again.fitted(), allowed, periods, dated)
            unseasoned = replace(unseasoned, sample=sample).fitted()
        seasonal = flexible.regressors.harmonics and periods is None
        if (trusting := _with_shocks_trusted(flexible)) is not flexible:
            streams, flexible = streams._replace(sample=trusting.sample), trusting
            if seasonal:
                unseasoned = replace(unseasoned, sample=trusting.sample).fitted()
        return Scaled(scale, streams, flexible, unseasoned if seasonal else flexible)

    def on_likeliest_scale(self) -> Scaled:
        """By the flexible background of each column."""
        transforms = [Transform.of(self.values, self._ticks, power) for power in (1, *POWERS)]
        # A relation to covariates is linear.
        if (transforms[-1].powers == 1).all() or self.frame.covariates.size:
            return self.on_scale(Scale(transforms[0]))
        first = self.on_scale(Scale(transforms[0]), common=self.values.shape[1] == 1)
        fits = [(first.streams, first.flexible), *(self._alike(first, t) for t in transforms[1:])]
        scores = np.array([_likelihoods(model) for _, model in fits])
        scarcities, counts = _as_counts(*fits[-1])
        is_counted = (transforms[-1].powers == 0) & (
            counts.likelihoods > fits[-1][1].likelihoods + TUNING.size
        )
        if is_counted.any():
            gains = _likelihoods(counts) - TUNING.size - scores[-1]
            is_counted &= gains > 0
            scores[-1] += is_counted * gains
        for score, transform, (streams, _) in zip(scores, transforms, fits, strict=True):
            score += transform.log_jacobians(self._untied, ~self.gaps)
            score -= (~self.gaps).sum(axis=0) * np.log(streams.units)
        scores[1:] -= TUNING.parameter
        chosen = scores.argmax(axis=0)
        if np.ptp(chosen[transforms[-1].powers == 0]):
            models = [*(model for _, model in fits[:-1]), counts]
            chosen = _jointly_likeliest(scores, models)
        if not chosen.any() and self.values.shape[1] == 1:
            return first
        is_counted &= chosen == len(POWERS)
        transform = Transform(*np.choose(chosen, np.array(transforms)))
        counted = scarcities * is_counted[:, None] if is_counted.any() else None
        return self.on_scale(Scale(transform, counted))

    def _alike(self, first: Scaled, transform: Transform) -> tuple[Streams, Model]:
        """The ``first`` model's parts and harmonics, on another scale."""
        streams = self._streams(Scale(transform), common=False)
        fresh, harmonics = white_noise(streams.sample), first.flexible.regressors.harmonics
        fresh = with_harmonics(fresh, harmonics, ()) if harmonics else fresh
        parts = dict(enumerate(first.flexible.parts.T))
        return streams, with_parts(fresh, self.choices.allowed, parts)


def _jointly_likeliest(scores: Floats, models: list[Model]) -> Ints:
    """Each column's own best scale, or one for all: unlike scales would bend their relations.

    ``scores`` is scales × columns, and there is a model for each scale.
    """
    (count, d), n, every = scores.shape, models[0].sample.n, range(scores.shape[1])
    errors = np.array([thinned(smoothing.run(each).winsorised.T, _SAMPLE_ROWS) for each in models])
    errors /= np.linalg.norm(errors, axis=1, keepdims=True) + 1e-300

    def score(chosen: Ints) -> float:
        """With Gauss's copula for the innovations."""
        singular = np.linalg.svd(errors[chosen, :, every], compute_uv=False)
        return float(scores[chosen, every].sum() - n / 2 * np.log(singular**2 + 1e-3).sum())

    return max([scores.argmax(axis=0), *(np.full(d, k) for k in range(count))], key=score)


def _likelihoods(model: Model) -> Floats:
    """With any steps of spread, or one would choose the scale on which the level hides it.

    They must be plain, since they also make up for the shifts that are not yet found.
    """
    total: Floats = model.likelihoods + np.maximum(gains_by_steps(model) - TUNING.decisive / 2, 0)
    return total


def _as_counts(streams: Streams, model: Model) -> tuple[Floats, Model]:
    """`Scale.scarcities` of columns in logarithms, and their ``model`` with those.

    Poisson's noise adds 1/μ to the variance of a logarithm. μ is predicted from the rows before.
    """
    values = np.nan_to_num(model.sample.values)
    expected = np.nan_to_num(values - smoothing.run(model).errors)
    expected = expected.clip(values.min(axis=1)[:, None], values.max(axis=1)[:, None])
    scarcities = np.exp(-(streams.centres + streams.in_columns(expected)).T)
    sample = replace(model.sample, scarcities=streams.with_scarcities(scarcities).sample.scarcities)
    start = model.parameters.copy()
    start[:, kalman.COUNTING] = FIRST_COUNTING
    return scarcities, replace(model, sample=sample, parameters=start).fitted()


def _with_outliers_of_the_rest(model: Model) -> Sample:
    """A season's own peaks are no outliers.

    Where an outlying covariate does not move the response, the row says nothing of their link.
    """
    if not model.regressors.values.size:
        return model.sample
    sample, found = model.sample, smoothing.components(model)
    rest = sample.values - found.regression
    misled = is_far(np.nan_to_num(rest - found.trend).T).T & leveraged(sample.covariates)
    rest[misled] = np.nan
    outliers = outliers_of(_bridged(rest).T, np.isnan(rest.T)) | misled
    if np.array_equal(outliers, sample.outliers) and not misled.any():
        return sample
    return replace(sample, values=np.where(misled, np.nan, sample.values), outliers=outliers)


def _with_shocks_trusted(model: Model) -> Model:
    """With no outliers in the streams where they carry on into the next rows, as shocks do."""
    sample = model.sample
    if not sample.outliers.any():
        return model
    none = np.zeros_like(sample.outliers)
    trusting = replace(model, sample=replace(sample, outliers=none)).fitted()
    carried = trusting.likelihoods > model.likelihoods + TUNING.decisive / 2
    if not carried.any():
        return model
    sample = replace(sample, outliers=sample.outliers & ~carried[:, None])
    parameters = np.where(carried[:, None], trusting.parameters, model.parameters)
    return replace(model, sample=sample, parameters=parameters).fitted()


def _bridged(streams: Floats) -> Floats:
    """With each missing cell at the value before it."""
    places = np.where(np.isnan(streams), 0, np.arange(streams.shape[1]))
    return np.nan_to_num(np.take_along_axis(streams, np.maximum.accumulate(places, axis=1), 1))
