"""Straight lines through a segment, and what a second line from each cut on would add."""

import math
from typing import NamedTuple

import numpy as np

from recp._base.types import Floats
from recp._kernels.columns import NORMAL_MAD
from recp._kernels.size_scan import WILD
from recp._ranks.scaling import median, quantiles

_REFITS = 3  # Each shrinks a wild row's pull severalfold.
_ROUNDING = 1e-12  # Of the values' size: a smaller residual is float64's own.


def line_through(values: Floats, times: Floats) -> tuple[Floats, Floats]:
    """Each column's Huber line at ``times``, and its slope."""
    centred = times - times.mean()
    weights = centred / max(float(np.square(centred).sum()), 1e-300)
    working = values.clip(*quantiles(values, (0.02, 0.98)))
    for refit in range(_REFITS + 1):
        slopes = np.einsum("n,nd->d", weights, working)
        line = working.mean(axis=0) + centred[:, None] * slopes
        if refit < _REFITS:
            rest = values - line
            sizes = np.abs(rest)
            reach = WILD / NORMAL_MAD * median(sizes)
            reach = np.where(reach > 0, reach, sizes.max(axis=0))
            working = line + rest.clip(-reach, reach)
    return line, slopes


def off_line(values: Floats, times: Floats, gaps: np.ndarray | None = None) -> Floats:
    rest = values - line_through(values, times)[0]
    for column, missing in enumerate(() if gaps is None else gaps.T):
        if missing.any() and not missing.all():
            rest[~missing, column] = off_line(values[~missing, column, None], times[~missing])[:, 0]
    rest[np.abs(rest) <= _ROUNDING * np.abs(values).max(axis=0)] = 0
    return rest


class Gains(NamedTuple):
    """Shares of the sum of squares about one line, at the cuts 1..n−1 along the last axis."""

    step: Floats
    kink: Floats
    both: Floats


class Breaks:
    """A step and a kink at each cut, with what one line explains of them taken out."""

    def __init__(self, times: Floats) -> None:
        n = len(times)
        self._times = t = (times - times.mean()) / (times.std() * math.sqrt(n) or 1.0)
        self._from_left = np.arange(1, n) <= n // 2
        count, first, second = (self._side_sums(power) for power in (np.ones(n), t, t * t))
        self._knots = knots = t[:-1]
        kink, kink_by_time = first - knots * count, second - knots * first
        self._steps = np.maximum(count - count**2 / n - first**2, 1e-12)
        self._shared = kink - count * kink / n - first * kink_by_time
        kinks = kink_by_time - knots * kink - kink**2 / n - kink_by_time**2
        # A kink at the very end is no direction of its own.
        floor = 1e-6 * np.square(np.diff(t)).mean() + 1e-300
        self._kinks = np.where(kinks > floor, kinks, np.inf)
        left = kinks - self._shared**2 / self._steps
        self._kinks_beyond_steps = np.where(left > floor, left, np.inf)

    def _side_sums(self, cells: Floats) -> Floats:
        """Over the shorter side of each cut, which keeps the digits."""
        heads = np.cumsum(cells[..., :-1], axis=-1)
        tails = np.cumsum(cells[..., :0:-1], axis=-1)[..., ::-1]
        return np.where(self._from_left, heads, tails)

    def gains(self, columns: Floats) -> Gains:
        """Time runs along the last axis of ``columns``."""
        rest = columns - columns.mean(axis=-1, keepdims=True)
        rest -= np.einsum("...n,n->...", rest, self._times)[..., None] * self._times
        rest /= np.sqrt(np.einsum("...n,...n->...", rest, rest) + 1e-18)[..., None]
        along_step = self._side_sums(rest)
        along_kink = self._side_sums(rest * self._times) - self._knots * along_step
        step = np.square(along_step) / self._steps
        beyond = np.square(along_kink - self._shared / self._steps * along_step)
        both = step + beyond / self._kinks_beyond_steps
        return Gains(step, np.square(along_kink) / self._kinks, both)
