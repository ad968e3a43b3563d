"""Each change's kind, words and size. They are decided together, so that they agree."""

import math
import re
from typing import NamedTuple

import numpy as np

from recp._results import phrases
from recp._results.explain import LEAST_ROWS_OF_SHAPE, USUAL_LEVEL, Around, Explainer, Move
from recp._results.sizes import Size, size_of

#: A second kind is named if its evidence is this share of the first's: brevity against omission.
_ALSO = 0.3
_FIXED_BY_VIEW = {
    "step": "level",
    "ramp": "level",
    "kink": "slope",
    "coefficient": "coefficients",
    "volatility": "volatility",
    "constant": "volatility",
    "correlation": "correlation",
    "season": "season",
    "dynamics": "dynamics",
    "shape": "dynamics",
}
#: The ranks' views that are made for one kind. Another kind can still set them off.
_AIMED_AT = {"size": "level", "level": "level", "spread": "volatility", "radial": "volatility"}
_KIND_OF_MOVE = {
    "slope": "slope",
    "location": "level",
    "scale": "volatility",
    "coefficient": "coefficients",
    "dependence": "correlation",
}
#: How the words of formats 2 and 3 begin, which held no kinds.
_OLD_WORDS = {
    "coefficients": "slope o[nf] ",
    "slope": "slope|growth",
    "level": "level|rate|gradual",
    "volatility": "volatility",
    "correlation": "correlation",
}


class Description(NamedTuple):
    kind: str
    words: str
    size: Size = Size()


def kind_in_old_file(view: str, words: str) -> str:
    said = (kind for kind, start in _OLD_WORDS.items() if re.match(start, words))
    return _FIXED_BY_VIEW.get(view) or next(said, "distribution")


def described(explainer: Explainer, rows: Around) -> Description:
    start, row, stop = rows
    view, words = explainer.view_at(row) or "", explainer.fit.shift_at(row).words
    fixed = _FIXED_BY_VIEW.get(view)
    if fixed and words and fixed not in ("level", "coefficients"):
        return Description(fixed, words)
    if view == "ramp" and (ramp := _ramp(explainer, rows)):
        return ramp
    moves: dict[str, list[Move]] = {kind: [] for kind in _KIND_OF_MOVE.values()}
    for move in (*_as_fitted(explainer, rows), *explainer.coefficient_moves(*rows)):
        moves[_KIND_OF_MOVE[move.kind]].append(move)
    error = math.sqrt(1 / (row - start) + 1 / (stop - row))
    clear = {kind: _clear(own, error, stop - start) for kind, own in moves.items()}
    is_short = min(row - start, stop - row) < phrases.LEAST_ROWS_OF_RATIO
    levels = {move.column: move for move in clear["level"]}
    clear["volatility"] = [
        move
        for move in clear["volatility"]
        if not ((is_short and levels) or _follows(move, levels.get(move.column), explainer))
    ]
    weights = {kind: sum(move.effect**2 for move in own) for kind, own in clear.items() if own}
    named = sorted(weights, key=lambda kind: -weights[kind])
    named = [kind for kind in named if weights[kind] >= _ALSO * weights[named[0]]]
    if fixed == "correlation" or not (fixed or named):
        moves["correlation"] = list(explainer.dependence_moves(*rows))
    aim = _AIMED_AT.get(view)
    if fixed or named:
        kind = fixed or (aim if aim and aim in named else named[0])
        moved = [move for move in moves.get(kind, []) if move.effect]
        own = clear.get(kind) or sorted(moved, key=lambda move: -abs(move.effect))[:1]
    else:
        kind, own = _slight(explainer, rows, moves, error, aim)
    if not words:
        first = phrases.phrase(own, explainer, rows) if own else phrases.bare(kind, view, rows)
        also = [phrases.phrase(clear[each], explainer, rows) for each in named if each != kind]
        words = "; ".join([first, *also[:1]])
    return Description(kind, words, size_of(own, explainer, rows) if own else Size())


