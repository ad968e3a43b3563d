"""What prepares a series for the model: its distinct columns, its outliers and its steps."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal, special, stats

from recp._base.tuning import TUNING
from recp._model.origins import origins_of
from recp._ranks.scaling import distinct, tamed
from recp._scans import neighbours
from recp._scans.neighbours import local_variances, outliers_of
from recp._scans.steps import chance_penalty, least_squares_bounds, partition

seeds = st.integers(0, 10**6)


@given(seeds, st.integers(1, 4), st.integers(1, 8))
def test_distinct_columns_equal_a_comparison_of_all_pairs(seed, n, d):
    rng = np.random.default_rng(seed)
    values = rng.choice([1, 2, 3, np.nan], (n, 4))[:, rng.integers(4, size=d)]
    varying = [k for k, x in enumerate(values.T) if len(set(x[~np.isnan(x)])) > 1] or [0]
    firsts = {
        k: next(j for j in varying if np.array_equal(values[:, j], values[:, k], equal_nan=True))
        for k in varying
    }
    kept = sorted(set(firsts.values()))
    sources = [kept.index(firsts[k]) if k in firsts else -1 for k in range(d)]
    assert [each.tolist() for each in distinct(values)] == [kept, sources]


@given(seeds, st.integers(2, 80), st.integers(-300, 300), st.booleans())
def test_taming_changes_ordinary_values_only_by_a_power_of_two(seed, n, exponent, has_gaps):
    values = np.random.default_rng(seed).normal([0, 1e6, 7], [1, 1, 0], (n + 1, 3)) * 10.0**exponent
    values[0, :2] = np.nan if has_gaps else values[0, :2]
    found, exponents = tamed(values)
    assert np.array_equal(np.ldexp(found, exponents), values, equal_nan=True)
    assert all(0.5 <= top < 1 for top in np.nanmax(np.abs(found), axis=0))


@pytest.mark.parametrize("n", [50, 20_000])
@pytest.mark.parametrize("other", [0.0, np.nan])
@pytest.mark.parametrize("absurd", [1e30, -1e300])
def test_an_absurd_value_stays_the_most_extreme_and_takes_no_digits(rng, n, other, absurd):
    values = np.r_[[[absurd]], rng.normal(size=(n, 1)), np.full((n // 2, 1), other)]
    found, exponents = tamed(values)
    assert np.array_equal(np.ldexp(found[1:], exponents), values[1:], equal_nan=True)
    assert 100 < np.sign(absurd) * found[0, 0] / np.nanstd(found[1:]) < 1e6


@given(seeds, st.integers(30, 80), st.sampled_from([0, 5.0]))
def test_outliers_equal_the_formula(seed, n, least):
    rows = np.random.default_rng(seed).standard_cauchy(n)
    moves = np.abs(np.diff(rows))
    local = ndimage.median_filter(moves, neighbours.NEAR, mode="mirror")
    local = local.clip(max(np.sort(moves)[len(moves) // 2], least))
    limits = TUNING.outlier * np.array([local[max(t - 1, 0) : t + 1].mean() for t in range(n)])
    apart = rows - ndimage.median_filter(rows, 5, mode="mirror")
    expected = np.sign(apart) * (np.abs(apart) - limits).clip(0), limits
    found = outliers_of(np.array([rows, -rows[::-1]]), np.full(2, least))
    np.testing.assert_allclose([each[0] for each in found], expected, atol=1e-9)
    np.testing.assert_allclose(found[0][1], -expected[0][::-1], atol=1e-9)


@pytest.mark.parametrize("length", [1, 2, 3, 20])
def test_one_or_two_rows_are_outliers_and_three_are_a_level(length):
    rows = np.zeros((1, 60))
    rows[0, 20 : 20 + length] = 100
    found = np.flatnonzero(outliers_of(rows, np.ones(1))[0]).tolist()
    assert found == (list(range(20, 20 + length)) if length < 3 else [])


@given(seeds, st.integers(5, 60), st.booleans())
def test_local_variances_equal_the_formula(seed, n, has_gaps):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(2, n)) * np.linspace(1, 5, n)
    known = (rng.random((2, n)) < 0.8) | (np.arange(n) == 0) | (not has_gaps)
    found = local_variances(rows, known if has_gaps else None)
    lags, keeps = np.arange(n) - np.arange(n)[:, None], np.array(neighbours._KEEPS)[:, None, None]
    for own, x, seen in zip(found, rows, known, strict=True):
        sides = [(sign * lags > 0) * seen * keeps ** (abs(lags) - 1) for sign in (-1, 1)]
        both = (sum(sides) @ x**2 + np.mean(x[seen] ** 2) / 5) / (sum(sides).sum(axis=2) + 0.5)
        each = [(side @ x**2 + both / 2) / (side.sum(axis=2) + 0.5) for side in sides]
        fits = stats.t.logpdf(x, 8, scale=np.sqrt(both * 6 / 8)) @ seen
        np.testing.assert_allclose(own, special.softmax(fits) @ stats.hmean(each), rtol=1e-6)


@pytest.mark.parametrize(("sources", "copies"), [(1, 1), (20, 1), (1, 10), (5, 4), (600, 1)])
def test_the_chance_penalty_is_the_quantile_of_the_independent_columns(rng, sources, copies):
    moves = np.diff(rng.normal(size=(500, sources)), axis=0).repeat(copies, axis=1)
    expected = copies * stats.chi2.isf(np.exp(-8), sources)
    assert chance_penalty(8, moves) == pytest.approx(expected, rel=0.12)


def test_a_partition_in_blocks_equals_that_at_once(rng, monkeypatch):
    values = rng.normal(size=(300, 2))
    expected = partition(values, 5.0, 3)
    monkeypatch.setattr("recp._scans.steps._CELLS_AT_ONCE", 14)
    assert np.array_equal(partition(values + 1e9, 5.0, 3), expected)


@given(seeds, st.integers(-8, 8))
def test_exact_stairs_are_found_in_any_units(seed, exponent):
    lengths, unit = np.random.default_rng(seed).integers(20, 60, 30), 10.0**exponent
    values = unit * np.repeat(np.arange(30) % 2, lengths)[:, None]
    assert least_squares_bounds(values, 1e-6 * unit**2, 3).tolist() == [0, *lengths.cumsum()]


def test_stairs_keep_fewer_of_the_steps_that_memory_mimics(rng):
    values = signal.lfilter([1], [1, -0.8], rng.normal(size=(2000, 1)), axis=0)
    moves = np.diff(values, axis=0)
    as_if_white = partition(values, moves.var() / 2 * chance_penalty(np.log(4000), moves), 3)
    assert len(least_squares_bounds(values, 1e-12, 3)) < len(as_if_white) / 10


@pytest.mark.parametrize(("sign", "constant"), [(1, 500), (1, -20), (-1, 100), (-1, -500)])
def test_the_origin_of_lognormal_values_is_found_wherever_it_lies(rng, sign, constant):
    excess = np.exp(signal.lfilter([0.4], [1, -0.95], rng.normal(size=(1, 500))))
    tick = np.array([1e-4])
    (found_sign,), (floor,) = origins_of(constant + sign * excess, tick, tick)[-1]
    assert found_sign == sign
    assert sign * floor == pytest.approx(constant, abs=np.median(excess) / 2)


def test_values_that_grow_from_zero_or_keep_their_spread_get_no_other_origin(rng):
    walk = signal.lfilter([0.4], [1, -0.95], rng.normal(size=500))
    values, ticks = np.array([np.exp(walk), walk, walk + 1000]), np.full(3, 1e-4)
    ((_, floors),) = origins_of(values, ticks, ticks)
    np.testing.assert_array_equal(floors, [0, np.nan, np.nan])
