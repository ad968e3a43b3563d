"""What changed, in a few words: "volatility ×2.3 in 27 of 29 columns", "level +0.41"."""

import math

import numpy as np

from recp._base.types import Floats
from recp._results.explain import LEAST_ROWS_OF_SHAPE, USUAL_LEVEL, Explainer, Move

#: A second kind is named if its evidence is this share of the first's: brevity against omission.
_ALSO = 0.3
_MOST_NAMED = 2  # Columns; more are counted.
#: On each side, for a ratio of spreads. Fewer leave it in doubt by a factor of two.
_LEAST_ROWS_OF_RATIO = 6
#: What the model's shifts move, however slightly.
_MOVED_BY: dict[str | None, str] = {"step": "location", "kink": "slope"}


def what_changed(explainer: Explainer, start: int, row: int, stop: int) -> str:
    error, rows = np.sqrt(1 / (row - start) + 1 / (stop - row)), (start, row, stop)
    if known := _ramp(explainer, *rows) or explainer.fit.shift_at(row).words:
        return known
    moves = list(explainer.marginal_moves(start, row, stop))
    clear = [
        _clear([m for m in moves if m.kind == kind], error)
        for kind in ("slope", "location", "scale")
    ]
    if slopes := _coefficients(explainer, rows, error):
        return "; ".join([slopes, *(_phrase(g, explainer, rows) for g in clear if g)][:2])
    tested = [move for move in moves if move.kind == _MOVED_BY.get(explainer.view_at(row))]
    if tested and not any(move in tested for group in clear for move in group):
        groups = [[max(tested, key=lambda move: abs(move.effect))], *filter(None, clear)]
        return "; ".join(_phrase(group, explainer, rows) for group in groups[:2])
    weights = [sum((move.effect / error) ** 2 for move in group) for group in clear]
    if max(weights):
        named = [
            clear[i] for i in np.argsort(weights)[::-1][:2] if weights[i] >= _ALSO * max(weights)
        ]
        return "; ".join(_phrase(group, explainer, rows) for group in named)
    pairs = explainer.dependence_moves(start, row, stop)
    pair = max(pairs, key=lambda move: abs(move.effect), default=None)
    if (
        pair in explainer.moves(start, row, stop, USUAL_LEVEL)
        and pair
        and abs(pair.effect) > 3 * error
    ):
        return (
            f"correlation {pair.before:.2f} to {pair.after:.2f} of {pair.column} and {pair.partner}"
        )
    for kind in ("slope", "location", "scale"):  # Slight in each column, but all one way.
        group = [move for move in moves if move.kind == kind]
        if abs(total := sum(move.effect for move in group)) > 3 * error * len(group) ** 0.5:
            return _phrase([move for move in group if move.effect * total > 0], explainer, rows)
    if (fewest := min(row - start, stop - row)) < LEAST_ROWS_OF_SHAPE:
        return f"edge of {fewest} unusual rows, too few to describe"
    return "shape of the distribution"


def _coefficients(explainer: Explainer, rows: tuple[int, int, int], error: float) -> str:
    """Those that clearly moved; at least one, if a break in a coefficient is what was found."""
    moves = list(explainer.coefficient_moves(*rows))
    clear = _clear(moves, error)
    if explainer.view_at(rows[1]) == "coefficient":
        clear = clear or sorted(moves, key=lambda move: -abs(move.effect))[:1]
    named = [
        f"slope{f' of {_names([move])}' * (len(explainer.columns) > 1)} on "
        f"{covariate_name(move.partner)} {told_apart(move.before, move.after)}"
        for move in clear[:_MOST_NAMED]
    ]
    return ", ".join(named) + f" and {len(clear) - len(named)} more" * (len(clear) > len(named))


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


def _clear(moves: list[Move], error: float) -> list[Move]:
    """Those that pass Benjamini and Hochberg's rule, with a third of the significance each."""
    moves = sorted(moves, key=lambda move: -abs(move.effect))
    chances = np.array([math.erfc(abs(move.effect) / error / 2**0.5) for move in moves])
    passing = np.flatnonzero(
        chances <= USUAL_LEVEL / 3 * np.arange(1, len(moves) + 1) / max(len(moves), 1)
    )
    return moves[: passing[-1] + 1] if len(passing) else []


