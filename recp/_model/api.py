"""The one way into the model."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from recp._base.fit import Fit, Intervention, Traits, level_fit
from recp._base.options import Asked, Period
from recp._base.shares import Shares
from recp._base.types import Change
from recp._input.covariates import marked_fixed
from recp._input.series import Series
from recp._model.assembly import Background
from recp._model.bank import TRENDS
from recp._model.effects import intervention
from recp._model.gaps import LEAST_ROWS
from recp._model.genomes import waves_filtered
from recp._model.look import Choices
from recp._model.readings import Readings
from recp._model.scales import scales_of
from recp._model.search import Allowed
from recp._model.seasons import LEAST_CYCLES
from recp._model.stretches import Task, parts_of
from recp._shapes.changes import shapes_of

_LONGEST_LAG = 24  # Of the response, if a covariate is to be known for one.

Fitter: TypeAlias = Callable[[Sequence[Change] | None], Fit]


class Options(NamedTuple):
    asked: Asked
    #: To "detect" changes; to "level" the rows, and leave their steps in them for a detector to
    #: find; or to filter the waves out of a "genome", whose steps are known; or to
    #: "sketch" straight pieces through known edges.
    purpose: Literal["detect", "level", "genome", "sketch"] = "detect"
    #: Volatility is known to cluster, so no rows are exchangeable as they are.
    clustering: bool = False
    #: So many breaks of the kinds that are asked for are wanted, whether they pass or not.
    forced: int = 0
    #: The rows at which the spread is known to change so much that a new background begins.
    seams: tuple[int, ...] = ()


def fit(series: Series, options: Options, known_cuts: Sequence[Change] | None = None) -> Fit:
    """The background and its tested shifts; or else the background through the ``known_cuts``."""
    return fitter(series, options)(known_cuts)


def fitter(series: Series, options: Options) -> Fitter:
    """As `fit`, with one search for any number of ``known_cuts``."""
    asked, detects = options.asked, options.purpose in ("detect", "sketch")
    has_blocks = asked.block_size != "auto" and not asked.location_block_size
    is_bare = asked.trend in ("auto", "none") and asked.period in ("auto", None)
    is_given_level = (asked.trend, asked.period, has_blocks) == ("none", None, True)
    readings = Readings.of(series, as_recorded=not detects)
    constant = replace(level_fit(series.values), readings=readings.rows_if_fewer(series))
    if series.covariates is None:
        if is_given_level:
            return lambda _: constant
        if options.purpose == "genome" and is_bare:
            return lambda cuts: waves_filtered(constant, readings, cuts or ())
        if (
            detects
            and is_bare
            and not has_blocks
            and (found := _of_shapes(constant, readings, asked))
        ):
            return lambda _: found
    background = _background(
        series, readings, options._replace(purpose="detect") if detects else options, is_given_level
    )
    if options.purpose == "sketch":
        return partial(background.through, filtered=True, straight=True)
    if background.is_level and (has_blocks or not background.is_dependent):
        constant = replace(constant, traits=Traits(may_be_drift=background.may_be_drift))
        return lambda _: constant
    return partial(background.through, filtered=not has_blocks)


def fit_intervention(
    series: Series, asked: Asked, first: int, stop: int, shape: str
) -> tuple[Fit, Intervention]:
    """The background of one column, and a break of that ``shape`` from ``first`` to ``stop``."""
    readings = Readings.of(series, as_recorded=False)
    if any(a <= readings.rows.searchsorted(first) <= b for _, a, b in readings.frozen):
        readings = Readings.of(series, as_recorded=True)  # The constant is then the effect.
    background = _background(series, readings, Options(asked), is_white=False)
    first, stop = np.searchsorted(readings.rows, [first, stop]).tolist()
    own = background.around(first)
    if (
        own is None
        or not 0 < first - own.look.stretch.first < len(own.look.stretch)
        or stop == first
    ):
        raise ValueError(
            f"An effect needs {LEAST_ROWS} readings or more that vary, some before it and some "
            "within it. Give a longer series."
        )
    span = own.look.stretch.span
    rows = first - span.start, min(stop, span.stop) - span.start
    found = intervention(own, background.task, *rows, shape)
    design, course = (
        np.zeros((len(found.design), len(readings.rows))),
        np.full(len(readings.rows), np.nan),
    )
    design[:, span], course[span] = found.design, found.course
    counts, units = np.diff(readings.rows, append=len(series.values)), np.ones(len(design))
    units[-1] = 1 if shape == "step" else readings.spacing  # A slope is for one row of the series.
    return background.through(None, filtered=True), Intervention(
        found.transform._replace(exponents=readings.exponents),
        design.repeat(counts, axis=1) * units[:, None],
        found.sizes / units,
        found.covariance / np.outer(units, units),
        course.repeat(counts),
        found.level,
    )


def _background(series: Series, readings: Readings, options: Options, is_white: bool) -> Background:
    """The free choice stands if it agrees with the options, so that settings repeat a run."""
    asked = options.asked
    if options.purpose == "detect":
        free = _chosen(series, readings, options, "auto", "auto", is_white=False)
        agrees = asked.trend in ("auto", free.trend) and asked.period in ("auto", free.period)
        if agrees and not (is_white and free.is_dependent):
            return free
    partly = _chosen(series, readings, options, asked.trend, asked.period, is_white=is_white)
    if options.purpose != "detect" or "auto" not in (asked.trend, asked.period):
        return partly
    return _chosen(series, readings, options, partly.trend, partly.period, is_white=is_white)


def _chosen(
    series: Series,
    readings: Readings,
    options: Options,
    trend: str,
    period: Period | str,
    *,
    is_white: bool,
) -> Background:
    asked, detects, spacing = options.asked, options.purpose == "detect", readings.spacing
    periods = None if isinstance(period, str) else np.atleast_1d(period or ())
    span = np.ptp(readings.times.values) + 1
    if periods is not None and (longest := periods.max(initial=0)) * LEAST_CYCLES > span:
        raise ValueError(
            f"period={longest:g} needs {LEAST_CYCLES} whole cycles, and the series spans "
            f"{span:,.0f} rows. Give a shorter one, or period=None."
        )
    # A lag of the response is the noise's memory, and would lose its meaning beside another.
    is_dynamic = _has_own_lag(series)
    choices = Choices(
        (trend,) if trend != "auto" else TRENDS[: 2 if is_dynamic else None],
        not (is_white or is_dynamic),
        None if periods is None else (periods / spacing).tolist(),
        [each / spacing for each in readings.times.periods if each >= 2 * spacing],
    )
    shapes = {"step", "ramp", "kink"} if detects and trend != "none" else {"step"}
    breaking = np.flatnonzero(~marked_fixed(asked.fixed, series.covariate_names))
    allowed = Allowed(frozenset(shapes), tuple(breaking.tolist()), not options.clustering)
    if options.forced and (sought := _asked_for(allowed, asked)):
        allowed = allowed._replace(forced=(options.forced, sought), leaves_steps=False)
    task = Task(choices, allowed, Shares(asked) if detects else None, len(readings.rows))
    # A relation to covariates is linear.
    scales = scales_of(readings.whole.values, bending=series.covariates is None)
    groups = readings.groups(options.seams)
    return Background(series, readings, task, *parts_of(groups, scales, task), trend, period)


def _asked_for(allowed: Allowed, asked: Asked) -> Allowed | None:
    """Those of the breaks that the option ``changes`` names."""
    shapes = {"step"} if "level" in asked.changes else set()
    shapes |= allowed.shapes & {"kink"} if "slope" in asked.changes else set()
    covariates = allowed.covariates * ("coefficients" in asked.changes)
    return Allowed(frozenset(shapes), covariates) if shapes or covariates else None


def _has_own_lag(series: Series) -> bool:
    """Whether a covariate is one of the columns some rows before, in most rows."""
    if series.covariates is None:
        return False
    return any(
        np.isclose(series.covariates[lag:, :, None], series.values[:-lag, None], 1e-9, 0)
        .mean(axis=0)
        .max()
        > 0.9
        for lag in range(1, min(_LONGEST_LAG, len(series.values) // 4) + 1)
    )


def _of_shapes(constant: Fit, readings: Readings, asked: Asked) -> Fit | None:
    """If the series repeats shapes that no season follows. Groups have a meaning that they lack."""
    if len(readings.edges) > 2:
        return None
    values = readings.whole.values.T
    values = (
        np.where(np.isnan(values), np.nanmedian(values, axis=0), values)
        if np.isnan(values).any()
        else values
    )
    dated = [each / readings.spacing for each in readings.times.periods]
    if (found := shapes_of(values, dated, Shares(asked).whole)) is None:
        return None
    traits = Traits(is_dependent=True, cycle=round(found.length * readings.spacing))
    return replace(constant, traits=traits, shifts=tuple(map(readings.in_series, found.shifts)))
