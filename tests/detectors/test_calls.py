"""A genome's shared levels give its calls, and help to find its short events."""

import io
import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from scipy.stats import binom, norm

import recp
from recp._base.options import Asked
from recp._cli.main import main
from recp._detectors.copy_number.calls import call_segments
from recp._detectors.copy_number.noise import BINS, Noise
from recp._detectors.copy_number.short_events import short_events
from recp._detectors.copy_number.states import States, measured
from recp._input.samples import Known
from recp._kernels.states import group_means, strongest_end
from recp._results.report.calls import CALLS, COLOURS
from recp._results.result import findings_of
from tests.support import shared

SEEDS = st.integers(0, 2**32 - 1)
QUICK = settings(max_examples=25, deadline=None, derandomize=True)


def table(ratios, chromosomes=1, **columns):
    positions = np.arange(len(ratios)) + 1
    return pd.DataFrame({"chrom": chromosomes, "position": positions, "t": ratios} | columns)


def called(rng, levels, lengths=200, noise=0.1, names=None, **known):
    """Of segments that are known, each a chromosome."""
    lengths = np.broadcast_to(lengths, len(levels))
    ratios = rng.normal(np.repeat(levels, lengths), noise)
    names = names or [f"c{number}" for number in range(len(levels))]
    return call_segments(ratios, np.r_[0, np.cumsum(lengths)], names, known=Known(**known))


def at_most(count, trials, rate):
    return count <= binom.ppf(0.999, trials, rate)


@QUICK
@given(SEEDS, st.integers(1, 7))
def test_the_partition_is_the_best_of_all(seed, count):
    rng = np.random.default_rng(seed)
    means, variances = np.sort(rng.normal(size=count)), rng.uniform(0.01, 0.3, count)
    grid, step = np.linspace(-9, 9, 2001, retstep=True)
    densities = norm.pdf(means[:, None], grid, np.sqrt(variances)[:, None])

    def score(cuts):
        return sum(
            np.log(densities[a:b].prod(axis=0).sum() * step) + math.lgamma(b - a) - 0.7
            for a, b in itertools.pairwise([0, *cuts, count])
        )

    every = (c for size in range(count) for c in itertools.combinations(range(1, count), size))
    expected = max(every, key=score)
    best, cuts = np.empty(count + 1), np.empty(count + 1, np.intp)
    group_means(means, variances, 0.7, best, cuts)
    assert best[-1] - np.log(2 * np.pi * variances).sum() / 2 == pytest.approx(score(expected))
    assert cuts[-1] == max(expected, default=0)


@QUICK
@given(SEEDS, st.integers(3, 25), st.integers(1, 20))
def test_the_scan_sums_over_every_interval(seed, n, kinds):
    rng = np.random.default_rng(seed)
    bins, ratios = rng.integers(6, size=n, dtype=np.int32), rng.lognormal(size=(6, kinds))
    weights, decays = rng.random((2, kinds))
    factors = {
        stop: sum(
            (weights * decays ** (stop - start - 3)) @ ratios[bins[start:stop]].prod(axis=0)
            for start in range(stop - 2)
        )
        for stop in range(3, n + 1)
    }
    factor, end = strongest_end(bins, ratios, weights, decays, np.empty(kinds))
    assert [factor, factors[end]] == pytest.approx([max(factors.values())] * 2)


def test_the_noise_has_its_own_law_and_waves(rng):
    white = rng.normal(size=100_000)
    noise, middle = Noise.of(white), np.abs(BINS) < 2
    np.testing.assert_allclose(noise.log_density(BINS[middle]), norm.logpdf(BINS[middle]), atol=0.2)
    assert noise.inflation([4, 64]) == pytest.approx([1, 1], abs=0.1)
    pairs = Noise.of((white[1:] + white[:-1]) / np.sqrt(2))
    assert pairs.inflation([4, 64]) == pytest.approx([2 - 1 / 4, 2 - 1 / 64], rel=0.1)


