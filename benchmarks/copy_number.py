"""Accuracy and time beside Bioconductor's DNAcopy: python -m benchmarks.copy_number [PART]"""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas

import recp
from benchmarks import everyday, more_genomes
from benchmarks.common import (
    data_folder,
    in_new_process,
    print_header,
    print_row,
    run_parts,
    seconds,
)
from benchmarks.ecp_oracle import r_has, run_r

# Its documented use: smooth outliers, then circular binary segmentation.
DNACOPY = (
    "list(ends = cumsum(segment(smooth.CNA(CNA(X[, 2], X[, 1], seq_len(nrow(X)))), verbose = "
    "0)$output$num.mark))"
)
SEEDS = range(50)
CODES = {"deep loss": -2, "loss": -1, "neutral": 0, "uncertain": 0, "gain": 1, "amplification": 2}
#: The right call for each of acnr's states, from −2 to 2.
STATES = {"(0,0)": -2, "(0,1)": -1, "(1,1)": 0, "(1,2)": 1, "(2,2)": 1}
#: The defaults of `cnvkit.py call`, for one, two and three copies. Four are a gain too.
CNVKIT_THRESHOLDS = (-1.1, -0.25, 0.2)


def table_of(name):
    return pandas.read_csv(data_folder() / "copy-number" / name)


def result_of(ratios, chromosomes, baf=None, **options):
    probes = {"chromosome": chromosomes, "position": np.arange(len(ratios)) + 1, "log2": ratios}
    frame = pandas.DataFrame(probes | ({} if baf is None else {"baf": baf}))
    (result,) = recp.copy_number(frame, **options).values()
    return result


def ours(*profile, **options):
    return result_of(*profile, **options).change_points


def our_calls(*profile):
    """For each probe, from −2 to 2."""
    segments = result_of(*profile).segments()
    return np.repeat(segments["call"].map(CODES).to_numpy(), segments["length"])


def cnvkit_calls(profiles):
    """Its default: DNAcopy's segments of the centred ratios, and fixed thresholds."""
    for (ratios, chromosomes), (changes, _) in zip(profiles, theirs(profiles), strict=True):
        starts = np.union1d(changes, np.unique(chromosomes, return_index=True)[1])
        lengths = np.diff(np.r_[starts, len(ratios)])
        centre = pandas.Series(ratios).groupby(chromosomes).median().median()
        means = np.add.reduceat(ratios, starts) / lengths - centre
        yield np.repeat(np.searchsorted(CNVKIT_THRESHOLDS, means) - 2, lengths)


def theirs(profiles):
    """The changes within chromosomes, and the seconds, for each (ratios, chromosomes)."""
    if not r_has("DNAcopy"):
        raise SystemExit("R's DNAcopy is not installed (Debian: r-bioc-dnacopy).")
    calls = [(np.c_[chromosomes, ratios], DNACOPY) for ratios, chromosomes in profiles]
    for (_, chromosomes), found in zip(profiles, run_r("DNAcopy", calls), strict=True):
        ends = found["ends"][:-1].astype(int)
        yield ends[chromosomes[ends] == chromosomes[ends - 1]], found["seconds"][0]


def genomes() -> None:
    table = table_of("acnr_GSE11976_CRL2324.csv.gz")
    print_header(
        "genome", "F1", "DNAcopy's", "difference", "false alarms, of 200", "DNAcopy's, of 50"
    )
    for name, (cellularity, states) in everyday.GENOMES.items():
        pools = everyday.pools_of(table, cellularity)
        drawn = [everyday.genome(np.random.default_rng(s), pools, states) for s in range(200)]
        nulls = [
            everyday.genome(np.random.default_rng(s), pools, ["(1,1)"])[:2] for s in range(200)
        ]
        found = [
            [ours(*each[:2]) for each in drawn],
            [c for c, _ in theirs([d[:2] for d in drawn])],
        ]
        scores = np.array(
            [[everyday.f1(c, d[2], 2) for c, d in zip(f, drawn, strict=True)] for f in found]
        )
        gains = scores[0] - scores[1]
        difference = f"{gains.mean():.3f} ± {gains.std() / np.sqrt(len(gains)):.3f}"
        alarms = [len(ours(*each)) for each in nulls], [len(c) for c, _ in theirs(nulls[:50])]
        rates = (f"{np.mean(np.greater(each, 0)):.1%}" for each in alarms)
        print_row(name, [*scores.mean(axis=1), difference, *rates], ".3f")