def _phrase(moves: list[Move], explainer: Explainer, rows: tuple[int, int, int]) -> str:
    """Of the columns that move as most do; the amount is their median."""
    kind, d = moves[0].kind, len(explainer.columns)
    way = np.sign(sum(move.effect for move in moves))
    same = [move for move in moves if np.sign(move.effect) == way] or moves
    before, after = np.array([(move.before, move.after) for move in same]).T
    places = {name: place for place, name in enumerate(explainer.columns)}
    column = places[same[0].column]
    with np.errstate(all="ignore"):
        ratio = np.median(after / before)
    if kind == "scale" and min(np.diff(rows)) < _LEAST_ROWS_OF_RATIO:
        amount = f"volatility {'up' if way > 0 else 'down'}"
    elif kind == "scale":
        amount = f"volatility ×{_rounded(ratio)}" if np.isfinite(ratio) else "volatility up from 0"
    elif kind == "slope":
        # Rates of growth and slopes have no common median, so the commoner kind speaks.
        are_rates = explainer.fit.transform.powers[[places[m.column] for m in same]] == 0
        logged = are_rates.mean() > 0.5
        slopes = np.median([before[are_rates == logged], after[are_rates == logged]], axis=1)
        shown = [f"{np.expm1(s):+.2%}" if logged else _rounded(s, "+") for s in slopes]
        amount = f"{'growth' if logged else 'slope'} {shown[0]} to {shown[1]} a row"
    else:
        if _recorded_as(explainer, column) and explainer.fit.trend is None:
            # Counts can move and keep their median.
            sides = np.split(explainer.values[rows[0] : rows[2], column], [rows[1] - rows[0]])
            before, after = (np.nanmean(side, keepdims=True) for side in sides)
        amount = _level(explainer, column, before, after) or f"level {'up' if way > 0 else 'down'}"
    if d == 1:
        return amount
    against = [move for move in moves if move.effect * way < 0]
    named = max(len(same), len(against)) <= _MOST_NAMED
    where = _names(same) if named else f"{len(same)} of {d} columns"
    if against:
        where += f", {'down' if way > 0 else 'up'} in {_names(against) if named else len(against)}"
    return f"{amount} in {where}"


def _recorded_as(explainer: Explainer, column: int) -> str:
    """ "flags", "amounts" whose changes are ratios, or nothing."""
    values = explainer.series.observed[:, column]
    values = values[~np.isnan(values)]
    if values.min() < 0:
        return ""
    if np.isin(values, (0, 1)).all():
        return "flags"
    return "amounts" if explainer.fit.transform.powers[column] < 1 or not (values % 1).any() else ""


def _level(explainer: Explainer, column: int, before: Floats, after: Floats) -> str:
    """From that ``column``'s kind, and the levels of all that move with it."""
    kind, step = _recorded_as(explainer, column), np.median(after / 2 - before / 2) * 2
    if kind == "flags":
        return f"rate {np.clip(before[0], 0, 1):.0%} to {np.clip(after[0], 0, 1):.0%}"
    if kind == "amounts" and before.min() > 0:
        ratio = np.median(after / before)
        if 0.01 <= abs(ratio - 1) < 1:
            return f"level {ratio - 1:+.0%}"
        if ratio >= 2:
            return f"level ×{_rounded(ratio)}"
    return f"level {_rounded(step, '+')}" if step else ""


def _ramp(explainer: Explainer, start: int, row: int, stop: int) -> str:
    """For either end of one."""
    fit, ends = explainer.fit, [each.row for each in explainer.changes if each.view == "ramp"]
    if fit.trend is None:
        return ""
    if row not in ends or (not (opens := ends.index(row) % 2 == 0) and start not in ends):
        return ""
    if opens and stop not in ends:  # The other end was merged away.
        return ""
    first, last = (row, stop) if opens else (start, row)
    column = int((np.abs(fit.trend[last] - fit.trend[first]) / fit.noise_scales).argmax())
    before, after = fit.transform.backward(fit.trend[[first, last]])[:, column, None]
    amount = f"{_level(explainer, column, before, after)} over {last - first:,} rows"
    if len(explainer.columns) > 1:
        amount += f" in {_names([Move(explainer.columns[column], '', None, 0, 0, 0)])}"
    return f"gradual change begins: {amount}" if opens else "gradual change ends"


def _names(moves: list[Move]) -> str:
    names = (f"column {m.column}" if isinstance(m.column, int) else str(m.column) for m in moves)
    return " and ".join(names)


def _rounded(number: float, sign: str = "") -> str:
    """Two digits, without an exponent where people would write none."""
    return format(number, f"{sign},.0f" if 99.5 <= abs(number) < 1e9 else f"{sign}.2g")
