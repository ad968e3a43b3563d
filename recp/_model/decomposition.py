"""A stretch taken apart through its own tested breaks, or through changes that are known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recp._base.arrays import residuals
from recp._base.fit import Profile, Shift
from recp._base.lazy import cached_property
from recp._base.types import VIEWS_OF_SPREAD, Change, Floats
from recp._model.analysis import Analysis, in_columns
from recp._model.breaks import Break
from recp._model.components import Components
from recp._model.cosines import predicted_errors
from recp._model.readings import Stretch
from recp._model.scales import Scale
from recp._model.seasons import solved
from recp._model.stretches import Part

_VIEWS_OF_BREAKS = frozenset({"step", "ramp", "kink", "coefficient"})


class _Mark(NamedTuple):
    """A change at the stretch's own rows, and the break that stands for it."""

    change: Change
    shift: Break
    profile: Profile | None


@dataclass(frozen=True)
class Decomposition:
    """Arrays are columns × rows. Without ``components``, each segment has only a level."""

    stretch: Stretch
    scale: Scale
    marks: list[_Mark]
    components: Components | None
    is_exchangeable: np.ndarray
    #: The breaks that the ranks have found, or are still to find.
    staying: list[Break]

    @cached_property
    def _bare(self) -> tuple[Floats, Floats, Floats]:
        """The values, the effects of their covariates, and their levels."""
        values, covariates = self.scale.on(self.stretch.values)[0], self.stretch.covariates
        gaps = np.isnan(values)
        means = np.nansum(values, axis=1) / np.maximum((~gaps).sum(axis=1), 1)
        values = np.where(gaps, means[:, None], values)
        effects = np.zeros(values.shape)
        if 0 < len(covariates) < len(self.stretch) - 2:
            design = np.vstack([covariates, np.ones(len(self.stretch))])
            effects = np.array([solved(design, each)[:-1] for each in values]) @ covariates
        bounds = np.unique([0, *(each.change.row for each in self.marks), len(self.stretch)])
        return values, effects, values - effects - residuals((values - effects).T, bounds).T

    @property
    def trend(self) -> Floats:
        return self.components.trend if self.components else self._bare[2]

    @property
    def season(self) -> Floats:
        return self.components.season + self._mended if self.components else self._bare[1]

    @property
    def _mended(self) -> Floats | float:
        """The effects of the covariates' errors. They are fitted as recorded, and so stand out."""
        if self.components is None or not len(self.stretch.covariates):
            return 0.0
        look = self.components.look
        errors = self.stretch.covariates - look.stretch.covariates
        return look.sizes[:, len(look.design) :] @ errors

    @property
    def innovations(self) -> Floats:
        return (
            self.components.innovations - self._mended
            if self.components
            else self._bare[0] - self.season - self.trend
        )

    @property
    def noise_scales(self) -> Floats:
        parts = (
            [self.innovations]
            if self.components is None
            else [self.innovations, self.components.noise]
        )
        sizes = np.abs(parts)
        usual = np.minimum(sizes, 4 * sizes.mean(axis=2, keepdims=True)).mean(axis=2).max(axis=0)
        floors = self.components.look.floors if self.components else 1e-28
        return np.sqrt(np.square(1.25 * usual) + floors)

    @property
    def plotted(self) -> Floats:
        """The columns on their own scale, less their season, covariates and outliers."""
        rest = self.trend + (self.components.noise if self.components else self.innovations)
        return self.scale.transform.backward(rest.T).T

    def exchangeable(self) -> Floats:
        if self.components is None:
            return self.scale.transform.backward((self._bare[0] - self.season).T).T
        if self.is_exchangeable.all():
            return self.stretch.values
        rows = self.components.exchangeable(self.staying)
        return np.where(self.is_exchangeable[:, None], self.stretch.values, rows)

    def levelled(self, *, differenced: bool, filtered: bool) -> Floats:
        if self.components is None:
            return self._bare[0] - self.season
        return self.components.levelled(differenced=differenced, filtered=filtered)

    @property
    def regressed(self) -> Floats:
        """What a regression with an intercept for each segment is to explain."""
        if (own := self.components) is None:
            return self._bare[0]
        steps = own.part([b for b in own.average.breaks if not b.is_kink and b.covariate is None])
        known = own.known_parts - steps
        return own.look.values - known + known.mean(axis=1, keepdims=True)

    @property
    def misled(self) -> np.ndarray:
        """The rows whose covariates the look took for errors."""
        own = self.components.look.stretch if self.components else self.stretch
        is_changed = (own.covariates != self.stretch.covariates).any(axis=0)
        return np.broadcast_to(is_changed, own.values.shape)

    def filtered(self, rows: Floats, column: int) -> Floats:
        return (
            predicted_errors(rows, self.components.precisions[column]) if self.components else rows
        )

    @property
    def reported(self) -> list[Break]:
        """Among the readings."""
        first, own = self.stretch.first, {each.shift.key: each.shift for each in self.marks}
        return [
            each.within(first, len(self.stretch)) for each in own.values() if each.covariate is None
        ]

    @property
    def shifts(self) -> Iterator[Shift]:
        """Among the readings."""
        for change, own, profile in self.marks:
            shift = Shift(*change, profile, width=1 if own.is_kink else own.stop - own.start)
            if self.components and own.covariate is None:
                shift = shift.with_size(*self.components.size_of(own), is_kink=own.is_kink)
            yield shift.moved(self.stretch.first)


