"""The z² of one more regressor, for many that are made of hinges."""

from recp._base.types import Floats, Ints
from recp._kernels.jit import kernel

_COLLINEAR = 1e-7  # The tables are double sums, and have lost more digits than a Gram matrix.


@kernel(inline=True)
def _product(table: Floats, a: int, b: int) -> float:
    """Of the hinges at two rows: a Toeplitz term, and its reflection at the ends."""
    return float(table[abs(a - b)] + table[a + b + 1])


@kernel(inline=True)
def _of_ramps(table: Floats, a: int, b: int, c: int, d: int) -> float:
    same = _product(table, a, c) + _product(table, b, d)
    return same - _product(table, a, d) - _product(table, b, c)


@kernel(reorder=True)
def squared_scores(
    crosses: Floats,
    tables: Floats,
    freed: Floats,
    starts: Ints,
    stops: Ints,
    spells: bool,
    out: Floats,
) -> None:
    """For a ramp from each start to its stop; or for ``spells``, a step after each, one undone.

    ``crosses[s, r]`` holds the products of the hinge at row r with the residual, and then with an
    orthonormal basis of the regressors. ``freed[s]`` gives one regressor back: it has the
    response along the direction that only it adds, and then that direction in the basis.
    """
    for s in range(len(out)):
        cross, table, own, scores = crosses[s], tables[min(s, len(tables) - 1)], freed[s], out[s]
        for c in range(len(starts)):
            a, b = starts[c], stops[c]
            first, last = cross[a], cross[b]
            taken, along = 0.0, 0.0
            if spells:
                second, after = cross[a + 1], cross[b + 1]
                whole = _of_ramps(table, a, a + 1, a, a + 1) + _of_ramps(table, b, b + 1, b, b + 1)
                whole -= 2 * _of_ramps(table, a, a + 1, b, b + 1)
                score = second[0] - first[0] - after[0] + last[0]
                for k in range(1, len(own)):
                    taken += (second[k] - first[k] - after[k] + last[k]) ** 2
            else:
                whole, score = _of_ramps(table, a, b, a, b), last[0] - first[0]
                for k in range(1, len(own)):
                    taken += (last[k] - first[k]) ** 2
                    along += (last[k] - first[k]) * own[k]
            left, score = whole - taken + along * along, score + along * own[0]
            scores[c] = score * score / left if left > _COLLINEAR * whole else 0.0
