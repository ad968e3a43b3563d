"""Whole copies, purity and loss of heterozygosity: python -m benchmarks.alleles [PART]"""

import os
from functools import partial

import numpy as np
import pandas

import recp
from benchmarks.common import data_folder, print_header, print_row, run_parts
from benchmarks.everyday import ar1

#: The tuning values were chosen on seeds from 1000.
SEEDS = range(first := int(os.environ.get("FIRST_SEED", 0)), first + 30)
LENGTHS = np.linspace(400, 150, 22).astype(int)
#: Minor and major copies, and their shares of the events.
EVENTS = {(0, 1): 0.3, (1, 2): 0.25, (0, 2): 0.2, (2, 2): 0.15, (0, 3): 0.1}
MEASURES = (
    "both copy numbers right", "`loh` right", "purity: median", "within 0.1",
    "segments over true ones",
)  # fmt: skip


def karyotype(rng, events=EVENTS, usual=(1, 1), altered=0.6, lengths=LENGTHS):
    """That share of the chromosomes has an event: whole, or from one end, or within. Half of the
    genomes also lose every copy of 20 to 50 probes.

    Returns each probe's minor and major copies, and its chromosome.
    """
    parts = []
    for length in lengths:
        parts.append(np.tile(np.array(usual, float), (length, 1)))
        if rng.random() < altered:
            size = rng.integers(50, length - 20)
            start = rng.choice([0, length - size, rng.integers(10, length - size - 9)])
            where = slice(None) if rng.random() < 0.25 else slice(start, start + size)
            parts[-1][where] = list(events)[rng.choice(len(events), p=list(events.values()))]
    if altered and rng.random() < 0.5:
        parts[rng.integers(len(parts))][60 : 60 + rng.integers(20, 51)] = 0
    return np.concatenate(parts), np.repeat(np.arange(len(lengths)) + 1, lengths)


def pools_of(fraction):
    table = pandas.read_csv(data_folder() / "copy-number" / "acnr_GSE11976_CRL2324.csv.gz")
    table = table[(table["cellularity"] == fraction) & (table["c"] > 0)]
    return {(int(name[1]), int(name[3])): part for name, part in table.groupby("region")}


def real_probes(rng, pools, copies, homozygous=None):
    """Log ratios and fractions. Where ``homozygous``, only such probes are drawn."""
    probes = np.empty((len(copies), 2))
    homozygous = np.zeros(len(copies), bool) if homozygous is None else homozygous
    for state, pool in pools.items():
        for own, source in ((~homozygous, pool), (homozygous, pool[pool["genotype"] != 0.5])):
            rows = own & (copies == state).all(axis=1)
            probes[rows] = rng.choice(source[["c", "b"]].to_numpy(), rows.sum())
    return np.log2(probes[:, 0] / 2), probes[:, 1]


def real_stretches(rng, pools, copies):
    """Neighbouring probes, so with the array's own waves and the germline's own runs."""
    starts = np.r_[0, 1 + np.flatnonzero(np.diff(copies, axis=0).any(axis=1))]
    parts = []
    for state, length in zip(copies[starts], np.diff(starts, append=len(copies)), strict=True):
        pool = pools[tuple(state)][["c", "b"]].to_numpy()
        parts.append(pool.take(rng.integers(len(pool)) + np.arange(length), axis=0, mode="wrap"))
    probes = np.concatenate(parts)
    return np.log2(probes[:, 0] / 2), probes[:, 1]


def germline_runs(rng, n):
    """A tenth of the probes, in runs of 20 to some hundreds."""
    found = np.zeros(n, bool)
    while found.mean() < 0.1:
        start = rng.integers(n)
        found[start : start + int(20 * (1 + rng.pareto(1.5)))][:300] = True
    return found


def scores(copies, chromosomes, ratios, baf):
    probes = {"chromosome": chromosomes, "position": np.arange(len(baf)) + 1}
    (result,) = recp.copy_number(pandas.DataFrame(probes | {"log2": ratios, "baf": baf})).values()
    segments = result.segments()
    found = segments.loc[segments.index.repeat(segments["length"])]
    whole = (copies % 1 == 0).all(axis=1)
    right = (found["copy_number"] == copies.sum(axis=1)) & (
        found["minor_copy_number"] == copies[:, 0]
    )
    true = 1 + np.diff(np.c_[copies, chromosomes], axis=0).any(axis=1).sum()
    loh = found["loh"] == (copies[:, 0] == 0)
    return right[whole].mean(), loh[whole].mean(), result.purity or np.nan, len(segments) / true


def print_scores(name, rows, purity, *more):
    right, loh, purities, segments = np.transpose(rows)
    cells = [f"{right.mean():.1%}", f"{loh.mean():.1%}", np.nanmedian(purities)]
    print_row(
        name, [*cells, f"{np.mean(abs(purities - purity) <= 0.1):.0%}", segments.mean(), *more]
    )


