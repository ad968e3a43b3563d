"""A result as plain text or HTML."""

import html
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from recp._base.words import counted, label_texts
from recp._results.findings import Findings


def _heading(findings: Findings) -> str:
    rows, columns = len(findings.series.values), len(findings.series.columns)
    return (
        f"{findings.method}: {counted(len(findings.found), 'change point')} in "
        f"{counted(rows, 'row')} × {counted(columns, 'column')}"
    )


def _footnotes(findings: Findings) -> list[str]:
    details, settings, notes = findings.details, findings.decided.settings(), []
    if rejected := findings.callers_rejected:
        notes.append(f"Next candidate, rejected: row {rejected.row}, p = {rejected.p_value:.3g}")
    for name in ("threshold", "penalty"):
        if name in details:
            notes.append(f"{name.capitalize()}: {details[name]:.4g}")
    if "block_reason" in details:
        notes.append(f"Block size {findings.decided.block_size}: {details['block_reason']}")
    used = [(name, value) for name, value in settings.items() if value is not None]
    shown = (f"{name}={'[…]' if isinstance(v, list) else repr(v)}" for name, v in used)
    return [*notes, f"Settings: {', '.join(shown)}"]


def _cells(values: Any) -> list[str]:
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return ["-" if np.isnan(value) else f"{value:.4g}" for value in values]
    # Labels come from the user's file: keep control characters away from the terminal.
    return [cell if cell.isprintable() else repr(cell) for cell in label_texts(values)]


def _table_cells(columns: Mapping[str, Any], max_rows: int | None) -> list[Sequence[str]]:
    """The header and rows, less labels that repeat the index and the middle of a long table."""
    cells = {name: _cells(values) for name, values in columns.items()}
    if cells.get("label") == cells.get("index"):
        cells.pop("label", None)
    rows: list[Sequence[str]] = list(zip(*cells.values(), strict=True))
    if max_rows is not None and len(rows) > max_rows:
        rows = [*rows[: max_rows // 2], ["..."] * len(cells), *rows[-max_rows // 2 :]]
    return [list(cells), *rows] if rows else []


def report(findings: Findings, columns: Mapping[str, Any], max_rows: int | None) -> str:
    rows = _table_cells(columns, max_rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  " + "  ".join(map(str.rjust, row, widths)) for row in rows]
    notes = [textwrap.fill(note, 88, subsequent_indent="  ") for note in _footnotes(findings)]
    return "\n".join([_heading(findings), *table, *notes])


def html_report(findings: Findings, columns: Mapping[str, Any], max_rows: int | None) -> str:
    def tagged(tag: str, texts: Sequence[str]) -> str:
        return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

    rows = _table_cells(columns, max_rows)
    body = "".join(f"<tr>{tagged('td' if i else 'th', row)}</tr>" for i, row in enumerate(rows))
    notes = "<br>".join(map(html.escape, _footnotes(findings)))
    heading = tagged("b", [_heading(findings)])
    return f"<p>{heading}</p><table>{body}</table><p><small>{notes}</small></p>"
