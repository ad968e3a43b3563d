"""The cosine basis, its bands, and the bank of spectra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from recp._model.bank import TRENDS, bank_of
from recp._model.cosines import bands_of, cosines, differencing, predicted_errors, rows_of
from tests import naive

seeds = st.integers(0, 10**6)
lengths = st.integers(10, 60) | st.sampled_from([400, 401, 5000, 100_000])


@given(seeds, st.integers(2, 50))
def test_cosines_equal_the_formula_and_lose_only_the_mean(seed, n):
    rows = np.random.default_rng(seed).normal(size=(2, n))
    np.testing.assert_allclose(cosines(rows), rows @ naive.cosine_basis(n).T, atol=1e-12)
    np.testing.assert_allclose(
        rows_of(cosines(rows)), rows - rows.mean(axis=1)[:, None], atol=1e-12
    )


def test_the_moves_of_cosines_are_orthogonal_with_the_gain_of_differencing():
    moves, gains = np.diff(naive.cosine_basis(20)), differencing(bands_of(20).frequencies)
    np.testing.assert_allclose(moves @ moves.T, np.diag(gains), atol=1e-12)


@given(lengths)
def test_bands_cover_the_coefficients_and_spread_a_power_law_exactly(n):
    bands, frequencies = bands_of(n), np.pi * np.arange(1, n) / n
    assert (bands.edges[0], bands.edges[-1]) == (0, n - 1)
    assert bands.counts.min() > 0
    means = [each.mean() for each in np.split(frequencies, bands.edges[1:-1])]
    np.testing.assert_allclose(bands.centres, means)
    expected = frequencies.clip(means[0], means[-1]) ** -2
    np.testing.assert_allclose(bands.spread(bands.centres**-2), expected)


@pytest.mark.parametrize(
    ("averaged", "recursive"),
    [([1], [1]), ([1], [1, -0.8]), ([1], [1, 0.5]), ([1], [1, -1.2, 0.7]), ([1, 0.5], [1, -0.6])],
)
def test_predicted_errors_are_the_shocks_of_an_arma_process(rng, averaged, recursive):
    n, shocks = 500, rng.normal(size=(2, 500))
    gains = signal.freqz(recursive, averaged, np.pi * np.arange(1, n) / n)[1]
    errors = predicted_errors(signal.lfilter(averaged, recursive, shocks), 7 * np.abs(gains) ** 2)
    np.testing.assert_allclose(errors[:, 15:], shocks[:, 15:], atol=2e-3)


def test_each_stream_has_its_own_filter_and_a_mirrored_past(rng):
    rows, memories = rng.normal(size=(2, 300)), np.array([[0.7], [-0.4]])
    precisions = np.abs(1 - memories * np.exp(1j * np.pi * np.arange(1, 300) / 300)) ** 2
    expected = rows - memories * np.c_[rows[:, :1], rows[:, :-1]]
    np.testing.assert_allclose(predicted_errors(rows, precisions), expected, atol=1e-3)


@given(lengths, st.sets(st.sampled_from(TRENDS), min_size=1), st.booleans(), st.integers(1, 5))
def test_a_bank_is_a_prior_over_spectra_of_unit_innovations(n, trends, has_memory, stride):
    bank = bank_of(n, tuple(sorted(trends)), has_memory, stride)
    assert np.exp(bank.log_priors).sum() == pytest.approx(1)
    # Kolmogorov's formula: the variance of the innovations is the spectrum's geometric mean.
    np.testing.assert_allclose(bands_of(n).counts @ np.log(bank.precisions) / (n - 1), 0, atol=1e-9)
    families = {2 * TRENDS.index(each) + k for each in trends for k in range(1 + has_memory)}
    assert set(bank.families) == families
    assert 0 <= bank.drifts.min() <= bank.drifts.max() <= 1


@given(lengths, st.integers(2, 5))
def test_a_coarser_bank_gives_each_family_the_same_weight(n, stride):
    fine, coarse = (bank_of(n, TRENDS, True, each) for each in (1, stride))
    weights = [np.bincount(each.families, np.exp(each.log_priors)) for each in (fine, coarse)]
    assert weights[1] == pytest.approx(weights[0])
    assert len(coarse.families) < len(fine.families)


def test_a_family_says_what_its_spectra_are():
    bank = bank_of(200, TRENDS, True)
    trends, has_memory = np.array(TRENDS)[bank.families // 2], bank.families % 2 > 0
    is_steady, noise = np.isin(trends, ["none", "linear"]), (1 - bank.drifts) / bank.precisions
    assert np.array_equal((bank.drifts == 0).all(axis=0), is_steady)
    assert np.array_equal(noise.max(axis=0) > 1.01 * noise.min(axis=0), has_memory)
    assert np.array_equal(bank.degrees[is_steady], trends[is_steady] == "linear")
