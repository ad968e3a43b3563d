"""The kernels of the default's search, each against its slow twin."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from recp._kernels.columns import robust_scales
from recp._kernels.critical_values import cusum_critical_values, skewness_and_kurtosis
from recp._kernels.cusum_scan import CLIP, SPARE_ROWS, scan_cusums
from recp._kernels.energy_scan import noise_moments, scan_energies
from recp._kernels.landmarks import project
from recp._ranks.features import features
from recp._ranks.maps import mid_ranks, normal_scores
from recp._ranks.scaling import quantiles
from recp._ranks.views import View
from recp._scans.multiscale.scales import chi_squared_excess, scales_of
from recp._scans.multiscale.streams import winsorised
from recp._scans.permutations import keyed_orders, order_keys
from tests import naive

seeds = st.integers(0, 10**6)


def orders_of(rng, count, n):
    return np.array([rng.permutation(n) for _ in range(count)], np.int32)


@given(seeds, st.integers(3, 40), st.integers(1, 20), st.sampled_from([0, -np.inf]))
def test_winsorising_equals_the_formula(seed, n, d, floor):
    X = np.random.default_rng(seed).standard_cauchy((n, d))
    expected = np.transpose([naive.winsorised(x, clip=9, floor=floor) for x in X.T])
    assert winsorised(X, 9, floor) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("n", [4095, 4097, 4098, 8300])
def test_winsorising_sees_across_its_blocks(rng, n):
    x = rng.standard_cauchy(n)
    x[4094:4097] = 50
    assert winsorised(x[:, None])[:, 0] == pytest.approx(naive.winsorised(x), rel=1e-6)


@given(seeds, st.integers(6, 600), st.sampled_from([1, 2, 3, 5, 16, 21]), st.integers(1, 5))
def test_the_cusum_scan_equals_the_formula(seed, n, d, count):
    rng = np.random.default_rng(seed)
    streams, orders = rng.standard_t(2, (d, n)).astype(np.float32), orders_of(rng, count, n)
    ladder, reaches = scales_of(n, n, 3).ladder, rng.uniform(1, 3, d)
    critical, caps = rng.uniform(1, 2, (d, len(ladder), 4)), rng.uniform(0, 0.3, len(ladder))
    cells = np.pad(np.ascontiguousarray(streams.T), [(16, 16), (0, 0)])
    cyclic = np.ascontiguousarray(critical[np.arange(d + 16) % d].transpose(1, 2, 0), np.float32)
    scores, spans = np.empty((count, d)), np.zeros((d, 2), np.intp)
    room = [np.zeros((rows, 16), np.float32) for rows in (n + SPARE_ROWS, 4 * len(ladder))]
    repeated = np.resize(reaches, d + 16).astype(np.float32)
    rest = ladder, cyclic, caps, 0.47, *room
    scan_cusums(cells, repeated, orders, *rest, scores.ravel(), spans[:0])
    scan_cusums(cells, repeated, orders[-1:], *rest, np.empty(d), spans)
    stream = rng.integers(d)
    x = naive.winsorised(streams[stream, orders[-1]].astype(float), reaches[stream], CLIP, 0)[
        :, None
    ]
    squares = np.minimum(np.square(streams[stream, orders[-1]]), 9)
    expected, lost = {}, np.maximum(squares - np.square(x[:, 0]), 0).sum()
    for rung, inside, start, stop in naive.ladder_intervals(n, ladder):
        between = naive.mean_gap(x, start, stop)
        within = min(
            n * x.var() + lost - between, 0.47 * (np.square(np.diff(x.T)).sum() + 2 * lost)
        )
        kind = 2 * inside + int(x[start:stop].mean() < x.mean())
        score, cap = between / within / critical[stream, rung, kind], caps[rung]
        expected[start, stop] = score if score <= cap else cap * (1.01 - 0.01 * cap / score)
    assert scores[-1, stream] == pytest.approx(max(expected.values()), rel=1e-3)
    assert expected[tuple(spans[stream])] == pytest.approx(scores[-1, stream], rel=1e-3)


@given(seeds, st.integers(6, 100), st.sampled_from([2, 8]))
def test_the_energy_scan_equals_the_formula(seed, grains, grain):
    rng, n = np.random.default_rng(seed), grain * grains
    cells, order = rng.integers(-2047, 2048, (n, 48)).astype(np.int16), orders_of(rng, 1, n)
    ladder, columns = scales_of(n, n, 3 * grain, grain=grain).ladder, np.array([0, 16, 48])
    centres, critical = rng.uniform(0, 1e7, 2), rng.uniform(1e7, 2e7, (2, len(ladder), 2))
    scores, spans = np.empty((1, 2)), np.zeros((2, 2), np.intp)
    weights = grain, ladder // grain, centres, critical, np.full(len(ladder), np.inf)
    means, room = cells.mean(axis=0).astype(np.float32), np.empty((grains + 1, 48), np.float32)
    scan_energies(cells, means, columns, order, *weights, room, scores, spans)
    for view, (first, last) in enumerate(pairwise(columns)):
        rows = cells[order[0], first:last].astype(float)
        expected, q = max(
            (((q := naive.mean_gap(rows, a, b)) - centres[view]) / critical[view, rung, inside], q)
            for rung, inside, a, b in naive.ladder_intervals(n, ladder)
        )
        assert scores[0, view] == pytest.approx(expected, rel=1e-3)
        assert naive.mean_gap(rows, *spans[view]) == pytest.approx(q, rel=1e-3)


@given(seeds, st.integers(5, 40), st.integers(1, 5), st.integers(1, 40))
def test_the_moments_of_block_sums_equal_the_formula(seed, n, size, d):
    rows = np.random.default_rng(seed).normal(size=(n, d)).astype(np.float32)
    sums = sum(np.roll(rows.astype(float), -k, axis=0) for k in range(size)) / size**0.5
    powers = [np.trace(np.linalg.matrix_power(sums.T @ sums / n, k)) for k in (1, 2, 3)]
    found, room = np.empty(4), (np.zeros((16 + 4, 48), np.float32), np.zeros((48, 48)))
    noise_moments(rows, np.arange(n), size, *room, found)
    fourth = np.square(np.square(sums).sum(axis=1)).mean()
    assert found == pytest.approx([*powers, fourth], rel=1e-4)


@given(seeds, st.integers(1, 30), st.integers(1, 48))
def test_the_projection_equals_the_product(seed, n, count):
    rng = np.random.default_rng(seed)
    gaps, out = rng.normal(size=(count, 32)).astype(np.float32), np.empty((n, 48), np.float32)
    weights = np.triu(rng.normal(size=(count, 48))).astype(np.float32)
    project(gaps, weights, out)
    assert out == pytest.approx(gaps[:, :n].T @ weights, abs=1e-4)


def test_a_far_point_costs_the_features_no_digits(rng):
    points = rng.normal(size=(2000, 2))
    points[0] = 1e9, 0
    mapped = features(View(points, 1))
    assert np.linalg.norm(mapped[0]) < 2 * np.linalg.norm(mapped[1:], axis=1).max()


@pytest.mark.parametrize("length", [20, 100])
def test_the_critical_values_of_skewed_sums_are_near_the_gamma_laws(length):
    """A sum of exponential values, whose skewness is 2. The normal's quantile is 3.4."""
    n, nats, weights = 10**6, 7.3, np.array([1e-5])
    found, shapes = np.empty((1, 4, 1), np.float32), np.array([[2.0], [-2.0], [6.0]])
    ladder, own = np.array([[length, 1]]), np.zeros(1)
    cusum_critical_values(n, ladder, np.full((1, 2), nats), weights, own, shapes, np.ones(1), found)
    law, tail = stats.gamma(length), np.exp(-nats) / 2
    exact = np.abs([law.isf(tail) - length, law.ppf(tail) - length]) / law.std()
    assert np.sqrt(found.ravel() / weights) == pytest.approx(np.tile(exact, 2), rel=0.1)


