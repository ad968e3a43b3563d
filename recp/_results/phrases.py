"""What changed, in a few words: "volatility ×2.3 in 27 of 29 columns", "level +0.41"."""

import math

import numpy as np

from recp._results.explain import USUAL_LEVEL, Explainer, Move

#: A second kind is named if its evidence is this share of the first's: brevity against omission.
_ALSO = 0.3
_MOST_NAMED = 2  # Columns; more are counted.


def what_changed(explainer: Explainer, start: int, row: int, stop: int) -> str:
    error = np.sqrt(1 / (row - start) + 1 / (stop - row))
    moves = list(explainer.marginal_moves(start, row, stop))
    clear = [
        _clear([m for m in moves if m.kind == kind], error)
        for kind in ("slope", "location", "scale")
    ]
    weights = [sum((move.effect / error) ** 2 for move in group) for group in clear]
    if max(weights):
        named = [
            clear[i] for i in np.argsort(weights)[::-1][:2] if weights[i] >= _ALSO * max(weights)
        ]
        return "; ".join(_phrase(group, explainer) for group in named)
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
            return _phrase([move for move in group if move.effect * total > 0], explainer)
    return "shape of the distribution"


def _clear(moves: list[Move], error: float) -> list[Move]:
    """Those that pass Benjamini and Hochberg's rule, with a third of the level for this kind."""
    moves = sorted(moves, key=lambda move: -abs(move.effect))
    chances = np.array([math.erfc(abs(move.effect) / error / 2**0.5) for move in moves])
    passing = np.flatnonzero(
        chances <= USUAL_LEVEL / 3 * np.arange(1, len(moves) + 1) / max(len(moves), 1)
    )
    return moves[: passing[-1] + 1] if len(passing) else []


def _phrase(moves: list[Move], explainer: Explainer) -> str:
    """Of the columns that move as most do; the amount is their median."""
    kind, d = moves[0].kind, len(explainer.columns)
    way = np.sign(sum(move.effect for move in moves))
    same = [move for move in moves if np.sign(move.effect) == way] or moves
    before, after = np.array([(move.before, move.after) for move in same]).T
    with np.errstate(all="ignore"):
        ratio = np.median(after / before)
    if kind == "scale":
        amount = f"volatility ×{_rounded(ratio)}" if np.isfinite(ratio) else "volatility up from 0"
    elif kind == "slope":
        slopes = np.median([before, after], axis=1)
        shown = [f"{np.expm1(s):+.2%}" if explainer.logged else _rounded(s, "+") for s in slopes]
        amount = f"{'growth' if explainer.logged else 'slope'} {shown[0]} to {shown[1]} a row"
    elif explainer.logged:
        amount = f"level {ratio - 1:+.0%}"
    elif step := np.median(after / 2 - before / 2) * 2:
        amount = f"level {_rounded(step, '+')}"
    else:  # Counts can move and keep their median.
        amount = f"level {'up' if way > 0 else 'down'}"
    if d == 1:
        return amount
    against = [move for move in moves if move.effect * way < 0]
    named = max(len(same), len(against)) <= _MOST_NAMED
    where = _names(same) if named else f"{len(same)} of {d} columns"
    if against:
        where += f", {'down' if way > 0 else 'up'} in {_names(against) if named else len(against)}"
    return f"{amount} in {where}"


def _names(moves: list[Move]) -> str:
    names = (f"column {m.column}" if isinstance(m.column, int) else str(m.column) for m in moves)
    return " and ".join(names)


def _rounded(number: float, sign: str = "") -> str:
    """Two digits, without an exponent where people would write none."""
    return format(number, f"{sign},.0f" if 99.5 <= abs(number) < 1e9 else f"{sign}.2g")
