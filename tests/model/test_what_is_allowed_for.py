"""What looks like a change and is none, and the changes that hide beside it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import recp
from benchmarks.everyday import ar1, steps
from benchmarks.more_scenarios import many_changes
from benchmarks.regressions import garch_beta, outliers
from recp._model.cosines import differencing, level_kept
from recp._model.seasons import peaks_of
from tests.support import at_least, at_most, generators, near

DAYS = pd.date_range("2020-01-01", "2023-12-31")


def sales(rng, closed):
    weeks = 10 * (DAYS.day_of_week >= 5) + rng.normal(size=len(DAYS))
    return pd.Series(100 + weeks - 20 * closed, DAYS)


def test_a_holiday_in_every_year_is_no_change(rng):
    christmas = (DAYS.month == 12) & (DAYS.day >= 23) & (DAYS.day <= 27)
    assert len(recp.divisive(sales(rng, christmas), level=0.01).change_points) == 0


def test_a_closure_in_one_year_is_two_beside_the_holidays(rng):
    christmas = (DAYS.month == 12) & (DAYS.day >= 23) & (DAYS.day <= 27)
    flood = (DAYS >= "2022-05-10") & (DAYS < "2022-05-15")
    found = recp.divisive(sales(rng, christmas | flood), level=0.01).change_points
    assert DAYS[found].strftime("%F").tolist() == ["2022-05-10", "2022-05-15"]


def test_a_spell_on_a_slow_walk_is_not_cut_into_levels():
    def draw(rng):
        walk = 0.25 * rng.normal(size=500).cumsum()
        return walk + steps(500, [200, 240], [0, 8, 0]) + rng.normal(size=500)

    found = [recp.divisive(draw(rng)).change_points for rng in generators(20)]
    assert sum(near(each, [200, 240]) for each in found) >= at_least(0.92, 20)


def test_a_faint_memory_is_not_taken_for_independence():
    found = [recp.divisive(ar1(rng, 600, 0.2)) for rng in generators(30)]
    assert sum(each.settings["block_size"] > 1 for each in found) >= at_least(0.85, 30)


def test_a_change_of_spread_on_a_curve_brings_no_change_of_level():
    def draw(rng):
        return 20 * np.sin(np.arange(600) / 110) + steps(600, [300], [1, 4]) * ar1(rng, 600, 0.6)

    found = [recp.divisive(draw(rng)).change_points for rng in generators(20)]
    assert sum(near(each, [300], 15) for each in found) >= at_least(0.88, 20)


def test_a_constant_beta_under_clustered_heavy_tails_seldom_changes():
    found = [recp.divisive(y, covariates=z) for y, z in map(garch_beta, generators(40))]
    assert sum(len(each.change_points) > 0 for each in found) <= at_most(0.07, 40)


def test_errors_in_a_covariate_hide_no_change_of_its_slope():
    found = [recp.divisive(y, covariates=z) for y, z in map(outliers(2, True), generators(12))]
    assert sum(near(each.change_points, [240], 15) for each in found) >= at_least(0.9, 12)


def test_an_amount_that_is_zero_throughout_one_class_is_not_frozen(rng):
    X = rng.normal(size=(450, 3)) + 4 * np.repeat([0, 1, 2], 150)[:, None]
    X[:, 0] = rng.lognormal(size=450) * (rng.random(450) < np.repeat([0.7, 0, 0.7], 150))
    result = recp.divisive(X, level=0.01)
    assert near(result.change_points, [150, 300], 1)
    assert "constant" not in result.views


def test_an_effect_within_a_frozen_run_is_measured(rng):
    x = np.r_[50 + rng.normal(size=100), np.full(40, 30.0), np.full(40, 20.0)]
    assert recp.effect(x, 140).estimate == pytest.approx(-10, abs=0.5)


@pytest.mark.parametrize("memory", [-0.4, 0, 0.3, 0.8])
def test_a_filter_keeps_as_much_of_a_step_as_its_memory_leaves(memory):
    precisions = (1 - memory) ** 2 + memory * differencing(np.pi * np.arange(1, 2000) / 2000)
    assert level_kept(precisions[None]) == pytest.approx([1 - memory], rel=0.01)


def test_a_slow_factor_that_no_column_shows_is_not_cut_to_pieces():
    tables = (
        0.5 * ar1(rng, 500, 0.9)[:, None] + rng.normal(size=(500, 8)) for rng in generators(16)
    )
    assert sum(len(recp.divisive(X).change_points) > 3 for X in tables) <= at_most(0.05, 16)


def test_the_curve_of_a_calm_stretch_is_not_cut_into_levels():
    curve, spread = 3 * np.sin(np.arange(400) / 70), steps(400, [150], [5, 0.7])
    series = [curve + spread * rng.normal(size=400) for rng in generators(16)]
    found = [recp.divisive(x, changes=["level"]).change_points for x in series]
    assert sum(len(each) > 0 for each in found) <= at_most(0.1, 16)


@pytest.mark.parametrize("constant", [5000, -100, -5000])
def test_a_constant_added_to_growing_counts_moves_no_change(rng, constant):
    t = np.arange(400)
    x = rng.poisson(np.exp(1 + 0.014 * t + ar1(rng, 400, 0.5).ravel() * 0.1 - (t >= 250)))
    plain, shifted = recp.divisive(x), recp.divisive(x + constant)
    assert plain.change_points.tolist() == [250]
    assert "floor" not in str(plain)
    assert shifted.change_points.tolist() == [250]
    assert "from a fitted floor" in str(shifted)
    # A rate of growth would be that of the excess, so the slope is in counts.
    assert shifted.segments().filter(like="slope").iloc[1, 0] == pytest.approx(1.6, rel=0.25)


def test_shares_that_are_mostly_next_to_zero_change_only_with_their_law():
    for rng in generators(6):
        X = np.vstack([rng.dirichlet(rng.uniform(0, 0.2, 20), 120) for _ in range(5)])
        found = recp.divisive(X).change_points
        assert recp.metrics.adjusted_rand(found, [120, 240, 360, 480], 600) > 0.9


def test_a_change_of_skewness_is_not_taken_for_clustering():
    def clusters(rng):
        X = (rng.exponential(size=(600, 2)) - 1) * np.repeat([1, -1, 1], 200)[:, None]
        return "clusters" in str(recp.divisive(X))

    assert sum(map(clusters, generators(24))) <= 1


@pytest.mark.parametrize("height", [0, 10, 300])
def test_the_peak_of_a_season_is_the_mean_over_its_heights(rng, height):
    away = np.square(np.arange(199) - (2 * 200 / 12 - 1))
    squares = np.square(rng.normal(size=199)) * (1 + height / (1 + away))
    (peaks,), (penalty,) = peaks_of(squares[None], np.array([1 / 12]))
    squares /= squares.clip(max=6 * np.median(squares) / 0.455).mean()
    heights = 4, 15, 60, 250, 1000, 4000
    shapes = [0 * away] + [h / (1 + away) for h in heights]
    options = 1 + np.array(shapes + [3 * h / (1 + away / 3) ** 2 for h in heights])
    logs = stats.norm.logpdf(squares**0.5, scale=np.sqrt([*options, peaks])).sum(axis=1)
    posteriors = np.exp(logs[:-1] - logs[-1]) * ([1 / 2] + [1 / 24] * 12)
    assert np.log(peaks) == pytest.approx(np.average(np.log(options), 0, posteriors))
    assert penalty == pytest.approx(-np.log(posteriors.sum()))


def test_many_weak_steps_in_several_columns_are_not_taken_for_a_curve():
    for seed in (10, 16, 18):  # A curve fits what their steps leave nearly as well.
        X, truth = many_changes(np.random.default_rng(seed))
        assert recp.metrics.adjusted_rand(recp.divisive(X).change_points, truth, len(X)) > 0.8


def test_the_mode_of_a_grade_within_one_class_is_not_frozen():
    for rng in generators(5):
        grades = np.r_[rng.normal(6, 1.5, 200), rng.normal(2, 0.25, 300), rng.normal(7, 1.5, 100)]
        result = recp.divisive(np.c_[grades.round(), rng.normal(size=600)])
        assert near(result.change_points, [200, 500])


def test_the_spikes_of_lognormal_noise_with_a_memory_are_no_changes():
    series = (np.exp(ar1(rng, 300, 0.9).ravel() * 0.9) for rng in generators(20))
    assert sum(len(recp.divisive(x).change_points) > 0 for x in series) <= at_most(0.05, 20)


def test_percentages_that_calm_down_near_their_ceiling_keep_one_volatility():
    series = (100 / (1 + np.exp(-2.5 - 0.6 * ar1(rng, 360, 0.85))) for rng in generators(20))
    assert sum(len(recp.divisive(x).change_points) > 0 for x in series) <= at_most(0.1, 20)


def test_a_days_open_high_low_and_close_take_one_scale():
    for rng in generators(12):
        ticks = 0.0025 * rng.normal(size=7200).cumsum().reshape(-1, 20)
        prices = np.exp(np.c_[ticks[:, 0], ticks.max(axis=1), ticks.min(axis=1), ticks[:, -1]])
        assert "of some columns" not in " ".join(str(recp.divisive(prices)).split())
