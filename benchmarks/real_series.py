"""The default on 70 real series with no marked changes: python -m benchmarks.real_series [PART]

`drawn` writes into the folder RECP_SHEETS. RECP_SERIES keeps only so many series, evenly spread.
"""

import os
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import recp
from benchmarks.common import (
    data_folder,
    print_header,
    print_row,
    repeat,
    run_parts,
    seconds_in_turn,
)
from benchmarks.everyday import season
from benchmarks.peers import PEERS

DROPPED, MARGIN = 3, 2
STEP, REACH = 10, 20
ROWS_OF_SHEET, COLUMNS_OF_SHEET = 5, 2


@cache
def all_series() -> dict[str, pd.Series]:
    table = pd.read_csv(data_folder() / "real_series.csv.gz", parse_dates=["date"])
    groups = list(table.dropna().groupby("series", sort=False))
    count = min(int(os.environ.get("RECP_SERIES", len(groups))), len(groups))
    kept = [groups[i * len(groups) // count] for i in range(count)]
    return {name: rows.set_index("date")["value"] for name, rows in kept}


def changes(x: pd.Series, peer: str | None = None) -> np.ndarray:
    if peer:
        return np.array(PEERS[peer](x.to_numpy(float)[:, None], calendar_period(x)), int)
    return recp.divisive(x, n_jobs=1).change_points


def stability_trial(name, peer=None):
    """The changes of the whole series, without its first rows, and without its last."""
    x = all_series()[name]
    later, earlier = x.iloc[DROPPED:], x.iloc[:-DROPPED]
    return changes(x, peer), changes(later, peer) + DROPPED, changes(earlier, peer)


def agree(some, others) -> bool:
    return len(some) == len(others) and bool(np.all(np.abs(some - others) <= MARGIN))


def stability() -> None:
    found = dict(zip(all_series(), repeat(stability_trial, all_series()), strict=True))
    same = np.array([[agree(whole, each) for each in cut] for whole, *cut in found.values()])
    print_header(f"the same changes within {MARGIN} rows, of {len(same)} series", "share")
    print_row(f"without the first {DROPPED} rows", [same[:, 0].mean()], ".0%")
    print_row(f"without the last {DROPPED} rows", [same[:, 1].mean()], ".0%")
    print_row("**both times**", [same.all(axis=1).mean()], ".0%")
    print_header("series that differs", "whole", "without the first", "without the last")
    for (name, runs), is_same in zip(found.items(), same.all(axis=1), strict=True):
        if not is_same:
            print_row(name, [str(rows.tolist()) for rows in runs])


def local_sigma(x: pd.Series, row: int) -> float:
    """The standard deviation of the moves within `REACH` rows of ``row``, divided by √2.

    For independent noise about a level or a line, that is the noise's own. A season adds to it.
    """
    return float(np.diff(x.to_numpy()[max(row - REACH, 0) : row + REACH]).std(ddof=1) / np.sqrt(2))


def planted_trial(name, peer=None):
    x = all_series()[name]
    row = int(np.random.default_rng(list(name.encode())).integers(len(x) // 3, 2 * len(x) // 3))
    found = changes(x + STEP * local_sigma(x, row) * (np.arange(len(x)) >= row), peer)
    return row, found, bool(np.any(np.abs(found - row) <= MARGIN))


def planted() -> None:
    trials = repeat(planted_trial, all_series())
    print_header(f"a step of {STEP} local σ in the middle third, of {len(trials)} series", "share")
    print_row(f"found within {MARGIN} rows", [np.mean([hit for *_, hit in trials])], ".0%")
    print(f"\nThe local σ is that of the moves within {REACH} rows of the step, divided by √2.")
    print_header("series in which it is missed", "planted", "found")
    for name, (row, found, hit) in zip(all_series(), trials, strict=True):
        if not hit:
            print_row(name, [str(row), str(found.tolist())])


def peers() -> None:
    """Both checks. Rbeast is given the calendar's period."""
    print_header("detector", "the same changes both times", "planted step found")
    for peer in ("Rbeast", "KernelCPD", "changeforest"):
        runs = repeat(partial(stability_trial, peer=peer), all_series())
        same = [all(agree(whole, each) for each in cut) for whole, *cut in runs]
        hits = [hit for *_, hit in repeat(partial(planted_trial, peer=peer), all_series())]
        print_row(peer, [np.mean(same), np.mean(hits)], ".0%")


def statsmodels_fit(x, period) -> None:
    """A local linear trend, and a season if there is a ``period``."""
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    if period is None or period <= 12:
        seasonal = {"seasonal": period}
    else:  # A state for each row of the cycle would be needlessly slow.
        seasonal = {"freq_seasonal": [{"period": period, "harmonics": 4}]}
    UnobservedComponents(np.asarray(x), "local linear trend", **seasonal).fit(disp=False)


def calendar_period(x: pd.Series) -> float | None:
    days = np.median(np.diff(x.index) / pd.Timedelta(days=1))
    return 7 if days < 2 else 52.18 if days < 10 else 12 if days < 40 else 4 if days < 100 else None


def beside_statsmodels() -> None:
    t = np.arange(1000)
    x = 0.02 * t + season(1000, 12, 4) + np.random.default_rng(0).normal(size=1000)
    print_header("seconds on one core", "recp", "one fit of statsmodels", "ratio")
    calls = [partial(changes, x), partial(statsmodels_fit, x, 12)]
    seconds_in_turn(calls, 1)  # Neither pays for its imports.
    ours, theirs = seconds_in_turn(calls, 5)
    print_row("1000 rows with a trend and a season", [ours, theirs, ours / theirs])
    times = [
        seconds_in_turn([partial(changes, x), partial(statsmodels_fit, x, calendar_period(x))], 1)
        for x in all_series().values()
    ]
    ours, theirs = np.sum(times, axis=0)
    print_row(f"the {len(times)} real series", [ours, theirs, ours / theirs])


def drawn() -> None:
    draw_sheets(all_series())


def draw_sheets(series: dict[str, pd.Series]) -> None:
    from matplotlib.figure import Figure

    if "RECP_SHEETS" not in os.environ:
        raise SystemExit("Set RECP_SHEETS to the folder for the drawings.")
    folder, names = Path(os.environ["RECP_SHEETS"]), list(series)
    folder.mkdir(parents=True, exist_ok=True)
    size = ROWS_OF_SHEET * COLUMNS_OF_SHEET
    for first in range(0, len(names), size):
        figure = Figure(figsize=(9 * COLUMNS_OF_SHEET, 2.6 * ROWS_OF_SHEET), layout="constrained")
        for place, name in enumerate(names[first : first + size], 1):
            result = recp.divisive(series[name])
            ax = result.plot(figure.add_subplot(ROWS_OF_SHEET, COLUMNS_OF_SHEET, place))
            chosen = "trend {trend}, period {period}".format_map(result.settings)
            ax.set_title(f"{name} ({chosen})", loc="left", fontsize=10)
        figure.savefig(path := folder / f"sheet-{first // size + 1}.png", dpi=90)
        print(path, flush=True)


if __name__ == "__main__":
    run_parts(stability, planted, peers, beside_statsmodels, drawn)
