import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from recp._kernels.auction import auction_round
from recp._kernels.pairwise import by_coordinate, pairwise
from recp._kernels.permuted_scan import largest_q, padded_matrix
from recp._ranks.features import features
from recp._ranks.views import AUTO_VIEWS, View, auto_views
from recp._scans.exact import best_split, rounded_matrix, split_and_matrix
from recp._scans.permutations import NullLaw, p_value, shuffled_orders
from recp._scans.seeded import IntervalScan, growth_profile, seeded_intervals
from tests import naive

seeds = st.integers(0, 10**6)
min_sizes = st.integers(2, 24)
spare_rows = st.integers(0, 35)


@given(seeds, min_sizes, spare_rows, st.sampled_from([0.5, 1, 1.3, 2]), st.booleans())
@example(0, 2, 0, 1, False)
@example(0, 30, 0, 1, False)
@example(0, 30, 75, 1, False)
def test_observed_split_equals_the_formula(seed, min_size, spare, alpha, to_end):
    points = np.random.default_rng(seed).normal(size=(2 * min_size + spare, 1 + seed % 6))
    split = best_split(View(points, alpha), min_size, to_end)
    expected = naive.best_split(naive.distances(points, alpha), min_size, to_end)
    assert (split.q, split.change, split.kappa) == pytest.approx(expected, rel=1e-9)


@given(seeds, min_sizes, spare_rows, st.booleans())
@example(0, 2, 0, False)
@example(0, 16, 0, False)
@example(0, 15, 35, False)
def test_permuted_scan_equals_the_formula(seed, min_size, spare, to_end):
    rng, n = np.random.default_rng(seed), 2 * min_size + spare
    lower = np.tril(rng.integers(-2047, 2048, (n, n)), -1)
    matrix = padded_matrix(n)
    matrix[:n, :n] = cells = lower + lower.T
    orders = shuffled_orders(rng, 2, n, 1)
    expected = [naive.best_split(cells[np.ix_(o, o)], min_size, to_end)[0] for o in orders]
    assert largest_q(matrix, orders, min_size, to_end) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.normal(size=(700, 3)),
        lambda rng: rng.standard_cauchy((700, 2)),
        lambda rng: np.repeat([[0.0], [1.0]], 350, axis=0),  # Every sum at its bound.
        lambda rng: np.r_[rng.normal(size=(699, 2)), [[1e9, 0]]],
    ],
)
def test_rounded_matrix_keeps_q(rng, draw):
    points = draw(rng)
    matrix = split_and_matrix(View(points, 1), 30, False)[1]
    orders = np.r_[[np.arange(700)], shuffled_orders(rng, 8, 700, 1)]
    exact = [best_split(View(points[order], 1), 30, False).q for order in orders]
    assert matrix.largest_q(orders, 30, False) == pytest.approx(exact, rel=0.01)


@given(seeds, min_sizes, spare_rows)
@example(0, 2, 0)
@example(0, 16, 0)
def test_scans_against_the_rest_equal_the_formula(seed, min_size, spare):
    rng, n = np.random.default_rng(seed), 2 * min_size + spare
    points = rng.normal(size=(n, 2))
    distances, orders = naive.distances(points), np.r_[[np.arange(n)], [rng.permutation(n)]]
    expected = [naive.best_against_rest(distances[np.ix_(o, o)], min_size) for o in orders]
    matrix, lengths = rounded_matrix(View(points, 1)), np.arange(n + 1)
    allowed = np.minimum(lengths, n - lengths) >= min_size
    options = np.where(allowed, 1, np.nan), min_size, False
    assert matrix.largest_against_rest(orders, *options) == pytest.approx(expected, abs=0.03)
    q, start, stop = matrix.best_against_rest(*options)
    assert q == pytest.approx(expected[0], abs=0.03)
    assert min_size <= start <= stop - min_size