def genome_speed() -> None:
    """Our processor time on one thread, against DNAcopy's time; in turns of ten genomes."""
    table = table_of("acnr_GSE11976_CRL2324.csv.gz")
    print_header("genome", "ms", "DNAcopy, ms", "ratio")
    for name, (cellularity, states) in everyday.GENOMES.items():
        pools = everyday.pools_of(table, cellularity)
        drawn = [everyday.genome(np.random.default_rng(s), pools, states)[:2] for s in SEEDS]
        ours(*drawn[0])
        times = np.zeros(2)
        for first in range(0, len(drawn), 10):
            started = time.process_time()
            for profile in drawn[first : first + 10]:
                ours(*profile, n_jobs=1)
            times[0] += time.process_time() - started
            times[1] += sum(each for _, each in theirs(drawn[first : first + 10]))
        print_row(name, [*1000 * times / len(drawn), times[1] / times[0]], ".1f")


def long_events(rng, pools, altered=0.5):
    """22 chromosomes of 400 to 150 probes. That share of them is gained or lost: whole, or from
    one end, or within. Two in three genomes also lose both copies of 20 to 50 probes.

    Returns the log ratios, the chromosomes and each probe's right call.
    """
    lengths, states = np.linspace(400, 150, 22).astype(int), []
    for length in lengths:
        own = np.full(length, "(1,1)")
        if rng.random() < altered:
            size = rng.integers(50, length - 20)
            start = rng.choice([0, length - size, rng.integers(10, length - size - 9)])
            where = slice(None) if rng.random() < 0.25 else slice(start, start + size)
            own[where] = rng.choice(["(0,1)", "(1,2)", "(2,2)"], p=[0.45, 0.4, 0.15])
        states.append(own)
    if altered and rng.random() < 2 / 3:
        states[rng.integers(22)][60 : 60 + rng.integers(20, 51)] = "(0,0)"
    states = np.concatenate(states)
    ratios, calls = np.empty(len(states)), np.empty(len(states), int)
    for state, call in STATES.items():
        own = states == state
        ratios[own], calls[own] = rng.choice(pools[state], own.sum()), call
    return ratios, np.repeat(np.arange(1, 23), lengths), calls


def calls() -> None:
    table = table_of("acnr_GSE11976_CRL2324.csv.gz")
    print_header(
        "tumour fraction", "probes called right", "CNVkit's", "altered probes", "CNVkit's",
        "normal genomes with no call, of 200",
    )  # fmt: skip
    for cellularity, shift in ((1, 0), (0.79, 0), (0.79, 0.15), (0.79, -0.15), (0.5, 0)):
        pools = {k: v + shift for k, v in everyday.pools_of(table, cellularity).items()}
        drawn = [long_events(np.random.default_rng(seed), pools) for seed in SEEDS]
        profiles, truth = [d[:2] for d in drawn], np.concatenate([d[2] for d in drawn])
        right = [
            np.concatenate(found) == truth
            for found in ([our_calls(*each) for each in profiles], list(cnvkit_calls(profiles)))
        ]
        normals = (long_events(np.random.default_rng(s), pools, 0)[:2] for s in range(200))
        clean = None if shift else np.mean([not our_calls(*each).any() for each in normals])
        shares = [*map(np.mean, right), *(each[truth != 0].mean() for each in right), clean]
        print_row(f"{cellularity}" + f", off centre by {shift}" * bool(shift), shares, ".1%")


