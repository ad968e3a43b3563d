"""The filter, the smoother and the scoring against dense matrices and SciPy."""

from dataclasses import replace
from itertools import compress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, signal, stats

from recp._kernels import kalman
from recp._model import seasons, smoothing
from recp._model.model import CLUSTERED, COEFFICIENT, KINK, LAGS, STEP, WALK, Shift
from recp._model.parts import Allowed, white_noise, with_parts
from recp._model.sample import Sample
from tests.kernels import dense

SEEDS = st.integers(0, 10**6)


def sample_of(values):
    return Sample.of(values[None])


def random_model(seed):
    """Any parts, with uneven times, gaps, outliers, two groups, a covariate and shifts."""
    rng, n = np.random.default_rng(seed), 36
    values = np.where(rng.random(n) < 0.1, np.nan, rng.normal(size=n).cumsum())
    times, outliers = np.cumsum(rng.choice([1, 1, 0.7, 3], n)), rng.random((1, n)) < 0.1
    edges, covariates = np.array([0, 22, n]), rng.normal(size=(n, 1))
    sample = Sample(values[None], times, edges, outliers, covariates, np.ones(1))
    sample = replace(sample, spreads=rng.choice([0.3, 1, 4], (1, n)), scarcities=rng.random((1, n)))
    model = seasons.with_harmonics(white_noise(sample), [(7, 1), (7, 2)][: rng.integers(1, 3)], ())
    line, walk, smooth, lags = 1, *rng.integers(2, size=2), rng.integers(6)
    own = np.zeros(kalman.PARAMETERS)
    own[kalman.COUNTING] = rng.random()
    own[: kalman.COUNTING] = rng.random(6) * [1, walk, 0.01 * smooth, 1e-4 * smooth, 0.01, lags > 0]
    own[kalman.TAILS] = rng.uniform(0.02, 0.5)
    own[kalman.PARTIAL : kalman.PARTIAL + lags] = rng.uniform(-0.9, 0.9, lags)
    parts = [line, walk, smooth, lags, 1, 0, rng.choice([0, 2, 7]) * (lags > 0)]
    model = replace(model, parts=np.array([parts]), parameters=own[None])
    kinds = STEP, KINK, COEFFICIENT
    return model.with_shifts(Shift(int(rng.integers(1, n)), kind, rng.random(1)) for kind in kinds)


@given(SEEDS)
def test_the_filter_gives_the_conditional_means_and_variances(seed):
    model = random_model(seed)
    passed, (errors, variances) = smoothing.run(model), dense.predictions(model)
    assert passed.errors[0] == pytest.approx(errors, abs=1e-5, nan_ok=True)
    assert passed.variances[0] == pytest.approx(variances, rel=1e-5)


@given(SEEDS)
def test_the_smoother_gives_generalised_least_squares(seed):
    model = random_model(seed)
    sample, (trend, season, noise) = model.sample, dense.covariances(model)
    used, mean = sample.series[0, kalman.TRUSTED] > 0, dense.prior_mean(sample)
    precision = np.linalg.inv((trend + season + noise)[np.ix_(used, used)])
    weighted = precision @ (sample.values[0] - mean)[used]
    passed = smoothing.run(model, 3)
    for kind in (STEP, KINK, COEFFICIENT):
        shapes = np.array([dense.shape(sample, row, kind)[used] for row in range(sample.n)])
        assert passed.scores[kind, 0] == pytest.approx(shapes @ weighted, abs=1e-4)
        information = np.diag(shapes @ precision @ shapes.T)
        assert passed.informations[kind, 0] == pytest.approx(information, abs=1e-4, rel=1e-4)
    trends, effects, _ = smoothing.components(model)
    assert trends[0] == pytest.approx(mean + trend[:, used] @ weighted, abs=1e-3)
    assert effects[0] == pytest.approx(season[:, used] @ weighted, abs=1e-3)


def student_likelihood(errors, variances, tails):
    return np.nansum(stats.t.logpdf(errors, 1 / tails, scale=np.sqrt(variances)))


@given(SEEDS)
def test_the_fit_reports_the_likelihood_of_its_parameters_and_does_not_lower_it(seed):
    start = random_model(seed)
    fitted = start.fitted()
    before, after = (
        student_likelihood(*dense.predictions(each), each.parameters[0, kalman.TAILS])
        for each in (start, fitted)
    )
    assert fitted.likelihoods[0] == pytest.approx(after, abs=1e-3)
    assert after >= before - 1e-3


@given(SEEDS)
def test_each_lane_has_the_likelihood_of_its_own_shifts(seed):
    model, starts = random_model(seed), [0, 5, 21]
    present = (np.arange(8) >> np.arange(3)[:, None] & 1).astype(float)
    found, tails = smoothing.likelihoods(model, present, starts), model.parameters[0, kalman.TAILS]
    for lane, own in enumerate(present.T):
        errors, variances = dense.predictions(model.with_shifts(compress(model.shifts, own)))
        z = errors / np.sqrt(variances)
        z = np.where(model.sample.outliers[0], z.clip(-30, 30), z)
        rows = stats.t.logpdf(z, 1 / tails) - stats.t.logpdf(0, 1 / tails) - np.log(variances) / 2
        assert found[:, lane] == pytest.approx(np.add.reduceat(np.nan_to_num(rows), starts), 1e-4)


def test_a_new_shift_refits_only_the_streams_that_it_moves(rng):
    values = rng.normal(size=(3, 90)) + np.outer([0, 3, 0], np.arange(90) >= 40)
    model = white_noise(Sample.of(values)).fitted()
    shifted = model.with_shifts([Shift(40, STEP, np.array([0, 9.0, 0]))])
    some, every = shifted.fitted(), replace(shifted).fitted()
    assert some.likelihoods == pytest.approx(every.likelihoods, abs=0.2)
    assert (some.likelihoods > model.likelihoods).tolist() == [False, True, False]


def test_the_volatility_follows_its_recursion(rng):
    x = rng.normal(size=200) * np.exp(np.sin(np.arange(200) / 15))
    model = with_parts(white_noise(sample_of(x)), Allowed(), {CLUSTERED: 1})
    passed, expected = smoothing.run(model), [1.0]
    reaction, persistence, tails = model.parameters[0, kalman.REACTION : kalman.PARTIAL]
    for z in passed.standardised[0, :-1]:
        surprise = (1 + tails) * z**2 / (1 + tails * z**2) - 1
        expected.append(1 - persistence + expected[-1] * (persistence + reaction * surprise))
    assert passed.volatilities[0] == pytest.approx(expected)
    assert np.ptp(expected) > 1


@pytest.mark.parametrize("lags", [1, 8])
def test_scoring_ends_where_a_general_optimiser_cannot_add_much(rng, lags):
    noise = signal.lfilter([1], [1, -0.6], rng.standard_t(5, 400))
    sample = sample_of(noise + 0.4 * rng.normal(size=400).cumsum() + 0.5 * rng.normal(size=400))
    model = with_parts(white_noise(sample), Allowed(), {WALK: 1, LAGS: lags})
    free = np.flatnonzero(model.parameters[0])

    def loss(values):
        own = np.zeros((1, kalman.PARAMETERS))
        own[0, free] = values
        passed = smoothing.run(replace(model, parameters=own))
        return -student_likelihood(passed.errors, passed.variances, own[0, kalman.TAILS])

    bounds = [(-0.99, 0.99) if k >= kalman.PARTIAL else (1e-6, None) for k in free]
    found = optimize.minimize(loss, model.parameters[0, free], bounds=bounds)
    assert model.likelihoods[0] == pytest.approx(-found.fun, abs=0.7)
