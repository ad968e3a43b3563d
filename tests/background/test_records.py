"""What a user of the default sees on each kind of background and of record."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import recp
from benchmarks import reported
from benchmarks.everyday import ar1, season, steps
from benchmarks.long_series import twenty_changes
from benchmarks.more_scenarios import short_segments
from recp._model.components import _ranked_by_season
from recp._scans import volatility
from tests.support import at_least, generators, near, shared

N, COUNT = 300, 10
T, STEP = np.arange(N), steps(N, [170], [0, 1])
CURVE = 20 * np.sin(T / 45)


def found(X, **options):
    return recp.divisive(X, n_jobs=1, **options).change_points.tolist()


def walk(rng):
    return rng.normal(size=N).cumsum()


def common_factor(rng):
    return 10 * ar1(rng, N, 0.95)[:, None] + rng.normal(size=(N, 5))


def two_walks(rng):
    return 3 * walk(rng)[:, None] + rng.normal(size=(N, 2))


def carried_unevenly(rng):
    return rng.normal(size=80).repeat(rng.integers(2, 9, 80))


def counts(rng, logs):
    return rng.poisson(np.exp(logs + season(N, 12, 0.6))).astype(float)


def price_and_volume(rng, n=1000):
    """In a few hundred rows, such persistent clustering can pass for steps of spread."""
    returns = garch(rng, n)
    volume = np.exp(0.4 * np.abs(returns) + 0.3 * ar1(rng, n, 0.7))
    return np.c_[100 * np.exp(0.01 * returns.cumsum()), (1e6 * volume).round()]


def yield_curve(rng):
    """Nelson and Siegel's level, slope and curvature. The last is faint beside the others."""
    decay = 0.7 * np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10])
    slope = (1 - np.exp(-decay)) / decay
    common = np.transpose([ar1(rng, N, each) for each in (0.995, 0.97, 0.93)])
    loadings = np.array([np.ones(8), 0.6 * slope, 0.5 * (slope - np.exp(-decay))])
    return 5 + common @ loadings + 0.025 * np.transpose([ar1(rng, N, 0.6) for _ in decay])


def wandering_factor(rng):
    return np.outer(2 * walk(rng), rng.uniform(0.5, 1.5, 20)) + rng.normal(size=(N, 20))


def walks_with_joint_shocks(rng):
    return (rng.normal(size=(N, 3)) / np.sqrt(rng.chisquare(12, (N, 1)))).cumsum(axis=0)