def real() -> None:
    """Genomes of 6,050 probes from acnr's dilutions of one cell line."""
    print_header("tumour fraction", *MEASURES, "purity by known genotypes")
    draws = {
        "": real_probes,
        ", neighbouring probes": real_stretches,
        ", added germline runs": lambda r, p, c: real_probes(r, p, c, germline_runs(r, len(c))),
    }
    for name, draw in draws.items():
        for fraction in (1, 0.79, 0.5):
            pools, rows = pools_of(fraction), []
            for rng in map(np.random.default_rng, SEEDS):
                copies, chromosomes = karyotype(rng)
                rows.append(scores(copies, chromosomes, *draw(rng, pools, copies)))
            # With two copies of one allele, a heterozygous probe's fraction is (1 ± purity) / 2.
            mixed = pools[0, 2].query("genotype == 0.5")["b"]
            implied = np.median(np.abs(2 * mixed - 1))
            print_scores(f"{fraction}{name}", rows, fraction, implied)


def whole_array() -> None:
    print_header("tumour fraction, 242,000 probes", *MEASURES)
    for fraction in (1, 0.79, 0.5):
        pools, rows = pools_of(fraction), []
        for rng in map(np.random.default_rng, SEEDS[:5]):
            copies, chromosomes = karyotype(rng, lengths=40 * LENGTHS)
            rows.append(scores(copies, chromosomes, *real_probes(rng, pools, copies)))
        print_scores(str(fraction), rows, fraction)


def normal() -> None:
    print_header("normal genomes, of 100", "with a change from the alleles", "with a purity")
    pools, results = pools_of(0), []
    for seed in range(SEEDS[0], SEEDS[0] + 100):
        copies, chromosomes = karyotype(rng := np.random.default_rng(seed), altered=0)
        ratios, baf = real_probes(rng, pools, copies)
        probes = {"chromosome": chromosomes, "position": np.arange(len(baf)) + 1}
        results += recp.copy_number(
            pandas.DataFrame(probes | {"log2": ratios, "baf": baf})
        ).values()
    counts = sum("alleles" in r.views for r in results), sum(r.purity is not None for r in results)
    print_row("acnr's normal cells", counts, "d")


def mixed(rng, copies, purity):
    """Each probe's DNA over the mean, and its B allele's fraction if it is heterozygous."""
    dna = np.maximum(purity * copies.sum(axis=1) + 2 * (1 - purity), 0.05)
    rarer = (purity * copies[:, 0] + 1 - purity) / dna
    return dna / dna.mean(), np.where(rng.random(len(dna)) < 0.5, rarer, 1 - rarer)


def sequenced(rng, copies, purity, depth):
    """Heterozygous sites only, of uneven depth, with reads that favour the reference."""
    dna, baf = mixed(rng, copies, purity)
    usual = rng.lognormal(np.log(depth), 0.5, len(dna))
    reads, normal = 1 + rng.poisson(usual * dna), 1 + rng.poisson(usual)
    return np.log2(reads / normal), rng.binomial(reads, 0.96 * baf) / reads


def arrayed(rng, copies, purity):
    """As Affymetrix's: compressed, with waves, and wide bands that stop short of 0 and 1."""
    dna, baf = mixed(rng, copies, purity)
    baf = np.where(rng.random(len(dna)) < 0.27, baf, rng.choice([0.07, 0.93], len(dna)))
    ratios = rng.normal(0.65 * np.log2(dna), 0.3) + 0.04 * ar1(rng, len(dna), 0.98)
    return ratios, rng.normal(baf, 0.06)


DOUBLED = {(1, 2): 0.35, (0, 2): 0.25, (2, 3): 0.2, (2, 4): 0.1, (1, 1): 0.1}
TRIPLOID = {(1, 1): 0.3, (2, 2): 0.25, (0, 2): 0.25, (0, 3): 0.1, (1, 3): 0.1}
SUBCLONAL = {(0, 1): 0.3, (1, 2): 0.2, (0, 2): 0.1, (0.5, 1): 0.2, (1, 1.5): 0.2}
#: The karyotype, the purity and the platform.
KINDS = {
    "exome of 80 reads": ({}, 0.45, partial(sequenced, depth=80)),
    "doubled, 40 reads": ({"events": DOUBLED, "usual": (2, 2)}, 0.7, partial(sequenced, depth=40)),
    "triploid": ({"events": TRIPLOID, "usual": (1, 2)}, 0.55, partial(sequenced, depth=80)),
    "two in five events subclonal": ({"events": SUBCLONAL}, 0.8, partial(sequenced, depth=80)),
    "plasma of 500 reads": ({}, 0.15, partial(sequenced, depth=500)),
    "noisy array with waves": ({"lengths": 3 * LENGTHS}, 0.65, arrayed),
}


def other_kinds() -> None:
    """Made-up genomes and platforms."""
    print_header("genome, purity", *MEASURES)
    for name, (how, purity, measure) in KINDS.items():
        rows = []
        for rng in map(np.random.default_rng, SEEDS):
            copies, chromosomes = karyotype(rng, **how)
            rows.append(scores(copies, chromosomes, *measure(rng, copies, purity)))
        print_scores(f"{name}, {purity}", rows, purity)


if __name__ == "__main__":
    run_parts(real, whole_array, normal, other_kinds)
