"""Where the search starts, what spares it, and the widths of its shifts."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import recp
from benchmarks.everyday import season, steps
from recp._background import scales, stretch
from recp._kernels.partition import STARTS_PER_OCTAVE, thinned_cuts
from recp._model import moves
from recp._model.model import KINK, LINE, STEP, Shift
from recp._model.partition import least_squares_steps
from recp._model.parts import Allowed, white_noise, with_parts
from recp._model.sample import Sample
from tests.support import generators, near


def partition(values, weights, penalty, min_size, block):
    sums, totals = (np.r_[[[0, 0]], each.cumsum(axis=0)] for each in (values * weights, weights))
    best, cuts = np.zeros(len(sums)), np.zeros(len(sums), np.intp)
    for first in range(1, len(sums), block):
        rows = slice(first + block)
        thinned_cuts(sums[rows], totals[rows], penalty, min_size, first, best, cuts)
    bounds = [len(values)]
    while bounds[0]:
        bounds.insert(0, cuts[bounds[0]])
    return best[-1], bounds


def gain(values, weights, penalty):
    return np.sum((values * weights).sum(axis=0) ** 2 / weights.sum(axis=0)) - penalty


def best_gain(values, weights, penalty, min_size):
    best = [0.0]
    for b in range(1, len(values) + 1):
        starts = range(b - min_size + 1)
        gains = [best[a] + gain(values[a:b], weights[a:b], penalty) for a in starts]
        best.append(max(gains, default=-np.inf))
    return best[-1]


@given(st.integers(0, 10**6), st.integers(3, 70), st.integers(1, 3), st.integers(1, 80))
def test_the_thinned_partition_is_the_best_or_nearly(seed, n, min_size, block):
    rng = np.random.default_rng(seed)
    values, weights = rng.normal(size=(n, 2)), rng.uniform(0.2, 2, (n, 2))
    values[rng.integers(n) :] += 2
    found, bounds = partition(values, weights, 6.0, min_size, block)
    own = sum(gain(values[a:b], weights[a:b], 6.0) for a, b in pairwise(bounds))
    best = best_gain(values, weights, 6.0, min_size)
    assert found == pytest.approx(own, abs=1e-5)
    assert min(np.diff(bounds)) >= min_size
    assert best - (1e-5 if n <= 2 * STARTS_PER_OCTAVE else 6.0) <= found <= best + 1e-5


def test_least_squares_keeps_the_rows_of_a_spell_and_allows_for_autocorrelation(rng):
    def rows(x):
        return [each.row for each in least_squares_steps(Sample.of(x[None]), 0.0, 3)]

    found = rows(rng.normal(size=5000) + steps(5000, [1237, 1251], [0, 9, 0]))
    assert {1237, 1251} <= set(found)
    assert len(found) <= 4
    assert len(rows(lfilter([1], [1, -0.7], rng.normal(size=3000)))) <= 2


@pytest.mark.parametrize("kind", [STEP, KINK])
def test_a_score_does_not_depend_on_the_width_that_a_shift_came_with(rng, kind):
    t = np.arange(300.0)
    x = rng.normal(size=300) + (0.1 * (t - 150).clip(0) if kind == KINK else 3 * (t >= 150))
    line = with_parts(white_noise(Sample.of(x[None])), Allowed(), {LINE: 1})
    starts = [Shift(150, kind, np.ones(1), width, 3.0) for width in (1.0, 200.0)]
    narrow, wide = (moves.tidied(line.with_shifts([s]).fitted(), Allowed()) for s in starts)
    assert wide.score == pytest.approx(narrow.score, abs=0.05)
    assert wide.shifts[0].width < 12


KINDS = {
    "steps": lambda rng: rng.normal(size=(300, 3)) + steps(300, [90, 200], [0, 2, 0])[:, None],
    "noise": lambda rng: rng.standard_t(5, 200),
    "faint memory": lambda rng: lfilter([1], [1, -0.25], rng.normal(size=300)),
    "memory at lag 4": lambda rng: lfilter([1], [1, 0, 0, 0, -0.4], rng.normal(size=400)),
    "faint line": lambda rng: rng.normal(size=300) + np.linspace(0, 2.5, 300),
    "faint season": lambda rng: rng.normal(size=480) + season(480, 12, 0.6),
}


@pytest.mark.parametrize("name", KINDS)
def test_the_whole_search_agrees_with_the_first_sight(name, monkeypatch):
    def answers():
        results = (recp.divisive(KINDS[name](rng)) for rng in generators(5))
        return [(each.change_points.tolist(), each.settings) for each in results]

    quick = answers()
    monkeypatch.setattr(scales, "plain_at_sight", lambda *_: None)
    assert answers() == quick


def test_clear_steps_among_independent_rows_need_no_search(rng, monkeypatch):
    monkeypatch.setattr(stretch, "explained", None)
    assert near(recp.divisive(KINDS["steps"](rng)).change_points, [90, 200])


def test_sparse_readings_of_noise_show_no_drift(rng):
    values = np.where(np.arange(2000) % 5, np.nan, rng.normal(size=(1, 2000)))
    assert abs(white_noise(Sample.of(values)).regressors.rest.drifts[0]) < 0.3


def test_a_vague_kink_is_charged_more_than_a_sharp_one_and_a_vague_step_less():
    model = white_noise(Sample.of(np.zeros((1, 500))))

    def charges(kind):
        return [model.charge(Shift(250, kind, np.ones(1), width)) for width in (2, 10, 100)]

    exact, sharp, vague = charges(KINK)
    assert vague > exact > sharp
    assert charges(STEP) == sorted(charges(STEP), reverse=True)
