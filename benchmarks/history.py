"""The default on real series with events on the public record: python -m benchmarks.history [PART]

The events are model-labelled, from that record and the plots, and a series may hold others.
`drawn` writes into the folder RECP_SHEETS.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

import recp
from benchmarks.common import data_folder, print_header, print_row, repeat, run_parts
from benchmarks.real_series import draw_sheets

SLACK = 2  # Rows beside an event's window, since a gradual change may be given by its ends.


@cache
def all_series() -> dict[str, pd.Series]:
    table = pd.read_csv(data_folder() / "history.csv.gz", parse_dates=["date"]).dropna()
    return {
        name: own.set_index("date")["value"] for name, own in table.groupby("series", sort=False)
    }


def both_answers(name: str) -> tuple[np.ndarray, np.ndarray]:
    result = recp.divisive(all_series()[name], n_jobs=1)
    return result.change_points, result.regimes.change_points


def is_found(name: str, first: str, last: str, rows: Sequence[int]) -> bool:
    dates = all_series()[name].index
    start = dates.searchsorted(pd.Timestamp(first))
    stop = dates.searchsorted(pd.Timestamp(last), "right")
    return any(start - SLACK <= row < stop + SLACK for row in rows)


def events() -> None:
    table = pd.read_csv(data_folder() / "history_events.csv")
    found = dict(zip(all_series(), repeat(both_answers, all_series()), strict=True))
    quiet = set(found) - set(table["series"])
    print_header("answer", "events found", "rows in a series", f"rows in the {len(quiet)} quiet")
    for kind, own in table.groupby("kind"):
        for k, answer in enumerate(("tested changes", "regimes")):
            hits = sum(
                is_found(e.series, e.first, e.last, found[e.series][k]) for e in own.itertuples()
            )
            busy = np.mean([len(found[name][k]) for name in set(own["series"])])
            others = sum(len(found[name][k]) for name in quiet)
            print_row(f"{kind}: {answer}", [f"{hits} of {len(own)}", busy, str(others)], ".1f")


def drawn() -> None:
    draw_sheets(all_series())


if __name__ == "__main__":
    run_parts(events, drawn)
