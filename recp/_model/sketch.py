"""The few steps, ramps and kinks that draw a series best by least squares.

It is a description and has no model of the noise, so a walk cannot swallow it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recp._base.arrays import even_edges
from recp._base.fit import Profile, Shift
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._model.bank import bank_of
from recp._model.breaks import SHORTEST, Break
from recp._model.gaps import LEAST_ROWS
from recp._model.readings import Readings
from recp._model.scan import Scan
from recp._model.search import least_squares
from recp._model.streams import Streams

_MOST_EDGES, _MOST_COLUMNS = 6, 4  # More cannot be taken in at a glance.
_MOST_ROWS = 2000  # About the pixels across a figure.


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
    """Of each group, with edges of these ``shapes``. A ``given`` break replaces one that is near."""
    found = Sketch([], plotted.copy(), False, {})
    for group in readings.groups:
        values, times, n = plotted[:, group.span], group.times, len(group)
        if n < LEAST_ROWS or not np.ptp(values, axis=1).any():
            continue
        known = [each.within(-group.first, n + group.first) for each in given]
        known = [each for each in known if 0 < each.row < n]
        own, degree = (
            _sketched(values, times, shapes) if shapes else ([], int(any(b.is_kink for b in known)))
        )
        own = [each for each in own if not any(each.overlaps(b, n / 50) for b in known)]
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


def _drawn(
    values: Floats, times: Floats, breaks: list[Break], degree: int
) -> tuple[Floats, Floats]:
    """The fitted values, and each break's size in each column."""
    design = np.array(
        [*(each.rise(times) for each in breaks), *[times / times[-1]] * degree, times**0]
    )
    sizes = np.linalg.lstsq(design @ design.T, design @ values.T, rcond=None)[0]
    return sizes.T @ design, sizes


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


def _white_scan(values: Floats, times: Floats, breaks: Sequence[Break], degree: int) -> Scan:
    d, n = values.shape
    streams = Streams.of(values, times, bank_of(n, ("none",), False), np.full(d, 1e-30))
    breaks = sorted((b._replace(moved=np.ones(d, bool)) for b in breaks), key=lambda b: b.row)
    return Scan(streams, breaks, np.ones((1, n - 1)), np.full(d, degree))


def _sketched(values: Floats, times: Floats, shapes: frozenset[str]) -> tuple[list[Break], int]:
    """Of columns × rows, with the degree of the polynomial."""
    n, edges = len(times), even_edges(len(times), min(len(times), _MOST_ROWS))
    values = (values - values.mean(axis=1, keepdims=True)) / (values.std(axis=1)[:, None] + 1e-300)
    total = np.square(values).sum() * (len(edges) - 1) / n + 1e-300
    means, middles = (np.add.reduceat(v, edges[:-1], -1) / np.diff(edges) for v in (values, times))
    if len(means) > _MOST_COLUMNS:
        means = np.linalg.svd(means.T, full_matrices=False)[2][:_MOST_COLUMNS] @ means
    unseen, streams = (
        max(total - np.square(means).sum(), 0),
        _white_scan(means, middles, [], 0).streams,
    )

    def cost(scan: Scan, degree: int) -> float:
        squares = scan.squares.sum() + unseen + TUNING.grain * total
        return math.log(squares) + TUNING.piece * (len(scan.breaks) + degree / 2)

    options: list[tuple[float, list[Break], int]] = []
    for own, degree in [(shapes - {"kink"}, 0), *[(shapes, 1)] * ("kink" in shapes)]:
        options.append((cost(_white_scan(means, middles, [], degree), degree), [], degree))
        for scan in least_squares(streams, own, degree):
            options.append((cost(scan, degree), list(scan.breaks), degree))
            count, least = len(scan.breaks), min(each[0] for each in options)
            hope = math.log(unseen + TUNING.grain * total) + TUNING.piece * (count + 1)
            if count == _MOST_EDGES or hope > least or options[-1][0] > least + 2 * TUNING.piece:
                break
    _, breaks, degree = min(options, key=lambda each: each[0])
    lasts = (edges[1:] - 1).clip(SHORTEST - 1, n - SHORTEST - 1)
    lasts[0] = 0

    def in_rows(each: Break) -> Break:
        start = int(lasts[each.start])
        stop = start + 1 if each.is_step else int(edges[each.stop + 1] - 1)
        return each._replace(start=start, stop=stop)

    return list(map(in_rows, breaks)), degree