@pytest.mark.parametrize("nats", [8.0, 14.0, 22.0])
def test_the_critical_values_are_near_the_quantiles(nats):
    found, normal = np.empty((1, 4, 1), np.float32), np.zeros((3, 1))
    ladder, weights = np.array([[50, 1]]), np.array([1e-5])
    cusum_critical_values(
        100, ladder, np.full((1, 2), nats), weights, np.zeros(1), normal, np.ones(1), found
    )
    assert found / weights == pytest.approx(stats.chi2.isf(np.exp(-nats), 1), rel=0.01)
    for freedom in (3.0, 40.0):
        exact = stats.chi2.isf(np.exp(-nats), freedom) - freedom
        assert chi_squared_excess(np.array(nats), np.array(freedom)) == pytest.approx(
            exact, rel=0.15
        )


@given(seeds, st.integers(1, 60), st.integers(1, 9))
def test_keyed_orders_are_permutations_that_keep_blocks(seed, n, size):
    for order in keyed_orders(order_keys(seed, count=3), n, size):
        assert sorted(order) == list(range(n))
        assert (np.diff(order) % n != 1 % n).sum() < -(-n // size)


def test_keyed_orders_are_uniform():
    counts = Counter(map(tuple, keyed_orders(order_keys(0, count=12_000), 4, 1)))
    assert len(counts) == 24
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


@given(seeds, st.integers(4, 50), st.integers(0, 6))
def test_the_statistics_of_columns_equal_scipys(seed, n, most_outliers):
    X = np.random.default_rng(seed).standard_t(2, (n, 3)).round(1)
    assert mid_ranks(X) == pytest.approx(stats.rankdata(X, axis=0))
    assert np.array_equal(quantiles(X, (0.1, 0.5, 1)), np.quantile(X, (0.1, 0.5, 1), axis=0))
    (centres, scales), skews = np.empty((2, 3)), np.empty((3, 3))
    robust_scales(np.sort(X.T.copy()), most_outliers, centres, scales)
    skewness_and_kurtosis(np.ascontiguousarray(X.T, np.float32), skews)
    for x, centre, scale, skew in zip(X.T, centres, scales, skews.T, strict=True):
        magnitudes = np.sort(np.abs(x - centre)[x != centre])[::-1]
        raised = magnitudes[most_outliers] / 3 if most_outliers <= len(magnitudes) // 2 else 0
        assert (centre, scale) == pytest.approx(
            (np.median(x), max(raised, magnitudes[len(magnitudes) // 2] / 0.6745))
        )
        kept = x * (abs(x) <= 3)
        own = stats.skew(kept)
        heavy = max(stats.kurtosis(kept) - own**2, 0) / 4
        long, short = (own**2 + heavy) ** 0.5, heavy**0.5 - abs(own)
        if abs(own) > 0.01:
            expected = [long, short] if own > 0 else [short, long]
            assert skew == pytest.approx([*expected, stats.kurtosis(kept)], abs=0.02)


@given(seeds, st.sampled_from([1, 2, 3, 10, 101, 20_000]), st.sampled_from([0, 1, 9]))
def test_normal_scores_equal_scipys(seed, n, digits):
    X = np.random.default_rng(seed).normal(size=(n, 2)).round(digits)
    X[:, seed % 2] *= X[:, seed % 2] == X[:, seed % 2].min()  # Its two scores lie far apart.
    expected = stats.norm.ppf(stats.rankdata(X, axis=0) / (n + 1))
    assert np.abs(normal_scores(X) - expected).max() < 1e-11
    assert np.array_equal(normal_scores(-X), -normal_scores(X))


@given(seeds, st.integers(2, 12), st.sampled_from([0.5, 1, 2]), st.sampled_from([None, 2.0]))
def test_with_a_landmark_for_each_point_features_keep_all_distances(seed, n, alpha, bandwidth):
    rng = np.random.default_rng(seed)
    view = View(rng.normal(size=(n, 3)), alpha, bandwidth)
    squares = naive.distances(view.points, 2)
    expected = squares ** (alpha / 2) if bandwidth is None else (1 - np.exp(-squares / 2)) ** alpha
    if bandwidth is None or alpha <= 1:  # A bounded distance's square is no kernel's.
        assert naive.distances(features(view), 2) / 2 == pytest.approx(expected, abs=1e-3)
