"""The second answer, and the words for what changed."""

import csv
import io
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import recp
from benchmarks import everyday, scenarios
from recp._cli.main import main
from recp._results.report.series_plot import _spreads
from tests.support import near, shared, steps


@pytest.fixture(scope="module")
def market():
    X, truth = everyday.REGIMES["one_asset_garch"](np.random.default_rng(0))
    returns = pd.Series(X[:, 0], pd.bdate_range("2000", periods=len(X), name="day"), name="r")
    return returns, truth, recp.divisive(returns)


def test_regimes_follow_the_volatility_that_the_test_excuses(market):
    returns, truth, result = market
    assert "volatility clustering" in result.block_reason
    assert len(result.change_points) < len(result.regimes.change_points)
    assert recp.metrics.adjusted_rand(result.regimes, truth, len(returns)) > 0.9
    assert len(result.regimes.confidence_intervals()) == len(result.regimes.segments()) - 1
    assert result.regimes.regimes.to_frame().equals(result.regimes.to_frame())
    again = recp.divisive(returns, **result.settings).regimes
    assert again.to_frame().equals(result.regimes.to_frame())


def test_without_clustering_the_regimes_are_the_changes(rng):
    result = recp.divisive(steps(rng))
    assert list(result.regimes.change_points) == list(result.change_points) != []
    assert "Regimes" not in repr(result)


def test_both_answers_are_shown_and_stored(market, tmp_path):
    returns, _, result = market
    for text in (repr(result), result._repr_html_()):
        assert "what volatility clustering could produce" in text
        assert "a description, not a test" in text
        assert str(result.regimes.labels[0].date()) in text
    (path := tmp_path / "result.json").write_text(result.to_json())
    for opened in (
        recp.load(path),
        recp.load(path, data=returns),
        pickle.loads(pickle.dumps(result)),
    ):
        assert repr(opened) == repr(result)
        assert opened.regimes.segments().equals(result.regimes.segments())


def test_the_command_lists_regimes_only_if_asked(market, tmp_path, capsys):
    returns, _, result = market
    returns.to_csv(path := tmp_path / "returns.csv")
    for flags, expected in (([], result), (["--regimes"], result.regimes)):
        assert main(["detect", str(path), "--format", "csv", *flags]) == 0
        rows = csv.DictReader(io.StringIO(capsys.readouterr().out))
        assert [int(row["index"]) for row in rows] == list(expected.change_points)


def test_a_price_file_gets_the_command_to_run_and_a_named_axis(rng, tmp_path, capsys):
    close = 100 * np.exp(0.01 * rng.normal(size=200).cumsum())
    prices = {"Open": close * 1.001, "High": close * 1.01, "Low": close * 0.99, "Close": close}
    frame = pd.DataFrame(prices, pd.bdate_range("2020", periods=200, name="Date"))
    frame.to_csv(path := tmp_path / "my prices.csv")
    main(["detect", str(path)])
    notes = [line for line in capsys.readouterr().err.splitlines() if "--returns" in line]
    assert [note.split("instead: ")[1] for note in notes] == [
        f"recp detect '{path}' --columns Close --returns log"
    ]
    result = recp.divisive(recp.read(path, columns="Close", returns="log", quiet=True))
    assert result.plot(Figure().subplots()).get_ylabel() == "log return of Close"


def test_a_few_columns_get_a_panel_each_and_a_band_where_the_spread_changes(rng):
    X = rng.normal(size=(300, 3))
    X[150:, 1] *= 5
    figure = recp.divisive(X).plot(Figure().subplots()).figure
    bands = [sum("Poly" in type(each).__name__ for each in ax.collections) for ax in figure.axes]
    assert bands == [0, 1, 0]


def test_heavy_tails_alone_seldom_get_a_band(rng):
    rests, bounds = rng.standard_cauchy((400, 400)), np.array([0, 200, 400])
    assert sum(_spreads(rest, bounds).any() for rest in rests) <= 4
    assert _spreads(rests[0] * np.repeat([1, 3], 200), bounds).any()