def other_genomes() -> None:
    """Kinds that no tuning value has seen."""
    print_header(
        "genome", "F1", "with `refine=False`", "DNAcopy's", "probes called right", "CNVkit's",
        "altered probes", "CNVkit's",
    )  # fmt: skip
    for name, draw in more_genomes.GENOMES.items():
        drawn = [draw(np.random.default_rng(seed)) for seed in range(20)]
        profiles, truth = [d[:2] for d in drawn], np.concatenate([d[3] for d in drawn])
        found = [
            [ours(*each) for each in profiles],
            [ours(*each, refine=False) for each in profiles],
            [changes for changes, _ in theirs(profiles)],
        ]
        scores = [
            np.mean([everyday.f1(c, d[2], 2) for c, d in zip(f, drawn, strict=True)]) for f in found
        ]
        right = [
            np.sign(np.concatenate(own)) == truth
            for own in ([our_calls(*each) for each in profiles], list(cnvkit_calls(profiles)))
        ]
        shares = [*map(np.mean, right), *(each[truth != 0].mean() for each in right)]
        print_row(name, [*scores, *(f"{share:.1%}" for share in shares)], ".3f")


def karyotypes() -> None:
    """Snijders's cell lines. No X is altered; CNVkit is not charged for those of females."""
    table = table_of("snijders_coriell.csv.gz").dropna(subset="logratio")
    lines = [part for _, part in table.groupby("cell.line")]
    profiles = [(part["logratio"].to_numpy(), part["chromosome"].to_numpy()) for part in lines]
    truths = [(p["status"] == "Trisomy").astype(int) - (p["status"] == "Monosomy") for p in lines]
    truth = np.concatenate(truths)
    print_header(
        "Snijders's cell lines", f"altered probes called, of {np.count_nonzero(truth)}",
        f"normal probes called, of {np.sum(truth == 0):,}", "lines with no normal probe called",
    )  # fmt: skip
    found = {
        "recp": [our_calls(*each) for each in profiles],
        "CNVkit's": [
            c * (p[1] < 23) for c, p in zip(cnvkit_calls(profiles), profiles, strict=True)
        ],
    }
    for name, own in found.items():
        false = [np.count_nonzero(c[t == 0]) for c, t in zip(own, truths, strict=True)]
        hits = np.sum((np.concatenate(own) == truth) & (truth != 0))
        print_row(name, [hits, sum(false), false.count(0)], "d")


def neutral_loss() -> None:
    """Events of state (0,2); found if a segment and the event overlap in over half of each."""
    table = table_of("acnr_GSE11976_CRL2324.csv.gz")
    print_header("genome", "events of 50 probes found", "of 150")
    for name, (cellularity, _) in everyday.GENOMES.items():
        probes = table[(table["cellularity"] == cellularity) & (table["c"] > 0)]
        pools = {state: part.index.to_numpy() for state, part in probes.groupby("region")}
        hits = []
        for seed in SEEDS:
            rows, chromosomes, truth = everyday.genome(
                np.random.default_rng(seed), pools, ["(0,2)"]
            )
            found = ours(
                np.log2(table["c"].to_numpy()[rows] / 2), chromosomes, table["b"].to_numpy()[rows]
            )
            overlaps = [
                (np.minimum(found[1:], b) - np.maximum(found[:-1], a))
                / np.maximum(np.diff(found), b - a)
                for a, b in np.reshape(truth, (-1, 2))[-2:]
            ]
            hits.append([each.max(initial=0) > 0.5 for each in overlaps])
        print_row(name, np.mean(hits, axis=0), ".0%")


def cell_lines() -> None:
    table = table_of("snijders_coriell.csv.gz").dropna(subset="logratio")
    lines = [part for _, part in table.groupby("cell.line")]
    profiles = [(part["logratio"].to_numpy(), part["chromosome"].to_numpy()) for part in lines]
    truths = [
        1 + np.flatnonzero((s[1:] != s[:-1]) & (c[1:] == c[:-1]))
        for s, c in ((part["status"].to_numpy(), part["chromosome"].to_numpy()) for part in lines)
    ]
    print_header(
        "Snijders' cell lines", f"true edges within 2 probes, of {sum(map(len, truths))}", "changes"
    )
    for name, found in {
        "recp": [ours(*each) for each in profiles],
        "`min_effect=2`": [ours(*each, min_effect=2) for each in profiles],
        "DNAcopy": [changes for changes, _ in theirs(profiles)],
    }.items():
        print_row(name, [sum(map(near, truths, found)), sum(map(len, found))], "d")
    ratios = table_of("Lai2005fig4.csv")["GBM29"].to_numpy()
    print_header("Lai's glioblastoma", "changes")
    print_row("recp", [str(ours(ratios, np.full(len(ratios), 7)).tolist())])
    print_row("DNAcopy", [str(next(theirs([(ratios, np.full(len(ratios), 7))]))[0].tolist())])


