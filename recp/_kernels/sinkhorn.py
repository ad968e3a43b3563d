"""Entropic transport between n rows and n grid points, from a good guess.

Row i's plan is the softmax of (scores[i] + potentials)/ε, and the potentials must make every
column sum to 1. Sinkhorn's step does that quickly if ε is large; once it slows, damped Newton
steps by conjugate gradients take over. If ε is small, `elimination` preconditions them in
``graph`` and ``neighbours``.

``plan`` holds the softmax terms for the potentials of the last rebuild, and ``scaling`` what
has changed since, as factors. A row with few terms that matter keeps only those, with their
columns in ``support``, whose last column counts them.
"""

import numpy as np

from recp._base.types import Floats, Floats32, Ints32
from recp._kernels.elimination import factorise, join, solve
from recp._kernels.jit import kernel

_NEGLIGIBLE = -36.0
#: Beyond this change of the potentials, in units of ε, neglected terms might matter.
_STALE = 7.0
#: Steps of a solve that the Hessian's diagonal preconditions, beyond which a factor would pay.
_STIFF = 40
_FAINT = 0.1  # Of the damping: the factor leaves out smaller terms.
_LONGEST_SOLVE = 400  # Steps of one Newton solve: time against its accuracy.


@kernel(reorder=True)
def build_row(
    scores: Floats, potentials: Floats, epsilon: float, plan: Floats, support: Ints32, i: int
) -> None:
    n, own, terms, top = len(scores), scores[i], plan[i], -1e308
    for j in range(n):
        terms[j] = own[j] + potentials[j]
        top = terms[j] if terms[j] > top else top
    floor, columns, count = top + _NEGLIGIBLE * epsilon, support[i], 0
    for j in range(n):
        if terms[j] >= floor:
            columns[count] = j
            count += 1
    columns[n] = n if 4 * count > n else count
    if columns[n] == n:
        for j in range(n):
            columns[j] = j
    for k in range(columns[n]):
        term = terms[np.uintp(columns[k])]
        terms[k] = np.exp((term - top) / epsilon) if term >= floor else 0.0


@kernel(reorder=True)
def row_dot(plan: Floats, support: Ints32, i: int, vector: Floats) -> float:
    n, terms, total = len(plan), plan[i], 0.0
    if support[i, n] == n:
        for j in range(n):
            total += terms[j] * vector[j]
    else:
        for k in range(support[i, n]):
            total += terms[k] * vector[np.uintp(support[i, k])]
    return total


@kernel(reorder=True)
def _add_row(plan: Floats, support: Ints32, i: int, weight: float, sums: Floats) -> None:
    n, terms = len(plan), plan[i]
    if support[i, n] == n:
        for j in range(n):
            sums[j] += weight * terms[j]
    else:
        for k in range(support[i, n]):
            sums[np.uintp(support[i, k])] += weight * terms[k]


@kernel(reorder=True)
def _column_error(plan: Floats, support: Ints32, work: Floats) -> float:
    """Fill in the rows' normalisers and the column sums; the largest error of those."""
    scaling, normalisers, sums = work[0], work[1], work[2]
    for j in range(len(plan)):
        sums[j] = 0.0
    for i in range(len(plan)):
        normalisers[i] = 1 / row_dot(plan, support, i, scaling)
        _add_row(plan, support, i, normalisers[i], sums)
    error = 0.0
    for j in range(len(plan)):
        sums[j] *= scaling[j]
        error = max(error, abs(sums[j] - 1))
    return error


@kernel(reorder=True)
def rebuild(
    scores: Floats,
    potentials: Floats,
    epsilon: float,
    plan: Floats,
    support: Ints32,
    scaling: Floats,
) -> None:
    for i in range(len(plan)):
        scaling[i] = 1.0
        build_row(scores, potentials, epsilon, plan, support, i)


@kernel(reorder=True)
def _move(
    scores: Floats,
    potentials: Floats,
    epsilon: float,
    plan: Floats,
    support: Ints32,
    work: Floats,
    share: float,
) -> None:
    """Add ``share`` of the step in ``work[3]``, in units of ε, to the potentials."""
    scaling, step, moved, largest = work[0], work[3], work[4], 0.0
    for j in range(len(plan)):
        moved[j] = np.log(scaling[j]) + share * step[j]
        largest = max(largest, abs(moved[j]))
    for j in range(len(plan)):
        if largest > _STALE:
            potentials[j] += epsilon * moved[j]
        else:
            scaling[j] = np.exp(moved[j])
    if largest > _STALE:
        rebuild(scores, potentials, epsilon, plan, support, scaling)


