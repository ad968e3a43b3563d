"""Short, recent and focal changes, with the defaults."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recp
from benchmarks import everyday, further
from tests.support import near, shared

SHORT = everyday.SHORT | further.SHORT


def found(X, **options):
    return recp.divisive(X, n_jobs=1, **options).change_points.tolist()


@pytest.mark.parametrize("name", [name for name in SHORT if name != "private_events"])
def test_short_changes_are_found_and_placed(name):
    draw, margin = SHORT[name]
    series = [draw(np.random.default_rng(seed)) for seed in range(1000, 1005)]
    assert np.mean([everyday.f1(found(X), truth, margin) for X, truth in series]) >= 0.7


@pytest.mark.parametrize("name", ["wild_rows_of_7σ", "wild_rows_20d", "wild_rows_in_ar1"])
def test_one_or_two_wild_rows_are_no_change(name):
    assert sum(bool(found(further.NULLS[name](np.random.default_rng(s)))) for s in range(15)) <= 3


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(20, 150), st.integers(3, 15), st.integers(3, 30))
def test_both_ends_of_a_huge_event_are_placed_exactly(seed, before, length, after):
    x = np.random.default_rng(seed).normal(size=before + length + after)
    x[before : before + length] -= 20
    assert {before, before + length} <= set(found(x, trend="none", period=None, block_size=1))


@pytest.mark.parametrize("count", [1, 2, 5])
def test_a_number_of_changes_is_placed_in_forty_rows(rng, count):
    x = rng.normal(size=40) + everyday.steps(40, [14], [0, 8])
    rows = found(x, n_changes=count)
    assert len(rows) == count
    assert 14 in rows
    assert np.diff([0, *rows, 40]).min() >= 3


def test_min_size_auto_depends_on_the_ranks(rng):
    x = rng.normal(size=90)
    sizes = [recp.divisive(x, ranks=ranks).settings["min_size"] for ranks in ("auto", "halton")]
    assert sizes == [3, 30]


@pytest.mark.parametrize("ranks", ["auto", "none"])
def test_a_min_size_that_hides_the_row_is_warned_of(rng, ranks):
    x = pd.Series(rng.normal(size=300), pd.date_range("2020", periods=300))
    x.iloc[285:] += 20
    with pytest.warns(UserWarning, match=r"at row 285 \(2020-10-12\), but min_size=30 .* row 270"):
        assert found(x, min_size=30, ranks=ranks, level=0.01) == [270]


@pytest.mark.parametrize(("least", "expected"), [(0, [100, 200, 300]), (2, [200, 300]), (6, [200])])
def test_min_effect_merges_the_weakest_first(rng, least, expected):
    x = rng.normal(size=400) + everyday.steps(400, [100, 200, 300], [0, 1.2, 25, 21])
    result = recp.divisive(x, min_effect=least, level=0.01)
    assert near(result.change_points, expected, 8)
    assert result.explain()["effect"].abs().groupby(result.explain()["change"]).max().min() >= least
    assert result.segments()["length"].sum() == 400


def test_the_exact_search_agrees_with_the_fast_one(rng):
    X = rng.normal(size=(300, 2)) * everyday.steps(300, [100, 200], [1, 4, 1])[:, None]
    exact, fast = (recp.divisive(X, search=s, block_size=1, level=0.01) for s in ("exact", "fast"))
    assert near(exact.change_points, fast.change_points)
    assert near(exact.change_points, [100, 200], 5)
    assert {kind for *_, kind in exact.searches} == {"exact"}


def test_agglomerative_climbs_a_staircase_and_finds_a_short_step(rng):
    x = rng.normal(size=400) + everyday.steps(400, [80, 160, 167, 240, 320], [0, 3, 9, 14, 17, 20])
    assert near(recp.agglomerative(x, level=0.01).change_points, [80, 160, 167, 240, 320], 2)


def test_the_real_interest_rate_has_bai_and_perrons_last_two_levels():
    labels = recp.divisive(recp.read(shared("data/finance/realint.csv"), quiet=True)).labels
    assert {"1972Q4", "1980Q4"} <= set(map(str, labels.to_period("Q")))
