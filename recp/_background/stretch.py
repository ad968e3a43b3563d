"""The model of a stretch of rows that have one background: its parts, shifts and innovations."""

from dataclasses import dataclass, replace

import numpy as np

from recp._background.noise import noise_scales
from recp._background.scales import Choices, Columns, Scale, Scaled
from recp._base.lazy import cached_property
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.model import LAGS, LINE, SMOOTH, WALK, Model
from recp._model.parts import Allowed, white_noise, with_best_parts, with_parts
from recp._model.sample import Sample
from recp._model.search import explained, is_far_from_plain, reweighted
from recp._model.shifts import at_readings
from recp._model.significance import Tested, chance, is_drifting, tested
from recp._model.spreads import spreads_of
from recp._scans.permutations import generator

_VAGUE = 4  # Times the usual variance of a prediction.


@dataclass(frozen=True)
class Stretch:
    #: Rows × columns within ±1, with their ``gaps`` bridged.
    values: Floats
    gaps: np.ndarray
    #: With the times, groups and covariates, and no streams.
    frame: Sample
    choices: Choices
    #: The rows at which the dynamics change, and the scale if it has been chosen.
    breaks: tuple[int, ...] = ()
    scale: Scale | None = None

    def sample(self, rows: int, later: bool, count: int = 8) -> "Stretch":
        """So many ``rows`` in ``count`` runs, each a group; or the runs just ``later``."""
        length, frame = rows // count, self.frame
        firsts = np.linspace(0, frame.n - 2 * length, count).astype(int) + later * length
        chosen = (firsts[:, None] + np.arange(length)).ravel()
        edges = np.union1d(np.arange(count + 1) * length, np.searchsorted(chosen, frame.edges))
        covariates = frame.covariates[chosen]
        frame = replace(frame, times=frame.times[chosen], edges=edges, covariates=covariates)
        return Stretch(self.values[chosen], self.gaps[chosen], frame, self.choices)

    def averaged(self, rows: int) -> "Stretch":
        """The means of so many blocks of rows, but for the tenth whose halves differ most.

        The mean of a block that holds a step lies between two levels, and would pass for a ramp.
        """
        length = self.frame.n // rows
        blocks = self.values[: rows * length].reshape(rows, length, -1)
        tilts = blocks[:, : length // 2].mean(axis=1) - blocks[:, length // 2 :].mean(axis=1)
        squares = np.square(tilts / noise_scales(tilts)).sum(axis=1)
        kept = np.flatnonzero(squares <= np.quantile(squares, 0.9))
        edges = np.unique(np.searchsorted(kept, (self.frame.edges / length).round()))
        frame = replace(Sample.of(np.empty((0, len(kept)))), edges=edges)
        choices = self.choices._replace(periods=None, dated=())
        return Stretch(blocks.mean(axis=1)[kept], self.gaps[: len(kept)], frame, choices)

    def as_white_noise(self) -> "Stretch":
        """With the same streams."""
        white = replace(self, choices=self.choices._replace(allowed=Allowed.autoregression(0)))
        vars(white)["scaled"] = self.scaled
        return white

    @cached_property
    def scaled(self) -> Scaled:
        columns = Columns(self.values, self.gaps, self.frame, self.choices, self.breaks)
        return columns.on_scale(self.scale) if self.scale else columns.on_likeliest_scale()

    @cached_property
    def _explained(self) -> tuple[Model, Model]:
        if not self.choices.allowed.kinds:
            model = with_best_parts(
                white_noise(self.scaled.streams.sample).fitted(), self.choices.allowed
            )
            return model, model
        (*_, flexible, unseasoned, plain), allowed = self.scaled, self.choices.allowed
        if plain:
            found = plain, flexible if plain.shifts else plain
        else:
            found = explained(flexible, unseasoned, allowed)
        # Only now can the spread be seen: until a step is found, its wake looks loud.
        is_steady = found[0].is_plain and not (found[0].shifts and found[0].parts.any())
        if is_steady or (spreads := spreads_of(found[0], allowed)) is None:
            return found
        return reweighted(found, spreads, allowed)

    @property
    def best(self) -> Model:
        """Before any test."""
        return self._explained[0]

    @cached_property
    def each_tested(self) -> Tested:
        if self.chance_of_dependence > self.choices.test.level:
            return Tested(self._explained[1], np.empty(0), np.empty(0))
        found = tested(*self._explained, self.choices.allowed, self.choices.test)
        return found._replace(model=at_readings(found.model, self.choices.allowed.min_size))

    @cached_property
    def chance_of_dependence(self) -> float:
        """If steps among independent rows fit best: that autocorrelation would make them."""
        (model, unchanged), allowed, test = self._explained, self.choices.allowed, self.choices.test
        if not (model.is_plain and model.shifts) or unchanged.is_plain:
            return 0.0
        # A slow drift cannot be told from one or two weak steps, and the steps are preferred.
        is_brief = unchanged.parts[:, LAGS].any() and not is_drifting(unchanged)
        if not (is_brief or (len(model.shifts) > 2 and not unchanged.regressors.harmonics)):
            return 0.0
        evidence = model.score - unchanged.score
        return chance(evidence, model, unchanged, model.shifts[0], allowed, test)

    @cached_property
    def model(self) -> Model:
        """Steps among independent rows need no test here: the ranks will find them."""
        is_clear = self.best.is_plain and self.chance_of_dependence <= self.choices.test.level
        return self.best if is_clear else self.each_tested.model

    @property
    def views(self) -> list[str]:
        """The name of each tested shift."""
        model = self.each_tested.model
        ends = {end.row for ramp in model.ramps for end in ramp}
        return [
            "ramp" if each.row in ends else ("step", "kink", "coefficient")[min(each.kind, 2)]
            for each in model.shifts
        ]

    @property
    def is_far_from_plain(self) -> bool:
        """At first sight."""
        (*_, flexible, _, plain), allowed = self.scaled, self.choices.allowed
        is_seasonal = bool(flexible.regressors.harmonics)
        return not plain and (is_seasonal or is_far_from_plain(flexible, allowed))

    @property
    def is_level_at_sight(self) -> bool:
        """Whether no trend and no season gains anything, even before any step is taken out."""
        flexible = self.scaled.flexible
        if flexible.regressors.values.size:
            return False
        level = with_parts(flexible, self.choices.allowed, {LINE: 0, WALK: 0, SMOOTH: 0})
        is_slow = level.parameters[:, kalman.PARTIAL] >= TUNING.brief_memory
        if is_slow.any():  # Among many streams, some have a faint drift by chance.
            white = with_parts(level, self.choices.allowed, {LAGS: level.parts[:, LAGS] * ~is_slow})
            if (level.likelihoods - white.likelihoods).max() > TUNING.decisive:
                return False
        return bool(flexible.sample.weights @ (level.likelihoods - flexible.likelihoods) > 0)

    @property
    def may_be_drift(self) -> bool:
        """Whether a background without the shifts fits nearly as well."""
        unchanged = self._explained[1]
        is_near = self.model.score - unchanged.score < TUNING.decisive / 2
        return bool(self.model.shifts) and is_near and not unchanged.is_plain

    @cached_property
    def _passed(self) -> smoothing.Pass:
        model = self.model
        if self.frame.covariates.size:  # The rows that a covariate misled are outliers again.
            own, is_left = model.sample, np.isnan(model.sample.values)
            values = np.where(is_left, self._recorded, own.values)
            model = replace(
                model, sample=replace(own, values=values, outliers=own.outliers | is_left)
            )
        return smoothing.run(model)

    def innovations(self) -> Floats:
        """Rows × columns, on the transformed scale; NaN for a missing cell.

        Each has the variance that it would have with a long past, even in the first rows.
        """
        passed = self._passed
        streams = passed.standardised * np.sqrt(passed.usual_variances * passed.volatilities)
        return np.where(self.gaps, np.nan, self.scaled.streams.in_columns(streams))

    def settled_innovations(self) -> Floats:
        """With others' values in missing cells, and in rows that the priors mostly predict."""
        innovations, rng = self.innovations(), generator(0)
        passed = self._passed
        own, scarcities = self.model.parameters, self.model.series[:, kalman.SCARCITY]
        counted = own[:, [kalman.COUNTING]] * scarcities
        excess = passed.variances / ((passed.usual_variances + counted) * passed.volatilities)
        is_vague = self.scaled.streams.joined(excess) > _VAGUE
        unknown = self.gaps | is_vague[-innovations.shape[1] :].T
        for column, rows in zip(innovations.T, unknown.T, strict=True):
            column[rows] = 0 if rows.all() else rng.choice(column[~rows], rows.sum())
        return innovations

    def season(self) -> Floats:
        """The same in every cycle, even if it evolves."""
        regressors = self.model.regressors
        known = 0 if regressors.known is None else regressors.known
        followed = smoothing.components(self.model).regression - known
        means = np.linalg.lstsq(regressors.values, followed.T, rcond=None)[0]
        return self.scaled.streams.in_columns(known + (regressors.values @ means).T)

    @cached_property
    def noise(self) -> Floats:
        """Streams × rows: what the trend and the season leave."""
        found = smoothing.components(self.model)
        return self.model.sample.values - found.trend - found.regression

    def levelled(self, *, differenced: bool) -> Floats:
        """The transformed columns less their season and their trend, but with its steps.

        If ``differenced``, the trend stays, and each row is its move in one unit of time.
        """
        transform, streams = self.scaled.transform, self.scaled.streams
        model = self.exactly(self.model)
        found, edges = smoothing.components(model), model.sample.edges
        background = found.regression if differenced else found.regression + found.trend
        for shift, sizes in zip(() if differenced else model.shifts, found.sizes.T, strict=False):
            background[:, shift.row : edges[edges > shift.row][0]] -= sizes[:, None]
        values = transform.forward(self.values) - streams.in_columns(background)
        if not differenced:
            return values
        elapsed = model.sample.timing[kalman.ELAPSED, :, None]
        moves = np.diff(values, axis=0, prepend=values[:1])
        drift = np.median(moves / elapsed.clip(0.1), axis=0)
        return np.where(
            elapsed < 0, drift, (moves - drift * elapsed) / np.sqrt(elapsed.clip(0.1)) + drift
        )

    def filtered(self, levels: Floats, is_raw: bool) -> Floats:
        """The innovations of ``levels`` under the model's noise alone, so that steps still show."""
        transform, streams = self.scaled.transform, self.scaled.streams
        values = streams.of_columns(transform.forward(levels) if is_raw else levels)
        values -= np.median(values, axis=1, keepdims=True)
        n, parts, own = values.shape[1], self.model.parts.copy(), self.model.parameters.copy()
        parts[:, :LAGS], own[:, [*range(kalman.WALK, kalman.SHOCK), kalman.REACTION]] = 0, 0
        own[:, kalman.WHITE] += own[:, kalman.COUNTING]
        sample = replace(self.model.sample, values=values, covariates=np.empty((n, 0)))
        sample = replace(sample, centred=True, spreads=1, scarcities=None)
        passed = smoothing.run(replace(white_noise(sample), parts=parts, parameters=own))
        scales = np.sqrt(np.median(passed.variances, axis=1, keepdims=True))
        return streams.in_columns(passed.standardised * scales)

    @cached_property
    def _recorded(self) -> Floats:
        transform, streams = self.scaled.transform, self.scaled.streams
        return streams.of_columns(np.where(self.gaps, np.nan, transform.forward(self.values)))

    def exactly(self, model: Model) -> Model:
        """For the values as they were recorded, without their dither."""
        values = np.where(np.isnan(model.sample.values), np.nan, self._recorded)
        return replace(model, sample=replace(model.sample, values=values))
