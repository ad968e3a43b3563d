"""Series that repeat a shape and then another: python -m benchmarks.recordings [PART]"""

import time

import numpy as np
from scipy.io import loadmat

import recp
from benchmarks.common import data_folder, print_header, print_row, repeat, run_parts
from benchmarks.everyday import ar1, f1
from benchmarks.ordinary import seeds


def smooth_shape(rng, harmonics=8):
    """A function of the phase, from 0 to 1, with a variance of 1."""
    k = np.arange(1, harmonics + 1)
    sizes, phases = rng.rayleigh(size=harmonics) / k, rng.uniform(0, 2 * np.pi, harmonics)
    sizes /= np.linalg.norm(sizes) / np.sqrt(2)
    return lambda phase: np.sin(2 * np.pi * np.outer(phase, k) + phases) @ sizes


def phases(rng, n, period, jitter):
    """Of each row, and its cycle's number."""
    ends = np.cumsum(period * np.exp(jitter * ar1(rng, 2 * n // int(period) + 4, 0.3)))
    cycles = np.interp(np.arange(n) + period, np.r_[0, ends], np.arange(len(ends) + 1))
    return cycles % 1, cycles.astype(int)


def gait(rng, kinds, lengths, period, columns=1):
    """Each kind has its own shape and pace; each stride its own length and size."""
    shapes = [[smooth_shape(rng) for _ in range(columns)] for _ in range(max(kinds) + 1)]
    paces, noise = period * rng.uniform(0.75, 1.3, len(shapes)), rng.uniform(0.05, 0.4)
    for kind, n in zip(kinds, lengths, strict=True):
        phase, cycle = phases(rng, n, paces[kind], 0.04)
        sizes = np.exp(0.1 * rng.normal(size=cycle.max() + 1))[cycle, None]
        clean = sizes * np.transpose([shape(phase) for shape in shapes[kind]])
        yield clean + noise * rng.normal(size=clean.shape)


def bumps(phase, places, widths, heights):
    return np.exp(-0.5 * np.square((phase[:, None] - places) / widths)) @ heights


def heartbeat(rng, kinds, lengths, period):
    """Five waves, which each kind moves and resizes, on a baseline that wanders."""
    usual = np.array([[0.2, 0.37, 0.4, 0.44, 0.7], [3, 1, 1.2, 1.2, 6], [15, -15, 100, -25, 30]])
    forms = usual * np.exp([[0.04], [0.3], [0.5]] * rng.normal(size=(max(kinds) + 1, 3, 5)))
    baseline = 0.01 * ar1(rng, sum(lengths), 0.995)
    for kind, part in zip(kinds, np.split(baseline, np.cumsum(lengths)[:-1]), strict=True):
        beats = bumps(phases(rng, len(part), period, 0.05)[0], *forms[kind] / [[1], [100], [100]])
        yield beats + part + 0.02 * rng.normal(size=len(part))


def outlines(rng, kinds, lengths, period):
    """Specimens of one length, end to end. Their kinds share most of the outline."""
    phase, common = np.arange(period) / period, smooth_shape(rng, 12)
    own = [smooth_shape(rng, 12) for _ in range(max(kinds) + 1)]
    for kind, n in zip(kinds, lengths, strict=True):
        warps = 0.02 * rng.normal(size=(n // period + 1, 1)) * np.sin(np.pi * phase)
        rows = [
            common(phase + warp) + 0.5 * own[kind](phase + warp) + 0.25 * smooth_shape(rng)(phase)
            for warp in warps
        ]
        yield np.concatenate(rows)[: n // period * period] + 0.02 * rng.normal(size=1)


def pulses(rng, kinds, lengths, period):
    """A block, a rise or a fall, of any length and at any place in its cycle, in much noise."""
    t, forms = np.arange(period), rng.permutation([(1, 0), (0, 1), (1, -1), (-1, 0), (0, -1)])
    for kind, n in zip(kinds, lengths, strict=True):
        starts, spans = rng.uniform([[0.1], [0.3]], [[0.25], [0.7]], (2, n // period)) * period
        share = (t - starts[:, None]) / spans[:, None]
        rows = (share >= 0) * (share < 1) * (forms[kind, 0] + forms[kind, 1] * share)
        yield (6 * rows + rng.normal(size=rows.shape)).ravel()


KINDS = {
    "gait": gait,
    "gait, three axes": lambda *plan: gait(*plan, columns=3),
    "heartbeat": heartbeat,
    "outlines": outlines,
    "pulses": pulses,
}


def draw(name, seed, changes=True):
    """With one to four changes or none, and 12 to 50 cycles between them. Kinds may recur."""
    rng = np.random.default_rng(seed)
    count, period = rng.integers(2, 6), int(np.exp(rng.uniform(np.log(24), np.log(150))))
    kinds = np.cumsum(rng.integers(1, 4, count)) % 4 * changes
    lengths = period * rng.integers(12, 50, count)
    parts = [*KINDS[name](rng, *((kinds, lengths) if changes else ([0], [sum(lengths)])), period)]
    return np.concatenate(parts), np.cumsum([*map(len, parts)])[:-1].tolist(), period


def made_trial(name, changes, seed):
    X, truth, period = draw(name, seed, changes)
    started = time.perf_counter()
    found = recp.divisive(X, n_jobs=1).change_points.tolist()
    return f1(found, truth, period) if changes else bool(found), time.perf_counter() - started


def made() -> None:
    """A change is found if it is within one cycle."""
    print_header(f"{len(seeds(20))} series each", "F1", "false alarms", "median seconds")
    for name in KINDS:
        some, none = (np.array(repeat(made_trial, seeds(20), name, each)) for each in (True, False))
        seconds = np.median([some[:, 1], none[:, 1]])
        print_row(name, [some[:, 0].mean(), f"{none[:, 0].mean():.0%}", seconds])


def real_trial(margin, path):
    file, started = loadmat(path), time.perf_counter()
    found = recp.divisive(file["Y"], n_jobs=1).change_points.tolist()
    truth = np.flatnonzero(file["L"]).tolist()
    return len(truth), len(found), f1(found, truth, margin), time.perf_counter() - started


def real() -> None:
    """With the margins of Masud and others' tables."""
    print_header("means over the files", "marked", "found", "F1", "seconds")
    for folder, margin in {"HASC-PAC2016": 250, "HASC2011": 250, "beedance": 10}.items():
        files = sorted((data_folder() / "activity" / folder).glob("*.mat"))
        print_row(folder, np.mean(repeat(real_trial, files, margin), axis=0))


if __name__ == "__main__":
    run_parts(made, real)