def decomposed(part: Part, scale: Scale, known: Sequence[Change] | None) -> Decomposition:
    """``known`` changes are among the readings."""
    stretch, analysis = part.stretch, part.analysis
    marks = list(_tested(analysis)) if analysis else []
    if known is not None:
        own = (each._replace(row=each.row - stretch.first) for each in known)
        inside = [c for c in own if 0 < c.row < len(stretch) and c.view not in VIEWS_OF_SPREAD]
        marks = [_nearest(each, marks, stretch) for each in inside]
    if analysis is None:
        return Decomposition(stretch, scale, marks, None, np.ones(len(stretch.values), bool), [])
    components, staying = analysis.components, analysis.untested
    if known is not None:
        by_key = {each.shift.key: each.shift for each in marks}
        others = {b.key: b for t in analysis.tested if t.shift.key in by_key for b in t.companions}
        breaks = list((by_key | others).values())
        staying = [each.shift for each in marks if each.change.view not in _VIEWS_OF_BREAKS]
        components = Components(analysis.look, in_columns(analysis.look.fine_streams, breaks))
    return Decomposition(stretch, scale, marks, components, analysis.is_exchangeable, staying)


def _tested(analysis: Analysis) -> Iterator[_Mark]:
    for own, evidence, p_value, profiles, _ in analysis.tested:
        for row, profile in zip(own.rows, profiles, strict=True):
            yield _Mark(Change(row, p_value, evidence, own.view), own, profile)


def _nearest(change: Change, marks: list[_Mark], stretch: Stretch) -> _Mark:
    """The model's own, which min_size or a label may have moved a little; or else a new break."""
    alike = [each for each in marks if each.change.view == change.view]
    near = min(alike, key=lambda each: abs(each.change.row - change.row), default=None)
    if near and near.change.row == change.row:
        return near._replace(change=change)
    is_kink, every = change.view in ("kink", "ramp"), np.ones(len(stretch.values), bool)
    is_kink &= 1 < change.row < len(stretch) - 1
    own = Break(change.row - 1, len(stretch) - 1 if is_kink else change.row, is_kink, every)
    if near and abs(near.change.row - change.row) < len(stretch) / 10:
        return _Mark(change, own._replace(covariate=near.shift.covariate), near.profile)
    return _Mark(change, own, None)
