from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import average_precision_score

from benchmarks import scenarios
from recp import metrics

changes = st.lists(st.integers(1, 39), unique=True, max_size=8)


@given(changes, changes)
def test_segment_scores_equal_their_definitions(found, truth):
    assert metrics.adjusted_rand(found, truth, 40) == pytest.approx(
        scenarios.adjusted_rand(found, truth, 40)
    )
    ours, theirs = ([set(range(*p)) for p in pairwise([0, *sorted(c), 40])] for c in (found, truth))
    expected = sum(len(a) * max(len(a & b) / len(a | b) for b in ours) for a in theirs) / 40
    assert metrics.covering(found, truth, 40) == pytest.approx(expected)


@given(changes.filter(len), changes.filter(len), st.integers(0, 6))
def test_point_scores_equal_their_definitions(found, truth, margin):
    gaps = np.abs(np.subtract.outer(found, truth))
    assert metrics.hausdorff(found, truth) == max(gaps.min(0).max(), gaps.min(1).max())
    hits = (gaps <= margin)[linear_sum_assignment(gaps > margin)].sum()
    assert metrics.precision_recall(found, truth, margin=margin) == (
        hits / len(found),
        hits / len(truth),
    )
    assert metrics.f1(found, truth, margin=margin) == pytest.approx(2 * hits / len(found + truth))


def test_the_area_is_average_precision(rng):
    found, scores, true = np.arange(1, 31) * 100, rng.integers(9, size=30), rng.random(30) < 0.4
    assert metrics.au_prc(found, scores, found[true] + 2) == pytest.approx(
        average_precision_score(true, scores)
    )


def test_no_changes():
    assert (metrics.f1([], []), metrics.f1([], [5]), metrics.au_prc([], [], [5])) == (1, 0, 0)
    assert (metrics.hausdorff([], []), metrics.hausdorff([3], [])) == (0, np.inf)


@pytest.mark.parametrize(
    ("found", "message"), [([1.5], "row numbers"), ([0, 0, 1], "repeats"), ([99], "outside")]
)
def test_bad_changes_are_named(found, message):
    with pytest.raises(ValueError, match=message):
        metrics.adjusted_rand(found, [5], 10)