@pytest.mark.parametrize("columns", [1, 9])
def test_the_key_looks_like_the_edges(columns, rng):
    X = 30 * np.sin(np.arange(200) / 25)[:, None] + rng.normal(size=(200, columns))
    X[60:] += 15
    ax = recp.divisive(X, trend="smooth").plot(Figure().subplots())
    edges, key = ax.collections[-2], ax.get_legend().legend_handles[1]
    assert (to_hex(key.get_color()), key.get_lw()) == (to_hex(edges.get_color()), *edges.get_lw())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda X: X + np.array([0, 5, 0, 0, 0, 0]), r"level \+(4\.\d|5(\.\d)?) in b$"),
        (lambda X: X + np.array([0, 6, 0, -3, 0, 0]), r"level \+[\d.]+ in b, down in d$"),
        (lambda X: X * 3, r"volatility ×(2\.\d|3(\.\d)?) in 6 of 6 columns$"),
        (lambda X: np.c_[X[:, :5], 0.97 * X[:, 0] + 0.24 * X[:, 5]], "correlation .* of a and f$"),
    ],
)
def test_the_table_says_what_changed(rng, change, words):
    X = np.vstack([rng.normal(size=(300, 6)), change(rng.normal(size=(300, 6)))])
    line = repr(recp.divisive(pd.DataFrame(X, columns=list("abcdef")), n_changes=1)).splitlines()[2]
    assert pd.Series([line]).str.count(words).item() == 1, line


@pytest.mark.parametrize("slope", [0, 0.0013])
def test_a_column_without_noise_changes_in_nothing(rng, slope):
    rows = np.arange(300)
    kinked = np.abs(rows - 180) / 5 + rng.normal(size=300)
    X = pd.DataFrame({"kinked": kinked, "plain": slope * rows - 0.0048})
    moves = recp.divisive(X, trend="linear", n_changes=1).explain(None)
    assert moves.query("column == 'plain' or partner == 'plain'")["effect"].abs().max() < 0.01


def test_short_garch_series_seldom_have_a_tested_change():
    """The rate is 11%, which gives more than 14 of 60 once in 700. With no allowance it is 45%."""
    series = [scenarios.garch(np.random.default_rng(seed), 200) for seed in range(500, 560)]
    assert sum(len(recp.divisive(X, n_jobs=1).change_points) > 0 for X in series) <= 14


def test_the_regimes_of_real_markets():
    def regimes(name, **options):
        path = shared(f"data/finance/{name}.csv")
        return recp.divisive(recp.read(path, returns="log", quiet=True, **options)).regimes

    edges = regimes("sp500", columns="Close").labels
    assert 8 <= len(edges) <= 30
    for day in ("2007-07-15", "2008-09-15", "2011-08-08"):
        assert abs(edges - pd.Timestamp(day)).min() <= pd.Timedelta(days=21)
    assert near(regimes("ibm_series_b").change_points, [235, 279], 5)
    assert abs(regimes("djia_weekly_hsu").labels - pd.Timestamp("1973-03-16")).min().days <= 35


def test_a_slope_is_not_worded_as_the_growth_of_another_column(rng):
    bend = (np.arange(300.0) - 150).clip(0)
    lines = 0.5 * bend[:, None] + rng.normal(size=(300, 2))
    growing = np.exp(0.03 * bend + 0.01 * rng.normal(size=300))
    text = repr(recp.divisive(np.c_[growing, lines]))
    assert re.search(r"slope \S+ to \+0\.[45]\d* a row in 3 of 3 columns", text), text


def test_an_edge_that_was_not_tested_has_no_p_value(rng):
    result = recp.divisive(rng.normal(size=400).cumsum() + 25 * (np.arange(400) >= 200))
    table = result.regimes.to_frame()
    is_tested = np.isin(result.regimes.change_points, result.change_points)
    assert 0 < is_tested.sum() < len(table)
    assert table["p_value"].notna().tolist() == is_tested.tolist()
