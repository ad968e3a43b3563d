"""The regimes of a series that wanders: the lines that a person would draw through it."""

import math
from dataclasses import replace

import numpy as np

from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.model import KINK, LINE, STEP, Model
from recp._model.partition import least_squares_steps
from recp._model.parts import Allowed, white_noise
from recp._model.shifts import proposals, pruned, relocated

_MOST_ROUNDS = 12


def straight(model: Model) -> Model:
    """A line under white noise, through what the season leaves, with no shift yet.

    The noise is set so that a shift must explain a share of the whole sum of squares: people mark
    what is large beside the picture.
    """
    found = smoothing.components(model)
    values = model.sample.values - found.regression
    sample = replace(model.sample, values=values, covariates=np.empty((model.sample.n, 0)))
    sample = replace(sample, scarcities=None)
    line, n = white_noise(replace(sample, sharp=1.0)), sample.n  # A bend is an edge too.
    line.parts[:, LINE], charge = 1, math.log(n) + 1
    noise = np.nanmean(np.square(values - found.trend), axis=1)
    # Without a trend, it is the autoregression that wanders.
    white = model.parameters[:, kalman.WHITE] + model.parameters[:, kalman.COUNTING]
    noise = np.where(model.parts[:, LINE], noise, white)
    picture = TUNING.piece * n * sample.variances * math.sqrt(len(values)) / (2 * charge)
    line.parameters[:, kalman.WHITE] = np.maximum(picture, noise)
    line.parameters[:, kalman.TAILS] = 0.01
    return line


def kinks_of(model: Model, min_size: int) -> list[tuple[int, float]]:
    """Each with its row and the variance of its size. The ``model``'s own steps are taken out."""
    line = straight(model)
    values = line.sample.values - _stairs(model, smoothing.components(model).sizes)
    line = replace(line, sample=replace(line.sample, values=values))
    allowed = Allowed(kinds=(KINK,), min_size=min_size)
    for _ in range(_MOST_ROUNDS):
        found = [each for segment in proposals(line, allowed) for each in segment if each.gain > 0]
        if not found:
            break
        before, more = len(line.shifts), max(found, key=lambda each: each.gain).shifts
        line = pruned(relocated(relocated(line.with_shifts(line.shifts + more), allowed), allowed))
        if len(line.shifts) <= before:
            break
    return [(shift.row, float(shift.variances.max())) for shift in line.shifts]


def steps_of(model: Model, min_size: int) -> list[tuple[int, float]]:
    """The same for the steps of a level, if it plainly moves between the ``model``'s own."""
    found, sample = smoothing.components(model), model.sample
    effects = found.regression + _stairs(model, found.sizes)
    if np.median(sample.without(effects).drifts) < TUNING.faint:
        return []
    steps = least_squares_steps(sample, effects, min_size, TUNING.piece)
    return [(step.row, step.square) for step in steps]


def _stairs(model: Model, sizes: Floats) -> Floats:
    """Streams × rows: the sum of its steps, which have these ``sizes``."""
    stairs, edges = np.zeros(model.sample.values.shape), model.sample.edges
    for shift, size in zip(model.shifts, sizes.T, strict=True):
        if shift.kind == STEP:
            stairs[:, shift.row : edges[edges > shift.row][0]] += size[:, None]
    return stairs
