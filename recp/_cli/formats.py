"""Results as the text of each output format."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from recp._base.words import label_texts
from recp._cli.tasks import Task
from recp._results.report import tables, text
from recp._results.result import Result, findings_of
from recp._results.stored.documents import cohort_json

Found = list[tuple[Task, Result]]


def render(kind: str, found: Found, errors: dict[str, str], several: bool) -> str:
    if kind == "json":
        cohort = {task.name: findings_of(result) for task, result in found}
        return (cohort_json(cohort, errors) if several else found[0][1].to_json()) + "\n"
    if kind == "table":
        return "\n".join(_table(result, f"{task.name}\n" * several) for task, result in found)
    return _csv(found, several) if kind == "csv" else _segments(found, kind)


def _table(result: Result, title: str) -> str:
    findings = findings_of(result)
    columns, index = tables.change_columns(findings), findings.series.index
    if index is not None and index.nlevels > 1:  # The group is in the label already.
        columns.pop("group", None)
        index = index.get_level_values(1)
    ends = [
        label_texts(rows if index is None else index[rows])
        for rows in result.confidence_intervals().T
    ]
    columns["95% interval"] = [f"{first} to {last}" for first, last in zip(*ends, strict=True)]
    return title + text.report(findings, columns, None) + "\n"


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    if isinstance(cell, float):
        return "" if np.isnan(cell) else cell
    is_live = isinstance(cell, str) and re.match(r"\s*[-+=@]|[\t\r]", cell)
    return f"'{cell}" if is_live and not re.fullmatch(r"-[\d.]+", cell) else cell


def _csv(found: Found, several: bool) -> str:
    rows: list[dict[str, Any]] = []
    names = {"series": None} if several else {}
    for task, result in found:
        first, last = result.confidence_intervals().T
        columns = tables.change_columns(findings_of(result))
        columns |= {"interval_first": first, "interval_last": last}
        columns["label"] = label_texts(result.labels)
        names |= dict.fromkeys(columns)
        for cells in zip(*columns.values(), strict=True):
            rows.append({"series": task.name, **dict(zip(columns, cells, strict=True))})
    written = io.StringIO()
    writer = csv.DictWriter(written, names, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _inert(cell) for name, cell in row.items()} for row in rows)
    return written.getvalue()


def _segments(found: Found, kind: str) -> str:
    lines = ["ID\tchrom\tloc.start\tloc.end\tnum.mark\tseg.mean"] if kind == "seg" else []
    for task, result in found:
        for sample, chromosome, start, end, probes, mean in _placed_segments(task, result):
            name, chromosome = (
                _inert(re.sub(r"[\t\r\n]", " ", each)) for each in (sample, chromosome)
            )
            cells = (
                [name, chromosome, start, end, probes]
                if kind == "seg"
                else [chromosome, start - 1, end, name]
            )
            lines.append("\t".join(map(str, [*cells, f"{mean:.4f}"])))
    return "".join(f"{line}\n" for line in lines)


def _placed_segments(task: Task, result: Result) -> Iterator[tuple[str, str, int, int, int, float]]:
    """With 1-based positions, both ends included."""
    segments, index, membership = result.segments(), task.frame.index, result.membership
    ends = np.zeros(len(segments))
    np.maximum.at(
        ends,
        membership[membership >= 0],
        np.asarray(index.get_level_values(-1), float)[membership >= 0],
    )
    for column in task.frame.columns:
        sample = task.sample if task.frame.shape[1] == 1 else str(column)
        rows = zip(
            segments["first"], ends, segments["length"], segments[f"mean_{column}"], strict=True
        )
        for (chromosome, position, *_), end, probes, mean in rows:
            start = max(1, round(position) + task.frame.attrs["zero_based"])
            yield sample, str(chromosome), start, max(start, round(end)), probes, mean