def near(rows, found):
    return sum(np.abs(found - row).min(initial=3) <= 2 for row in rows)


def made_up(n, seed=0):
    """Twenty-three chromosomes, with fifty events of 10 to 10,000 probes."""
    rng = np.random.default_rng(seed)
    ratios = rng.normal(0, 0.25, n)
    for start in rng.integers(n, size=50):
        ratios[start : start + int(10 ** rng.uniform(1, 4))] += rng.choice([-0.8, 0.5])
    return ratios, np.arange(n) * 23 // n + 1


def speed() -> None:
    probes = (
        recp.read(data_folder() / "copy-number" / "p2-20_1.cnr", quiet=True).iloc[:, 0].dropna()
    )
    real = probes.to_numpy(), pandas.factorize(probes.index.get_level_values(0))[0] + 1
    print_header("profile", "changes", "DNAcopy's", "s", "DNAcopy, s", "ratio")
    for name, profile in {"p2-20_1.cnr": real, "a million made-up probes": made_up(10**6)}.items():
        ((changes, their_time),), count = theirs([profile]), len(ours(*profile))
        own = seconds(partial(ours, *profile), 3)
        print_row(name, [str(count), str(len(changes)), own, their_time, their_time / own])
    code = "from benchmarks.copy_number import *; ours(*made_up(10**6))"
    print(f"\nPeak memory for the million: {in_new_process(code)[1]:.0f} MB")


def wide(samples, probes):
    ratios = np.empty((samples, probes))
    for seed in range(samples):
        ratios[seed], chromosomes = made_up(probes, seed)
    frame = pandas.DataFrame(ratios.T, copy=False).add_prefix("tumour ")
    return frame.assign(chromosome=chromosomes, position=1000 * np.arange(probes) + 1)


def cohort(samples=500, probes=10**5) -> None:
    """CNVkit files, of which ten differ, in their bins too; the others are links to those."""
    print_header(f"{samples} samples of {probes:,} probes", "s", "peak MB")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.cnr") for number in range(samples)]
        for seed, path in enumerate(paths[:10]):
            ratios, chromosomes = made_up(probes, seed)
            starts = np.random.default_rng(seed).integers(500, 2000, probes).cumsum()
            bins = {"chromosome": chromosomes, "start": starts, "end": starts + 500, "gene": "-"}
            bins |= {"log2": ratios.round(4), "depth": 100.5, "weight": 0.9}
            pandas.DataFrame(bins).to_csv(path, sep="\t", index=False)
        for number, path in enumerate(paths[10:]):
            path.hardlink_to(paths[number % 10])
        files = list(map(str, paths))
        flags = ["-q", "--cohort", f"{folder}/c.png", "-o", f"{folder}/c.seg"]
        runs = {
            "`--cohort`": f"from recp._cli.main import main; main({['detect', *files, *flags]})",
            "`recp.cohort` of a generator": "import recp; "
            f"recp.cohort(recp.copy_number(path) for path in {files})",
            "`recp.cohort` of one data frame": "from benchmarks.copy_number import *; "
            f"recp.cohort(recp.copy_number(wide({samples}, {probes})))",
        }
        for name, code in runs.items():
            print_row(name, in_new_process(code)[:2], ".0f")


if __name__ == "__main__":
    run_parts(
        genomes, genome_speed, calls, other_genomes, karyotypes, neutral_loss, cell_lines, speed,
        cohort,
    )  # fmt: skip
