"""Each segment's regression, against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import signal, stats

from recp._model import coefficients
from recp._model.coefficients import segment_regressions, student_regression

BOUNDS = np.array([0, 70, 120, 200])
SEGMENTS = np.repeat(np.arange(3), np.diff(BOUNDS))


@pytest.fixture
def normal(monkeypatch):
    """With so many degrees of freedom, Student's weights are those of least squares."""
    monkeypatch.setattr(coefficients, "_FREEDOMS", (1e9,))


@pytest.fixture
def case(rng):
    """The response, the covariates and the noise."""
    covariates, noise = rng.normal([5, -100], [1, 30], (200, 2)), rng.normal(size=200)
    return SEGMENTS * (1 + covariates[:, 0]) + covariates[:, 1] / 20 + noise, covariates, noise


def fitted(response, covariates, noise, is_fixed=(False, False), filtered=lambda rows: rows):
    return segment_regressions(response, covariates, np.array(is_fixed), BOUNDS, filtered, noise)


def least_squares(response, design, weights=1.0):
    fit = sm.WLS(response, design, weights).fit(cov_type="HC3")
    return np.array([fit.params, fit.bse])


@pytest.mark.usefixtures("normal")
@pytest.mark.parametrize("missing", [0, 0.2])
def test_each_segment_equals_least_squares_with_hc3(rng, case, missing):
    (response, covariates, noise), gone = case, rng.random(200) < missing
    found = fitted(response + 50 * gone, covariates, np.where(gone, np.nan, noise))
    for segment in range(3):
        rows = (segment == SEGMENTS) & ~gone
        expected = least_squares(response[rows], sm.add_constant(covariates[rows]))
        np.testing.assert_allclose(found[:, segment], expected, rtol=1e-5)


@pytest.mark.usefixtures("normal")
@pytest.mark.parametrize("memory", [0, 0.7])
@pytest.mark.parametrize("is_fixed", [(False, False), (False, True), (True, True)])
def test_fixed_terms_and_filters_equal_one_weighted_regression(case, is_fixed, memory):
    def filtered(rows):
        return signal.lfilter([1, -memory], [1], rows)

    _, covariates, noise = case
    response = SEGMENTS + covariates @ [1, 0.05] + noise * np.array([1, 3, 0.5])[SEGMENTS]
    found = fitted(response, covariates, noise, is_fixed, filtered)
    columns, places = [], []
    for term, fixed in zip([np.ones(200), *covariates.T], [False, *is_fixed], strict=True):
        places.append(len(columns) + np.arange(3) * (not fixed))
        columns += [term] if fixed else [term * (k == SEGMENTS) for k in range(3)]
    design, response, weights = filtered(np.array(columns)).T, filtered(response), 1.0
    prior = coefficients._PRIOR_ROWS
    for _ in range(10):
        expected = least_squares(response, design, weights)
        squares = np.bincount(SEGMENTS, np.square(response - design @ expected[0]))
        weights = ((np.diff(BOUNDS) + prior) / (squares + prior * np.mean(noise**2)))[SEGMENTS]
    np.testing.assert_allclose(found, expected[:, np.transpose(places)], rtol=1e-3, atol=1e-4)


def test_students_regression_solves_its_likelihood_and_has_hubers_errors(rng):
    n, freedom = 4000, 3
    design = sm.add_constant(rng.normal(size=n))
    response = design @ [1, 2] + rng.standard_t(freedom, n)
    sizes, covariance = student_regression(design, response, np.zeros(n, int), 1 / 3, np.ones(n))
    residuals = response - design @ sizes
    scale = stats.t.fit(residuals, fdf=freedom, floc=0)[2]
    assert design.T @ (residuals / (freedom * scale**2 + residuals**2)) / n == pytest.approx(
        [0, 0], abs=1e-5
    )
    information = (freedom + 1) / (freedom + 3) / scale**2 * design.T @ design
    assert np.diag(covariance) == pytest.approx(np.diag(np.linalg.inv(information)), rel=0.1)


@pytest.mark.parametrize("unit", [1e-140, 1e-8, 1e140])
def test_estimates_and_errors_follow_the_units(case, unit):
    response, covariates, noise = case
    found = fitted(1e3 * response, covariates * [unit, 1], 1e3 * noise)
    np.testing.assert_allclose(found, 1e3 * fitted(*case) / [1, unit, 1], rtol=1e-6)


@pytest.mark.usefixtures("normal")
def test_a_covariate_that_is_constant_in_a_segment_has_no_estimate_there(case):
    response, covariates, noise = case
    covariates[:70, 0] = 3
    found = fitted(response, covariates, noise)
    expected = least_squares(response[:70], sm.add_constant(covariates[:70, 1]))
    np.testing.assert_allclose(found[:, 0], np.insert(expected, 1, np.nan, axis=1), rtol=1e-5)
    assert np.isfinite(found[:, 1:]).all()


def test_a_fixed_covariate_that_only_steps_at_the_changes_has_no_estimate(case):
    """The intercepts can stand in for it, so any figure would be arbitrary."""
    response, covariates, noise = case
    covariates[:, 1] = SEGMENTS > 0
    assert np.isnan(fitted(response, covariates, noise, (False, True))[:, :, 2]).all()


@pytest.mark.usefixtures("normal")
def test_a_segment_of_too_few_rows_has_only_its_mean_and_an_empty_one_nothing(case):
    response, covariates, noise = case
    noise[73:] = np.nan
    found = fitted(response, covariates, noise)
    assert found[0, 1, 0] == pytest.approx(response[70:73].mean())
    assert np.isfinite(found[0]).sum(axis=1).tolist() == [3, 1, 0]
