"""The kernels of the model's least squares, each against its slow twin."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recp._kernels.ramps import squared_scores
from recp._kernels.regressions import band_products, sweep
from tests import naive

seeds = st.integers(0, 10**6)
ROWS, POWERS, FREEDOM = 30, 2, 29.0


@given(seeds, st.integers(1, 3), st.integers(0, 4), st.booleans(), st.booleans())
def test_band_products_equal_the_weighted_sums(seed, d, count, own_design, own_weights):
    rng, edges = np.random.default_rng(seed), np.array([0, 1, 2, 5, 22, 60])
    design = rng.normal(size=(d if own_design else 1, count, 60))
    responses, weights = rng.normal(size=(d, 60)), rng.random((d if own_weights else 1, 60))
    lower = np.tril_indices(count + 1)
    products = np.full((d, len(lower[0]), 5), np.nan)
    band_products(design, responses, weights, edges, products)
    for s in range(d):
        rows, weight = np.vstack([design[s * own_design], responses[s]]), weights[s * own_weights]
        sums = [((rows * weight)[:, a:b] @ rows[:, a:b].T)[lower] for a, b in pairwise(edges)]
        np.testing.assert_allclose(products[s].T, sums, atol=1e-12)


def swept(lanes, active, degrees, toggles):
    """``lanes`` is streams × lanes × (regressors, response) × rows; then come the toggles."""
    d, m, size, _ = lanes.shape
    grams = (lanes @ lanes.swapaxes(2, 3))[:, :, *np.tril_indices(size)].swapaxes(1, 2).copy()
    (squares, factors), room = np.full((2, d, 1 + toggles, m), np.nan), np.empty((size + 1, m))
    sweep(grams, np.array(active), np.array(degrees), POWERS, FREEDOM, room, squares, factors)
    return np.stack([squares, factors], axis=-1).swapaxes(1, 2)


def refitted(rows, taken):
    squares, scores = naive.regression(rows[:-1][np.array(taken, bool)], rows[-1], FREEDOM)
    return squares, np.prod(1 + scores)


@given(seeds, st.integers(1, 3), st.integers(1, 11), st.integers(0, 2), st.integers(0, 4))
def test_the_sweep_equals_a_refit_of_each_lane_and_toggle(seed, d, m, untoggled, toggles):
    rng, count = np.random.default_rng(seed), POWERS + untoggled + toggles
    lanes = rng.normal(size=(d, m, count + 1, ROWS)).cumsum(axis=2)  # Correlated regressors.
    lanes *= 10 ** rng.uniform(-4, 4, (d, m, count + 1, 1))
    active, degrees = rng.integers(2, size=(d, count)), rng.integers(POWERS + 1, size=m)
    active[:, :POWERS] = 1
    found = swept(lanes, active, degrees, toggles)
    for s, lane in np.ndindex(d, m):
        taken = np.r_[np.arange(POWERS) < degrees[lane], active[s, POWERS:] > 0]
        sets = [taken, *(taken ^ (np.arange(count) == i) for i in range(count - toggles, count))]
        expected = [refitted(lanes[s, lane], each) for each in sets]
        np.testing.assert_allclose(found[s, lane], expected, rtol=1e-7)


@given(seeds, st.booleans(), st.sampled_from([0, 1e-6, 1, 1e6]))
def test_a_regressor_that_the_earlier_ones_span_changes_nothing(seed, is_active, unit):
    rows = np.random.default_rng(seed).normal(size=(6, ROWS))
    rows[3] = unit * (rows[0] - 0.3 * rows[2])
    found = swept(rows[None, None], [[1, 1, 1, int(is_active), 1]], [2], 2)[0, 0]
    same, without_last = refitted(rows, [1, 1, 1, 0, 1]), refitted(rows, [1, 1, 1, 0, 0])
    np.testing.assert_allclose(found, [same, same, without_last], rtol=1e-8)


def test_a_copy_of_the_line_counts_only_in_the_lanes_without_a_line(rng):
    rows = rng.normal(size=(4, ROWS))
    rows[2] = 3 * rows[0]
    found = swept(np.tile(rows, (1, 2, 1, 1)), [[1, 1, 0]], [0, 1], 1)[0]
    none, line = refitted(rows, [0, 0, 0]), refitted(rows, [1, 0, 0])
    np.testing.assert_allclose(found, [[none, line], [line, line]])


def test_a_nearly_collinear_regressor_still_counts(rng):
    rows = rng.normal(size=(4, ROWS))
    rows[2] = rows[0] + 1e-3 * rows[2]
    found = swept(rows[None, None], [[1, 1, 1]], [2], 1)[0, 0]
    np.testing.assert_allclose(found, [refitted(rows, [1, 1, k]) for k in (1, 0)], rtol=1e-6)


@pytest.mark.parametrize("size", [0, 1])
def test_an_exact_fit_of_many_regressors_has_finite_logarithms(rng, size):
    design = rng.normal(size=(40, 100))
    rows = np.vstack([design, size * design.sum(axis=0)])
    found = swept(rows[None, None], [[1] * 40], [2], 38)[0, 0]
    assert np.isfinite(np.log(found)).all()
    assert found[0, 0] < 1e-8


@given(seeds, st.integers(1, 3), st.booleans(), st.sampled_from(["ramps", "freed", "spells"]))
def test_the_scores_of_hinges_equal_the_fall_in_the_sum_of_squares(seed, d, is_shared, kind):
    rng, n = np.random.default_rng(seed), 14
    frequencies, times = np.pi * np.arange(1, n) / n, np.arange(n)
    roots = rng.uniform(0.5, 2, (1 if is_shared else d, n - 1))
    hinges = roots / (2 - 2 * np.cos(frequencies))
    tables = np.square(hinges) @ np.cos(np.outer(frequencies, np.arange(2 * n))) / n
    starts, stops = (each.copy() for each in np.triu_indices(n - 1, 1))
    if kind == "spells":
        shapes = 1.0 * (starts[:, None] < times) * (times <= stops[:, None])
    else:
        shapes = np.array([naive.rise(times, a, b) for a, b in zip(starts, stops, strict=True)])
    crosses, freed, expected = np.empty((d, n, 4)), np.zeros((d, 4)), []
    for s in range(d):
        own, response = 0 if is_shared else s, rng.normal(size=n - 1)
        candidates = shapes @ naive.cosine_basis(n).T * roots[own]
        design = np.vstack([rng.normal(size=(2, n - 1)), candidates[20]])
        basis = np.linalg.qr(design[::-1].T)[0].T
        residual = response - basis @ response @ basis
        crosses[s] = naive.cosine_basis(n).T @ (np.vstack([residual, basis]) * hinges[own]).T
        if kind == "freed":
            direction = np.linalg.qr(design.T)[0][:, -1]
            freed[s], design = np.r_[direction @ response, basis @ direction], design[:-1]
        fits = [np.vstack([design, each]).T for each in [design[0], *candidates]]
        left = [response - x @ np.linalg.lstsq(x, response, rcond=1e-9)[0] for x in fits]
        squares = np.square(left).sum(axis=1)
        expected.append(squares[0] - squares[1:])
    out = np.full((d, len(starts)), np.nan)
    squared_scores(crosses, tables, freed, starts, stops, kind == "spells", out)
    np.testing.assert_allclose(out, expected, atol=1e-8)
