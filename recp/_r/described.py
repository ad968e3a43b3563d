"""What every result shows in R, with rows and columns counted from 1."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import recp
from recp._base.types import Floats
from recp._results.explain import Move
from recp._results.result import Result, findings_of

Fields = dict[str, Any]

_MOVE_LEVEL = 0.05  # That of `Result.explain`.


def described(result: Result) -> Fields:
    findings, rejected = findings_of(result), result.rejected
    rows, moves = result.change_points + 1, findings.moves(_numbers(result), _MOVE_LEVEL)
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
    segments = _segments(result)
    return {
        "changes": changes,
        "moves": {"row": np.repeat(rows, [len(each) for each in moves])}
        | _table([move for each in moves for move in each]),
        "rejected": rejected and {"row": rejected.row + 1, "p.value": rejected.p_value},
        "segments": segments,
        "fitted.values": _fitted(result, segments["mean"]),
        "block.size": result.block_size,
        "block.reason": result.block_reason,
        "method": result.method,
        "seed": result.settings["seed"],
        "stored": result.to_json(),
    }


def intervals(X: Floats, stored: str, level: float) -> Floats:
    """At another level than the result came with."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.json")
        path.write_text(stored, encoding="utf-8")
        result = recp.load(path, data=X)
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
    ending = f"_{names[0]}"
    summaries = [column.removesuffix(ending) for column in table if column.endswith(ending)]
    fields = {"group": list(map(str, table["group"]))} if "group" in table else {}
    rows = {"start": table["start"] + 1, "end": table["end"], "length": table["length"]}
    matrices = {each: table[[f"{each}_{name}" for name in names]] for each in summaries}
    return fields | {name: cells.to_numpy(float) for name, cells in (rows | matrices).items()}


def _fitted(result: Result, means: Floats) -> Floats:
    membership = result.membership[:, None]
    return np.where(membership >= 0, means[membership[:, 0]], np.nan)
