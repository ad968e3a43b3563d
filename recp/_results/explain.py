"""Which columns moved at a change, and how."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recp._base.types import Floats
from recp._ranks.maps import normal_scores
from recp._ranks.scaling import columns_to_unit_range, standardised

_KINDS = 3  # Location, scale and dependence share the level.
_COLUMNS_AT_ONCE = 256  # Bounds the memory of the correlations.


class Move(NamedTuple):
    column: Hashable
    kind: str
    partner: Hashable
    effect: float
    before: float
    after: float


def moves(values: Floats, cut: int, columns: Sequence[Hashable], level: float | None) -> list[Move]:
    """Largest first: those that pass Bonferroni's test at ``level``, or else the top one."""
    from scipy.special import ndtri

    n, d = values.shape
    error = np.sqrt(1 / cut + 1 / (n - cut))
    pair_error = np.sqrt(1 / max(cut - 3, 0.5) + 1 / max(n - cut - 3, 0.5))
    found = [*_marginal_moves(values, cut, columns), *_dependence_moves(values, cut, columns)]
    found.sort(key=lambda move: -abs(move.effect))
    if level is None:
        return found
    least = -error * ndtri(level / (2 * _KINDS * d))
    least_pair = -pair_error * ndtri(level / (_KINDS * max(d * (d - 1), 2)))
    clear = [m for m in found if abs(m.effect) > (least_pair if m.kind == "dependence" else least)]
    return clear or found[:1]


def _marginal_moves(values: Floats, cut: int, columns: Sequence[Hashable]) -> Iterator[Move]:
    sides = np.split(values, [cut])
    centred = np.vstack(
        [side - np.median(side, axis=0) for side in np.split(standardised(values), [cut])]
    )
    for kind, scores, summaries in (
        ("location", normal_scores(values), [np.median(side, axis=0) for side in sides]),
        ("scale", normal_scores(np.abs(centred).round(9)), [_sd(side) for side in sides]),
    ):
        for column, *numbers in zip(columns, _cohens_d(scores, cut), *summaries, strict=True):
            yield Move(column, kind, None, *numbers)


def _sd(values: Floats) -> Floats:
    scaled, exponents = columns_to_unit_range(values)
    result: Floats = np.ldexp(scaled.std(axis=0), exponents)
    return result


def _cohens_d(scores: Floats, cut: int) -> Floats:
    left, right = scores[:cut], scores[cut:]
    pooled = (len(left) * left.var(axis=0) + len(right) * right.var(axis=0)) / len(scores)
    # The floor keeps a step between two constants finite.
    effects: Floats = (right.mean(axis=0) - left.mean(axis=0)) / np.sqrt(np.maximum(pooled, 0.01))
    return effects


def _dependence_moves(values: Floats, cut: int, columns: Sequence[Hashable]) -> Iterator[Move]:
    """Cohen's q for each column and the partner with which it is largest."""
    d = len(columns)
    if d < 2 or min(cut, len(values) - cut) < 4:
        return
    left, right = (_unit_scores(side) for side in np.split(values, [cut]))
    pairs = {}
    for first in range(0, d, _COLUMNS_AT_ONCE):
        block = slice(first, first + _COLUMNS_AT_ONCE)
        before, after = (side[:, block].T @ side for side in (left, right))
        effects = np.arctanh(after.clip(-0.999, 0.999)) - np.arctanh(before.clip(-0.999, 0.999))
        sizes = np.abs(effects)
        np.fill_diagonal(sizes[:, block], -1)
        for i, j in enumerate(sizes.argmax(axis=1)):
            pairs[min(first + i, j), max(first + i, j)] = effects[i, j], before[i, j], after[i, j]
    for (one, other), numbers in pairs.items():
        yield Move(columns[one], "dependence", columns[other], *numbers)


def _unit_scores(values: Floats) -> Floats:
    scores = normal_scores(values)
    scores -= scores.mean(axis=0)
    result: Floats = scores / np.maximum(np.linalg.norm(scores, axis=0), 1e-9)
    return result
