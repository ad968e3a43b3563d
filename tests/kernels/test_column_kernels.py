"""The kernels that scale columns and compare the sides of a cut, each against its slow twin."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from recp._kernels.columns import robust_scales, scale_robustly
from recp._kernels.energy_scan import round_features
from recp._kernels.lagged_scan import LAGS, sup_lm
from recp._kernels.sides import FREEDOM, MOVED, PRIOR_ROWS, likelihood_ratios
from recp._ranks.features import features
from recp._ranks.scaling import standardised
from recp._ranks.views import auto_views
from recp._scans.contrasts import feature_contrast
from recp._scans.multiscale.base import Best, Frame
from recp._scans.multiscale.cusums import mean_scan
from recp._scans.permutations import order_keys
from tests import naive

seeds = st.integers(0, 10**6)


@given(seeds, st.integers(1, 40))
def test_standardised_columns_equal_the_formula(seed, n):
    X = np.random.default_rng(seed).standard_t(2, (n, 3))
    X[:, 1], X[n // 8 :, 2] = 7, 0  # A constant, and a column that is mostly one value.
    centred, spreads = X - np.median(X, axis=0), stats.iqr(X, axis=0)
    spreads = np.where(spreads > 0, spreads, np.sqrt(np.square(centred).mean(axis=0)))
    assert standardised(X) == pytest.approx(centred / np.where(spreads > 0, spreads, 1))


@given(seeds, st.integers(4, 50), st.integers(0, 3))
def test_robustly_scaled_columns_follow_their_scales(seed, n, few):
    X = np.random.default_rng(seed).standard_cauchy((2, n))
    out, (reaches, centres, scales, usual) = np.empty((2, n), np.float32), np.empty((4, 2))
    scale_robustly(X, np.sort(X), few, few + 4, out, reaches)
    robust_scales(np.sort(X), few, centres, scales)
    robust_scales(np.sort(X), few + 4, centres, usual)
    assert out == pytest.approx((X - centres[:, None]) / scales[:, None], rel=1e-6)
    assert reaches == pytest.approx(3 * usual / scales)


@given(seeds, st.sampled_from([1, 7, 9000]))
def test_rounded_features_equal_the_formula(seed, n):
    mapped = np.random.default_rng(seed).normal(size=(n, 32)).astype(np.float32)
    cells, means = np.zeros((n, 64), np.int16), np.zeros(64, np.float32)
    step, mean, longest = round_features(mapped, 16, cells, means)
    squares = np.square(mapped).sum(axis=1)
    assert (mean, longest) == pytest.approx((squares.mean(), squares.max()), rel=1e-4)
    assert np.abs(cells).max() == 2047
    assert np.abs(cells * step - np.pad(mapped, [(0, 0), (16, 16)])).max() < 0.501 * step
    assert means == pytest.approx(cells.mean(axis=0), abs=1e-3)


@given(seeds, st.sampled_from([20, 700]), st.integers(1, 3), st.sampled_from([0, 9]))
def test_features_ignore_the_order_of_the_rows(seed, n, d, digits):
    rng = np.random.default_rng(seed)
    X, order = rng.normal(size=(n, d)).round(digits), rng.permutation(n)
    for view, shuffled in zip(auto_views(X, 1)[0], auto_views(X[order], 1)[0], strict=True):
        assert np.abs(features(shuffled) - features(view)[order]).max() < 1e-3


@given(seeds, st.integers(4, 30), st.integers(1, 20))
def test_the_contrast_of_features_equals_the_formula(seed, n, width):
    rng = np.random.default_rng(seed)
    rows, cut = rng.normal(size=(n, width)), int(rng.integers(2, n - 1))
    rows -= rows.mean(axis=0)
    profile, witness = feature_contrast(rows.astype(np.float32), cut)
    products = rows @ rows.T
    expected = [naive.mean_gap(rows, 0, k) - products.trace() / n for k in range(1, n)]
    assert profile == pytest.approx(expected, abs=1e-3)
    np.fill_diagonal(products, 0)
    expected = products[:, :cut].mean(axis=1) - products[:, cut:].mean(axis=1)
    assert witness == pytest.approx(expected, abs=1e-3)


def slow_ratios(x, cut, least):
    sides, counts = np.split(x, [cut]), np.array([cut, len(x) - cut])
    levels = np.array([np.median(side) for side in sides])
    sizes = [np.abs(side - np.median(side)) for side in sides]
    scales = np.array([1.33 * each.clip(max=np.quantile(each, 0.9)).mean() for each in sizes])
    logs = np.log(scales.clip(0.05 * scales.max() + 1e-3 * np.ptp(levels)))
    pooled = np.average(logs, weights=counts)
    logs = (counts * logs + PRIOR_ROWS * pooled) / (counts + PRIOR_ROWS)
    if np.ptp(levels) ** 2 <= least * 1.5 * (np.exp(2 * logs) / counts).sum():
        levels[:] = levels[counts.argmax()]
    if np.ptp(logs) ** 2 <= least * 0.7 * (1 / counts).sum():
        logs[:] = pooled
    return stats.t.logpdf(x[:, None], FREEDOM, levels, np.exp(logs)) @ [1, -1]


@given(seeds, st.integers(8, 80), st.sampled_from([0, 3]), st.sampled_from([1, 5]))
def test_the_likelihood_ratios_equal_the_formula(seed, n, shift, scale):
    rng = np.random.default_rng(seed)
    X, cut, found = rng.normal(size=(3, n)), int(rng.integers(2, n - 1)), np.zeros(n)
    X[0, cut:] += shift
    X[:2, cut:] *= scale
    has_moved = likelihood_ratios(X, np.sort(X[:, :cut]), np.sort(X[:, cut:]), np.empty(n), found)
    expected = sum(slow_ratios(x, cut, MOVED + 2 * np.log(3)) for x in X)
    assert found == pytest.approx(expected, abs=1e-8)
    assert has_moved == expected.any()


@given(seeds, st.integers(20, 60), st.booleans())
def test_sup_lm_equals_the_formula(seed, n, is_collinear):
    rng = np.random.default_rng(seed)
    response, past, order = rng.normal(size=n), rng.normal(size=n + LAGS), rng.permutation(n)
    if is_collinear:
        past = np.resize(past[:2], n + LAGS)
    products = np.array([response * past[k : k + n] for k in range(LAGS)]).T[order]
    products -= products.mean(axis=0)
    inverse = np.linalg.pinv(products.T @ products / n, 1e-9)
    sums = [(products[:cut].sum(axis=0), cut * (n - cut) / n) for cut in range(5, n - 4)]
    expected = max(each @ inverse @ each / rows for each, rows in sums)
    found = sup_lm(response, past, order, 5, np.zeros((LAGS + 3, LAGS)))
    assert found == pytest.approx((expected, np.linalg.matrix_rank(products)))


def test_the_keys_of_orders_depend_on_their_seed_and_purpose_alone():
    assert np.array_equal(order_keys(3, 0, 10, count=5), order_keys(3, 0, 10, count=5))
    purposes = (3, 0, 10), (4, 0, 10), (3, 0, 11), (3, 1, 0), (31, 0)
    assert len({key for each in purposes for key in order_keys(*each, count=20)}) == 100


def test_the_bound_that_spares_the_permutations_is_above_the_exact_chance():
    """Of ±1 values, the count in an interval has the hypergeometric law."""
    n, rows, proven = 200, 80, []
    for ones in range(40, 81, 4):
        x = np.repeat([1.0, -1, 1, -1], [ones, rows - ones, 100 - ones, 100 - rows + ones])
        scan = mean_scan(x[:, None] * 9, Frame(n, 3))
        if scan.beyond_chance(Best("size", 0, rows, 0), 1e-4):
            proven.append(n * n * stats.hypergeom.sf(ones - 1, n, 100, rows))
    assert proven
    assert max(proven) < 1e-4
