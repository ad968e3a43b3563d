"""Accuracy and time beside Bioconductor's DNAcopy: python -m benchmarks.copy_number [PART]"""

from functools import partial

import numpy as np
import pandas

import recp
from benchmarks import everyday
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


def table_of(name):
    return pandas.read_csv(data_folder() / "copy-number" / name)


def ours(ratios, chromosomes, baf=None, **options):
    probes = {"chromosome": chromosomes, "position": np.arange(len(ratios)) + 1, "log2": ratios}
    frame = pandas.DataFrame(probes | ({} if baf is None else {"baf": baf}))
    (result,) = recp.copy_number(frame, **options).values()
    return result.change_points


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
    print_header("genome", "F1", "DNAcopy's", "false alarms, of 200", "DNAcopy's, of 50")
    for name, (cellularity, states) in everyday.GENOMES.items():
        pools = everyday.pools_of(table, cellularity)
        drawn = [everyday.genome(np.random.default_rng(seed), pools, states) for seed in SEEDS]
        nulls = [
            everyday.genome(np.random.default_rng(s), pools, ["(1,1)"])[:2] for s in range(200)
        ]
        found = [
            [ours(*each[:2]) for each in drawn],
            [c for c, _ in theirs([d[:2] for d in drawn])],
        ]
        scores = [
            np.mean([everyday.f1(c, d[2], 2) for c, d in zip(f, drawn, strict=True)]) for f in found
        ]
        alarms = [len(ours(*each)) for each in nulls], [len(c) for c, _ in theirs(nulls[:50])]
        print_row(
            name, [*scores, *(f"{np.mean(np.greater(each, 0)):.1%}" for each in alarms)], ".3f"
        )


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


def made_up(n):
    """Twenty-three chromosomes, with fifty events of 10 to 10,000 probes."""
    rng = np.random.default_rng(0)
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
        time = seconds(partial(ours, *profile), 3)
        print_row(name, [str(count), str(len(changes)), time, their_time, their_time / time])
    code = "from benchmarks.copy_number import *; ours(*made_up(10**6))"
    print(f"\nPeak memory for the million: {in_new_process(code)[1]:.0f} MB")


if __name__ == "__main__":
    run_parts(genomes, neutral_loss, cell_lines, speed)
