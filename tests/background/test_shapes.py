"""Series that repeat a shape, and the scan of their cycles' distances."""

import pickle
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recp
from benchmarks import recordings
from benchmarks.everyday import season, steps
from recp._base.shares import Test as Permuting
from recp._scans import distances
from recp._shapes.changes import shapes_of
from recp._shapes.cycles import Cycles, cycle_length
from tests.support import near


def walking(rng, kinds, cycles=25, period=50):
    return np.concatenate([*recordings.gait(rng, kinds, [cycles * period] * len(kinds), period)])


@pytest.mark.parametrize("name", ["gait", "gait, three axes", "heartbeat", "outlines"])
def test_a_recording_is_cut_where_its_shape_changes_and_not_at_each_beat(name):
    X, truth, period = recordings.draw(name, 2)
    result = recp.divisive(X)
    assert near(result.change_points, truth, period)
    assert "a shape that repeats" in repr(result)
    assert (result.p_values <= 0.01).all()
    first, last = result.confidence_intervals().T
    assert ((first <= truth) & (truth <= last) & (last - first < 2 * period)).all()


def test_one_gait_has_no_change(rng):
    assert len(recp.divisive(walking(rng, [0], cycles=60)).change_points) == 0


def test_a_rest_between_two_walks_is_cut_out(rng):
    x = walking(rng, [0], cycles=60)[:, 0]
    x[1200:1900] = 0.02 * rng.normal(size=700)
    assert near(recp.divisive(x).change_points, [1200, 1900], 25)


def test_a_step_in_a_gait_is_a_change_of_level(rng):
    result = recp.divisive(walking(rng, [0], cycles=60)[:, 0] + steps(3000, [1400], [0, 4]))
    assert near(result.change_points, [1400], 15)
    assert "level +4" in repr(result) or "level +3.9" in repr(result)


def test_its_settings_and_its_files_repeat_it(rng, tmp_path):
    X = walking(rng, [0, 1, 0])
    result = recp.divisive(X)
    assert "shape of the cycle" in repr(result)
    (tmp_path / "gait.json").write_text(result.to_json())
    stored = recp.load(tmp_path / "gait.json", data=X), pickle.loads(pickle.dumps(result))
    for again in (recp.divisive(X, **result.settings), *stored):
        assert again.to_frame().equals(result.to_frame())
        assert again.confidence_intervals(0.8).tolist() == result.confidence_intervals(0.8).tolist()
        assert again.fitted() == pytest.approx(result.fitted())
    assert len(recp.divisive(X, max_changes=1).change_points) == 1
    assert len(recp.divisive(X, n_changes=3).change_points) == 3


def test_an_ordinary_season_and_steps_in_turn_stay_with_the_model(rng):
    seasonal = season(1040, 52, 5) + rng.normal(size=1040) + steps(1040, [500], [0, 3])
    assert recp.divisive(seasonal).settings["period"] == pytest.approx(52, abs=0.2)
    lengths = rng.integers(22, 35, 30)
    teeth = np.repeat(np.arange(30) % 2 * 8, lengths) + rng.normal(size=lengths.sum())
    assert near(recp.divisive(teeth, level=0.01).change_points, lengths.cumsum()[:-1], 1)


def test_a_rich_season_that_repeats_exactly_is_no_recording(rng):
    week = np.convolve(rng.gamma(1, size=170), [2, 4, 2], "valid")
    x = np.tile(week, 14) + rng.normal(size=14 * 168)
    assert shapes_of(x[:, None], (), Permuting(0.05, 199, 0)) is None


def test_stamps_of_a_fraction_of_a_second_change_nothing(rng):
    x = walking(rng, [0, 1])[:, 0]
    stamped = pd.Series(x, pd.date_range("2024", periods=len(x), freq="10ms"))
    assert recp.divisive(stamped).change_points.tolist() == recp.divisive(x).change_points.tolist()


def test_the_length_of_a_cycle(rng):
    wave = np.sin(2 * np.pi * np.arange(3000) / 70)[:, None]
    assert cycle_length(wave + 0.3 * rng.normal(size=wave.shape)) == pytest.approx(70, abs=3)
    assert cycle_length(rng.normal(size=(3000, 1))) is None


def test_distances_are_those_of_the_best_phase(rng):
    cycles = Cycles(rng.normal(size=(260, 2)), 1, 16, 16)

    def window(start):
        rows = cycles.values[start : start + 16]
        return rows - 0.7 * rows.mean(axis=0)

    asked, reach = cycles._asked.reshape(-1, 4), np.diff(cycles.edges).max()
    for a, b in [(0, 5), (7, 8), (13, 2)]:
        others = range(cycles.edges[b], cycles.edges[b] + reach)
        nearest = [
            min(np.linalg.norm(window(i) - window(j)) for j in others if abs(i - j) >= 8)
            for i in asked[a]
        ]
        assert cycles.distances()[a, b] == pytest.approx(np.mean(nearest))


@given(st.integers(0, 10**6))
def test_the_energy_is_in_units_of_its_spread_over_all_orders(seed):
    centred = distances._ranks(np.random.default_rng(seed).random((7, 7)))
    sums = [
        centred[np.ix_(p[:3], p[3:])].sum()
        for p in permutations(range(7))
        if p[3:] == tuple(sorted(p[3:]))
    ]
    assert np.mean(sums) == pytest.approx(0, abs=1e-12)
    assert distances.energies(centred)[0] == pytest.approx(sums[0] / np.std(sums))


def test_a_drift_is_no_cut_and_a_jump_is_one(rng):
    def cuts(path):
        points = path[:, None] + rng.normal(size=(80, 10))
        apart = np.linalg.norm(points[:, None] - points, axis=2)
        return [cut.item for cut in distances.cuts_of(apart, 0.05, 99, 0)]

    assert cuts(np.linspace(0, 8, 80)) == []
    assert cuts(steps(80, [30], [0, 2.0])) == [30]
