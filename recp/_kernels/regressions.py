"""Weighted least squares under many spectra at once, each in a lane of its own."""

from recp._base.types import Floats, Ints
from recp._kernels.jit import kernel

#: Of a regressor's squared length: if the others leave less, it is one of them.
COLLINEAR = 1e-9
_EXACT = 1e-13  # Of the response's: a smaller residual is rounding.
_HIGHEST = 1e7  # Of a z², so that a product over forty regressors stays finite.


@kernel(inline=True)
def packed(i: int, j: int) -> int:
    """The place of a symmetric matrix's cell in its lower triangle, row by row."""
    return max(i, j) * (max(i, j) + 1) // 2 + min(i, j)


@kernel(reorder=True)
def band_products(
    design: Floats, responses: Floats, weights: Floats, edges: Ints, products: Floats
) -> None:
    """``products[s, packed(i, j), b]`` is the weighted sum over band b; the response comes last.

    ``design`` and ``weights`` have an entry for each stream, or one for all.
    """
    count, is_shared = design.shape[1], len(design) == len(weights) == 1
    for s in range(len(responses)):
        own, weight = design[min(s, len(design) - 1)], weights[min(s, len(weights) - 1)]
        for i in range(count + 1):
            for j in range(i + 1):
                one = own[i] if i < count else responses[s]
                other = own[j] if j < count else responses[s]
                for band in range(len(edges) - 1):
                    total, rows = 0.0, slice(edges[band], edges[band + 1])
                    if s and is_shared and i < count:
                        total = products[0, packed(i, j), band]
                    else:
                        x, y, w = one[rows], other[rows], weight[rows]
                        for k in range(len(x)):
                            total += x[k] * y[k] * w[k]
                    products[s, packed(i, j), band] = total


@kernel
def sweep(
    grams: Floats,
    active: Ints,
    degrees: Ints,
    powers: int,
    freedom: float,
    room: Floats,
    squares: Floats,
    factors: Floats,
) -> None:
    """Regress on the ``active`` regressors, by Goodnight's (1979) sweep of the packed ``grams``.

    Of the first regressors, which are so many ``powers`` of time, a lane has its degree.
    ``squares[s, 0]`` gets the residual sum of squares, and ``factors[s, 0]`` the product of 1 + z²
    over the regressors. The further rows get both with each of the last regressors toggled.
    """
    count, lanes = active.shape[1], len(degrees)
    inverses = room[count]
    for s in range(len(grams)):
        gram = grams[s]
        for i in range(count + 1):
            least, diagonal = room[i if i < count else count + 1], gram[packed(i, i)]
            for m in range(lanes):
                least[m] = (COLLINEAR if i < count else _EXACT) * diagonal[m] + 1e-300
        for p in range(count):
            if active[s, p]:
                pivot, least = gram[packed(p, p)], room[p]
                for m in range(lanes):
                    is_in = (pivot[m] > least[m]) & ((p >= powers) | (degrees[m] > p))
                    inverses[m] = 1 / pivot[m] if is_in else 0.0
                    pivot[m], least[m] = -inverses[m], 0.0
                _eliminate(gram, p, count, inverses)
        for place in range(squares.shape[1]):
            toggled = count - squares.shape[1] + place if place else -1
            _toggle(gram, active[s], toggled, freedom, room, squares[s, place], factors[s, place])


@kernel(inline=True)
def _toggle(
    gram: Floats,
    active: Ints,
    i: int,
    freedom: float,
    room: Floats,
    squares: Floats,
    factors: Floats,
) -> None:
    """As if the regressor i were swept in or out; with −1, as it is."""
    count = len(active)
    inverses, floor, whole = room[count], room[count + 1], gram[packed(count, count)]
    pivot, cross, least = (
        gram[packed(max(i, 0), max(i, 0))],
        gram[packed(count, max(i, 0))],
        room[max(i, 0)],
    )
    is_added = i >= 0 and not active[i]
    for m in range(len(squares)):
        inverses[m] = 1 / pivot[m] if (abs(pivot[m]) > least[m]) & (i >= 0) else 0.0
        explained = cross[m] * cross[m] * inverses[m]
        squares[m] = max(whole[m] - explained, floor[m])
        factors[m] = 1 + min(freedom * abs(explained) / squares[m], _HIGHEST) if is_added else 1.0
    for j in range(count):
        if active[j] and j != i:
            own, size, link = gram[packed(j, j)], gram[packed(count, j)], gram[packed(j, max(i, 0))]
            for m in range(len(squares)):
                moved = size[m] - link[m] * cross[m] * inverses[m]
                variance = abs(own[m] - link[m] * link[m] * inverses[m]) * squares[m]
                factors[m] *= 1 + min(freedom * moved * moved / (variance + 1e-300), _HIGHEST)


@kernel(inline=True)
def _eliminate(gram: Floats, p: int, count: int, inverses: Floats) -> None:
    for i in range(count + 1):
        for j in range(i + 1):
            if i != p and j != p:
                cell, one, other = gram[packed(i, j)], gram[packed(i, p)], gram[packed(j, p)]
                for m in range(len(inverses)):
                    cell[m] -= one[m] * other[m] * inverses[m]
    for i in range(count + 1):
        if i != p:
            cell = gram[packed(i, p)]
            for m in range(len(inverses)):
                cell[m] *= inverses[m]