@given(seeds, st.integers(2, 12), st.integers(0, 400), st.booleans())
@example(0, 5, 0, False)
def test_the_interval_scan_equals_the_formula(seed, min_size, spare, to_end):
    rng, n = np.random.default_rng(seed), 2 * min_size + spare
    view = rng.normal(size=(n, rng.choice([3, 20]))).astype(np.float32)
    edges, intervals = seeded_intervals(n, min_size, to_end)
    order = rng.permutation(n)
    (value,), (span,) = IntervalScan(view, min_size, to_end).largest(order[None])
    expected = max(naive.mean_gap(view[order], *rows) for rows in edges[intervals])
    assert value == pytest.approx(expected, rel=0.01)
    assert naive.mean_gap(view[order], *span) == pytest.approx(expected, rel=0.01)


def test_the_growth_profile_equals_the_formula(rng):
    rows = rng.normal(size=(30, 4)).astype(np.float32)
    rows -= rows.mean(axis=0)
    expected = [naive.mean_gap(rows, 0, stop) for stop in range(1, 30)]
    assert growth_profile(rows[:-1], 30) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", ["none", "marginal", "spherical", "radial"])
def test_features_approximate_the_q_of_a_change(rng, name):
    X = np.r_[rng.normal(size=(300, 3)), rng.normal(1, 2, (300, 3))]
    view = View(X, 1) if name == "none" else auto_views(X, 1)[0][AUTO_VIEWS.index(name)]
    mapped = features(view)
    found = naive.mean_gap(mapped, 0, 300) - np.square(mapped).sum(axis=1).mean()
    exact = naive.q(view.between(view.points, view.points), 0, 300, 600)
    assert 0.75 * exact < found < 1.05 * exact  # A projection can only lose some of it.


def test_bounded_distance_equals_the_formula(rng):
    points = rng.normal(size=(50, 3))
    split = best_split(View(points, 0.7, bandwidth=1.5), 5, False)
    matrix = (1 - np.exp(-naive.distances(points, 2) / 1.5)) ** 0.7
    assert (split.q, split.change, split.kappa) == pytest.approx(naive.best_split(matrix, 5))


@given(seeds, st.integers(1, 9), st.integers(1, 600), st.booleans())
def test_pairwise_equals_scipy(seed, d, n, products):
    rng = np.random.default_rng(seed)
    left, right, out = rng.normal(size=(7, d)), rng.normal(size=(n, d)), np.full((4, n), np.nan)
    pairwise(by_coordinate(left), 2, by_coordinate(right), products, out)
    expected = left[2:6] @ right.T if products else cdist(left[2:6], right, "sqeuclidean")
    np.testing.assert_allclose(out, expected, atol=1e-12)


@given(seeds, st.integers(2, 6))
def test_auction_comes_within_n_steps_of_the_cheapest(seed, n):
    cost = np.random.default_rng(seed).random((n, n), np.float32)
    prices, offers = np.zeros((2, n), np.float32)
    owners = np.full(n, -1)
    assert auction_round(cost, prices, 0.001, 10**6, owners, offers)
    assert sorted(owners) == list(range(n))
    assert cost[owners, range(n)].sum() <= naive.cheapest_assignment(cost) + n * 0.001


@given(seeds, st.integers(2, 60), st.integers(1, 70))
def test_orders_are_permutations_that_keep_blocks(seed, n, block_size):
    for order in shuffled_orders(np.random.default_rng(seed), 5, n, block_size):
        assert sorted(order) == list(range(n))
        assert (np.diff(order) % n != 1).sum() < -(-n // block_size)


def test_ties_count_against_the_observed_value():
    assert p_value(1.0, np.array([1 - 1e-7, 0.9, 1.1, 0.0]), 1e-6) == 3 / 5
    assert p_value(1.0, np.array([1.0, 0.9]), 0.0) == 2 / 3


@given(seeds, st.integers(19, 60), st.sampled_from([0.05, 0.1, 0.29, 0.5]))
def test_beyond_the_critical_value_is_a_small_p_value(seed, count, level):
    permuted = np.random.default_rng(seed).integers(12, size=count).astype(float)
    law = NullLaw.of(permuted)
    for observed in np.arange(-1, 13, 0.5):
        counted = (1 + (permuted >= observed).sum()) / (count + 1)
        assert law.p_value(observed) == counted
        assert (observed > law.critical_value(level)) == (counted <= level)
