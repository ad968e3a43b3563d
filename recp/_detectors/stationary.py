"""The rows for the papers' statistics, which know neither trends, seasons nor gaps."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recp._base.fit import Fit
from recp._base.options import Asked, Decided
from recp._base.runtime.job import Job
from recp._base.runtime.notices import warn
from recp._base.types import Change, Floats
from recp._dependence.blocks import USE_TREND
from recp._dependence.drift import drifts
from recp._detectors.default.answers import SHORTEST_SEGMENT, answers
from recp._detectors.default.ranks import Variant
from recp._detectors.default.words import sentence
from recp._input.series import Series
from recp._model.api import Options, fit
from recp._scans.gaps import filled
from recp._scans.permutations import generator

#: Of the search between whose changes gaps are filled. Its false alarms would come back.
_FILLING_SIGNIFICANCE = 0.01


class Stationary(NamedTuple):
    values: Floats
    series: Series
    background: Fit
    asked: Asked

    def decided(self, decided: Decided) -> Decided:
        return replace(decided, trend=self.background.trend_name, period=self.background.period)

    @property
    def details(self) -> dict[str, str]:
        if self.background.ranked is None:
            return {}
        return {"background": sentence(self.background, self.asked, self.series.values)}

    def warn_of_stairs(self, changes: list[Change], job: Job) -> None:
        series = self.series
        if not series.groups and job.run(
            drifts, self.values, series.bounds([c.row for c in changes])
        ):
            warn(f"The changes cut a gradual trend into stairs. {USE_TREND}")


def stationary(series: Series, asked: Asked, job: Job, *, choosing: bool = True) -> Stationary:
    """Without ``choosing``, "auto" comes to no trend and no season."""
    trend = "none" if asked.trend == "auto" and not choosing else asked.trend
    period = None if asked.period == "auto" and not choosing else asked.period
    own = replace(asked, trend=trend, period=period, block_size=1)
    background = job.run(fit, series, Options(own, "level"))
    values = series.values if background.ranked is None else np.nan_to_num(background.ranked)
    if series.gaps is not None:
        level = replace(series, values=values)
        values = np.where(series.gaps, np.nan, values)
        strict = Asked(level=_FILLING_SIGNIFICANCE, trend="none", period=None, seed=asked.seed)
        steps = answers(level, strict, SHORTEST_SEGMENT, job, Variant())
        bounds = series.bounds(steps.rows)
        for start, stop in pairwise(bounds.tolist()):
            # A column that a segment lacks keeps its neighbours' values.
            lacking = np.isnan(values[start:stop]).all(axis=0)
            values[start:stop, lacking] = level.values[start:stop, lacking]
            values[start:stop] = filled(values[start:stop], generator(asked.seed, start, stop))
    return Stationary(values, series, background, own)
