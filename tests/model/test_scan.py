"""The scan's gain of every candidate at once, against a refit for each."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import fft

from recp._model.bank import bank_of
from recp._model.breaks import Break, candidates_of, spells_of
from recp._model.scan import Scan
from recp._model.streams import Streams
from tests import naive

seeds = st.integers(0, 10**6)
SHAPES = frozenset({"step", "ramp", "kink"})


class Case:
    """Streams with a step and a ramp among their regressors, and the twin of their scan."""

    def __init__(self, rng, n, precisions, degrees, moved, covariate=None):
        d, self.times, self.roots = len(degrees), np.arange(float(n)), np.sqrt(precisions)
        self.roots = np.broadcast_to(self.roots, (d, n - 1))
        self.degrees, self.floors = degrees, rng.uniform(0, 0.01, d) / precisions.mean()
        self.breaks = [
            Break(n // 3, n // 3 + 1, False, moved[0]),
            Break(n // 2, n // 2 + n // 8, False, moved[1]),
        ]
        noise = np.c_[np.zeros(d), rng.normal(size=(d, n - 1)) / self.roots]
        self.values = fft.idct(noise, norm="ortho") + (self.times > n // 3 + 2)
        self.covariate = rng.normal(size=n) if covariate is None else covariate
        streams = Streams.of(self.values, self.times, bank_of(20, ("none",), False), self.floors)
        streams = streams.with_covariates(self.covariate[None], np.ones((d, 1), bool))
        self.scan = Scan(streams, self.breaks, precisions, degrees)

    def whitened(self, rows, s):
        return fft.dct(rows, norm="ortho")[..., 1:] * self.roots[s]

    def design(self, s, without=None):
        line = np.linspace(-1, 1, len(self.times))
        rows = [*(line ** (k + 1) for k in range(self.degrees[s])), self.covariate]
        kept = [b for place, b in enumerate(self.breaks) if b.moved[s] and place != without]
        return self.whitened(np.array(rows + [naive.rise(self.times, *b[:2]) for b in kept]), s)

    def squares(self, s, design):
        response = self.whitened(self.values[s], s)
        sizes = np.linalg.lstsq(design.T, response, rcond=1e-10)[0]
        return np.square(response - sizes @ design).sum()

    def scores(self, s, shapes, without=None):
        """What each shape takes from the sum of squares, over the variance with all the breaks."""
        total = self.squares(s, self.design(s)) + self.floors[s] * np.square(self.roots[s]).sum()
        design = self.design(s, without)
        left = [self.squares(s, np.vstack([design, self.whitened(each, s)])) for each in shapes]
        return (self.squares(s, design) - np.array(left)) / (total / (len(self.times) - 1))

    def ramps(self, starts, stops):
        return [naive.rise(self.times, a, b) for a, b in zip(starts, stops, strict=True)]

    def spells(self, starts, stops):
        pairs = zip(starts, stops, strict=True)
        return [1.0 * (a < self.times) * (self.times <= b) for a, b in pairs]


def drawn(seed, n, d, is_shared=False):
    rng = np.random.default_rng(seed)
    precisions = rng.lognormal(size=(1 if is_shared else d, n - 1))
    return Case(rng, n, precisions, rng.integers(3, size=d), rng.random((2, d)) < 0.7)


@settings(max_examples=20)
@given(seeds, st.integers(16, 40), st.integers(1, 3), st.booleans(), st.sampled_from([None, 0, 1]))
def test_steps_ramps_and_kinks_gain_what_a_refit_does(seed, n, d, is_shared, without):
    case, among, s = drawn(seed, n, d, is_shared), candidates_of(n, SHAPES), seed % d
    scores = case.scan.squared_scores(among.starts, among.stops, without)
    expected = case.scores(s, case.ramps(among.starts, among.stops), without)
    np.testing.assert_allclose(scores(slice(None))[s], expected, atol=1e-5)
    np.testing.assert_allclose(scores(slice(s, s + 1))[0], expected, atol=1e-5)


@settings(max_examples=20)
@given(seeds, st.integers(16, 40), st.integers(1, 3), st.booleans())
def test_spells_gain_what_a_refit_does(seed, n, d, is_shared):
    case, among, s = drawn(seed, n, d, is_shared), spells_of(n), seed % d
    found = case.scan.squared_scores(among.starts, among.stops, None, True)(slice(None))[s]
    expected = case.scores(s, case.spells(among.starts, among.stops))
    np.testing.assert_allclose(found, expected, atol=1e-5)


@given(seeds, st.integers(1, 3))
def test_the_sizes_are_those_of_least_squares(seed, d):
    case, s = drawn(seed, 30, d), seed % d
    taken = np.r_[np.arange(2) < case.degrees[s], True, [each.moved[s] for each in case.breaks]]
    expected = np.zeros(5)
    response = case.whitened(case.values[s], s)
    expected[taken] = np.linalg.lstsq(case.design(s).T, response, rcond=None)[0]
    assert case.scan.sizes[s] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("without", [None, 0, 1])
def test_the_best_candidate_is_the_best_refit(rng, without):
    case = Case(rng, 60, np.ones((1, 59)), np.array([1]), np.ones((2, 1), bool))
    among = candidates_of(60, frozenset({"step"}))
    gains = case.scores(0, case.ramps(among.starts, among.stops), without) / 2
    others = [each.row for place, each in enumerate(case.breaks) if place != without]
    is_free = np.abs(among.rows[:, None] - others).min(axis=1) >= 3
    odds, found = np.where(is_free, gains + among.log_priors, -1e9), case.scan.best(among, without)
    assert case.scan.odds(among, without)[1] == pytest.approx(odds, abs=1e-6)
    assert (found.breaks[0].row, found.gain) == pytest.approx(
        (among.rows[odds.argmax()], max(odds))
    )


@pytest.mark.parametrize(("slope", "without"), [(0, None), (0, 0), (0.1, None)])
def test_in_white_noise_a_coefficient_gains_what_a_refit_does(rng, slope, without):
    """A covariate with a ``slope`` has a mean of its own after the break."""
    covariate = rng.normal(size=300) + slope * np.arange(300)
    covariate, rows = covariate - covariate.mean(), np.array([20, 100, 150, 250])
    case = Case(rng, 300, np.ones((1, 299)), np.array([0]), np.ones((2, 1), bool), covariate)
    expected = case.scores(0, [covariate * (case.times >= row) for row in rows], without) / 2
    assert case.scan.coefficient_gains(0, rows, without) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("memory", "without"), [(0, None), (-0.5, 0), (0.9, 1), (1, None)])
def test_the_scores_keep_their_digits_in_100_000_rows(rng, memory, without):
    """The hardest have few rows of their own: at an end, beside a break, or in a brief spell."""
    n = 100_000
    precisions = np.abs(1 - memory * np.exp(1j * np.pi * np.arange(1, n) / n))[None] ** 2
    case = Case(rng, n, precisions, np.array([2]), np.ones((2, 1), bool))
    steps = [(row, row + 1) for row in (2, n // 3 + 3, n - 4)]
    starts, stops = np.array(
        [*steps, (70_000, 70_008), (0, 5), (n - 7, n - 1), (0, n // 2)]
    ).T.copy()
    found = case.scan.squared_scores(starts, stops, without)(slice(None))[0]
    expected = case.scores(0, case.ramps(starts, stops), without)
    assert found == pytest.approx(expected, rel=0.02, abs=1e-4)
    starts, stops = np.array([2, 60_000, n - 7]), np.array([5, 60_003, n - 4])
    found = case.scan.squared_scores(starts, stops, None, True)(slice(None))[0]
    assert found == pytest.approx(case.scores(0, case.spells(starts, stops)), rel=0.02, abs=1e-4)
