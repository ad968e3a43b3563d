"""An approximate Cholesky factor of a graph's Laplacian, after Kyng and Sachdeva (2016).

Eliminating a node joins all its neighbours to each other. Here they are joined by a tree that is
drawn to have those weights on average, so the graph never gains edges. ``graph`` has the weights
below its diagonal.
"""

import numpy as np

from recp._base.types import Floats, Floats32, Ints32
from recp._kernels.jit import kernel

_GOLDEN = 0.6180339887498949  # Its multiples stand for uniform draws.


@kernel(reorder=True)
def join(graph: Floats32, nodes: Ints32, weights: Floats, total: float, draw: float) -> float:
    """Eliminate a node with these edges, and ``total`` weight in all. Returns the next draw."""
    if len(weights) < 2:
        return draw
    heaviest = 0
    for k in range(len(weights)):
        heaviest = k if weights[k] > weights[heaviest] else heaviest
    hub, joined = nodes[heaviest], weights[heaviest]
    for k in range(len(weights)):
        if k != heaviest:
            low, high = np.uintp(min(hub, nodes[k])), np.uintp(max(hub, nodes[k]))
            graph[high, low] += weights[k] * joined / total
            joined += weights[k]
            draw += _GOLDEN - (draw >= 1 - _GOLDEN)
            hub = nodes[k] if draw * joined < weights[k] else hub
    return draw


@kernel(reorder=True)
def factorise(graph: Floats32, neighbours: Ints32, pivots: Floats, room: Floats) -> None:
    """Of the Laplacian plus the positive diagonal in ``pivots``, from the last node to the first.

    Row v of ``graph`` becomes the shares of v's ``neighbours``, whose last column counts them.
    """
    n, draw = len(graph), 0.0
    for node in range(n - 1, -1, -1):
        row, own, count = graph[node], neighbours[node], 0
        for other in range(node):
            if row[other] > 0:
                own[count], room[count] = other, row[other]
                count += 1
        own[n], grounded = count, pivots[node]
        for k in range(count):
            pivots[node] += room[k]
        for k in range(count):
            row[k] = room[k] / pivots[node]
            pivots[np.uintp(own[k])] += grounded * row[k]
        draw = join(graph, own, room[:count], pivots[node], draw)


@kernel(reorder=True)
def solve(graph: Floats32, neighbours: Ints32, pivots: Floats, vector: Floats) -> None:
    """In place, with what `factorise` left."""
    n = len(graph)
    for node in range(n - 1, -1, -1):
        row, own, value = graph[node], neighbours[node], vector[node]
        for k in range(own[n]):
            vector[np.uintp(own[k])] += row[k] * value
    for node in range(n):
        row, own, value = graph[node], neighbours[node], vector[node] / pivots[node]
        for k in range(own[n]):
            value += row[k] * vector[np.uintp(own[k])]
        vector[node] = value
