"""Results as the text of each output format."""

import csv
import io
import math
from typing import Any

from recp._base.words import CONTROLS, for_spreadsheet, for_terminal, label_texts
from recp._cli import tracks
from recp._cli.messages import in_flags
from recp._cli.tasks import Found
from recp._results.report import calls, tables, text
from recp._results.report.summary import Summary
from recp._results.result import Result, findings_of
from recp._results.stored.documents import cohort_json

_LAST_COLUMNS = "kind", "what_changed", "interval_first_label", "interval_last_label"


def render(kind: str, found: Found, errors: dict[str, str], several: bool) -> str:
    if kind == "json":
        cohort = {task.name: findings_of(result) for task, result in found}
        return _json(cohort_json(cohort, errors) if several else found[0][1].to_json())
    if kind in ("latex", "markdown"):
        cohort = {task.name: findings_of(result) for task, result in found}
        summary = Summary(cohort, errors) if several else found[0][1].summary()
        return summary.to_latex() if kind == "latex" else summary.to_markdown()
    if kind == "table":
        return "\n".join(_table(result, [task.name] * several) for task, result in found)
    return _csv(found, several) if kind == "csv" else tracks.render(kind, found)


def _json(document: str) -> str:
    """JSON itself escapes only the first 32 control codes."""
    lines = document.split("\n")
    return "".join(CONTROLS.sub(lambda c: f"\\u{ord(c[0]):04x}", line) + "\n" for line in lines)


def _table(result: Result, titles: list[str]) -> str:
    report = text.report(findings_of(result), None, intervals=True, worded=in_flags)
    return "".join(for_terminal(line) + "\n" for line in (*titles, *report.split("\n")))


def _csv(found: Found, several: bool) -> str:
    rows: list[dict[str, Any]] = []
    names = {"series": None} if several else {}
    for task, result in found:
        first, last = result.confidence_intervals().T
        columns = tables.change_columns(findings_of(result))
        columns |= {"interval_first": first, "interval_last": last}
        columns |= calls.calls_from_changes(findings_of(result))
        columns["label"] = label_texts(result.labels)
        names |= dict.fromkeys(columns)
        findings = findings_of(result)
        ends = label_texts(findings.interval_labels())
        last_columns = findings.kinds(), findings.phrases(), ends[::2], ends[1::2]
        columns |= zip(_LAST_COLUMNS, last_columns, strict=True)
        for cells in zip(*columns.values(), strict=True):
            rows.append({"series": task.name, **dict(zip(columns, cells, strict=True))})
    written = io.StringIO()
    writer = csv.DictWriter(
        written, [*names, *_LAST_COLUMNS], extrasaction="ignore", lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows({name: _cell(cell) for name, cell in row.items()} for row in rows)
    return written.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else value
    return "" if value is None else for_spreadsheet(value)
