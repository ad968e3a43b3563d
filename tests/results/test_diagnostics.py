"""The innovations, and what the pictures and the printout say of a background."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy.signal import lfilter

import recp
from recp._base.types import Change
from recp._results.result import findings_of


def with_changes(result, *changes, **fields):
    """Whatever the search would find."""
    found = [Change(row, 0.005, 1.0, view) for row, view in changes]
    fields = {"regimes": None, "background": None} | fields
    return recp.Result(replace(findings_of(result), found=found, **fields))


def test_innovations_of_independent_rows_are_the_rows_less_their_level(rng):
    data = pd.DataFrame(
        rng.normal(size=(200, 2)) + np.repeat([[0], [4]], 100, 0), columns=["a", "b"]
    )
    data.iloc[5, 0] = np.nan
    result = recp.divisive(data, missing="drop")
    pd.testing.assert_frame_equal(result.innovations(), data - result.fitted())


def test_innovations_of_an_autoregression_are_its_shocks_in_their_units(rng):
    shocks = 300 * rng.normal(size=500)
    found = recp.divisive(lfilter([1], [1, -0.8], shocks)).innovations()
    assert found.shape == shocks.shape
    assert np.std(found - shocks) < 0.2 * 300


@pytest.mark.parametrize(("scale", "back"), [("logarithms", np.exp), ("square roots", np.square)])
def test_innovations_are_on_the_scale_of_the_background(rng, scale, back):
    shocks = 0.1 * rng.normal(size=600)
    result = recp.divisive(back(np.linspace(1, 9.5, 600) + shocks))
    assert scale in repr(result)
    assert np.std((result.innovations() - shocks)[20:]) < 0.03


def test_diagnostics_draw_the_chosen_columns_innovations(rng):
    result = recp.divisive(pd.DataFrame(rng.normal(size=(120, 5)), columns=list("abcde")))
    own = result.innovations()["e"].to_numpy()
    _, lags, innovations, quantiles = result.plot_diagnostics(columns="e").axes
    np.testing.assert_array_equal(innovations.lines[0].get_ydata(), own)
    np.testing.assert_array_equal(quantiles.lines[1].get_ydata(), np.sort(own))
    first = lags.collections[0].get_segments()[0][1]
    assert first == pytest.approx([1, np.corrcoef(own[1:], own[:-1])[0, 1]], abs=0.02)
    assert "first 4 of 5 columns" in result.plot_diagnostics().get_suptitle()
    pyplot.close("all")


def test_a_curve_is_drawn_as_it_was_fitted(rng):
    result = recp.divisive(9 * np.sin(np.arange(300) / 40) + rng.normal(size=300), trend="smooth")
    assert len(result.regimes.change_points) > len(result.change_points)
    line = next(each for each in result.plot(Figure().subplots()).lines if each.get_zorder() == 3)
    drawn = line.get_ydata()
    np.testing.assert_allclose(drawn[~np.isnan(drawn)], result.fitted())


def test_a_ramp_is_shaded_and_only_a_step_breaks_the_line(rng):
    data = np.clip(np.arange(300) - 100, 0, 30) + 9.0 * (np.arange(300) >= 220)
    result = recp.divisive(data + rng.normal(size=300), trend="linear")
    result = with_changes(result, (100, "ramp"), (130, "ramp"), (220, "step"))
    ax = result.plot(Figure().subplots(), intervals=False)
    line = next(each for each in ax.lines if each.get_zorder() == 3)
    assert np.flatnonzero(np.isnan(line.get_ydata())).tolist() == [220]
    assert [(each.get_x(), each.get_width()) for each in ax.patches] == [(100, 30)]


def test_the_printout_has_only_the_settings_that_were_given(rng, tmp_path):
    data = lfilter([1], [1, -0.7], rng.normal(size=200))
    plain, given = repr(recp.divisive(data)), recp.divisive(data, min_size=9)
    assert plain.splitlines()[1].startswith("Background: ")
    assert "Settings" not in plain
    assert "Block size" not in plain
    assert repr(pickle.loads(pickle.dumps(given))).endswith("\nSettings: min_size=9")
    assert "Block size" in repr(recp.divisive(data, ranks="halton"))
    older = json.loads(given.to_json()) | {"format_version": 2}
    del older["automatic"], older["series"]["covariates"]
    (path := tmp_path / "older.json").write_text(json.dumps(older), encoding="utf-8")
    assert recp.load(path, data=data).settings == given.settings


def test_the_printout_names_a_row_once(rng):
    result = recp.divisive(np.cumsum(rng.normal(size=300)), trend="walk")
    edges = with_changes(result, (77, "kink"), (153, "step"), details={"regimes": "trend"})
    rejected = Change(153, 0.4, 1.0, "spread")
    text = repr(with_changes(result, (153, "step"), regimes=findings_of(edges), rejected=rejected))
    heading, _, edge, tested = text.splitlines()[:4]
    assert "1 change point and 1 untested edge of regimes" in heading
    assert (edge.split()[:2], tested.split()[0]) == (["77", "-"], "153")
    assert (text.count(" 153"), text.count(" 77 ")) == (1, 1)


def test_five_rows_support_no_correlation(rng):
    data = rng.normal(size=(200, 2))
    data[100:105] = np.linspace(-1.3, 1.3, 5)[:, None]
    result = with_changes(recp.divisive(data), (100, "spherical"), (105, "spherical"))
    assert "dependence" not in set(result.explain(None)["kind"])
    assert "5 unusual rows, too few to describe" in repr(result)
