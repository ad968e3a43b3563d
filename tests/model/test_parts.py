"""Ties between sizes, moving averages, steps of spread and long seasons."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.signal import lfilter

import recp
from benchmarks import false_alarms
from benchmarks.everyday import steps
from benchmarks.scenarios import garch
from recp._model import seasons, significance, smoothing, spreads
from recp._model.model import CLUSTERED, LAGS, STEP, Shift, log_mean_tie
from recp._model.parts import Allowed, white_noise, with_parts
from recp._model.sample import Sample
from recp._model.spread_tests import steps_beyond_clustering
from tests.support import generators, near


def test_a_step_that_undoes_the_last_is_likelier_than_any_other():
    model = white_noise(Sample.of(np.zeros((1, 300))))

    def tie(size):
        sizes = (100, 3.0), (130, size)
        shifts = [Shift(row, STEP, np.array([s * s]), z=4 * s) for row, s in sizes]
        return model.with_shifts(shifts).ties[0]

    assert tie(-3) > tie(3) > 0 > tie(-6)


def test_ties_are_averaged_over_every_subset_of_neighbours():
    ties, total = np.array([2.0, -5.0, 3.5]), 0
    for share in (0.1, 0.5, 0.9):
        for count in range(4):
            factors = sum(np.exp(ties[list(each)].sum()) for each in combinations(range(3), count))
            total += share**count * (1 - share) ** (3 - count) * factors / 3
    assert log_mean_tie(ties.tolist()) == pytest.approx(np.log(total))


def test_a_spell_on_a_curve_brings_no_stairs(rng):
    curve = 4 * np.sin(np.linspace(0, 4, 600))
    x = curve + rng.normal(size=600) + steps(600, [350, 390], [0, 4, 0])
    assert near(recp.divisive(x, level=0.01).change_points, [350, 390], 2)


def test_a_moving_average_is_named_and_makes_no_steps(rng):
    result = recp.divisive(lfilter(np.ones(7), [7], rng.normal(size=700))[7:], level=0.01)
    assert "a moving average of 7 rows" in " ".join(repr(result).split())
    assert len(result.change_points) == 0


def test_cuts_of_spread_are_the_best_on_their_grid(rng):
    sizes = np.abs(rng.normal(size=48)) * steps(48, [16, 32], [1, 9, 1])

    def cost(cuts):
        pieces = [sizes[a:b] for a, b in pairwise([0, *cuts, 48])]
        return sum(len(each) * np.log(each.mean()) for each in pieces)

    best = min(combinations(range(4, 45), 2), key=cost)
    assert spreads.cuts_of(sizes[None], 5.0)[0].tolist() == list(best)
    assert spreads.cuts_of(np.abs(rng.standard_t(3, (1, 500))), 8.0)[0].tolist() == []


def test_steps_of_spread_weigh_the_rows_but_clustering_does_not(rng):
    def found(shocks):
        sample = Sample.of(lfilter([1], [1, -0.6], shocks)[None])
        model = with_parts(white_noise(sample), Allowed(), {LAGS: 1, CLUSTERED: 1})
        return spreads.spreads_of(model, Allowed())

    variances = found(rng.normal(size=600) * steps(600, [300], [1, 4]))[0]
    assert variances[-1] / variances[0] == pytest.approx(16, rel=0.4)
    assert found(garch(rng, 600)[:, 0]) is None


def test_the_harmonics_that_are_not_followed_are_still_taken_out(rng):
    t, harmonics = np.arange(1500.0), [(50, k) for k in range(1, 15)]
    season = seasons.waves(t, harmonics) @ rng.normal(size=28)
    x = season + rng.normal(size=1500) + steps(1500, [700], [0, 80])
    model = seasons.with_harmonics(white_noise(Sample.of(x[None])), harmonics, ())
    model = model.with_shifts([Shift(700, STEP, np.array([6400.0]))]).fitted()
    assert len(model.regressors.followed) == 6
    errors = smoothing.components(model).regression[0] - season
    assert np.abs(errors).max() < 0.7


def test_a_step_of_spread_is_tested_against_clustering():
    series = [garch(rng, 1200)[:, 0] for rng in generators(6)]
    assert sum(len(steps_beyond_clustering(x[None], significance.Test())) for x in series) <= 1
    louder = np.array(series[:3]) * [np.ones(1200), steps(1200, [700], [1, 5]), np.ones(1200)]
    (change,) = steps_beyond_clustering(louder, significance.Test())
    assert abs(change.row - 700) < 25
    assert change.p_value <= 0.01


def test_a_volatility_that_the_columns_share_is_clustering():
    draw = false_alarms.SERIES["stochastic_volatility_5d"]
    results = [recp.divisive(draw(rng)) for rng in generators(4)]
    assert all(each.settings["block_size"] > 2 for each in results)
    assert sum(len(each.change_points) > 0 for each in results) <= 1


def test_a_step_of_spread_after_one_of_level_is_no_clustering():
    def block_size(rng):
        X = rng.normal(size=(360, 5)) * steps(360, [240], [1, 2.5])[:, None]
        X[120:, 0] += 1.4
        return recp.divisive(X).settings["block_size"]

    assert sum(block_size(rng) > 2 for rng in generators(12)) <= 1
