"""A change's size in the column that moved most. Its standard error takes its row as known."""

import math
from typing import NamedTuple

import numpy as np

from recp._base.types import Floats
from recp._ranks.scaling import to_unit_range
from recp._results.explain import Around, Explainer, Move
from recp._results.least_squares import long_run_variance
from recp._results.phrases import column_names, covariate_name


class Size(NamedTuple):
    """After less before; or for a standard deviation, after over before."""

    measure: str = ""
    size: float = math.nan
    standard_error: float = math.nan


def size_of(moves: list[Move], explainer: Explainer, rows: Around) -> Size:
    """Of the largest of those that move as most do."""
    way = sum(move.effect for move in moves)
    move = next((move for move in moves if move.effect * way > 0), moves[0])
    of = f" of {column_names([move])}" * (len(explainer.columns) > 1)
    with np.errstate(all="ignore"):
        size = move.after - move.before
        if move.kind == "location":
            measure, error = f"level{of}", _of_level(move, explainer, rows)
        elif move.kind == "slope":
            measure, error = _of_slope(move, explainer, rows[1], of)
        elif move.kind == "scale":
            measure, size = f"sd ratio{of}", np.divide(move.after, move.before)
            error = size * math.hypot(*map(_of_log_sd, _sides(move, explainer, rows)))
        elif move.kind == "coefficient":
            measure = f"slope{of} on {covariate_name(move.partner)}"
            term = 1 + explainer.series.covariate_names.index(move.partner)
            error = _of_coefficient(move, explainer, rows[1], term)
        else:
            return _of_correlation(move, explainer, rows)
    return Size(measure, *(float(x) if np.isfinite(x) else math.nan for x in (size, error)))


def _sides(move: Move, explainer: Explainer, rows: Around) -> list[Floats]:
    values = explainer.values[rows[0] : rows[2], explainer.places[move.column]]
    return [side[~np.isnan(side)] for side in np.split(values, [rows[1] - rows[0]])]


def _of_mean(values: Floats) -> float:
    """Newey and West's."""
    if len(values) < 2:
        return math.nan
    scaled, exponent = to_unit_range(values[:, None])
    return float(np.ldexp(long_run_variance(scaled - scaled.mean())[0] ** 0.5, exponent)) / len(
        values
    )


def _of_log_sd(values: Floats) -> float:
    scaled = to_unit_range(values[:, None])[0][:, 0]
    squares = np.square(scaled - scaled.mean())
    return float(np.divide(_of_mean(squares), 2 * squares.mean()))


def _of_coefficient(move: Move, explainer: Explainer, row: int, term: int) -> float:
    assert explainer.fit.coefficients is not None
    place = int(np.searchsorted(explainer.bounds, row))
    errors = explainer.fit.coefficients.errors[place - 1 : place + 1]
    return math.hypot(*errors[:, explainer.places[move.column], term])


def _in_units(error: Floats, explainer: Explainer, row: int, column: int) -> float:
    """From the transformed scale, at the level of this row."""
    transform = explainer.fit.transform
    level = transform.forward(explainer.fitted.pieces[row - 1 : row + 1]).mean(axis=0)
    low, high = transform.backward(np.array([level - error / 2, level + error / 2]))[:, column]
    return float(high - low)


def _of_level(move: Move, explainer: Explainer, rows: Around) -> float:
    fit, column = explainer.fit, explainer.places[move.column]
    if (error := fit.shift_at(rows[1]).error) is not None:
        return _in_units(error, explainer, rows[1], column) or math.nan
    if fit.coefficients is not None and not explainer.series.covariate_names:
        return _of_coefficient(move, explainer, rows[1], 0)
    if fit.trend is not None:
        return math.nan
    return math.hypot(*map(_of_mean, _sides(move, explainer, rows)))


def _of_slope(move: Move, explainer: Explainer, row: int, of: str) -> tuple[str, float]:
    error, column = explainer.fit.shift_at(row).error, explainer.places[move.column]
    is_rate = explainer.are_rates[column]
    measure = f"{'log growth' if is_rate else 'slope'}{of} a row"
    if error is None:
        return measure, math.nan
    return measure, error[column] if is_rate else _in_units(error, explainer, row, column)


def _of_correlation(move: Move, explainer: Explainer, rows: Around) -> Size:
    """The error follows from each row's influence on a correlation, or on their mean."""
    columns, before, after = explainer.correlated(move, rows)
    errors = []
    for (start, stop), mean in zip((rows[:2], rows[1:]), (before, after), strict=True):
        scores = explainer.unit_scores(start, stop)[:, columns] * math.sqrt(stop - start)
        k, squares = len(columns), np.square(scores).sum(axis=1)
        products = (np.square(scores.sum(axis=1)) - squares) / (k * (k - 1))
        errors.append(_of_mean(products - mean * squares / k))
    names = column_names([move, move._replace(column=move.partner)])
    measure = "mean correlation" if len(columns) > 2 else f"correlation of {names}"
    return Size(measure, float(after - before), math.hypot(*errors))
