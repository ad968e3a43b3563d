"""The choice of what to look for, and regressions as the literature runs them."""

import numpy as np
import pandas as pd
import pytest

import recp
from benchmarks import reported_more
from benchmarks.everyday import ar1
from tests.support import generators, near

T = np.arange(600)


def level_then_volatility(rng):
    return 3 * (T >= 200) + rng.normal(size=600) * np.where(T >= 400, 4, 1)


@pytest.mark.parametrize("detector", [recp.divisive, recp.agglomerative])
@pytest.mark.parametrize(
    ("kind", "rows"), [("level", [200]), ("volatility", [400]), ("season", [])]
)
def test_only_the_kinds_asked_for_are_reported(rng, detector, kind, rows):
    result = detector(level_then_volatility(rng), changes=[kind])
    assert near(result.change_points, rows, 10)
    assert result.to_frame()["kind"].tolist() == [kind] * len(rows)


def test_n_changes_counts_only_those_kinds(rng):
    x = level_then_volatility(rng) + 1.2 * (T >= 100)
    assert near(recp.divisive(x, changes="level", n_changes=2).change_points, [100, 200], 10)


def test_an_unknown_kind_is_refused_with_the_known_ones(rng):
    with pytest.raises(ValueError, match="volatility"):
        recp.divisive(rng.normal(size=50), changes=["variance"])


@pytest.mark.parametrize(
    ("case", "kind"),
    [
        (reported_more.CORRELATIONS["falls"], "correlation"),
        (reported_more.CORRELATIONS["one_pair_of_six"], "correlation"),
        (reported_more.SEASONS["swing_doubles"], "season"),
        (reported_more.SEASONS["clock_moves"], "season"),
    ],
)
def test_changes_of_correlation_and_season_are_found_and_named(case, kind):
    draw, rows, margin = case
    results = [recp.divisive(draw(rng)) for rng in generators(10)]
    right = [r for r in results if near(r.change_points, rows, margin)]
    assert len(right) >= 7
    assert {r.to_frame()["kind"][0] for r in right} == {kind}


@pytest.mark.parametrize("options", [{}, {"trend": "none", "period": None, "block_size": 1}])
def test_a_lag_of_the_response_keeps_its_meaning(options):
    for rng in generators(20):
        x = ar1(rng, 301, 0.7)
        frame = pd.DataFrame({"y": x[1:], "lag": x[:-1]})
        table = recp.divisive(frame, covariates=["lag"], **options).segments()
        if len(table) == 1:
            assert table["coef_lag"][0] == pytest.approx(np.polyfit(x[:-1], x[1:], 1)[0], abs=0.05)


def test_a_fixed_coefficient_is_one_for_all_segments(rng):
    frame = pd.DataFrame(rng.normal(size=(600, 2)), columns=["x", "z"])
    frame["y"] = np.where(T >= 300, 3, 1) * frame["x"] + 2 * frame["z"] + rng.normal(size=600)
    table = recp.divisive(frame, covariates=["x", "z"], fixed=["z"]).segments()
    assert table["coef_x"].tolist() == pytest.approx([1, 3], abs=0.2)
    assert table["coef_z"][0] == table["coef_z"][1] == pytest.approx(2, abs=0.15)