@pytest.mark.parametrize("noise", ["normal", "skewed", "t3"])
def test_the_scan_for_short_events_holds_its_level(noise, rng):
    draw = {
        "normal": rng.standard_normal,
        "skewed": lambda size: 1 - rng.gamma(4, 0.25, size),
        "t3": lambda size: rng.standard_t(3, size),
    }[noise]
    alarms, bounds = 0, np.array([0, 1000, 1100, 2000])
    for seed in range(100):
        ratios = 0.2 * draw(2000) - 0.5 * np.repeat([0, 1, 0], np.diff(bounds))
        segments, law = measured(ratios, bounds)
        alarms += bool(short_events(ratios, bounds, States.of(segments), law, Asked(seed=seed), 0))
    assert at_most(alarms, 100, 0.05)


def test_a_shared_level_gives_away_short_events(rng):
    """Four probes of 2.2 standard deviations, beside three long losses of that size."""
    levels, hits = np.zeros(2000), {"auto": 0, False: 0}
    for start, length in ((100, 150), (400, 60), (700, 100), (1100, 4), (1400, 4), (1700, 4)):
        levels[start : start + length] = -0.44
    for _ in range(50):
        probes = table(rng.normal(levels, 0.2))
        for refine in hits:
            found = recp.copy_number(probes, refine=refine)["t"].change_points
            hits[refine] += sum(np.abs(found - row).min() <= 2 for row in (1100, 1400, 1700))
    assert not at_most(hits["auto"], 150, hits[False] / 150)


def test_options_bind_the_short_events_too(rng):
    levels = np.repeat([0, 0.3, 0, 2, 0, 2, 0], [200, 100, 200, 50, 200, 4, 200])
    probes = table(rng.normal(levels, 0.1))
    result = recp.copy_number(probes, level=0.005)["t"]
    np.testing.assert_allclose(result.change_points, [200, 300, 500, 550, 750, 754], atol=2)
    again = {name: value for name, value in result.settings.items() if name != "groups"}
    assert list(recp.copy_number(probes, **again)["t"].change_points) == list(result.change_points)
    with pytest.warns(UserWarning, match="Lower min_size"):
        assert recp.copy_number(probes, min_size=10)["t"].segments()["length"].min() >= 10
    assert list(recp.copy_number(probes, min_effect=8)["t"].change_points) == [500, 550, 750, 754]
    assert len(recp.copy_number(probes, max_changes=2)["t"].change_points) == 2


@pytest.mark.parametrize(
    ("gain", "loss", "centre"), [(0.18, -0.22, 0), (0.18, -0.22, -0.15), (0.58, -1, 0.15)]
)
def test_diluted_and_off_centre_tumours_are_called(gain, loss, centre, rng):
    signs = np.array([0, 1, 0, -1, 0, 0, 1, -1, 0, 0, 1, 0])
    levels, right = centre + np.array([0, gain, loss])[signs], [CALLS[2 + sign] for sign in signs]
    wrong = sum(called(rng, levels, 300, 0.26).names != right for _ in range(100))
    assert at_most(wrong, 100, 0.02)


@pytest.mark.parametrize("scatter", [0, 0.05])
def test_a_normal_genome_has_no_call(scatter, rng):
    """Whole chromosomes may lie six standard errors apart, as with GC content."""
    genomes = (called(rng, rng.normal(0, scatter, 22), 600, 0.2) for _ in range(100))
    assert at_most(sum(set(each.names) != {"neutral"} for each in genomes), 100, 0.05)


@pytest.mark.parametrize("purity", [0.3, 0.6, 0.95])
def test_deep_losses_and_amplifications_are_judged_by_the_purity(purity, rng):
    copies = np.array([2, 2, 2, 2, 0, 1, 3, 4, 6])
    lengths = np.where(np.isin(copies, [0, 6]), 30, 500)
    levels = np.log2(1 + purity * (copies - 2) / 2)
    right = ["neutral", "deep loss", "loss", "gain", "gain", "amplification"]
    told, calls = (
        called(rng, levels, lengths, 0.05, purity=purity),
        called(rng, levels, lengths, 0.05),
    )
    assert (told.names[3:], list(told.columns["copy_number"])) == (right, list(copies))
    if purity < 0.5:  # Unless the purity is known, levels within 0.7 are not extreme.
        right = ["neutral", "loss", "loss", "gain", "gain", "gain"]
    assert (calls.names[3:], calls.notes, calls.columns) == (right, [], {})


