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
from tests.support import steps


def test_the_profile_and_witnesses_equal_the_formula(rng):
    points = rng.normal(size=(90, 2))
    matrix = naive.distances(points)
    profile, witness = exact_contrast(View(points, 1), 70)
    assert profile[1:-1] == pytest.approx([naive.q(matrix, 0, cut, 90) for cut in range(2, 89)])
    np.fill_diagonal(matrix, np.nan)
    expected = np.nanmean(matrix[:, 70:], axis=1) - np.nanmean(matrix[:, :70], axis=1)
    assert np.corrcoef(witness, expected)[0, 1] > 0.99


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
    covered = []
    for seed in range(60):
        X = recp.datasets.make_changes([80, 80], seed=seed)[0]
        result = recp.divisive(X, n_changes=1, permutations=19, block_size=1, n_jobs=1)
        (narrow,), (wide,) = result.confidence_intervals(0.5), result.confidence_intervals()
        assert wide[0] <= narrow[0] <= result.change_points[0] <= narrow[1] <= wide[1]
        covered.append((wide[0] <= 80 <= wide[1], wide[1] - wide[0]))
    assert np.mean(covered, axis=0)[0] >= 0.85
    assert np.median(covered, axis=0)[1] < 30


def test_explain_names_the_column_and_the_kind(rng):
    frame = pd.DataFrame(rng.normal(size=(800, 5)), columns=list("abcde"))
    frame.loc[200:, "b"] -= 2
    frame.loc[400:, "c"] *= 4
    frame.loc[600:, "e"] = 0.95 * frame["a"] + 0.3 * frame["e"]
    result = recp.divisive(frame, n_changes=3)
    tops = result.explain().groupby("change").head(1)
    expected = [["b", "location", None], ["c", "scale", None], ["a", "dependence", "e"]]
    assert tops[["column", "kind", "partner"]].to_numpy().tolist() == expected
    assert list(np.sign(tops["effect"])) == [-1, 1, 1]
    assert list(tops["after"]) == pytest.approx([-2, 4, 0.95], rel=0.15)
    assert len(result.explain()) < 8 < 30 < len(result.explain(None))


def test_explain_puts_a_few_shifted_columns_first(rng):
    table = recp.divisive(scenarios.CHANGES["sparse_50d"](rng)[0]).explain()
    assert [set(part["column"][:3]) for _, part in table.groupby("change")] == [{0, 1, 2}] * 2
