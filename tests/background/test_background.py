"""Trends and seasons."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import recp
from benchmarks import everyday, further
from recp._cli.main import main
from tests.support import at_least, generators, near

TRENDS = everyday.TRENDS | further.TRENDS


def line(rng, n=300):
    return 0.05 * np.arange(n) + rng.normal(size=n)


@pytest.mark.parametrize("name", TRENDS)
def test_changes_are_found_against_their_background_and_the_settings_repeat(name):
    draw, margin = TRENDS[name]
    scores = []
    for seed in range(1000, 1004):
        X, truth = draw(np.random.default_rng(seed))
        result = recp.divisive(X, n_jobs=1)
        scores.append(everyday.f1(result.change_points, truth, margin))
    assert np.mean(scores) >= 0.6
    assert recp.divisive(X, **result.settings).to_frame().equals(result.to_frame())


@pytest.mark.parametrize(
    ("name", "trend", "period"),
    [
        ("line", "linear", None),
        ("random_walk", "walk", None),
        ("monthly", "none", 12),
        ("weekly_on_a_line", "linear", 7),
    ],
)
def test_the_result_says_what_it_chose(rng, name, trend, period):
    result = recp.divisive(everyday.TREND_NULLS[name](rng), level=0.01)
    assert (result.settings["trend"], result.settings["period"]) == (trend, period)
    assert len(result.change_points) == 0
    assert "Overrule with" in " ".join(repr(result).split())


@pytest.mark.parametrize("levels", [np.arange(8) * 3, [0, 3] * 5])
def test_stairs_and_steps_in_turn_stay_changes(rng, levels):
    result = recp.divisive(np.repeat(levels, 40) + rng.normal(size=40 * len(levels)), level=0.01)
    assert (result.settings["trend"], result.settings["period"]) == ("none", None)
    assert near(result.change_points, 40 * np.arange(1, len(levels)))


@pytest.mark.parametrize("x", [np.arange(50.0), 1e9 - 0.1 * np.arange(500), 1.05 ** np.arange(60)])
def test_a_series_without_noise_is_one_piece(x):
    result = recp.divisive(x)
    assert len(result.change_points) == 0
    assert len(result.regimes.change_points) == np.any(np.diff(x, 2) > 1e-3)  # Growth bends.
    assert result.fitted() == pytest.approx(x, abs=1e-6 * np.ptp(x))


def test_slopes_are_explained_and_fitted(rng):
    truth = np.cumsum(everyday.steps(400, [250], [0.1, -0.2]))
    frame = pd.DataFrame({"a": truth + rng.normal(size=400), "b": -line(rng, 400)})
    result = recp.divisive(frame, level=0.01)
    assert near(result.change_points, [250], 5)
    top = result.explain().iloc[0]
    assert (top["column"], top["kind"]) == ("a", "slope")
    assert [top["before"], top["after"]] == pytest.approx([0.1, -0.2], abs=0.01)
    slopes = result.segments()[["slope_a", "slope_b"]].to_numpy()
    assert slopes == pytest.approx(np.array([[0.1, -0.05], [-0.2, -0.05]]), abs=0.01)
    assert result.fitted()["a"].to_numpy() == pytest.approx(truth, abs=0.8)


def test_fitted_values_have_the_shape_of_the_data_and_hold_the_season(rng):
    truth = everyday.season(180, 12, 5) + everyday.steps(180, [90], [0, 4])
    x = truth + 0.3 * rng.normal(size=180)
    x[7] = np.nan
    fitted = recp.divisive(x, missing="drop", level=0.01).fitted()
    assert fitted.shape == (180,)
    assert np.flatnonzero(~(np.abs(fitted - truth) < 0.4)).tolist() == [7]


def test_uneven_dates_are_the_time_axis(rng):
    days = np.cumsum(np.where(np.arange(200) < 100, 1, 6))
    x = pd.Series(
        0.2 * days + rng.normal(size=200), pd.Timestamp("2020") + pd.to_timedelta(days, "D")
    )
    assert len(recp.divisive(x, level=0.01).change_points) == 0
    assert near(recp.divisive(x.to_numpy(), level=0.01).change_points, [100])


def test_the_dates_suggest_a_year_of_only_two_cycles(rng):
    x = everyday.season(800, 365.25, 6) + rng.normal(size=800)
    result = recp.divisive(pd.Series(x, pd.date_range("2020", periods=800)), level=0.01)
    assert (result.settings["period"], len(result.change_points)) == (365.25, 0)


def test_a_week_is_not_taken_for_the_years_52nd_harmonic():
    seasons = everyday.season(1461, 7, 3) + everyday.season(1461, 365.25, 5)
    results = [recp.divisive(seasons + rng.normal(size=1461)) for rng in generators(6)]
    periods = [result.settings["period"] for result in results]
    assert sum(each == pytest.approx((7, 365.25), rel=0.01) for each in periods) >= at_least(
        0.95, 6
    )


def test_regimes_are_straight_pieces_and_a_jump_is_an_edge(rng):
    assert len(recp.divisive(line(rng)).regimes.change_points) == 0
    bent = np.cumsum(everyday.steps(20, [11], [2, -1])) + 0.3 * rng.normal(size=20)
    assert near(recp.divisive(bent).regimes.change_points, [11], 1)
    jump = everyday.steps(300, [120], [0, 15])
    walks = [rng.normal(size=300).cumsum() + jump for rng in [rng, *generators(5)]]
    assert all(120 in recp.divisive(walk).regimes.change_points for walk in walks)


def test_a_walk_is_called_one_and_a_long_stationary_series_is_not():
    draws = [np.random.default_rng(seed) for seed in range(12)]
    walks = [recp.divisive(rng.normal(size=300).cumsum()).settings["trend"] for rng in draws]
    slow = [recp.divisive(everyday.ar1(rng, 1500, 0.96)).settings["trend"] for rng in draws]
    assert walks.count("walk") >= 10 <= slow.count("none")


def test_neither_a_noisy_stretch_nor_a_spike_makes_jumps(rng):
    x = 0.05 * np.arange(400) + rng.normal(size=400) * everyday.steps(400, [330], [1, 6])
    x[100:102] += 9
    assert len(recp.divisive(x, trend="linear").regimes.change_points) <= 1


@pytest.mark.parametrize(
    "detect",
    [
        recp.agglomerative,
        lambda X, **options: recp.sliding_window(X, 25, statistic="ks", block_size=1, **options),
        lambda X, **options: recp.divisive(X, ranks="halton", **options),
    ],
)
def test_the_other_detectors_take_a_line_and_a_season_out(detect):
    rest = everyday.season(300, 7, 4) + everyday.steps(300, [150], [0, 5])
    runs = [detect(line(rng) + rest, trend="linear", period=7, level=0.01) for rng in generators(6)]
    right = [result for result in runs if near(result.change_points, [150])]
    assert len(right) >= at_least(0.98, 6)
    assert all(near(result.confidence_intervals()[0], [150, 150], 5) for result in right)


def test_the_command_overrules_in_its_own_words(rng, tmp_path, capsys):
    np.savetxt(path := tmp_path / "x.csv", line(rng) + everyday.season(300, 7, 4))
    main(["detect", str(path)])
    assert "--trend none, --period none" in " ".join(capsys.readouterr().out.split())
    main(["detect", str(path), "--trend", "none", "--period", "none"])
    printed = " ".join(capsys.readouterr().out.split())
    assert [word for word in ("line", "season", "Overrule") if word in printed] == []


def test_a_week_is_no_harmonic_of_a_year():
    draw = further.TREND_NULLS["week_and_year"]
    results = [recp.divisive(draw(rng), n_jobs=1) for rng in generators(10)]
    assert all(7 in each.settings["period"] for each in results)
    assert sum(len(each.change_points) == 0 for each in results) >= at_least(0.95, 10)


def test_heavy_tailed_shocks_that_die_away_are_no_spells():
    series = [lfilter([1], [1, -0.6], rng.standard_t(4, 500)) for rng in generators(10)]
    assert sum(len(recp.divisive(x, n_jobs=1).change_points) == 0 for x in series) >= at_least(
        0.9, 10
    )


def test_volatility_may_remember_longer_in_a_long_series():
    results = [recp.divisive(further.student_garch(rng, 5000)) for rng in generators(10)]
    assert sum(len(each.change_points) == 0 for each in results) >= at_least(0.96, 10)


def test_the_regimes_of_a_slow_autoregression_are_levels(tmp_path):
    slow = lfilter([1], [1, -0.9], np.random.default_rng(3).normal(size=(12, 120)))
    results = [recp.divisive(x) for x in slow]
    described = [r for r in results if r.regimes.settings["trend"] == "none" and r.regimes is not r]
    assert described
    for result in described:
        regimes = result.regimes
        assert set(regimes.to_frame()["view"]) == {"step"}
        assert len(np.unique(np.round(regimes.fitted(), 9))) == len(regimes.change_points) + 1
        assert len(regimes.confidence_intervals()) == len(regimes.change_points)
        (path := tmp_path / "result.json").write_text(result.to_json())
        assert repr(recp.load(path)) == repr(result)
    assert any("stretches that differ" in repr(result) for result in described)


def test_given_blocks_spare_the_search_but_not_a_trend(rng):
    assert recp.divisive(line(rng), block_size=1).settings["trend"] == "linear"
    noise = rng.standard_t(4, (400, 6))
    asked = recp.divisive(noise, block_size=1)
    level = recp.divisive(noise, block_size=1, trend="none", period=None)
    assert asked.settings == level.settings
    assert asked.to_frame().equals(level.to_frame())


def test_the_regimes_of_a_bent_curve_fall_and_rise(rng):
    t = np.linspace(-1, 1, 400)
    result = recp.divisive(20 * np.sqrt(t * t + 0.05) + rng.normal(size=400), trend="smooth")
    assert len(result.change_points) == 0
    assert len(result.regimes.change_points) > 0
    assert result.regimes.segments().iloc[[0, -1]].filter(like="slope").prod().item() < 0
