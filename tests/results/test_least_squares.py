"""segments(estimator="ols") against statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

import recp
from recp._results.least_squares import regression


def newey_west(y, design):
    lags = int(np.floor(4 * (len(y) / 100) ** (2 / 9)))
    fit = sm.OLS(np.asarray(y), np.asarray(design, float)).fit(
        cov_type="HAC", cov_kwds={"maxlags": lags}
    )
    return np.c_[fit.params, fit.bse].ravel()


@given(st.integers(0, 999), st.integers(10, 400), st.integers(0, 4))
def test_one_segment_equals_statsmodels(seed, n, k):
    rng = np.random.default_rng(seed)
    X = rng.normal(3, 1, (n, k)).cumsum(axis=0)
    y = X.sum(axis=1) + rng.standard_t(3, n).cumsum()
    found = regression(y, X, np.zeros(k, bool), np.array([0, n]))
    expected = newey_west(y, np.c_[np.ones(n), X])
    np.testing.assert_allclose(np.c_[found.estimates[0], found.errors[0]].ravel(), expected, 1e-8)


def test_each_column_and_segment_of_a_result_equals_statsmodels(rng):
    x = rng.normal(size=300)
    frame = pd.DataFrame(rng.normal(size=(300, 2)), columns=["a", "b"])
    frame = frame.add(np.repeat([1, 4], 150) * x, axis=0).assign(x=x)
    frame.loc[[7, 200, 201], "b"] = np.nan
    result = recp.divisive(frame, covariates="x", missing="keep")
    table = result.segments(estimator="ols")
    assert len(table) > 1
    assert list(table) == list(result.segments())
    for _, segment in table.iterrows():
        for name in "ab":
            own = frame.iloc[int(segment["start"]) : int(segment["end"])].dropna(subset=name)
            expected = newey_west(own[name], sm.add_constant(own["x"]))
            np.testing.assert_allclose(segment.filter(like=f"_{name}:").tolist(), expected, 1e-8)


def test_without_covariates_it_is_the_mean(rng):
    y = np.repeat([0, 5], 80) + rng.normal(size=160)
    table = recp.divisive(y).segments(estimator="ols")
    expected = [newey_west(half, np.ones(80)) for half in np.split(y, 2)]
    np.testing.assert_allclose(table[["coef_intercept", "se_intercept"]], expected, 1e-8)


def test_fixed_covariates_make_one_regression(rng):
    x, z, noise = rng.normal(2, 1, (3, 200))
    y = np.repeat([1, 3], 100) * x + z + noise
    result = recp.bai_perron(y, np.c_[z, x], fixed=0, n_changes=1)
    late = result.membership == 1
    expected = newey_west(y, np.c_[~late, late, z, x * ~late, x * late]).reshape(5, 2)
    found = result.segments().filter(regex="^(coef|se)_")
    np.testing.assert_allclose(found, expected[[0, 2, 3, 1, 2, 4]].reshape(2, 6), 1e-8)


def test_what_a_segment_cannot_tell_is_nan(rng):
    x, y = rng.normal(size=(2, 62))
    dummy = np.r_[np.zeros(20), np.ones(20), np.arange(22) % 2]
    found = regression(y, np.c_[x, dummy], np.zeros(2, bool), np.array([0, 20, 40, 59, 62]))
    assert np.isnan(found.estimates).tolist() == [[0, 0, 1], [1, 0, 1], [0, 0, 0], [0, 0, 0]]
    assert np.isnan(found.errors[-1]).all()  # Three rows leave no residual.
    expected = newey_west(y[20:40], sm.add_constant(x[20:40]))[2:]
    assert [found.estimates[1, 1], found.errors[1, 1]] == pytest.approx(expected)


def test_it_needs_a_known_estimator_and_the_data(rng, tmp_path):
    result = recp.divisive(rng.normal(size=50))
    with pytest.raises(ValueError, match="Did you mean 'ols'"):
        result.segments(estimator="OLS")
    (path := tmp_path / "result.json").write_text(result.to_json(), encoding="utf-8")
    with pytest.raises(ValueError, match="needs the data"):
        recp.load(path).segments(estimator="ols")
