"""Each change's kind, words and size agree with one another and with the fitted values."""

import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import recp
from recp._input.files.order import price_like
from recp._results.result import findings_of
from tests.results.test_diagnostics import with_changes
from tests.support import reference

ROWS = np.arange(300)
LATE = ROWS >= 150


def correlated(rng, d):
    common = rng.normal(size=(600, 1))
    weight = np.where(np.arange(600) < 300, 0, 0.9)[:, None]
    return weight * common + np.sqrt(1 - weight**2) * rng.normal(size=(600, d))


def nearest(result, row=150):
    table = result.summary().to_frame()
    return table.loc[(table["index"] - row).abs().idxmin()]


@pytest.mark.parametrize(
    ("make", "options", "kind", "words", "size"),
    [
        (lambda z, x: z - 5 * LATE, {}, "level", "level -", -5),
        (lambda z, x: z + 0.3 * ROWS + 9 * LATE, {"trend": "linear"}, "level", r"level \+", 9),
        (lambda z, x: z - 0.4 * abs(ROWS - 150), {"trend": "linear"}, "slope", r"slope \+", -0.8),
        (lambda z, x: z * (1 + 5 * LATE), {}, "volatility", "volatility ×", 6),
        (lambda z, x: z + x * (1 + 4 * LATE), None, "coefficients", "slope on", 4),
    ],
)
def test_kind_words_and_size(rng, make, options, kind, words, size):
    z, x = rng.normal(size=(2, 300))
    change = nearest(recp.divisive(make(z, x), **{"covariates": x} if options is None else options))
    assert change["kind"] == kind
    assert re.match(words, change["what_changed"])
    assert abs(change["size"] - size) < 4 * change["standard_error"] < abs(size)


@pytest.mark.parametrize(
    ("view", "kind"),
    [("step", "level"), ("volatility", "volatility"), ("shape", "dynamics"), ("season", "season")],
)
def test_a_models_view_fixes_the_kind(rng, view, kind):
    result = recp.divisive(rng.normal(size=300) * (1 + 5 * LATE) + 9 * LATE, ranks="none")
    change = nearest(with_changes(result, (150, view)))
    assert change["kind"] == kind
    assert change["what_changed"].startswith("shape of the cycle" if view == "shape" else kind)


@settings(max_examples=40, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from(["marginal", "spherical", "spread", "step"]))
def test_words_have_the_sign_of_the_fitted_values_and_the_residuals(seed, view):
    rng = np.random.default_rng(seed)
    d, row = rng.integers(1, 4), rng.integers(20, 100)
    late = (np.arange(120) >= row)[:, None]
    # Skewed, so that medians and means can move apart.
    noise = rng.lognormal(0, rng.uniform(0.2, 1.5), (120, d)) - 2
    X = noise * rng.choice([-3, -1, 0.3, 1], d) ** late + late * rng.normal(size=d)
    frame = pd.DataFrame(X, columns=list("abc")[:d])
    result = with_changes(recp.divisive(frame, ranks="none", n_changes=1), (row, view))
    fitted, (words,) = result.fitted(), findings_of(result).phrases()
    rises, rest = fitted.iloc[row] - fitted.iloc[row - 1], frame - fitted
    ratios = rest[row:].std(ddof=0) / rest[:row].std(ddof=0)
    for what, amount, where in re.findall(r"(level |volatility ×)([-+.\d]+)([^;,]*)", words):
        moves = rises if what == "level " else ratios - 1
        stated = float(amount) - (what != "level ")
        names = re.findall(r"\b[abc]\b", where) or list(frame)
        assert (moves[names] * stated >= 0).all(), words


@settings(max_examples=8, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from([-1, 1]), st.sampled_from([-1, 1]))
def test_words_have_the_signs_of_a_fitted_trend(seed, jump, bend):
    noise = np.random.default_rng(seed).normal(size=300)
    y = noise + 0.05 * ROWS + 12 * jump * (ROWS >= 80) + 0.4 * bend * (ROWS - 200).clip(0)
    result = recp.divisive(y, trend="linear")
    fitted, slopes = result.fitted(), result.segments()["slope_0"]
    step, kink = nearest(result, 80), nearest(result, 200)
    rise = float(re.match(r"level ([-+.\d]+)", step["what_changed"])[1])
    assert np.sign(rise) == np.sign(fitted[step["index"] + 2] - fitted[step["index"] - 3]) == jump
    stated = re.match(r"slope (\S+) to (\S+)", kink["what_changed"]).groups()
    assert list(map(float, stated)) == pytest.approx(slopes[kink.name :][:2].tolist(), rel=0.06)


