"""What changed, in a few words: "volatility ×2.3 in 27 of 29 columns", "level +0.41"."""

import math

import numpy as np

from recp._results.explain import LEAST_ROWS_OF_SHAPE, Around, Explainer, Move

_MOST_NAMED = 2  # Columns; more are counted.
#: On each side, for a ratio of spreads. Fewer leave it in doubt by a factor of two.
LEAST_ROWS_OF_RATIO = 6
_ROUNDING = 1e-6  # A spread that is this share of another is none.
_SUDDEN = 3  # Rows. A step that takes more says so.


def phrase(moves: list[Move], explainer: Explainer, rows: Around, width: int | None = None) -> str:
    """Of moves of one kind, the largest first. A step takes ``width`` rows, or as it was fitted."""
    kind, d = moves[0].kind, len(explainer.columns)
    if kind == "coefficient":
        return _coefficients(moves, d)
    if kind == "dependence":
        return _correlation(moves[0], explainer, rows)
    way = np.sign(sum(move.effect for move in moves))
    same = [move for move in moves if np.sign(move.effect) == way] or moves
    if kind == "scale":
        same = [move for move in same if _rise(move) * way > 0] or same
        amount = _volatility(same, explainer, rows)
    elif kind == "slope":
        amount = _slope(same, explainer)
    else:
        amount, width = _level(same, explainer), width or explainer.width_at(rows[1])
        amount += f" over {width:,} rows" * (width > _SUDDEN)
    if d == 1:
        return amount
    against = [move for move in moves if max(move.effect * way, _rise(move) * way) < 0]
    named = max(len(same), len(against)) <= _MOST_NAMED
    where = column_names(same) if named else f"{len(same):,} of {d:,} columns"
    if against:
        others = column_names(against) if named else f"{len(against):,}"
        where += f", {'down' if way > 0 else 'up'} in {others}"
    return f"{amount} in {where}"


def _rise(move: Move) -> float:
    return move.after / 2 - move.before / 2


def bare(kind: str, view: str, rows: Around) -> str:
    """Where nothing can be measured."""
    if kind == "coefficients":
        return "coefficients, which a segment cannot measure"
    if kind != "distribution":
        return "shape of the cycle" if view == "shape" else kind
    if (fewest := min(np.diff(rows))) < LEAST_ROWS_OF_SHAPE:
        return f"edge of {fewest} unusual rows, too few to describe"
    return "shape of the distribution"


def _coefficients(moves: list[Move], d: int) -> str:
    named = [
        f"slope{f' of {column_names([move])}' * (d > 1)} on "
        f"{covariate_name(move.partner)} {told_apart(move.before, move.after)}"
        for move in moves[:_MOST_NAMED]
    ]
    return ", ".join(named) + f" and {len(moves) - len(named)} more" * (len(moves) > len(named))


def _correlation(pair: Move, explainer: Explainer, rows: Around) -> str:
    columns, before, after = explainer.correlated(pair, rows)
    names = column_names([pair, pair._replace(column=pair.partner)])
    of = f"{len(columns):,} columns, on average" if len(columns) > 2 else names
    return f"correlation {before:z.2f} to {after:z.2f} of {of}"


def covariate_name(name: object) -> str:
    return f"covariate {name}" if isinstance(name, int) else str(name)


def told_apart(before: float, after: float) -> str:
    """With two digits of the larger, or as many as show the difference."""
    magnitude = max(abs(before), abs(after))
    if not 1e-4 < magnitude < 1e9:
        return f"{before:.3g} to {after:.3g}"
    least = min(magnitude / 10, max(abs(after - before) / 3, magnitude / 1e4))
    decimals = max(-math.floor(math.log10(least)), 0)
    return f"{before:z,.{decimals}f} to {after:z,.{decimals}f}"


def _volatility(moves: list[Move], explainer: Explainer, rows: Around) -> str:
    is_up = moves[0].effect > 0
    way = "up" if is_up else "down"
    if min(np.diff(rows)) < LEAST_ROWS_OF_RATIO:
        return f"volatility {way}"
    columns = [explainer.places[move.column] for move in moves]
    quiet = explainer.series.observed[slice(*rows[:2] if is_up else rows[1:]), columns]
    if ((lowest := np.fmin.reduce(quiet)) == np.fmax.reduce(quiet)).all():
        at = f" at {lowest[0]:g}" * bool((lowest == lowest[0]).all())
        return "no longer constant" if is_up else f"constant{at}"
    with np.errstate(all="ignore"):
        ratio = np.median([np.divide(move.after, move.before) for move in moves])
    # The ranks see most rows, and a standard deviation the largest. It may move by chance alone.
    if (ratio - 1) * (1 if is_up else -1) < (2 * min(np.diff(rows))) ** -0.5:
        return f"volatility {way} but for outliers"
    if not _ROUNDING < ratio < 1 / _ROUNDING:
        return "volatility up from 0" if is_up else "volatility down to 0"
    return f"volatility ×{_rounded(ratio)}"


def _slope(moves: list[Move], explainer: Explainer) -> str:
    """Rates of growth and slopes have no common median, so the commoner kind speaks."""
    are_rates = explainer.are_rates[[explainer.places[m.column] for m in moves]]
    logged = are_rates.mean() > 0.5
    slopes = np.median(np.array([(m.before, m.after) for m in moves])[are_rates == logged], axis=0)
    shown = [f"{np.expm1(s):+.2%}" if logged else _rounded(s, "+") for s in slopes]
    return f"{'growth' if logged else 'slope'} {shown[0]} to {shown[1]} a row"


def recorded_as(explainer: Explainer, column: int) -> str:
    """ "flags", "amounts" whose changes are ratios, or nothing."""
    values = explainer.series.observed[:, column]
    values = values[~np.isnan(values)]
    if values.min() < 0:
        return ""
    if np.isin(values, (0, 1)).all():
        return "flags"
    return "amounts" if explainer.fit.transform.powers[column] < 1 or not (values % 1).any() else ""


def _level(moves: list[Move], explainer: Explainer) -> str:
    """As suits the first column; the amount is the median of all."""
    before, after = np.array([(move.before, move.after) for move in moves]).T
    kind = recorded_as(explainer, explainer.places[moves[0].column])
    step = np.median(after / 2 - before / 2) * 2
    if kind == "flags":
        return f"rate {np.clip(before[0], 0, 1):.0%} to {np.clip(after[0], 0, 1):.0%}"
    if kind == "amounts" and before.min() > 0:
        ratio = np.median(after / before)
        if 0.01 <= abs(ratio - 1) < 1:
            return f"level {ratio - 1:+.0%}"
        if ratio >= 2:
            return f"level ×{_rounded(ratio)}"
    return f"level {_rounded(step, '+')}" if step else "level"


def column_names(moves: list[Move]) -> str:
    names = (f"column {m.column}" if isinstance(m.column, int) else str(m.column) for m in moves)
    return " and ".join(names)


def _rounded(number: float, sign: str = "") -> str:
    """Two digits, without an exponent where people would write none."""
    return format(number, f"{sign},.0f" if 99.5 <= abs(number) < 1e9 else f"{sign}.2g")
