"""Refinement, intervals and explanations."""

import numpy as np
import pandas as pd
import pytest

import recp
from benchmarks import scenarios
from recp._base.runtime.job import Job
from recp._base.types import Change
from recp._ranks.views import View
from recp._scans.contrasts import exact_contrast
from recp._scans.location import Locator
from recp._scans.refine import Refiner
from recp._scans.rows import Rows
from tests import naive
from tests.support import at_least, generators, near, steps


def test_the_profile_equals_the_formula(rng):
    points = rng.normal(size=(90, 2))
    matrix = naive.distances(points)
    profile = exact_contrast(View(points, 1), 70)[0]
    assert profile[1:-1] == pytest.approx([naive.q(matrix, 0, cut, 90) for cut in range(2, 89)])


def test_the_witnesses_follow_the_formula():
    agreements = []
    for rng in generators(20):
        points = np.r_[rng.normal(size=(70, 2)), rng.normal(1, size=(20, 2))]
        matrix = naive.distances(points)
        np.fill_diagonal(matrix, np.nan)
        expected = np.nanmean(matrix[:, 70:], axis=1) - np.nanmean(matrix[:, :70], axis=1)
        agreements.append(np.corrcoef(exact_contrast(View(points, 1), 70)[1], expected)[0, 1])
    assert np.sum(np.greater(agreements, 0.99)) >= at_least(0.95, 20)


def test_refinement_moves_a_misplaced_change_and_drops_an_explained_one(rng):
    locator = Locator(Rows(steps(rng, (0, 5, 0))), "auto", 1.0, 1, 0)
    changes = [Change(row, 0.01, 1.0, "marginal") for row in (52, 120, 150)]
    with Job(1, progress=False) as job:
        refiner = Refiner(changes, [(0, 180)], locator, 5, job)
        refiner.prune()
    assert [change.row for change in refiner.changes] == [60, 120]


def test_one_view_of_single_rows_is_not_refined_unless_asked(rng):
    X = steps(rng)
    assert not recp.divisive(X, ranks="halton", block_size=1).settings["refine"]
    assert recp.divisive(X, ranks="halton", block_size=1, refine=True).settings["refine"]


def test_intervals_cover_and_widen_with_the_level():
    intervals = []
    for seed in range(60):
        X = recp.datasets.make_changes([80, 80], seed=seed)[0]
        result = recp.divisive(X, n_changes=1, permutations=19, block_size=1, n_jobs=1)
        intervals.append([result.confidence_intervals(level)[0] for level in (0.5, 0.95)])
    first, last = np.transpose(intervals)
    narrow, wide = ((first <= 80) & (last >= 80)).sum(axis=1)
    assert at_least(0.5, 60) <= narrow < at_least(0.95, 60) <= wide
    narrow, wide = np.median(last - first, axis=1)
    assert 2 * narrow < wide < 30


def test_explain_names_the_column_and_the_kind():
    expected = [["b", "location", None], ["c", "scale", None], ["a", "dependence", "e"]]
    right = []
    for rng in generators(10):
        frame = pd.DataFrame(rng.normal(size=(800, 5)), columns=list("abcde"))
        frame.loc[200:, "b"] -= 2
        frame.loc[400:, "c"] *= 4
        frame.loc[600:, "e"] = 0.95 * frame["a"] + 0.3 * frame["e"]
        result = recp.divisive(frame, changes=["level", "volatility", "correlation"])
        if near(result.change_points, [200, 400, 600], 50):
            tops = result.explain().groupby("change").head(1)
            assert tops[["column", "kind", "partner"]].to_numpy().tolist() == expected
            right.append([*tops["after"], len(result.explain())])
            assert list(np.sign(tops["effect"])) == [-1, 1, 1]
    assert len(right) >= 8
    *after, listed = np.median(right, axis=0)
    assert after == pytest.approx([-2, 4, 0.95], rel=0.1)
    assert listed < 8 < 30 < len(result.explain(None))


def test_explain_puts_a_few_shifted_columns_first(rng):
    table = recp.divisive(scenarios.CHANGES["sparse_50d"](rng)[0]).explain()
    assert [set(part["column"][:3]) for _, part in table.groupby("change")] == [{0, 1, 2}] * 2


@pytest.mark.parametrize("view", ["step", "kink"])
def test_the_models_intervals_hold_its_breaks(view):
    t, held, widths = np.arange(200), [], []
    for rng in generators(60):
        shift = 3.0 * (t >= 120) if view == "step" else 0.3 * (t - 119).clip(0)
        result = recp.divisive(0.05 * t + shift + rng.normal(size=200))
        if list(result.views) == [view]:
            first, last = result.confidence_intervals()[0]
            held.append(first <= 120 <= last)
            widths.append(last - first)
    assert len(held) >= 40
    assert sum(held) >= at_least(0.93, len(held))
    assert np.median(widths) < 25