def test_two_probes_far_below_a_noisy_panel_are_a_deep_loss(rng):
    assert called(rng, [0] * 20 + [-9], [50] * 20 + [2], noise=1.5).names[-1] == "deep loss"


def test_a_subclonal_loss_does_not_make_a_clonal_one_deep(rng):
    assert called(rng, [0, 0, 0, 0, -0.2, -0.2, -0.7], noise=0.05).names[4:] == ["loss"] * 3


def test_two_common_levels_are_ambiguous_unless_alleles_tell(rng):
    levels = [-0.2] * 6 + [0.2] * 5
    calls = called(rng, levels, noise=0.05)
    assert calls.names[-1] == "gain"
    assert "ambiguous" in calls.notes[0]
    assert "+0.20 (45% of probes)" in calls.notes[0]
    baf = np.r_[rng.choice([0, 0.25, 0.75, 1], 1200), rng.choice([0, 0.5, 1], 1000)]
    probes = table(rng.normal(np.repeat(levels, 200), 0.05), np.repeat(range(1, 12), 200), baf=baf)
    results = recp.copy_number(probes, level=0.005)
    assert list(results["t"].segments()["call"].iloc[[0, -1]]) == ["loss", "neutral"]
    assert "ambiguous" not in " ".join(results.notes)


def test_levels_that_run_together_are_said_to(rng):
    (note,) = called(rng, norm.ppf(np.linspace(0.05, 0.95, 20), 0, 0.08), 2000).notes
    assert "perhaps several levels" in note


@pytest.mark.parametrize(
    ("x", "y", "calls", "sex"),
    [
        (0, 0, ["neutral", "neutral"], "the reference's sex"),
        (0.75, -4, ["neutral", "neutral"], "appears female"),
        (0, -5, ["neutral", "neutral"], "appears female"),
        (-1, -1, ["neutral", "neutral"], "appears male"),
        (-0.6, 1.5, ["neutral", "neutral"], "appears male"),
        (-1, -5, ["loss", "neutral"], "appears female"),
        (1, 0, ["gain", "neutral"], "the reference's sex"),
        (-0.25, -0.8, ["loss", "loss"], "the reference's sex"),
    ],
)
@pytest.mark.parametrize("names", [["chrX", "chrY"], ["23", "24"]])
def test_x_and_y_are_called_by_the_apparent_sex(x, y, calls, sex, names, rng):
    levels = 0.1 + np.array([0, 0, 0, x, y])
    found = called(rng, levels, noise=0.05, names=["1", "2", "3", *names])
    assert found.names == ["neutral"] * 3 + calls
    assert sex in found.notes[0]


def test_an_event_on_a_males_x_is_called_and_a_cows_23_is_no_x(rng):
    male = called(rng, [0, 0, -1, 0, -1], [200, 200, 200, 50, 200], names=["1", "2", *"XXX"])
    assert male.names[2:] == ["neutral", "gain", "neutral"]
    cow = called(rng, [0, 0, -1, 0], names=["1", "2", "23", "29"])
    assert (cow.names[2], cow.notes) == ("loss", [])


def test_snijders_karyotypes_are_called():
    path = shared("data/copy-number/snijders_coriell.csv.gz")
    lines, truth, calls = dict(iter(pd.read_csv(path).groupby("cell.line"))), [], []
    for name, result in recp.copy_number(path, quiet=True).items():
        segments = result.segments()
        calls += list(np.repeat(segments["call"], segments["length"]))
        truth += list(lines[name].dropna(subset="logratio")["status"])
    shares = pd.crosstab(np.array(truth), np.array(calls), normalize="index")
    assert shares.loc["Normal", "neutral"] > 0.995
    assert min(shares.loc["Trisomy", "gain"], shares.loc["Monosomy", "loss"]) > 0.9


def test_the_waves_of_real_arrays_are_not_cut():
    results = recp.copy_number(shared("data/copy-number/snijders_coriell.csv.gz"), quiet=True)
    # 19 are true, and the seed of the permutations moves the count from 24 to 32.
    assert 17 <= sum(len(each.change_points) for each in results.values()) <= 33