@kernel(reorder=True)
def _precondition(
    plan: Floats, support: Ints32, work: Floats, damping: float, graph: Floats32, neighbours: Ints32
) -> None:
    """Factorise diag(sums) − PᵀP + damping, the Laplacian of columns that share rows."""
    n, scaling, normalisers, weights, pivots = len(plan), work[0], work[1], work[7], work[8]
    for j in range(n):
        row, pivots[j] = graph[j], damping
        for k in range(j):
            row[k] = 0.0
    columns, draw = neighbours[0], 0.0
    for i in range(n):
        count = 0
        for k in range(support[i, n]):
            column = np.uintp(support[i, k])
            share = plan[i, k] * normalisers[i] * scaling[column]
            columns[np.uintp(count)], weights[np.uintp(count)] = column, share
            count += share > _FAINT * damping
        draw = join(graph, columns, weights[:count], 1.0, draw)
    factorise(graph, neighbours, pivots, weights)


@kernel(reorder=True)
def _newton_step(
    plan: Floats,
    support: Ints32,
    work: Floats,
    damping: float,
    graph: Floats32,
    neighbours: Ints32,
    is_stiff: bool,
) -> int:
    """Solve (diag(sums) − PᵀP + damping)·step = 1 − sums roughly, into ``work[3]``.

    Returns the number of iterations.
    """
    n, scaling, normalisers, sums, step = len(plan), work[0], work[1], work[2], work[3]
    residual, direction, image, scaled, diagonal = work[4], work[5], work[6], work[7], work[8]
    for j in range(n):
        step[j], direction[j], residual[j], diagonal[j] = 0.0, 0.0, 1 - sums[j], sums[j]
    if is_stiff:
        _precondition(plan, support, work, damping, graph, neighbours)
    for i in range(0 if is_stiff else n):
        for k in range(support[i, n]):
            column = np.uintp(support[i, k])
            diagonal[column] -= (plan[i, k] * normalisers[i] * scaling[column]) ** 2
    first = previous = 0.0
    for iteration in range(_LONGEST_SOLVE):
        norm = 0.0
        for j in range(n):
            scaled[j] = residual[j] / (1.0 if is_stiff else max(diagonal[j], 0.0) + damping)
        if is_stiff:
            solve(graph, neighbours, diagonal, scaled)
        for j in range(n):
            norm += scaled[j] * residual[j]
        first = norm if iteration == 0 else first
        if norm <= 1e-3 * first:
            return iteration
        keep, previous = norm / previous if iteration else 0.0, norm
        for j in range(n):
            direction[j] = scaled[j] + keep * direction[j]
            scaled[j], image[j] = scaling[j] * direction[j], 0.0
        for i in range(n):
            weight = normalisers[i] ** 2 * row_dot(plan, support, i, scaled)
            _add_row(plan, support, i, weight, image)
        curvature = 0.0
        for j in range(n):
            image[j] = (sums[j] + damping) * direction[j] - scaling[j] * image[j]
            curvature += image[j] * direction[j]
        if curvature <= 0:
            return iteration
        for j in range(n):
            step[j] += norm / curvature * direction[j]
            residual[j] -= norm / curvature * image[j]
    return _LONGEST_SOLVE


@kernel(reorder=True)
def balance(
    scores: Floats,
    potentials: Floats,
    epsilon: float,
    plan: Floats,
    support: Ints32,
    work: Floats,
    graph: Floats32,
    neighbours: Ints32,
    tolerance: float,
    patience: int,
) -> bool:
    """Whether ``patience`` steps brought every column sum within ``tolerance`` of 1.

    ``work`` has nine rows, of which the first is ``scaling``.
    """
    n, sums, step = len(plan), work[2], work[3]
    error, slow, caution = _column_error(plan, support, work), False, 0.1
    is_stiff = False
    for _ in range(patience):
        if error <= tolerance:
            return True
        before = error
        if slow:
            damping = max(caution * error, 1e-14)
            iterations = _newton_step(plan, support, work, damping, graph, neighbours, is_stiff)
            is_stiff = is_stiff or iterations > _STIFF
            _move(scores, potentials, epsilon, plan, support, work, 1.0)
            error, slope = _column_error(plan, support, work), 0.0
            for j in range(n):
                slope += step[j] * (1 - sums[j])
            if slope >= 0 or error < 0.9 * before:
                caution = max(caution / 5, 1e-7)
                continue
            caution *= 8  # It overshot: go back, and take Sinkhorn's step, which cannot.
            _move(scores, potentials, epsilon, plan, support, work, -1.0)
            _column_error(plan, support, work)
        for j in range(n):
            step[j] = -np.log(max(sums[j], 1e-9))
        _move(scores, potentials, epsilon, plan, support, work, 1.0)
        error = _column_error(plan, support, work)
        slow = slow or error > 0.35 * before
    return error <= tolerance
