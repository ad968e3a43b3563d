"""The likelihood over the bank, against generalised least squares with dense covariances."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, signal
from scipy.special import logsumexp

from recp._base.tuning import TUNING
from recp._model.bank import TRENDS, Bank, bank_of
from recp._model.breaks import Break
from recp._model.cosines import Bands, bands_of
from recp._model.streams import Streams, learnt
from tests import naive

seeds = st.integers(0, 10**6)


def covariance_of(spectrum):
    """The mean's variance is arbitrary, since every fit has an intercept."""
    basis = naive.cosine_basis(n := len(spectrum) + 1)
    return basis.T * spectrum @ basis + 1 / n


def likelihood(response, regressors, times, degree, covariance, floor=0.0):
    """Of the contrasts, less ½ log(1 + z²) for each coefficient and a nat for each power."""
    n, line = len(times), np.interp(times, times[[0, -1]], [-1, 1])
    root = np.linalg.cholesky(covariance)
    whitening = linalg.solve_triangular(root, np.eye(n), lower=True)
    design = np.array([*(line**power for power in range(degree + 1)), *regressors]) @ whitening.T
    level = design[0] @ design[0]
    trace = np.square(whitening).sum() - np.square(design[0] @ whitening).sum() / level
    squares, scores = naive.regression(design, whitening @ response, n - 1, floor * trace)
    determinant = 2 * np.log(np.diag(root)).sum() + np.log(level / n)
    fit = -(n - 1) / 2 * (np.log(squares / (n - 1)) + 1) - determinant / 2
    return fit - np.log1p(scores[1:]).sum() / 2 - degree


def some_backgrounds(rng, n):
    bank = bank_of(n, TRENDS, True)
    kept = [rng.choice(np.flatnonzero(bank.families == k)) for k in np.unique(bank.families)]
    return bank.only(np.array(kept))


