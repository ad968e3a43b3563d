"""What every result shows in R, with rows and columns counted from 1."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import recp
from recp._base.types import Floats
from recp._r.codec import NA_INTEGER
from recp._r.frames import frame_of
from recp._r.words import in_r_words
from recp._results.explain import USUAL_LEVEL, Move
from recp._results.result import Result, findings_of

Fields = dict[str, Any]

_SUMMARIES = ("mean", "sd", "slope")


def described(result: Result) -> Fields:
    findings, rejected = findings_of(result), result.rejected
    rows, moves = result.change_points + 1, findings.moves(_numbers(result), USUAL_LEVEL)
    largest = _table([each[0] for each in moves])
    first, last = result.confidence_intervals().T + 1
    changes = {
        "row": rows,
        "p.value": result.p_values,
        "statistic": result.statistics,
        "view": result.views,
        "lower": first,
        "upper": last,
    } | {name: largest[name] for name in ("column", "kind", "effect")}
    changes["what.changed"] = findings.phrases()
    notes = {"background": "background", "order.note": "order", "described": "regimes"}
    return {
        "changes": changes,
        "moves": {"row": np.repeat(rows, [len(each) for each in moves])}
        | _table([move for each in moves for move in each]),
        "rejected": rejected and {"row": rejected.row + 1, "p.value": rejected.p_value},
        "segments": _segments(result),
        "fitted.values": np.asarray(result.fitted(), float),
        "block.size": result.block_size,
        "block.reason": result.block_reason,
        "method": result.method,
        "seed": result.settings["seed"],
        "stored": result.to_json(),
        "regimes": findings.regimes and segmentation(result.regimes) | described(result.regimes),
    } | {
        name: in_r_words(findings.details[key])
        for name, key in notes.items()
        if key in findings.details
    }


def segmentation(result: Result) -> Fields:
    """ecp's two fields. No segment spans two groups, and in a group a dropped row has none."""
    n = findings_of(result).series.length
    estimates = np.r_[0, result.change_points, n] + 1
    cluster = np.repeat(np.arange(1, len(estimates)), np.diff(estimates))
    if findings_of(result).series.groups:
        cluster = np.where(result.membership >= 0, result.membership + 1, NA_INTEGER)
    return {"estimates": estimates, "cluster": cluster.astype(np.int32)}


def intervals(X: Fields, stored: str, level: float) -> Floats:
    """At another level than the result came with."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.json")
        path.write_text(stored, encoding="utf-8")
        result = recp.load(path, data=frame_of(**X))
    assert isinstance(result, Result)
    return (result.confidence_intervals(level) + 1).astype(float)


def _numbers(result: Result) -> range:
    return range(1, len(findings_of(result).series.columns) + 1)


def _table(moves: list[Move]) -> Fields:
    columns = {name: [getattr(move, name) for move in moves] for name in Move._fields}
    return {
        name: cells if name == "kind" else np.array(cells, float) for name, cells in columns.items()
    }


def _segments(result: Result) -> Fields:
    """Summaries such as ``mean_NAME`` become one matrix each, with a column for each name."""
    table, names = result.segments(), findings_of(result).series.columns
    summaries = [each for each in _SUMMARIES if f"{each}_{names[0]}" in table]
    fields = {"group": list(map(str, table["group"]))} if "group" in table else {}
    rows = {"start": table["start"] + 1, "end": table["end"], "length": table["length"]}
    matrices = {each: table[[f"{each}_{name}" for name in names]] for each in summaries}
    return fields | {name: cells.to_numpy(float) for name, cells in (rows | matrices).items()}
