"""The sketch's kernels, against one regression for each candidate."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recp._kernels.drawing import best_rise, residual_sums


def squares_left(values, times, pairs):
    rises = [((times - times[a]) / (times[b] - times[a])).clip(0, 1) for a, b in pairs]
    design = np.transpose([times**0, *rises])
    return np.square(values.T - design @ np.linalg.lstsq(design, values.T, rcond=None)[0]).sum()


@given(st.integers(0, 1000), st.integers(1, 3), st.integers(0, 3))
def test_the_best_rise_leaves_the_least_squares(seed, columns, count):
    rng, n = np.random.default_rng(seed), 30
    values, times = rng.normal(size=(columns, n)).cumsum(axis=1), rng.uniform(1, 2, n).cumsum()
    pairs = np.sort([rng.choice(n, 2, replace=False) for _ in range(count + 20)]).astype(np.intp)
    drawn, (starts, stops) = pairs[:count], pairs[count:].T.copy()
    vectors, sums = np.empty((1 + count + columns, n)), np.empty((n + 1, 2, count + columns + 2))
    left = residual_sums(values, times, drawn, vectors, sums)
    assert left == pytest.approx(squares_left(values, times, drawn))
    bonuses = rng.normal(size=20)
    gains = [(left - squares_left(values, times, [*drawn, pair])) / 2 for pair in pairs[count:]]
    scores = np.where(np.array(gains) > 1e-9, gains + bonuses, -np.inf)
    best = best_rise(sums, times, 1 + count, starts, stops, bonuses, 2.0)
    assert scores[best] == pytest.approx(scores.max())
