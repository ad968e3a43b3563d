"""The window papers' tables and figure, run again: python -m benchmarks.window_papers [PART]

Scoring. A peak is right if a true change lies within the margin, and a change is found if a
peak does. For Cheng's tables one threshold serves all 40 series. For the activity data, each
series has its own curve and best threshold, and the scores are averaged.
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
# Window, ε, and the margin and δ.
ACTIVITY = {"HASC-PAC2016": (500, 1, 250), "HASC2011": (500, 2, 250), "beedance": (50, 1, 10)}
# Published area and F1 on each of those. Their W2T is our WQT; their M-statistic a variant of MMD².
TABLE_1 = {
    "wqt": ".689 .576 .721 .748 .824 .742",
    "mmd": ".658 .585 .727 .713 .770 .725",
    "rank_energy": ".718 .529 .694 .631 .643 .672",
    "soft_rank_energy": ".747 .670 .739 .785 .796 .745",
}


def every_peak(X, window, **options):
    return recp.sliding_window(X, window, threshold=-1e300, bandwidth=1.0, **options)


def scores(results, truths, margin):
    """(area under the precision-recall curve, best F1) under one common threshold."""
    heights, right, reached = [], [], []
    for result, truth in zip(results, truths, strict=True):
        close = np.abs(result.change_points[:, None] - truth) <= margin
        heights.append(result.statistics)
        right.append(close.any(axis=1))
        reached.append(np.where(close, result.statistics[:, None], -np.inf).max(axis=0))
    heights, right, reached = map(np.concatenate, (heights, right, reached))
    kept = heights >= np.unique(heights)[::-1, None]
    precision = (kept & right).sum(axis=1) / kept.sum(axis=1)
    recall = (reached >= np.unique(heights)[::-1, None]).mean(axis=1)
    f1 = 2 * precision * recall / np.maximum(precision + recall, 1e-12)
    return (precision * np.diff(recall, prepend=0)).sum(), f1.max()


def beside(found, published):
    ours = np.transpose(found).ravel()
    return [f"{a:.2f} ({float(b):.2f})" for a, b in zip(ours, published.split(), strict=True)]


def cheng_table(published, noise, shift) -> None:
    rng = np.random.default_rng(0)
    truths = rng.integers(300, 501, (40, 1))
    series = [noise(rng) + np.outer(np.arange(800) >= change, shift) for change in truths]
    print_header("statistic", *(f"{what} {n}" for what in ("area", "F1") for n in (50, 100, 150)))
    for (name, filtered), theirs in published.items():
        found = []
        for n in (50, 100, 150):
            options = {
                "statistic": name,
                "matched_filter": filtered,
                "min_distance": 1 if filtered else n,
            }
            found.append(scores([every_peak(X, n, **options) for X in series], truths, n))
        print_row(f"{name}, {'filtered' if filtered else 'δ'}", beside(found, theirs))


def cheng() -> None:
    cheng_table(TABLE_II, lambda rng: rng.normal(size=(800, 1)), [0.25])
    cheng_table(
        TABLE_III,
        lambda rng: rng.multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]], 800),
        [0.24, -0.24],
    )


def activity_scores(folder, window, margin, **options):
    found = []
    for path in sorted((data_folder() / "activity" / folder).glob("*.mat")):
        stored = loadmat(path)
        result = every_peak(stored["Y"], window, min_distance=margin, **options)
        found.append(scores([result], [np.flatnonzero(stored["L"])], margin))
    return np.mean(found, axis=0)


def activity() -> None:
    print_header("statistic", *(f"{what} {name}" for what in ("area", "F1") for name in ACTIVITY))
    for name, theirs in TABLE_1.items():
        options = {"statistic": name, "matched_filter": "energy" not in name}
        found = [
            activity_scores(
                folder, n, margin, epsilon=epsilon, pad="zeros" if n == 50 else None, **options
            )
            for folder, (n, epsilon, margin) in ACTIVITY.items()
        ]
        print_row(name, beside(found, theirs))
    check = activity_scores("beedance", 20, 10, matched_filter=False)[1]
    print(f"\nBeedance, window 20, ε = 1, margin and δ of 10: F1 {check:.2f}")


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
    run_parts(cheng, activity, figure)
