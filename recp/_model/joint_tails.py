"""Shocks that strike several streams at once, which the streams' own tails would each pay for."""

import math

import numpy as np

from recp._base.types import Floats
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.model import STEP, Model

_log_gamma = np.vectorize(math.lgamma, otypes=[float])


def joint_gains(model: Model, unchanged: Model) -> Floats:
    """For each step of the ``model``: what the ``unchanged`` one would gain if, in that row, its
    streams followed one multivariate Student's law. Other shifts get 0.
    """
    if len(model.parts) == 1 or not model.shifts:
        return np.zeros(len(model.shifts))
    passed, rows = smoothing.run(unchanged), [shift.row for shift in model.shifts]
    squares = np.square(passed.standardised[:, rows])
    weights = unchanged.sample.weights[:, None] * ~np.isnan(passed.errors[:, rows])
    tails = unchanged.parameters[:, [kalman.TAILS]]
    apart = (weights * _log_density(squares, 1.0, tails)).sum(axis=0)
    shared = np.array([tails[shift.variances > 0].mean() for shift in model.shifts])
    joint = _log_density((weights * squares).sum(axis=0), weights.sum(axis=0), shared)
    gains: Floats = np.maximum(joint - apart, 0) * [shift.kind == STEP for shift in model.shifts]
    return gains


def _log_density(squares: Floats, dimensions: Floats | float, tails: Floats) -> Floats:
    """Student's, with ν = 1/tails, at a point of that squared length."""
    power = (1 / tails + dimensions) / 2
    constant = _log_gamma(power) - _log_gamma(0.5 / tails) + dimensions / 2 * np.log(tails / np.pi)
    logs: Floats = constant - power * np.log1p(tails * squares)
    return logs
