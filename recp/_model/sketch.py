"""The few steps, ramps and kinks that draw a series best by least squares.

It is a description and has no model of the noise, so a walk cannot swallow it.
"""

import math
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from recp._base.fit import Profile, Shift
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._model.breaks import SHORTEST, Break
from recp._model.drawing import Drawing
from recp._model.gaps import LEAST_ROWS
from recp._model.readings import Readings

_MOST_EDGES = 6  # More cannot be taken in at a glance.


class Sketch(NamedTuple):
    #: Among the readings, and not near any given break.
    edges: list[Shift]
    #: Columns × readings, through those and the given breaks.
    lines: Floats
    slopes: bool
    #: Of the given breaks, by the rows that they are reported by.
    sizes: dict[int, Floats]


def sketch_of(
    readings: Readings, plotted: Floats, given: Sequence[Break], shapes: frozenset[str]
) -> Sketch:
    """Of each group, with edges of these ``shapes``. A ``given`` break replaces a near one."""
    found = Sketch([], plotted.copy(), False, {})
    for group in readings.groups():
        values, times, n = plotted[:, group.span], group.times, len(group)
        if n < LEAST_ROWS or not np.ptp(values, axis=1).any():
            continue
        known = [each.within(-group.first, n + group.first) for each in given]
        known = [each for each in known if 0 < each.row < n]
        # The season is in the picture too, and dwarfs what is small beside it.
        sizes = np.nanvar(group.values, axis=1) / (values.var(axis=1) + 1e-300)
        grain = TUNING.grain * max(float(np.nanmin(sizes)), 1)
        own, degree = _sketched(values, times, shapes, grain) if shapes else ([], 0)
        own = [each for each in own if not any(each.overlaps(b, n / 50) for b in known)]
        degree = max(degree, int(any(each.is_kink for each in known)))  # It may bend either way.
        own = _paying(values, times, own, known, degree, grain) if known else own
        found.lines[:, group.span], sizes = _drawn(values, times, own + known, degree)
        if degree or any(each.is_kink or each.is_gradual for each in own + known):
            found = found._replace(slopes=True)
        rest = values - found.lines[:, group.span]
        found.edges.extend(
            _edge(b, size, rest, times).moved(group.first)
            for b, size in zip(own, sizes, strict=False)
        )
        for each, size in zip(known, sizes[len(own) :], strict=False):
            found.sizes.update({group.first + row: size * each.unit(times) for row in each.rows})
    return found


def _paying(
    values: Floats, times: Floats, own: list[Break], known: list[Break], degree: int, grain: float
) -> list[Break]:
    """Those of its ``own`` edges that still pay beside the ``known`` ones."""

    def cost(edges: list[Break]) -> float:
        left = (values - _drawn(values, times, edges + known, degree)[0]).var(axis=1)
        share = np.mean(left / (values.var(axis=1) + 1e-300))
        return math.log(share + grain) + TUNING.piece * len(edges)

    while own and cost(
        fewer := min((own[:k] + own[k + 1 :] for k in range(len(own))), key=cost)
    ) < cost(own):
        own = fewer
    return own


def _drawn(
    values: Floats, times: Floats, breaks: list[Break], degree: int
) -> tuple[Floats, Floats]:
    """The fitted values, and each break's size in each column."""
    design = np.ones((len(breaks) + degree + 1, len(times)))  # A list of rows would double it.
    for own, each in zip(design, breaks, strict=False):
        own[:] = each.rise(times)
    design[len(breaks) : -1] = times / times[-1]
    sizes = np.linalg.lstsq(design @ design.T, design @ values.T, rcond=None)[0]
    return sizes.T @ design, np.asarray(sizes, float)


def _edge(own: Break, size: Floats, rest: Floats, times: Floats) -> Shift:
    """It may lie wherever the drawing is as good, if what that leaves is taken for noise."""
    rest = rest / (units := rest.std(axis=1, keepdims=True) + 1e-300)
    n, rise, scaled = len(times), own.rise(times), size / units[:, 0]
    memory = np.clip((rest[:, 1:] * rest[:, :-1]).mean(), 0, 1 - 4 / n)
    moves = np.unique(np.geomspace(1, n / 4, 20).round().astype(np.intp))
    rows, losses, along = [], [], scaled @ rest
    for move in np.r_[-moves[::-1], 0, moves].tolist():
        start, stop = own.start + move * (own.start > 0), own.stop + move * (own.stop < n - 1)
        if 0 <= start < stop < n and SHORTEST <= own.row + move <= n - SHORTEST:
            change = own._replace(start=start, stop=stop).rise(times) - rise
            rows.append(own.row + move)
            losses.append(scaled @ scaled * (change @ change) / 2 - along @ change)
    shortfalls = (np.array(losses) - min(losses, default=0)) * (1 - memory) / (1 + memory)
    profile = Profile.of(np.array(rows, np.intp), shortfalls)
    view, width = ("kink", 1) if own.is_kink else ("step", own.stop - own.start)
    shift = Shift(own.row, np.nan, float(scaled @ scaled), view, profile, width=width)
    return shift.with_size(size * own.unit(times), size * np.nan, is_kink=own.is_kink)


def _sketched(
    values: Floats, times: Floats, shapes: frozenset[str], grain: float
) -> tuple[list[Break], int]:
    """With the degree of the polynomial."""
    drawing = Drawing(values, times)
    best: tuple[float, list[Break], int] = np.inf, [], 0
    for own, degree in [(shapes - {"kink"}, 0), *[(shapes, 1)] * ("kink" in shapes)]:
        for breaks, left in islice(drawing.paths(own, degree), _MOST_EDGES + 1):
            penalty = TUNING.piece * (len(breaks) + degree / 2)
            if (cost := math.log(left + grain) + penalty) < best[0]:
                best = cost, breaks, degree
            if (
                math.log(grain) + penalty + TUNING.piece > best[0]
                or cost > best[0] + 2 * TUNING.piece
            ):
                break
    return best[1:]
