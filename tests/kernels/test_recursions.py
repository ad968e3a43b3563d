"""The kernels that run along the rows, each against its slow twin."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from recp._kernels.garch import garch_losses
from recp._kernels.medians import running_medians
from recp._kernels.partition import STARTS_PER_OCTAVE, thinned_cuts
from recp._kernels.smoothing import sums_around
from recp._scans.steps import partition
from tests import naive

seeds = st.integers(0, 10**6)


@given(seeds, st.integers(1, 50), st.sampled_from([0, 1, 2, 10]), st.sampled_from([0, 9]))
def test_running_medians_equal_those_of_the_mirrored_rows(seed, n, reach, digits):
    streams = np.random.default_rng(seed).standard_cauchy((2, n)).round(digits)
    out, width = np.full((2, n), np.nan), 2 * reach + 1
    running_medians(streams, np.empty(width), out)
    padded = np.pad(streams, [(0, 0), (reach, reach)], "reflect")
    assert np.array_equal(out.T, [np.median(padded[:, t : t + width], axis=1) for t in range(n)])


@given(seeds, st.integers(1, 50))
def test_the_sums_around_equal_the_formula(seed, n):
    streams, keeps = np.random.default_rng(seed).normal(size=(2, n)), np.array([0, 0.3, 0.97, 1])
    out, distances = np.full((2, 4, n), np.nan), np.abs(np.arange(n) - np.arange(n)[:, None])
    sums_around(streams, keeps, out)
    for k, keep in enumerate(keeps):
        weights = np.where(distances, keep ** (distances - 1).clip(0), 0)
        np.testing.assert_allclose(out[:, k], streams @ weights, atol=1e-12)


def garch_loss(squares, count, freedom, a, b):
    """A mean of squares of Student's law, over its variance, has Fisher's law."""
    variances, h = [], 1.0
    for square in squares:
        variances.append(h)
        weight = (freedom + count) / (freedom + count * square / h)
        h = 1 - b + h * (b + a * (weight * square / h - 1))
    return -stats.f.logpdf(squares, count, freedom, scale=variances).sum()


def losses_of(squares, count, freedom, weights):
    losses = np.full(weights.shape[1], np.nan)
    garch_losses(squares, count, freedom, weights, np.empty((3, len(losses))), losses)
    return losses


@given(seeds, st.integers(1, 70), st.sampled_from([1.0, 2.5, 40.0]), st.sampled_from([3.0, 30.0]))
def test_garch_losses_equal_fishers_law_but_for_a_constant(seed, n, count, freedom):
    rng = np.random.default_rng(seed)
    squares, is_known = np.square(rng.standard_t(3, n)), rng.random(n) < 0.85
    weights = np.array([np.r_[0, rng.uniform(0, 0.3, 4)], np.r_[0, rng.uniform(0.5, 0.999, 4)]])
    found = losses_of(np.where(is_known, squares, -1), count, freedom, weights)
    expected = np.array([garch_loss(squares[is_known], count, freedom, *w) for w in weights.T])
    np.testing.assert_allclose(found - found[0], expected - expected[0], atol=1e-8)
    steady = (freedom + count) / 2 * np.log1p(count * squares[is_known] / freedom).sum()
    assert found[0] == pytest.approx(steady)


@pytest.mark.parametrize("count", [1.0, 1000.0])
def test_garch_losses_stay_finite_when_a_long_calm_ends_in_absurd_rows(count):
    squares, weights = np.repeat([0, 1e200, 0], 64), np.array([[0, 0.3], [0, 0.999]])
    assert np.isfinite(losses_of(squares, count, 4.0, weights)).all()


@given(seeds, st.integers(1, 3), st.integers(0, 2 * STARTS_PER_OCTAVE - 3), st.floats(0.1, 5))
def test_the_partition_of_few_rows_is_the_best_of_all(seed, min_size, spare, penalty):
    values = np.random.default_rng(seed).normal(size=(min_size + spare, 2))
    expected = naive.best_partition(values, penalty, min_size)
    assert partition(values, penalty, min_size).tolist() == expected


def stepped(rng, size, min_size):
    lengths, d = rng.integers(min_size, 45, 4), rng.integers(1, 4)
    levels = size * rng.choice([-1, 1], (4, d)).cumsum(axis=0)
    return levels.repeat(lengths, axis=0) + rng.normal(size=(lengths.sum(), d))


@settings(max_examples=12)
@given(seeds, st.integers(1, 5))
def test_the_partition_of_sharp_steps_is_the_best_of_all(seed, min_size):
    values = stepped(np.random.default_rng(seed), 12, min_size)
    assert partition(values, 25.0, min_size).tolist() == naive.best_partition(values, 25, min_size)


@settings(max_examples=12)
@given(seeds, st.integers(1, 5))
def test_the_partition_of_faint_steps_is_within_a_penalty_of_the_best(seed, min_size):
    values, penalty = stepped(np.random.default_rng(seed), 1, min_size), 12.0
    found, best = partition(values, penalty, min_size), naive.best_partition(values, 12, min_size)
    costs = [naive.partition_cost(values, bounds, penalty) for bounds in (found, best)]
    assert np.diff(found).min() >= min_size
    assert costs[0] < costs[1] + penalty


@given(seeds, st.integers(3, 200))
def test_the_programme_resumes_at_any_row_and_keeps_the_value_of_its_cuts(seed, row):
    values = np.random.default_rng(seed).normal(size=(200, 2))
    sums = np.r_[[[0, 0]], values.cumsum(axis=0)]
    best, cuts = np.zeros((2, 201)), np.zeros((2, 201), np.intp)
    thinned_cuts(sums, 5.0, 3, 1, best[0], cuts[0])
    thinned_cuts(sums[: row + 1], 5.0, 3, 1, best[1], cuts[1])
    thinned_cuts(sums, 5.0, 3, row + 1, best[1], cuts[1])
    assert np.array_equal(*cuts)
    bounds = [200]
    while bounds[0]:
        bounds.insert(0, cuts[1, bounds[0]])
    cost = naive.partition_cost(values, bounds, 5)
    assert best[1, -1] == pytest.approx(np.square(values).sum() - cost)
