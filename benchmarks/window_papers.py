"""The window papers' tables and figure, run again: python -m benchmarks.window_papers [PART]

Scoring. A peak is right if a true change lies within the margin, and a change is found if a
peak does. docs/window-benchmarks.md says how the series are combined.
"""

import numpy as np
from scipy.io import loadmat

import recp
from benchmarks.common import data_folder, print_header, print_row, run_parts

# Published AU-PRC and best F1 at windows 50, 100 and 150: (statistic, filtered).
TABLE_II = {
    ("wqt", False): ".52 .76 .90 .46 .69 .82",
    ("wqt", True): ".54 .80 .93 .49 .73 .87",
    ("mmd", False): ".47 .75 .88 .45 .67 .83",
    ("mmd", True): ".53 .78 .89 .50 .70 .84",
    ("w1", False): ".51 .78 .89 .49 .70 .83",
    ("w1", True): ".54 .89 .94 .46 .75 .84",
    ("ks", False): ".53 .70 .86 .46 .66 .79",
    ("ks", True): ".54 .88 .98 .46 .72 1.0",
}
TABLE_III = {
    ("mmd", False): ".19 .67 .85 .36 .65 .88",
    ("mmd", True): ".27 .85 1.0 .48 .86 1.0",
    ("swqt", False): ".52 .95 .97 .56 .95 1.0",
    ("swqt", True): ".73 1.0 1.0 .72 1.0 1.0",
}
DRAWS = 5  # Of the paper's 40 series: time against a standard error of 0.06 for each.
# Window, ε, the margin and δ, and the padding.
ACTIVITY = {
    "HASC-PAC2016": (500, 1, 250, None),
    "HASC2011": (500, 2, 250, None),
    "beedance": (50, 1, 10, "zeros"),
}
# Published area and F1 on each of those. Their W2T is our WQT; their M-statistic a variant of MMD².
TABLE_1 = {
    "wqt": ".689 .576 .721 .748 .824 .742",
    "mmd": ".658 .585 .727 .713 .770 .725",
    "rank_energy": ".718 .529 .694 .631 .643 .672",
    "soft_rank_energy": ".747 .670 .739 .785 .796 .745",
}


def every_peak(X, window, **options):
    return recp.sliding_window(X, window, threshold=-1e300, bandwidth=1.0, **options)


def counts(result, truth, margin, thresholds):
    """At each threshold: the peaks kept, those that are right, and the changes found.

    A maximum at the first or the last row is the step from the padding to the data, and no peak.
    """
    inside = (result.change_points > 1) & (result.change_points < len(result.trace) - 1)
    close = np.abs(result.change_points[inside, None] - truth) <= margin
    kept = result.statistics[inside] >= thresholds[:, None]
    return kept.sum(axis=1), (kept & close.any(axis=1)).sum(axis=1), (kept @ close).sum(axis=1)


def scores(results, truths, margin, *, pooled=True):
    """(area under the precision-recall curve, best F1, most recall) under one common threshold.

    Unless they are ``pooled``, the series' precisions are averaged, with 1 for no peak.
    """
    thresholds = np.unique(np.concatenate([result.statistics for result in results]))[::-1]
    each = [counts(*pair, margin, thresholds) for pair in zip(results, truths, strict=True)]
    kept, right, found = np.transpose(each, (1, 0, 2))
    if pooled:
        kept, right = kept.sum(axis=0, keepdims=True), right.sum(axis=0, keepdims=True)
    precision = np.where(kept, right / np.maximum(kept, 1), 1).mean(axis=0)
    recall = found.sum(axis=0) / sum(map(len, truths))
    f1 = 2 * precision * recall / np.maximum(precision + recall, 1e-12)
    return precision @ np.diff(recall, prepend=0), f1.max(), recall[-1]


def mean_scores(results, truths, margin):
    """Each series has its own curve and best threshold."""
    return np.mean([scores([r], [t], margin) for r, t in zip(results, truths, strict=True)], axis=0)