@settings(QUICK, max_examples=60)
@given(
    SEEDS,
    st.lists(
        st.tuples(st.integers(1, 40), st.integers(-3, 3), st.booleans()), min_size=1, max_size=6
    ),
    st.sampled_from([0, 1e-9, 0.1, 3]),
    st.sampled_from([1e-30, 1, 1e4, 1e100]),
)
@pytest.mark.filterwarnings("ignore:The longest group")
def test_any_profile_gets_calls_in_the_order_of_its_levels(seed, parts, noise, unit):
    lengths, levels, breaks = zip(*parts, strict=True)
    ratios = unit * (np.random.default_rng(seed).normal(np.repeat(levels, lengths), noise) + 20)
    probes = table(ratios, 1 + np.repeat(np.cumsum(breaks), lengths))
    segments = recp.copy_number(probes, columns="t", quiet=True)["t"].segments()
    assert segments["length"].sum() == len(ratios)
    assert "neutral" in set(segments["call"])
    means = segments.groupby(segments["call"].map(CALLS.index))["mean_t"].mean()
    assert means.is_monotonic_increasing


@pytest.fixture
def tumour(rng, tmp_path, monkeypatch):
    """A loss within chromosome 1, a gain of all of 2, and a female's X."""
    monkeypatch.chdir(tmp_path)
    levels = np.repeat([0, -0.7, 0, 0.5, 0, 0, 0.9], 60)
    probes = table(rng.normal(levels, 0.05), np.repeat([*"111234X"], 60))
    probes.to_csv("t.csv", index=False)
    return probes


EXPECTED = ["neutral", "loss", "neutral", "gain", "neutral", "neutral", "neutral"]


def test_every_output_has_the_calls(tumour, capsys):
    def run(*arguments):
        assert main(["detect", "t.csv", "--level", "0.005", *arguments]) == 0
        return capsys.readouterr()

    results = recp.copy_number(tumour, level=0.005)
    assert "t: With X at +0.9" in results.notes[-1]
    run("-o", "t.json")
    data = recp.read("t.csv", quiet=True)
    stored = [
        recp.load("t.json"),
        recp.load("t.json", data=data),
        pickle.loads(pickle.dumps(results))["t"],
    ]
    for result in (results["t"], *stored):
        assert list(result.segments().iloc[:, -1].rename(None)) == EXPECTED
        assert "appears female" in repr(result)
    assert ["2", "181", "240", "60", "gain"] in [
        [*cells[:4], cells[-1]] for line in run().out.splitlines() if (cells := line.split())
    ]
    out, err = run("--format", "csv")
    assert pd.read_csv(io.StringIO(out))["call"].to_dict() == {0: "loss", 1: "neutral"}
    assert "appears female" in err


@pytest.mark.parametrize(
    "how", [["--method", "agglomerative"], ["--method", "window", "--statistic", "ks"]]
)
def test_other_methods_are_called_by_the_whole_genome(how, tumour):
    assert main(["detect", "t.csv", "-o", "t.json", "--cohort", "c.csv", *how]) == 0
    shares = pd.read_csv("c.csv").groupby("chromosome")[["gain", "loss"]].max()
    assert shares.to_numpy().tolist() == [[0, 1], [1, 0], [0, 0], [0, 0], [0, 0]]


def test_joint_samples_have_a_call_each(tumour):
    tumour.assign(u=-tumour["t"]).to_csv("t.csv", index=False)
    assert main(["detect", "t.csv", "--samples", "joint", "--level", "0.005", "-o", "t.json"]) == 0
    segments = recp.load("t.json").segments()
    assert list(segments["call_t"]) == EXPECTED
    assert list(segments["call_u"][:4]) == ["neutral", "gain", "neutral", "loss"]


def test_the_plot_takes_its_colours_from_the_calls(tumour):
    result = recp.copy_number(tumour, level=0.005)["t"]

    def colours():
        return list(map(to_hex, result.plot(Figure().subplots()).collections[0].get_colors()))

    assert colours() == [COLOURS[call] for call in EXPECTED]
    del findings_of(result).details["segments"]["call"]  # As an earlier release stored it.
    assert colours() == [COLOURS[call] for call in [*EXPECTED[:-1], "gain"]]