def a_case(rng, n, d):
    """Uneven times, rounding, an evolving season, a covariate, and breaks of every kind."""
    times, covariate = rng.uniform(0.5, 1.5, n).cumsum(), rng.normal(size=n)
    values = rng.normal(size=(d, n)) + 2 * (np.arange(n) > n // 2) + covariate
    streams = Streams.of(values, times, some_backgrounds(rng, n), rng.uniform(0, 0.1, d))
    streams = streams.with_covariates(covariate[None], rng.random((d, 1)) < 0.7)
    streams = replace(streams, peaks=rng.uniform(1, 3, (d, n - 1)) if rng.integers(2) else None)
    moved = rng.random((4, d)) < 0.6
    breaks = [
        Break(4, n - 1, True, moved[0], 2.0),
        Break(7, 12, False, moved[1], 3.0),
        Break(n // 2, n // 2 + 1, False, moved[2], 4.0),
        Break(n - 7, n - 6, False, moved[3], 5.0, covariate=0),
    ]
    return values, streams, breaks


def likelihoods(values, streams, breaks, s, toggled=None):
    """Of one stream, under each background."""
    times, covariate, bank = streams.times, streams.covariates[0], streams.bank
    regressors = [covariate] * int(streams.takes[s, 0]) + [
        naive.rise(times, each.start, each.stop) * (1 if each.covariate is None else covariate)
        for place, each in enumerate(breaks)
        if each.moved[s] != (place == toggled)
    ]
    spectra = 1 / bank.precisions.repeat(bands_of(len(times)).counts, axis=0).T
    if streams.peaks is not None:
        spectra *= streams.peaks[s] / np.exp(np.log(streams.peaks[s]).mean())
    return np.array(
        [
            likelihood(values[s], regressors, times, degree, covariance_of(own), streams.floors[s])
            for degree, own in zip(bank.degrees, spectra, strict=True)
        ]
    )


@settings(max_examples=10)
@given(seeds, st.sampled_from([26, 45, 90]), st.integers(1, 3))
def test_each_background_and_toggle_equals_dense_least_squares(seed, n, d):
    values, streams, breaks = a_case(np.random.default_rng(seed), n, d)
    average, s = streams.average(breaks[::-1]), seed % d
    expected = likelihoods(values, streams, breaks, s)
    assert average.likelihoods[s] == pytest.approx(expected, abs=1e-4)
    for place in range(len(breaks)):
        other = likelihoods(values, streams, breaks, s, place)
        assert average.toggled[s, place] == pytest.approx(other - expected, abs=1e-4)


@settings(max_examples=10)
@given(seeds)
def test_the_score_and_the_gains_are_those_of_the_mixture(seed):
    values, streams, breaks = a_case(np.random.default_rng(seed), 30, 1)
    average, priors = streams.average(breaks), streams.bank.log_priors
    own, *others = (
        logsumexp(likelihoods(values, streams, breaks, 0, place) + priors)
        for place in (None, 0, 1, 2, 3)
    )
    moved = np.array([each.moved[0] for each in breaks])
    gains = np.where(moved, 1, -1) * (own - np.array(others)) - TUNING.size
    assert average.gains[0] == pytest.approx(gains, abs=1e-5)
    penalties = sum(each.penalty + TUNING.doubt + TUNING.size for each in breaks)
    assert average.score == pytest.approx(own - penalties + np.log(4 * 3 * 2), abs=1e-5)


@given(seeds, st.integers(1, 3))
def test_a_breaks_evidence_is_what_the_score_of_one_stream_loses_without_it(seed, place):
    _, streams, breaks = a_case(np.random.default_rng(seed), 30, 1)
    breaks = [each._replace(moved=np.ones(1, bool)) for each in breaks]
    average, without = (
        streams.average(breaks),
        streams.average(breaks[:place] + breaks[place + 1 :]),
    )
    assert average.evidence[place] == pytest.approx(average.score - without.score, abs=1e-5)


def test_no_breaks_have_no_gains(rng):
    assert a_case(rng, 30, 2)[1].average([]).gains.shape == (2, 0)


@given(seeds, st.floats(-6, 6))
def test_gains_depend_on_neither_units_nor_the_direction_of_time(seed, exponent):
    n, every = 60, np.ones(2, bool)
    values, bank = np.random.default_rng(seed).normal(size=(2, n)), bank_of(n, TRENDS, True, 3)

    def gains(rows, spans):
        streams = Streams.of(rows, np.arange(float(n)), bank, np.zeros(2))
        return streams.average([Break(a, b, False, every) for a, b in spans]).gains

    mirrored = gains((5 - values[:, ::-1]) * 10**exponent, [(48, 49), (20, 29)])
    assert mirrored[:, ::-1] == pytest.approx(gains(values, [(10, 11), (30, 39)]), abs=1e-5)


def test_many_streams_are_fitted_as_each_is_alone(rng):
    values, times = rng.normal(size=(70, 50)), np.arange(50.0)
    bank, moved = bank_of(50, TRENDS, True), rng.random(70) < 0.5
    together = Streams.of(values, times, bank, np.zeros(70)).average([Break(9, 10, False, moved)])
    for s in range(0, 70, 3):
        streams = Streams.of(values[[s]], times, bank, np.zeros(1))
        alone = streams.average([Break(9, 10, False, moved[[s]])])
        np.testing.assert_allclose(together.likelihoods[s], alone.likelihoods[0], atol=1e-6)
        np.testing.assert_allclose(together.toggled[s], alone.toggled[0], atol=1e-6)


def test_a_learnt_prior_counts_the_other_streams_alone():
    priors, classes = np.array([0.5, 0.3, 0.2]), np.eye(3)[[0, 1, 1, 1, 2]]
    weights = np.array([1, 0.5, 0.5, 1, 1])
    found = priors * np.exp(learnt(100 * classes, priors, weights))
    counts = weights @ classes - weights[:, None] * classes + TUNING.kinship * priors
    assert found == pytest.approx(counts / counts.sum(axis=1, keepdims=True))


def gain_of_a_step(values, bank, row):
    streams = Streams.of(values[None], np.arange(float(len(values))), bank, np.zeros(1))
    return streams.average([Break(row - 1, row, False, np.ones(1, bool))]).gains[0, 0] + TUNING.size


@pytest.mark.parametrize(("memory", "walk"), [(-0.5, 0), (0.5, 0), (0.9, 0), (0, 0.02), (0, 30)])
def test_a_banded_spectrum_gains_about_as_much_as_the_process_it_stands_for(rng, memory, walk):
    n, row = 300, 120
    times, w, step = np.arange(float(n)), bands_of(n).centres, 1.0 * (np.arange(n) >= row)
    covariance = linalg.toeplitz(memory**times) / (1 - memory**2)
    covariance += walk * np.minimum.outer(times, times)
    spectrum = 1 / np.abs(1 - memory * np.exp(1j * w)) ** 2 + walk / (2 - 2 * np.cos(w))
    zero = np.zeros(1, np.intp)
    bank = Bank(1 / spectrum[:, None], 0 * spectrum[:, None], np.zeros(1), zero, zero)
    design = np.array([np.ones(n), step])
    error = np.linalg.inv(design @ np.linalg.solve(covariance, design.T))[1, 1] ** 0.5
    misses = []
    for values in rng.normal(size=(6, n)) @ np.linalg.cholesky(covariance).T + 6 * error * step:
        broken, whole = (likelihood(values, each, times, 0, covariance) for each in ([step], []))
        misses.append(gain_of_a_step(values, bank, row) - (broken - whole))
    assert np.abs(misses).mean() < 1  # Of some 15 nats.


def test_bands_lose_little_against_a_spectrum_at_every_frequency(rng, monkeypatch):
    n, filters = 400, [[1], [1, -0.6], [1, -0.9], [1, -1], [1, -1.2, 0.7]]
    series = [signal.lfilter([1], each, rng.normal(size=n)) for each in filters]
    series = [each + size * (np.arange(n) >= 150) for each in series for size in (0, 4)]
    banded = [gain_of_a_step(each, bank_of(n, TRENDS, True), 150) for each in series]
    bands = bands_of(n)
    exact = Bands(np.arange(n), bands.frequencies, *bands[2:])
    for module in ("bank", "streams"):
        monkeypatch.setattr(f"recp._model.{module}.bands_of", lambda _: exact)
    bank = bank_of.__wrapped__(n, TRENDS, True)
    expected = [gain_of_a_step(each, bank, 150) for each in series]
    assert banded == pytest.approx(expected, abs=0.5, rel=0.03)


@given(seeds, st.integers(2, 30))
def test_the_pooled_evidence_is_the_mean_over_the_share_of_streams_that_move(seed, d):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(d, 40)) + np.outer(rng.random(d) < 0.3, np.arange(40) >= 20)
    streams = Streams.of(values, np.arange(40.0), bank_of(40, TRENDS, True, 4), np.zeros(d))
    average = streams.average([Break(19, 20, False, np.ones(d, bool), penalty=2.0)])
    odds = np.geomspace(1 / d, 2 * d, 2 + int(1.5 * np.log(d)))
    factors = [np.prod(1 - p + p * np.exp(average.gains)) for p in odds / (1 + odds)]
    assert average.evidence[0] == pytest.approx(np.log(np.mean(factors)) - 2 - TUNING.doubt)
