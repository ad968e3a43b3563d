"""Keep an optimal assignment while its rows are replaced, by one augmenting path for each.

Row i is worth ``scores[i, j] + prices[j]`` in column j, and every row that has a column has
its best one. ``links`` holds each column's row and each row's column (or −1), and two rows
of scratch.
"""

from recp._base.types import Floats, Ints
from recp._kernels.jit import kernel

_FAR = 1e300
#: Prices that move by more than this, for scores of about 1, have lost their digits.
_LOSSY = 1e7


@kernel(reorder=True)
def set_row(scores: Floats, links: Ints, row: int, point: Floats, grid: Floats) -> None:
    """Put ``point`` in ``row``, without a column. Its scores are 2⟨point, grid point⟩."""
    own = scores[row]
    for j in range(len(own)):
        own[j] = 0.0
    for axis in range(len(point)):
        along, weight = grid[axis], 2 * point[axis]
        for j in range(len(own)):
            own[j] += weight * along[j]
    if links[1, row] >= 0:
        links[0, links[1, row]] = -1
        links[1, row] = -1


@kernel(reorder=True)
def repair(scores: Floats, prices: Floats, links: Ints, work: Floats) -> None:
    """Give a column to every row that has none."""
    n, owners, columns = len(scores), links[0], links[1]
    for _ in range(2):
        moved = 0.0
        for j in range(n):  # Raise a free column's price until a row would take it.
            if owners[j] < 0:
                price = _FAR
                for i in range(n):
                    if columns[i] >= 0:
                        price = min(
                            price, scores[i, columns[i]] + prices[columns[i]] - scores[i, j]
                        )
                prices[j] = price if price < _FAR else 0.0
        fresh = True
        for i in range(n):
            fresh = fresh and columns[i] < 0
        for i in range(n):
            if columns[i] < 0:
                moved = max(moved, _augment(scores, prices, links, work, i))
        if fresh or moved < _LOSSY:
            return
        for i in range(n):
            owners[i] = columns[i] = -1


@kernel(reorder=True)
def _augment(scores: Floats, prices: Floats, links: Ints, work: Floats, new: int) -> float:
    """Dijkstra's search from row ``new`` to a free column. Returns the most that a price fell."""
    n, owners, columns, came_from, reached = len(scores), links[0], links[1], links[2], links[3]
    distances, open_prices, settled = work[0], work[1], work[2]
    for j in range(n):
        distances[j], open_prices[j] = _FAR, prices[j]
    row, base, count = new, 0.0, 0
    while True:
        own, nearest = scores[row], _FAR
        for j in range(n):
            through, known = base - own[j] - open_prices[j], distances[j]
            came_from[j] = row if through < known else came_from[j]
            distances[j] = known = through if through < known else known
            nearest = known if known < nearest else nearest
        column = 0
        for j in range(n):
            column = max(column, j if distances[j] == nearest else 0)
        reached[count], settled[count] = column, nearest
        count += 1
        if owners[column] < 0:
            break
        distances[column], open_prices[column] = _FAR, -2 * _FAR
        row = owners[column]
        base = nearest + scores[row, column] + prices[column]
    for k in range(count):
        prices[reached[k]] -= nearest - settled[k]
    while column >= 0:
        row = owners[column] = came_from[column]
        columns[row], column = column, columns[row]
    return nearest - settled[0]
