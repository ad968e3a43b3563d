"""Changes of dynamics: each side gets its own model, if that explains the series better."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recp._background import dynamics
from recp._background.dynamics import Regression
from recp._background.stretch import Stretch
from recp._base.tuning import TUNING
from recp._base.types import Floats, Ints
from recp._kernels import kalman
from recp._model import smoothing
from recp._model.model import DIFFUSE, LAGS, Model, Shift
from recp._model.parts import with_parts
from recp._model.sample import autocorrelations

_MOST_BREAKS = 8  # Each costs a search of all cells,
_MOST_CELLS = 60_000  # which in a wide table is too dear for a break in one of its first streams.
_STILL = 20  # Equal rows on one side of a cut, which then has no dynamics but its dither's.


class Break(NamedTuple):
    regression: Regression
    p_value: float
    #: The gain in the score; or the regression's own score, if no model was fitted.
    evidence: float


def with_breaks(stretch: Stretch) -> tuple[Stretch, list[Break]]:
    """Cut wherever a stream's own dynamics change, the clearest place first."""
    whole, test = stretch.scaled.plain or stretch.scaled.flexible, stretch.choices.test
    found: list[Break] = []
    is_wide = len(whole.parts) > dynamics.MOST_STREAMS and whole.sample.values.size > _MOST_CELLS
    while len(found) < _MOST_BREAKS and not is_wide:
        edges = np.union1d(stretch.frame.edges, stretch.breaks).astype(np.intp)
        candidates = dynamics.of_own_past(whole, edges)
        if not candidates or (candidate := candidates[0]).score < 1:
            break
        sides = np.split(stretch.values[candidate.row - _STILL : candidate.row + _STILL], 2)
        if not all(np.ptp(side, axis=0).any() for side in sides):
            break
        parted = replace(
            stretch, breaks=(*stretch.breaks, candidate.row), scale=stretch.scaled.scale
        )
        # One fit spares most searches: parts of their own gain the sides little more than a charge.
        slack = 1.5 * TUNING.decisive * math.sqrt(whole.sample.weights.sum())
        if (
            _lead(_alike(parted, stretch, candidate.row), stretch.best, edges, candidate.row)
            < -slack
        ):
            break
        evidence = _lead(parted.best, stretch.best, edges, candidate.row)
        if evidence < TUNING.decisive / 3 or (p_value := candidate.p_value(test)) > test.level / 2:
            break
        stretch = parted
        found.append(Break(candidate, p_value, evidence))
    return stretch, found


def _alike(parted: Stretch, stretch: Stretch, row: int) -> Model:
    """The ``stretch``'s best model, fitted to each side of ``row`` with two lags at least."""
    whole, sides = stretch.best, parted.scaled.flexible
    pieces, own = np.divmod(
        np.arange(len(sides.parts)), d := len(whole.parts) // len(parted.breaks)
    )
    streams = own + d * (pieces - (pieces > sum(each < row for each in stretch.breaks)))

    def within_its_piece(shift: Shift) -> Shift:
        is_own = pieces == sum(each <= shift.row for each in parted.breaks)
        return replace(shift, variances=shift.variances[streams] * is_own)

    shifts = [within_its_piece(each) for each in whole.shifts if each.row != row]
    spreads = whole.sample.series[streams, kalman.SPREAD]
    model = Model(
        replace(sides.sample, spreads=spreads),
        sides.regressors,
        whole.parts[streams],
        whole.parameters[streams],
        tuple(each for each in shifts if each.moved),
    )
    return with_parts(model, parted.choices.allowed, {LAGS: model.parts[:, LAGS].clip(2)})


def _lead(parted: Model, whole: Model, edges: Ints, row: int) -> float:
    """Of one score over the other, beyond what a mere change of spread at ``row`` would gain."""
    start, stop = edges[edges < row][-1], edges[edges > row][0]
    passed = smoothing.run(whole)
    known = ~np.isnan(passed.errors[:, start:stop])
    sums, counts = (
        np.add.reduceat(cells, [0, row - start], axis=1)
        for cells in (np.square(passed.winsorised[:, start:stop]), known * 1.0)
    )
    variances = (sums + 1e-9) / (counts + 1e-9)
    pooled = (sums.sum(axis=1, keepdims=True) + 1e-9) / (counts.sum(axis=1, keepdims=True) + 1e-9)
    by_spread = whole.sample.weights @ (counts / 2 * np.log(pooled / variances)).sum(axis=1)
    # Each side's level starts from a diffuse prior, where a step's would do.
    levels = whole.sample.weights @ (counts.min(axis=1) > 0) * math.log(DIFFUSE) / 2
    return parted.score + levels - math.log(stop - start) - whole.score - by_spread


def links_of(innovations: Floats, edges: Ints, stretch: Stretch) -> list[Break]:
    """Where one column starts or stops following another. The model has no part for that."""
    test = stretch.choices.test
    found: list[Break] = []
    while len(found) < _MOST_BREAKS and (candidates := dynamics.of_leaders(innovations, edges)):
        # The pairs share the level, and with the ranks.
        p_value = 1.0 if (candidate := candidates[0]).score < 1.3 else candidate.p_value(test)
        if p_value > test.level / 2:
            break
        edges = np.union1d(edges, [candidate.row])
        found.append(Break(candidate, p_value, candidate.score))
    return found


def described(found: Break, names: list[str]) -> str:
    """In a few words. ``names`` are those of the columns."""
    regression = found.regression
    cut = regression.row - regression.first
    responses, designs = np.split(regression.response, [cut]), np.split(regression.design, [cut])
    if len(regression.sources) == 2:
        correlations = np.array(
            [np.corrcoef(y, x.T)[0, 1:] for y, x in zip(responses, designs, strict=True)]
        )
        lag = int(np.abs(correlations[1] - correlations[0]).argmax())
        follower, leader = (names[each] for each in regression.sources)
        before, after = correlations[:, lag]
        return (
            f"{follower} follows {leader} at lag {lag + 1}: correlation {before:.2f} to {after:.2f}"
        )
    (old, old_size), (new, new_size) = map(_cycle, responses)
    if old and new and abs(math.log(new / old)) > 0.1:
        return f"cycle of {old:.3g} rows to {new:.3g}"
    if old and new:
        ratio = new_size / old_size
        return (
            f"size of the season ×{ratio:.2g}"
            if abs(math.log(ratio)) > 0.2
            else "shape of the season"
        )
    sides = np.vstack([autocorrelations((y - y.mean())[None], 4) for y in responses])
    lag = int((np.abs(sides[1] - sides[0]) / np.arange(1, 5) ** 0.5).argmax())
    return f"autocorrelation {sides[0, lag]:.2f} to {sides[1, lag]:.2f} at lag {lag + 1}"


def _cycle(values: Floats) -> tuple[float, float]:
    """The length and the amplitude of the strongest, or zeros if the rows do not swing back."""
    n, values = len(values), values - values.mean()
    power = np.square(np.abs(np.fft.rfft(values, 8 * n)))
    correlations = np.fft.irfft(power)[: n // 4]
    if correlations.min() > -0.35 * correlations[0]:
        return 0.0, 0.0
    peak = 1 + int(power[1:].argmax())
    return 8 * n / peak, math.sqrt(power[peak]) / n