def cheng_table(published, noise, shift) -> None:
    rng = np.random.default_rng(0)
    truths = rng.integers(300, 501, (DRAWS, 40, 1))
    draws = [[noise(rng) + np.outer(np.arange(800) >= t, shift) for t in each] for each in truths]
    print_header("statistic", *(f"{what} {n}" for what in ("area", "F1") for n in (50, 100, 150)))
    for (name, filtered), theirs in published.items():
        found = np.zeros((2, 3, 2))  # Area or F1, window, pooled or by series.
        for i, n in enumerate((50, 100, 150)):
            options = {"matched_filter": filtered, "min_distance": 1 if filtered else n}
            for series, truth in zip(draws, truths, strict=True):
                run = [every_peak(X, n, statistic=name, **options) for X in series], truth, n
                found[:, i, 0] += scores(*run)[:2]
                found[:, i, 1] += mean_scores(*run)[0], scores(*run, pooled=False)[1]
        cells = zip(found.reshape(-1, 2) / DRAWS, theirs.split(), strict=True)
        shown = [f"{a:.2f} / {b:.2f} ({float(c):.2f})" for (a, b), c in cells]
        print_row(f"{name}, {'filtered' if filtered else 'δ'}", shown)


def cheng() -> None:
    cheng_table(TABLE_II, lambda rng: rng.normal(size=(800, 1)), [0.25])
    cheng_table(
        TABLE_III,
        lambda rng: rng.multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]], 800),
        [0.24, -0.24],
    )


def activity_scores(folder, statistic, filtered, rows=lambda X: X):
    window, epsilon, margin, pad = ACTIVITY[folder]
    options = {"statistic": statistic, "matched_filter": filtered, "epsilon": epsilon, "pad": pad}
    files = list(map(loadmat, sorted((data_folder() / "activity" / folder).glob("*.mat"))))
    results = [
        every_peak(rows(each["Y"]), window, min_distance=margin, **options) for each in files
    ]
    return mean_scores(results, [np.flatnonzero(each["L"]) for each in files], margin)


def activity() -> None:
    print_header("statistic", *(f"{what} {name}" for what in ("area", "F1") for name in ACTIVITY))
    for name, theirs in TABLE_1.items():
        for filtered in (False,) if "energy" in name else (False, True):
            found = np.transpose([activity_scores(folder, name, filtered) for folder in ACTIVITY])
            cells = zip(found[:2].ravel(), theirs.split(), strict=True)
            print_row(
                name + ", filtered" * filtered, [f"{a:.2f} ({float(b):.2f})" for a, b in cells]
            )


def filtering() -> None:
    print_header("WQT", *(f"{name}: area, F1, most recall" for name in ACTIVITY))
    shuffled = np.random.default_rng(0).permutation
    runs = {"filtered": (True,), "unfiltered": (False,), "rows shuffled": (False, shuffled)}
    for label, arguments in runs.items():
        found = [activity_scores(folder, "wqt", *arguments) for folder in ACTIVITY]
        print_row(label, [", ".join(f"{score:.2f}" for score in each) for each in found])


def figure() -> None:
    from matplotlib.figure import Figure

    rng = np.random.default_rng(0)
    # The paper gives only the zero baselines and the tiny variance beside them.
    laws = [(0, 0), (0, 0.001), (0, 1), (1, 0.1), (0, 0.3), (0, 0.001), (0, 0)]
    X = np.vstack([rng.normal(mean, variance**0.5, (500, 3)) for mean, variance in laws])
    drawn = Figure((8, 7), layout="constrained")
    top, *panels = drawn.subplots(5, sharex=True)
    top.plot(X, lw=0.4)
    top.set_ylabel("series")
    runs = {"rank energy": {"statistic": "rank_energy"}} | {
        f"ε = {e}": {"epsilon": e} for e in (0.001, 1, 5)
    }
    for ax, (label, options) in zip(panels, runs.items(), strict=True):
        ax.plot(every_peak(X, 250, **options).trace, lw=1)
        ax.vlines(range(500, len(X), 500), 0, 1, "0.6", ":", transform=ax.get_xaxis_transform())
        ax.set_ylabel(label)
    drawn.savefig("docs/figures/soft-ranks.png", dpi=90)


if __name__ == "__main__":
    run_parts(cheng, activity, filtering, figure)
