"""B-allele fractions give a tumour's purity, its ploidy and its whole copies."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.stats import norm

import recp
from benchmarks import alleles as benchmark
from recp._cli.main import main
from recp._detectors.copy_number import alleles
from recp._detectors.copy_number.allele_changes import likeliest_changes
from tests.support import shared

SEEDS = st.integers(0, 2**32 - 1)
#: Minor and major copies, each of half a chromosome.
DIPLOID = [(1, 1), (0, 1), (1, 1), (0, 2), (1, 2), (1, 1), (1, 1), (2, 2), (1, 1), (1, 1)]
DOUBLED = [(2, 2), (1, 2), (2, 2), (0, 2), (2, 3), (2, 2), (1, 2), (2, 2), (2, 4), (0, 3)]


def tumour(rng, states=DIPLOID, purity=0.6, compression=1.0, length=200, mixed=1 / 3):
    minor, major = np.repeat(states, length, axis=0).T
    dna = np.maximum(purity * (minor + major) + 2 * (1 - purity), 0.05)
    rarer = (purity * minor + 1 - purity) / dna * (rng.random(len(dna)) < mixed)
    baf = np.where(rng.random(len(dna)) < 0.5, rarer, 1 - rarer)
    rows = np.arange(len(dna))
    return pd.DataFrame(
        {
            "chrom": 1 + rows // (2 * length),
            "position": rows + 1,
            "t": rng.normal(compression * np.log2(dna / dna.mean()), 0.12),
            "baf": rng.normal(baf, np.where(rarer > 0, 0.03, 0.01)).clip(0, 1),
        }
    )


def fit(probes, **options):
    return recp.copy_number(probes, level=0.01, **options)["t"]


def states_of(result):
    table = result.segments()
    pairs = np.c_[table["minor_copy_number"], table["copy_number"] - table["minor_copy_number"]]
    return np.repeat(pairs, table["length"], axis=0)


def share_right(result, states):
    found = states_of(result)
    return (found == np.repeat(states, len(found) // len(states), axis=0)).all(axis=1).mean()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(SEEDS, st.integers(1, 8), st.integers(1, 4))
def test_the_partition_is_the_likeliest_of_all(seed, n, states):
    rng = np.random.default_rng(seed)
    codes, table = rng.integers(5, size=n), rng.normal(size=(5, states))

    def score(cuts):
        runs = itertools.pairwise([0, *cuts, n])
        return sum(table[codes[a:b]].sum(axis=0).max() for a, b in runs) - 0.6 * len(cuts)

    every = (c for size in range(n) for c in itertools.combinations(range(1, n), size))
    assert score(likeliest_changes(codes, table, 0.6)) == pytest.approx(max(map(score, every)))


def test_the_bands_are_two_normal_laws_with_their_tails_at_the_ends():
    edges = np.r_[-np.inf, np.arange(100) / 100 + 0.005, np.inf]
    for width, centre, fraction in ((0, 0, 0), (8, 7, 31), (20, 10, 50)):
        middle, half = alleles._CENTRES[centre] / 100, 0.5 - fraction / 100
        laws = norm.cdf(edges[:, None], [middle - half, middle + half], alleles._WIDTHS[width])
        found = alleles._bands()[:, width, centre, fraction]
        np.testing.assert_allclose(found, np.diff(laws.mean(axis=1)), atol=1e-6)


@pytest.mark.parametrize(("purity", "compression"), [(0.35, 1), (0.6, 0.55), (0.8, 1), (1, 0.55)])
@pytest.mark.parametrize("states", [DIPLOID, DOUBLED], ids=["diploid", "doubled"])
def test_purity_ploidy_and_whole_copies_are_found(states, purity, compression, rng):
    result = fit(tumour(rng, states, purity, compression))
    assert result.purity == pytest.approx(purity, abs=0.05)
    assert result.ploidy == pytest.approx(np.sum(states) / len(states), abs=0.1)
    assert share_right(result, states) > 0.95


def test_the_new_columns_come_last_and_are_stored(rng, tmp_path):
    result = fit(tumour(rng))
    (tmp_path / "t.json").write_text(result.to_json())
    for each in (result, recp.load(tmp_path / "t.json"), pickle.loads(pickle.dumps(result))):
        table = each.segments()
        assert list(table)[-5:] == [
            "call",
            "minor_fraction",
            "copy_number",
            "minor_copy_number",
            "loh",
        ]
        assert (each.purity, each.ploidy) == (result.purity, result.ploidy)
        assert list(table["loh"]) == [False, True, False, True] + [False] * 5
        assert list(table["call"][:5]) == ["neutral", "loss", "neutral", "neutral", "gain"]
        np.testing.assert_allclose(
            table["minor_fraction"][1:5], [2 / 7, 0.5, 0.2, 1 / 2.6], atol=0.02
        )
        assert table["minor_fraction"][0] == 0.5
        assert "yes" in repr(each)
    assert result.p_values[result.views.index("alleles")] < 1e-6


@pytest.mark.parametrize("form", ["heterozygous", "folded", "percent"])
def test_fractions_in_other_forms(form, rng):
    probes = tumour(rng, purity=0.9, mixed=1 / 3 if form == "percent" else 1)
    baf = probes["baf"].where(rng.random(len(probes)) < 0.4)
    forms = {
        "heterozygous": baf,
        "folded": np.minimum(baf, 1 - baf),
        "percent": 100 * probes["baf"],
    }
    assert share_right(fit(probes.assign(baf=forms[form])), DIPLOID) > 0.95


def test_runs_of_homozygosity_among_normal_cells_are_no_changes(rng):
    probes = tumour(rng, length=500)
    for start in (140, 1160, 2650, 4150, 4650):
        probes.loc[start : start + 90, "baf"] = rng.choice([0, 1], 91)
    result = fit(probes)
    assert (len(result.change_points), share_right(result, DIPLOID) > 0.97) == (4, True)


def test_linked_genotypes_do_not_shred_a_normal_genome(rng):
    probes = tumour(rng, [(1, 1)] * 10, length=2000, mixed=1)
    gaps = rng.geometric(rng.beta(3, 5, len(probes)))  # Runs of 50 and more are common.
    is_mixed = np.isin(probes.index, gaps.cumsum())
    assert gaps[: is_mixed.sum()].max() > 60
    result = fit(probes.assign(baf=probes["baf"].where(is_mixed, rng.choice([0, 1], len(probes)))))
    assert (len(result.change_points), result.purity, result.ploidy) == (0, None, 2)
    assert (states_of(result) == 1).all()


def test_a_long_segment_is_not_cut_whatever_its_fraction(rng):
    """0.39 lies halfway between two of the fractions that are scanned."""
    probes = tumour(rng, [(1, 1), (1, 2)], 1 / 0.39 - 2, length=15_000, mixed=1)
    assert "alleles" not in fit(probes.assign(chrom=np.repeat([1, 2], 15_000))).views


def test_the_noise_where_no_dna_is_left_is_not_cut(rng):
    probes = tumour(rng, [*DIPLOID[:8], (0, 0), (1, 1)], 1)
    probes.loc[1600:1799, "baf"] = rng.normal(np.repeat(rng.random(10), 20), 0.05)
    table = fit(probes).segments()
    assert (table["length"].iloc[-2], table["copy_number"].iloc[-2]) == (200, 0)


def test_a_close_runner_up_is_told_and_can_be_chosen(rng):
    """Doubling every copy, among more normal cells, gives the same probes."""
    states = [(1, 1), (0, 1), (1, 2), (1, 1)]
    probes = tumour(rng, states)
    assert "fit nearly as well" in recp.copy_number(probes).notes[-1]
    for option in ({"ploidy": 4}, {"purity": {"t": 0.6 / 1.4}}):
        result = fit(probes, **option)
        assert share_right(result, 2 * np.array(states)) > 0.95
        assert list(result.segments()["call"]) == ["neutral", "loss", "gain", "neutral"]


def test_without_fractions_whole_copies_need_the_purity(rng):
    probes = tumour(rng, compression=0.6).drop(columns="baf")
    assert (fit(probes).purity, list(fit(probes).segments())[-1]) == (None, "call")
    table = fit(probes, purity=0.6).segments()
    assert list(table.iloc[:, -1].rename(None)) == [2, 1, 2, 3, 2, 2, 4, 2]


def test_a_males_x_has_one_copy_and_has_lost_nothing(rng):
    x = tumour(rng, [(0, 1)] * 2, 1).assign(chrom="X", t=rng.normal(-1.1, 0.12, 400))
    last = fit(pd.concat([tumour(rng), x])).segments().iloc[-1]
    assert list(last[["call", "copy_number", "loh"]]) == ["neutral", 1, False]


def test_the_plot_has_the_fractions_and_marks_lost_heterozygosity(rng, tmp_path):
    probes = tumour(rng)
    above, below = fit(probes).plot(Figure().subplots()).figure.axes
    np.testing.assert_array_equal(below.lines[-3].get_ydata(), probes["baf"])
    assert len(below.collections[-1].get_paths()) == 2
    assert above.get_legend().get_texts()[-1].get_text() == "loss of heterozygosity"
    probes.to_csv(tmp_path / "t.csv", index=False)
    flags = ["--plot", str(tmp_path / "t.svg"), "--region", "2:500-700"]
    assert main(["detect", str(tmp_path / "t.csv"), *flags]) == 0
    assert "B-allele fraction" in (tmp_path / "t.svg").read_text()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(SEEDS, st.integers(1, 40), st.sampled_from([0, 0.1, 50]), st.sampled_from([0, 0.3, 1]))
@pytest.mark.filterwarnings("ignore:The longest group")
def test_any_fractions_give_copies_that_add_up(seed, length, noise, missing):
    rng = np.random.default_rng(seed)
    probes = tumour(rng, rng.integers(4, size=(4, 2)), rng.random(), length=length)
    baf = [probes["baf"], rng.random(4 * length), np.full(4 * length, rng.choice([0, 0.5]))]
    probes["baf"] = np.where(rng.random(4 * length) < missing, np.nan, baf[seed % 3])
    probes.loc[0, "baf"], probes["t"] = 0.5, probes["t"] * noise
    table = recp.copy_number(probes, columns="t")["t"].segments()
    assert not (2 * table["minor_copy_number"] > table["copy_number"]).any()
    assert table["minor_fraction"].dropna().between(0, 0.5).all()
    assert table["length"].sum() == len(probes)


def test_real_probes_get_their_copies(monkeypatch, rng):
    monkeypatch.setenv("RECP_DATA_DIR", str(shared("data")))
    copies, chromosomes = benchmark.karyotype(rng)
    probes = benchmark.real_probes(rng, benchmark.pools_of(0.79), copies)
    right, loh, purity, segments = benchmark.scores(copies, chromosomes, *probes)
    assert (right > 0.9, loh > 0.95, abs(purity - 0.79) < 0.1, segments < 1.2) == (True,) * 4
