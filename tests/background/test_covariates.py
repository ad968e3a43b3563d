"""Breaks in a regression, from the input to the stored result."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import recp
from benchmarks import reported
from recp._cli.main import main
from tests.support import near


@pytest.fixture(scope="module")
def stock():
    rng = np.random.default_rng(2)
    market = 3 + 2 * rng.normal(size=400)
    fund = 5 + np.repeat([1, 1.6], 200) * (market - 3) + 0.3 * rng.normal(size=400)
    return pd.DataFrame({"fund": fund, "market": market}, pd.date_range("2020-01-01", periods=400))


@pytest.fixture(scope="module")
def broken(stock):
    return recp.divisive(stock["fund"], covariates=stock[["market"]])


def test_a_break_in_a_slope_is_found_and_named(broken):
    assert broken.change_points == pytest.approx([200], abs=3)
    assert broken.views == ["coefficient"]
    assert "slope on market 1.0 to 1.6" in repr(broken)
    move = broken.explain().iloc[0]
    assert (move["kind"], move["partner"]) == ("coefficient", "market")
    assert [move["before"], move["after"]] == broken.segments()["coef_market"].tolist()


def test_a_change_in_the_covariate_alone_is_none(rng):
    z = rng.normal(size=400) + np.repeat([0, 5], 200)
    y = 2 * z + rng.normal(size=400)
    assert len(recp.divisive(y).change_points) == 1
    assert len(recp.divisive(y, covariates=z).change_points) == 0


def test_coefficients_under_independent_noise_are_least_squares(stock, broken):
    sm = pytest.importorskip("statsmodels.api")
    table = broken.segments()
    assert list(table)[-4:] == ["coef_intercept", "se_intercept", "coef_market", "se_market"]
    for _, row in table.iterrows():
        part = stock.iloc[row["start"] : row["end"]]
        fit = sm.OLS(part["fund"], sm.add_constant(part["market"])).fit(cov_type="HC3")
        estimates, errors = row.iloc[-4:].to_numpy(float).reshape(2, 2).T
        assert (np.abs(estimates - fit.params) < 0.4 * fit.bse).all()
        np.testing.assert_allclose(errors, fit.bse, rtol=0.1)


def test_standard_errors_allow_for_autocorrelation(rng):
    sm = pytest.importorskip("statsmodels.api")
    z, noise = lfilter([1], [1, -0.7], rng.normal(size=(2, 800)))
    y = 10 + 2 * z + noise
    row = recp.divisive(y, covariates=z, trend="none", n_changes=0).segments().iloc[0]
    fit = sm.GLSAR(y, sm.add_constant(z), rho=1).iterative_fit(10)
    assert (np.abs(row[["coef_intercept", "coef_0"]] - fit.params) < 0.4 * fit.bse).all()
    np.testing.assert_allclose(row[["se_intercept", "se_0"]], fit.bse, rtol=0.15)
    assert row["se_intercept"] > 1.7 * sm.OLS(y, sm.add_constant(z)).fit().bse[0]


def test_outliers_do_not_move_the_coefficients(rng):
    z = rng.normal(size=300)
    y = z + 0.3 * rng.normal(size=300)
    y[np.argsort(z)[-6:]] += 30
    assert np.polyfit(z, y, 1)[0] > 2
    assert recp.divisive(y, covariates=z).segments()["coef_0"].item() == pytest.approx(1, abs=0.08)


def test_outliers_in_a_covariate_make_no_break_and_stay_in_the_innovations(rng):
    z = rng.normal(size=400)
    y, wrong = z + 0.7 * rng.normal(size=400), np.arange(20, 400, 47)
    z[wrong] += rng.choice([-15, 15], len(wrong))
    result = recp.divisive(y, covariates=z, level=0.01)
    assert len(result.change_points) == 0
    assert result.segments().iloc[0, -2] == pytest.approx(1, abs=0.15)
    assert (np.abs(result.innovations()[wrong]) > 3).all()


def test_each_column_has_its_own_regression_even_on_a_trend(rng):
    z = rng.normal(size=300)
    y = np.outer(z, [1, -200, 0]) + rng.normal(size=(300, 3)) * [0.2, 20, 0] + [0, 0, 7]
    y[:, 0] += 0.05 * np.arange(300)
    row = recp.divisive(y, covariates=z, n_changes=0).segments().iloc[0]
    np.testing.assert_allclose(row[["coef_0:0", "coef_1:0", "coef_2:0"]], [1, -200, 0], rtol=0.04)
    np.testing.assert_allclose(row[["se_0:0", "se_1:0"]], np.array([0.2, 20]) / 300**0.5, rtol=0.35)
    assert row["coef_0:intercept"] == pytest.approx(7.5, abs=0.1)
    assert row["coef_2:intercept"] == 7


def test_coefficients_are_measured_on_both_sides_of_a_change_of_dynamics(rng):
    z, memory = rng.normal(size=600), lfilter([1], [1, -0.9], rng.normal(size=400))[100:]
    result = recp.divisive(2 * z + np.r_[rng.normal(size=300), memory / 2.3], covariates=z)
    assert "dynamics" in result.views
    table = result.segments()
    assert (np.abs(table["coef_0"] - 2) < 3.5 * table["se_0"]).all()
    assert table["se_0"].iloc[-1] < 0.6 * table["se_0"].iloc[0]


def test_categories_are_measured_against_their_first(rng):
    shift = rng.choice(["a", "b", "c"], 300)
    y = 1 + 2 * (shift == "b") - (shift == "c") + 0.1 * rng.normal(size=300)
    table = recp.divisive(y, covariates=pd.DataFrame({"shift": shift})).segments()
    found = table.filter(like="coef_").round(1).iloc[0].to_dict()
    assert found == {"coef_intercept": 1, "coef_shift=b": 2, "coef_shift=c": -1}


@pytest.mark.parametrize(
    ("spoiled", "message"),
    [
        (lambda z: z[1:], r"shape \(399, 1\), and X has 400 rows"),
        (lambda z: z.shift(1, "D"), "different labels, first at row 0"),
        (lambda z: z.assign(one=1), "'one' is constant"),
        (lambda z: z.assign(twice=2 * z["market"] + 1), "'twice' is collinear with 'market'"),
        (lambda z: z.shift(), "covariates has a missing value .* row 0 .* missing='drop'"),
        (lambda z: z * np.inf, "covariates has an infinite value"),
        (lambda z: z.assign(intercept=z["market"] ** 2), "a name of its own"),
        (lambda z: "index", "'index', which is no column of X"),
    ],
)
def test_bad_covariates_are_named(stock, spoiled, message):
    with pytest.raises(ValueError, match=message):
        recp.divisive(stock["fund"], covariates=spoiled(stock[["market"]]))


def test_other_ranks_refuse_covariates(stock):
    with pytest.raises(ValueError, match="Only ranks='auto' takes covariates"):
        recp.divisive(stock, covariates="market", ranks="halton")


@pytest.mark.parametrize(("missing", "used"), [("drop", 390), ("keep", 390), ("interpolate", 400)])
def test_a_row_without_its_covariate_is_empty(stock, missing, used):
    data = stock.copy()
    data.iloc[20:30] = [1e3, np.nan]
    result = recp.divisive(data, covariates="market", missing=missing)
    table = result.segments()
    assert table["length"].sum() == used
    np.testing.assert_allclose(table["coef_market"], [1, 1.6], atol=0.05)
    assert result.innovations().iloc[20:30].isna().all(axis=None)


def test_covariates_follow_their_rows_into_groups(rng):
    z, groups = rng.normal(size=300), np.tile(["a", "b"], 150)
    y = np.tile([1, 1.2], 150) * z + 0.1 * rng.normal(size=300)
    table = recp.divisive(y, covariates=z, groups=groups, n_changes=0).segments()
    np.testing.assert_allclose(table["coef_0"], [1, 1.2], atol=0.03)


def test_stored_results_keep_the_regression(stock, broken, tmp_path):
    (path := tmp_path / "result.json").write_text(broken.to_json(), encoding="utf-8")
    for again in (
        recp.load(path),
        recp.load(path, data=stock),
        recp.load(path, data=stock["fund"], covariates=stock["market"].to_numpy()),
        pickle.loads(pickle.dumps(broken)),
    ):
        assert repr(again) == repr(broken)
        pd.testing.assert_frame_equal(again.segments(), broken.segments())
    with pytest.raises(ValueError, match=r"regression on 'market'.*covariates=Z"):
        recp.load(path, data=stock["fund"])


def test_the_plot_shows_the_path_of_the_coefficient(broken):
    from matplotlib.figure import Figure

    path = broken.plot(Figure().subplots()).figure.axes[1]
    assert path.get_ylabel() == "slope on\nmarket"
    np.testing.assert_allclose(path.lines[0].get_ydata(), [1, 1, 1.6, 1.6], atol=0.05)


def test_the_command_takes_covariates_and_their_returns(stock, tmp_path, capsys):
    prices = np.exp(stock.cumsum() / 1000).assign(desk=np.tile(["a", "b", "c", "c", "a"], 80))
    prices.to_csv(path := tmp_path / "prices.csv", index_label="date")
    flags = ["--covariates", "market", "desk", "--returns", "log", "--format", "json"]
    assert main(["detect", str(path), *flags, "--max-changes", "1"]) == 0
    out, err = capsys.readouterr()
    document = json.loads(out)
    assert document["series"]["covariates"] == ["market", "desk=b", "desk=c"]
    assert [round(each["coef_market"], 1) for each in document["segments"]] == [1, 1.6]
    assert "Using 'fund', regressed on" in err
    assert main(["detect", str(path), *flags, "--method", "window"]) == 2
    assert "--covariates is no option of --method window" in capsys.readouterr().err


def test_a_beta_that_comes_back_is_found_wherever_the_market_is_calm():
    draw, truth, margin = reported.REGRESSIONS["beta_twice"]
    for seed in (1002, 1015):
        y, market = draw(np.random.default_rng(seed))
        assert near(recp.divisive(y, covariates=market).change_points, truth, margin)