@pytest.mark.parametrize("view", ["spread", "marginal"])
def test_the_spread_of_counts_and_flags_follows_their_level(rng, view):
    for y in (rng.poisson(0.1 + LATE), 1.0 * (rng.random(300) < 0.03 + 0.5 * LATE)):
        change = nearest(with_changes(recp.divisive(y, ranks="none"), (150, view)))
        assert change["kind"] == "level"
        assert "volatility" not in change["what_changed"]


def test_a_frozen_stretch_is_a_constant(rng):
    y = np.where(LATE, 0.1, rng.normal(size=300))
    result = with_changes(recp.divisive(y, ranks="none"), (150, "spread"))
    assert findings_of(result).phrases() == ["constant at 0.1"]
    assert list(result.to_frame()["kind"]) == ["volatility"]


def test_a_step_says_how_many_rows_it_takes(rng):
    y = 30 * ((ROWS - 147) / 6).clip(0, 1) + 0.2 * rng.normal(size=300)
    assert re.search(r"level \+(29|30) over [5-7] rows", repr(recp.divisive(y, trend="linear")))


def test_a_ramp_between_levels_is_fitted_and_worded_as_one(rng):
    y = 20 * ((ROWS - 99) / 41).clip(0, 1) + 0.1 * rng.normal(size=300)
    result = with_changes(recp.divisive(y, ranks="none"), (100, "ramp"), (140, "ramp"))
    assert np.abs(result.fitted() - y).max() < 0.5
    assert findings_of(result).phrases()[0] == "gradual change begins: level +20 over 40 rows"


@pytest.mark.parametrize("d", [2, 3, 9])
def test_correlations_are_tabulated_and_drawn(rng, d):
    X = correlated(rng, d)
    result = with_changes(recp.divisive(X, ranks="none", n_changes=1), (300, "correlation"))
    pairs = result.segments().filter(like="correlation")
    assert list(pairs) == list(result.segments())[-len(pairs.columns) :]
    upper = [np.corrcoef(side.T)[np.triu_indices(d, 1)] for side in np.split(X, 2)]
    expected = np.array(upper) if d < 5 else np.mean(upper, axis=1, keepdims=True)
    np.testing.assert_allclose(pairs, expected, atol=0.02)
    assert "dependence" in set(result.explain()["kind"])
    change = nearest(result)
    assert abs(change["size"] - 0.81) < 4 * change["standard_error"] < 0.3
    assert "Correlations" in repr(result.summary())
    panel = result.plot(Figure().subplots()).figure.axes[-1]
    assert "correlation" in panel.get_ylabel()
    drawn = [line[0, 1] for line in panel.collections[0].get_segments()]
    assert drawn == pytest.approx(expected.mean(axis=1), abs=0.02)


def test_few_rows_of_many_columns_name_about_those_that_moved(rng):
    X = rng.normal(size=(8, 5000))
    X[4:, :500] += 8
    text = repr(with_changes(recp.divisive(X, ranks="none", min_size=2), (4, "marginal")))
    assert 450 <= int(re.search(r"level \S+ in (\d+) of 5,000", text)[1]) <= 550
    assert not re.search("volatility|NA|nan", text)


def test_descriptions_are_held_and_not_worked_out_again(rng, tmp_path, monkeypatch):
    y = pd.Series(rng.normal(size=300) + 6 * LATE, pd.date_range("2020", periods=300, tz="CET"))
    result = recp.divisive(y)
    (path := tmp_path / "result.json").write_text(result.to_json(), encoding="utf-8")
    stored = pickle.dumps(result)
    assert b"recp._" not in stored
    monkeypatch.setattr("recp._results.findings.described", None)
    for other in (pickle.loads(stored), recp.load(path), recp.load(path, data=y)):
        assert other.summary().to_latex() == result.summary().to_latex()
        assert other.summary().to_frame().equals(result.summary().to_frame())


@pytest.mark.parametrize(("name", "kind"), [("level", "level"), ("regression", "coefficients")])
def test_an_old_file_has_the_kind_of_its_words(name, kind, tmp_path):
    document = reference("backgrounds-3.json")[name]["document"]
    (path := tmp_path / "old.json").write_text(json.dumps(document))
    table = recp.load(path).summary().to_frame()
    assert list(table["kind"]) == [kind]
    assert table["size"].isna().all()


@pytest.mark.parametrize("n", [50, 80, 200])
def test_steps_do_not_wander_like_prices(rng, n):
    noise, quarters = rng.normal(size=(n, 50)), (4 * np.arange(n) // n)[:, None]
    for levels in (3 * (quarters > 1), 8 * (quarters > 1), 8 * (quarters % 2)):
        assert len(price_like(pd.DataFrame(100 + levels + noise))) <= 5
    assert len(price_like(pd.DataFrame(100 + noise.cumsum(axis=0)))) >= 27