def daily_beside_monthly(rng, step=0.0):
    return np.c_[ar1(rng, N, 0.5), (rng.normal(size=N // 10) + step * STEP[::10]).repeat(10)]


STEADY = {
    "curve": lambda rng: CURVE + rng.normal(size=N),
    "walk with somewhat heavy tails": lambda rng: rng.standard_t(10, N).cumsum(),
    "carried forward": lambda rng: rng.normal(size=48).repeat(30),
    "carried unevenly": carried_unevenly,
    "sticky flag": reported.RECORDS["on_off"][0],
    "common factor": common_factor,
    "two walks": two_walks,
    "counts that grow": lambda rng: counts(rng, 1 + T / 50),
    "yield curve": yield_curve,
    "wandering factor": wandering_factor,
    "walks with joint shocks": walks_with_joint_shocks,
    "one column carried forward": daily_beside_monthly,
    "rain": reported.RECORDS["rain"][0],
    "price and volume": price_and_volume,
}
CHANGING = {
    "step on a curve": lambda rng: CURVE + 8 * STEP + rng.normal(size=N),
    "jump in a walk": lambda rng: walk(rng) + 12 * STEP,
    "step in a season": lambda rng: season(N, 12, 6) + 3 * STEP + rng.normal(size=N),
    "step in growth": lambda rng: np.exp(T / 60 + 0.3 * STEP + 0.05 * rng.normal(size=N)),
    "step in growing counts": lambda rng: counts(rng, 1 + T / 50 + 0.6 * STEP),
    "step carried forward": lambda rng: (6 * STEP[::5] + rng.normal(size=N // 5)).repeat(5),
    "step in a carried column": lambda rng: daily_beside_monthly(rng, 9),
    "one column under a factor": lambda rng: common_factor(rng) + np.outer(STEP, [4, 0, 0, 0, 0]),
    "one column under a walk": lambda rng: (
        wandering_factor(rng) + np.outer(STEP, 3 * np.eye(20)[0])
    ),
    "one maturity": lambda rng: yield_curve(rng) + np.outer(STEP, 0.25 * np.eye(8)[3]),
    "spread between walks": lambda rng: two_walks(rng) + np.outer(STEP, [5, 0]),
}


@pytest.mark.parametrize("name", STEADY)
def test_a_background_alone_is_seldom_a_change(name):
    alarms = [found(STEADY[name](rng)) for rng in generators(2 * COUNT)]
    assert sum(map(bool, alarms)) <= 4, alarms  # A rate of 35% would pass once in eight times.


@pytest.mark.parametrize("name", CHANGING)
def test_a_plain_change_is_found_and_nothing_else(name):
    runs = [found(CHANGING[name](rng)) for rng in generators(COUNT)]
    assert sum(near(rows, [170], 2) for rows in runs) >= at_least(0.9, COUNT), runs


@pytest.mark.parametrize("name", CHANGING)
def test_the_settings_repeat_the_run(rng, name):
    result = recp.divisive(X := CHANGING[name](rng))
    again = recp.divisive(X, **result.settings)
    assert again.to_frame().equals(result.to_frame())
    assert again.regimes.to_frame().equals(result.regimes.to_frame())
    assert np.array_equal(again.fitted(), result.fitted())


def test_a_curve_is_called_smooth_and_is_fitted():
    results = [recp.divisive(STEADY["curve"](rng)) for rng in generators(COUNT)]
    assert sum(each.settings["trend"] == "smooth" for each in results) >= at_least(0.9, COUNT)
    assert np.median([np.std(each.fitted() - CURVE) for each in results]) < 0.4


def test_a_change_of_spread_in_a_positive_season_is_not_ranked_away():
    runs = [
        found(50 + season(N, 12, 6) + (1 + 2 * STEP) * rng.normal(size=N))
        for rng in generators(COUNT)
    ]
    assert sum(near(rows, [170], 10) for rows in runs) >= at_least(0.9, COUNT), runs


def test_streams_fitted_on_several_threads_give_the_same_answer(rng):
    X = rng.normal(size=(1500, 6)).cumsum(axis=0) + np.outer(
        steps(1500, [900], [0, 12]), np.ones(6)
    )
    one, several = (recp.divisive(X, n_jobs=each) for each in (1, 3))
    assert 900 in one.change_points
    assert several.to_frame().equals(one.to_frame())
    assert np.array_equal(several.fitted(), one.fitted())


def test_a_series_drawn_from_seed_zero_is_not_ranked_by_its_own_shocks():
    shocks, waves = np.random.default_rng(0).normal(size=(3000, 1)), season(3000, 24, 3)[:, None]
    assert np.array_equal(_ranked_by_season(shocks.T, waves.T), shocks.T)


def test_a_ramp_is_reported_by_its_two_ends():
    results = [recp.divisive(reported.ramp(rng)) for rng in generators(COUNT)]
    whole = [each for each in results if near(each.change_points, [180, 220], 10)]
    assert sum("gradual change" in repr(each) for each in whole) >= at_least(0.9, COUNT)


def test_a_small_step_on_a_line_keeps_its_size():
    line, sizes = 0.02 * np.arange(600) + steps(600, [300], [0, 1.5]), []
    for rng in generators(COUNT):
        result = recp.divisive(line + rng.normal(size=600), trend="linear", n_changes=1)
        top = result.explain().iloc[0]
        sizes.append([top["effect"], top["after"] - top["before"]])
    assert np.median(sizes, axis=0) == pytest.approx([1.5, 1.5], rel=0.2)


def garch(rng, n):
    values, variance = rng.normal(size=n), 1.0
    for row in range(n):
        values[row] *= variance**0.5
        variance = 0.03 + 0.12 * values[row] ** 2 + 0.85 * variance
    return values


def test_dependence_that_begins_late_is_noticed(rng):
    late = lfilter([0.6], [1, -0.8], garch(rng, 4000))
    result = recp.divisive(np.r_[rng.normal(size=16_000), late])
    assert "autocorrelation" in result.block_reason
    assert "volatility clustering" in result.block_reason
    assert len(result.change_points) <= 3, result.change_points


@pytest.mark.parametrize("first", ["1970-01-01", "2023-01-01"])
def test_two_bursts_of_dates_far_apart_need_little_memory(rng, first):
    early, late = (pd.date_range(day, periods=120, freq="s") for day in (first, "2024-01-01"))
    x = pd.Series(rng.normal(size=240) + steps(240, [60], [0, 6]), early.append(late))
    found(x.to_numpy())  # Imports are not to be counted.
    tracemalloc.start()
    try:
        rows, peak = found(x, level=0.01), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert rows == [60]
    assert peak < 100e6


@pytest.mark.parametrize("draw", [carried_unevenly, daily_beside_monthly])
def test_values_carried_forward_are_said_to_count_once(rng, draw):
    assert "counts once" in " ".join(repr(recp.divisive(draw(rng))).split())


def test_clustering_in_a_common_factor_alone_is_seen():
    def clusters(rng):
        X = garch(rng, 1000)[:, None] + 2 * rng.normal(size=(1000, 20))
        return volatility.clusters(X, np.array([0, 1000]), np.empty(0, np.intp))

    assert sum(map(clusters, generators(COUNT))) >= at_least(0.95, COUNT)


def test_columns_that_move_together_share_a_scale():
    results = (recp.divisive(X - X.min() + 2) for X in map(yield_curve, generators(COUNT)))
    assert sum("of some columns" in repr(each) for each in results) <= 1


def test_a_long_series_of_plain_steps_has_them_all():
    X, truth = twenty_changes(50_000)
    result = recp.divisive(X)
    assert result.change_points == pytest.approx(truth, abs=5)


EXACT = {
    "line": (0.1 * T + 7, []),
    "parabola": ((T - 100.0) ** 2, []),
    "sine": (np.sin(np.pi * np.arange(2400) / 12), []),
    "sine on a line": (np.sin(np.pi * T / 6) + T / 50, []),
    "staircase": (steps(N, [60, 140, 200], [9.99, 10.99, 12.49, 11]), [60, 140, 200]),
    "even staircase": (T // 50 * 0.1, [50, 100, 150, 200, 250]),
    "step on a line": (0.1 * T + 3 * STEP, [170]),
}


@pytest.mark.parametrize("name", EXACT)
def test_exact_values_give_their_steps_and_no_more(name):
    x, truth = EXACT[name]
    assert found(x) == truth


def test_the_period_of_a_sine_is_its_fundamental():
    assert recp.divisive(EXACT["sine"][0]).settings["period"] == 24


def test_melbournes_first_lockdown_is_a_tested_change():
    table = pd.read_csv(shared("data/real_series.csv.gz"), parse_dates=["date"], index_col="date")
    result = recp.divisive(table.loc[table["series"] == "Melbourne walkers", "value"])
    assert any(f"{day:%Y-%m}" == "2020-03" for day in result.labels), result.labels


@settings(max_examples=15)
@given(st.sampled_from(list(CHANGING)), st.integers(0, 10**6), st.floats(-100, 100))
def test_the_unit_changes_no_answer(name, seed, digits):
    X = CHANGING[name](np.random.default_rng(seed))
    result, scaled = recp.divisive(X), recp.divisive(X * 10**digits)
    assert scaled.change_points.tolist() == result.change_points.tolist()
    assert scaled.settings == result.settings
    assert scaled.fitted() / 10**digits == pytest.approx(result.fitted(), abs=0.01 * np.ptp(X))


def test_many_short_steps_up_and_down_are_no_autoregression():
    """The rate is 85%, which gives fewer than 5 of 10 once in 700. Greedy steps alone reach 25%."""
    drawn = [short_segments(np.random.default_rng(seed)) for seed in range(10)]
    scores = [recp.metrics.adjusted_rand(recp.divisive(X), truth, len(X)) for X, truth in drawn]
    assert sum(score > 0.8 for score in scores) >= 5


def test_no_change_lies_among_equal_values():
    """An abattoir that closes; the dither of its zeros has other dynamics than its business had."""
    table = pd.read_csv(shared("data/real_series.csv.gz"), parse_dates=["date"], index_col="date")
    x = table.loc[table["series"].str.contains("Capital Territory"), "value"]
    assert recp.divisive(x).change_points.max() == np.flatnonzero(x)[-1] + 1
