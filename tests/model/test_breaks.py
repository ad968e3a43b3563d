"""Breaks as regressors, and the candidates among which they are sought."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recp._base.tuning import TUNING
from recp._model.breaks import SHORTEST, Break, candidates_of, spells_of
from tests import naive

lengths = st.integers(10, 200)
SHAPES, MOVED = frozenset({"step", "ramp", "kink"}), np.ones(1, bool)


def breaks_of(among):
    return [Break(*each, MOVED) for each in zip(*among[1:4], strict=True)]


@pytest.mark.parametrize("n", [200, 3000, 100_000])
def test_the_priors_of_each_shape_sum_to_about_its_weight(n):
    among = candidates_of(n, SHAPES)
    kinds = np.where(among.is_kink, 2, among.stops - among.starts > 1)
    shares = np.bincount(kinds, np.exp(among.log_priors))
    shares /= [1 - TUNING.ramp, TUNING.ramp, TUNING.kink]
    assert 0.9 < shares.min() <= shares.max() < 1.01  # The ends have no room for some.


@given(lengths)
def test_candidates_are_distinct_in_order_and_clear_of_the_ends(n):
    among = candidates_of(n, SHAPES)
    breaks = breaks_of(among)
    assert among.rows.tolist() == [each.row for each in breaks] == sorted(among.rows)
    assert len({each.key for each in breaks}) == len(breaks)
    steps = [b for b in breaks if b.stop == b.start + 1 and b.covariate is None]
    assert [b.row for b in steps] == list(range(SHORTEST, n - SHORTEST + 1))
    assert all(SHORTEST <= b.start + 1 <= b.stop <= n - SHORTEST for b in breaks if not b.is_kink)
    assert among.between(5, 8).rows.tolist() == [row for row in among.rows if 5 <= row <= 8]


@given(lengths)
def test_a_spell_leaves_three_segments_that_are_long_enough(n):
    among = spells_of(n)
    assert np.min([among.starts + 1, among.stops - among.starts, n - 1 - among.stops]) == SHORTEST


@pytest.mark.parametrize("shape", sorted(SHAPES))
def test_reversed_in_time_a_candidate_is_another_with_the_same_prior(shape):
    """A wide ramp is tried only at every quarter of its width, so it may miss by less."""
    for n in (10, 37, 200):
        _, starts, stops, is_kink, priors = candidates_of(n, frozenset({shape}))
        for start, stop, kink, prior in zip(starts, stops, is_kink, priors, strict=True):
            alike = (stops - starts == stop - start) & (priors == prior)
            misses = np.abs(starts[alike] - (n - 1 - stop))
            reach = 1 if kink else max((stop - start) // 4, 1)
            assert misses.min(initial=n) < reach, (n, start, stop)


def test_a_rise_is_linear_in_time_and_its_unit_gives_the_change_of_slope(rng):
    times = rng.uniform(0.2, 3, 30).cumsum()
    for each in breaks_of(candidates_of(30, SHAPES)):
        rise = each.rise(times)
        np.testing.assert_allclose(rise, naive.rise(times, each.start, each.stop), atol=1e-12)
        if each.is_kink:
            slopes = np.diff(rise) / np.diff(times)  # Into each row from the second on.
            assert slopes[each.row - 1] - slopes[each.row - 2] == pytest.approx(each.unit(times))
        assert each.within(100, 30).rows == [100 + row for row in each.rows]