def _as_fitted(explainer: Explainer, rows: Around) -> list[Move]:
    """With the levels that the plot shows. Ranks that move against those are no evidence."""
    levels, moves = explainer.levels(*rows), []
    for move in explainer.marginal_moves(*rows):
        if move.kind == "location":
            before, after = levels[:, explainer.places[move.column]]
            way = np.sign(after / 2 - before / 2)
            effect = way * max(way * move.effect, 1e-9)
            moves.append(move._replace(effect=effect, before=before, after=after))
        else:
            moves.append(move)
    return moves


def _follows(spread: Move, level: Move | None, explainer: Explainer) -> bool:
    """Whether the level accounts for it: a flag's spread wholly, and a count's up to its ratio."""
    recorded = level and phrases.recorded_as(explainer, explainer.places[spread.column])
    if level is None or recorded != "amounts":
        return recorded == "flags"
    with np.errstate(all="ignore"):
        own, allowed = np.log(np.divide([spread.after, level.after], [spread.before, level.before]))
    return bool(own * allowed > 0 and not abs(own) > abs(allowed))


def _clear(moves: list[Move], error: float, rows: int) -> list[Move]:
    """Those that pass Benjamini and Hochberg's rule, with a third of the significance each."""
    moves = sorted(moves, key=lambda move: -abs(move.effect))
    # From Student's t to a normal score, nearly (Wallace 1959).
    scores = np.array([min(abs(move.effect) / error, 1e9) for move in moves])
    squares = max(rows - 2.5, 0.5) * np.log1p(np.square(scores) / rows)
    chances = np.array([math.erfc(each) for each in np.sqrt(squares / 2)])
    passing = np.flatnonzero(
        chances <= USUAL_LEVEL / 3 * np.arange(1, len(moves) + 1) / max(len(moves), 1)
    )
    return moves[: passing[-1] + 1] if len(passing) else []


def _slight(
    explainer: Explainer, rows: Around, moves: dict[str, list[Move]], error: float, aim: str | None
) -> tuple[str, list[Move]]:
    """Where no column has clearly moved by itself."""
    pair = max(moves["correlation"], key=lambda move: abs(move.effect), default=None)
    if pair and abs(pair.effect) > max(explainer.least_of_pair(*rows, USUAL_LEVEL), 3 * error):
        return "correlation", [pair]
    for kind in ("slope", "level", "volatility"):  # Slight in each column, but all one way.
        total, own = sum(move.effect for move in moves[kind]), moves[kind]
        if abs(total) > (1 if kind == aim else 3) * error * len(own) ** 0.5:
            along = [move for move in own if move.effect * total > 0]
            if kind != "volatility" or min(np.diff(rows)) >= LEAST_ROWS_OF_SHAPE:
                return kind, sorted(along, key=lambda move: -abs(move.effect))
    return "distribution", []


def _ramp(explainer: Explainer, rows: Around) -> Description | None:
    """For either end of one, unless the other was merged away."""
    start, row, stop = rows
    if (start, row) in explainer.ramps:
        return Description("level", "gradual change ends")
    if (row, stop) not in explainer.ramps:
        return None
    ends = explainer.fitted.pieces[[row - 1, stop]]
    scales, transform = explainer.fit.noise_scales, explainer.fit.transform
    rises = np.diff(transform.forward(ends), axis=0)[0] / (1 if scales is None else scales)
    moves = [
        Move(name, "location", None, rise, *levels)
        for name, rise, levels in zip(explainer.columns, np.nan_to_num(rises), ends.T, strict=True)
    ]
    moves.sort(key=lambda move: -abs(move.effect))
    # Those that a reader sees: beyond the noise of one row.
    moves = [move for move in moves if abs(move.effect) > 1] or moves[:1]
    words = phrases.phrase(moves, explainer, rows, width=stop - row)
    return Description("level", f"gradual change begins: {words}", size_of(moves, explainer, rows))
