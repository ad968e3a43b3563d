"""Soft ranks where the plan is sparse, and the factor that makes them quick."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from scipy.special import softmax

from benchmarks import window_baselines as slow
from recp._kernels.elimination import factorise, solve
from recp._ranks.sliding import soft_energies


def preconditioned_eigenvalues(lower, ground):
    n, weights = len(lower), lower + lower.T
    matrix = np.diag(weights.sum(axis=1) + ground) - weights
    factor = lower.astype(np.float32), np.empty((n, n + 1), np.int32), ground.copy()
    factorise(*factor, np.empty(n))
    for row in matrix:
        solve(*factor, row)
    return np.linalg.eigvals(matrix).real


@given(st.integers(0, 999), st.integers(3, 40))
def test_the_factor_of_a_ring_is_exact(seed, n):
    rng, lower = np.random.default_rng(seed), np.zeros((n, n))
    ring = rng.permutation(n)
    ends = np.sort([ring, np.roll(ring, 1)], axis=0)
    lower[ends[1], ends[0]] = rng.uniform(0.5, 2, n)
    assert preconditioned_eigenvalues(lower, rng.uniform(0.1, 1, n)) == pytest.approx(1, abs=1e-4)


@given(st.integers(0, 999))
def test_the_factor_is_near_though_weights_span_many_orders(seed):
    points = np.random.default_rng(seed).random((80, 2))
    lower = np.tril(np.exp(-cdist(points, points, "sqeuclidean") / 0.002), -1)
    found = preconditioned_eigenvalues(lower, np.full(80, 1e-9))
    # Conjugate gradients take about one more step for each that lies far out.
    assert found.min() > 0
    assert np.count_nonzero((found < 1 / 3) | (found > 3)) <= 8


def dense_soft_energy(x, y, epsilon):
    """Newton's method on the whole dual, for ever smaller ε, with no warm start between windows."""
    values = np.vstack([x, y])
    n, grid = len(values), slow.halton(*values.shape)
    costs, potentials = cdist(values, grid, "sqeuclidean"), np.zeros(n)
    for now in np.geomspace(costs.max(), epsilon, 60):
        for _ in range(200):
            plan = softmax((potentials - costs) / now, axis=1)
            sums = plan.sum(axis=0)
            if (error := np.abs(sums - 1).max()) < 1e-9:
                break
            hessian = np.diag(sums + error) - plan.T @ plan
            potentials += now * np.linalg.solve(hessian, 1 - sums)
    assert error < 1e-9
    return slow.energy(plan @ grid, len(x))


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.normal(size=(84, 1)),
        lambda rng: rng.normal(size=(84, 3)),
        lambda rng: rng.standard_cauchy((84, 2)),
        lambda rng: rng.poisson(2, (84, 3)).astype(float),
    ],
)
def test_a_trace_at_small_epsilon_equals_dense_newton(rng, draw):
    X, rows = draw(rng), np.array([30, 41, 54])
    found = soft_energies(X, 30, 0.001, rough=False)
    expected = slow.trace(lambda x, y: dense_soft_energy(x, y, 0.001), X, 30, rows)
    assert found.failures == 0
    assert found.values[rows - 30] == pytest.approx(expected, abs=1e-5)
