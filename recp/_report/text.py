"""A result as plain text or HTML."""

import html
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from recp._words import label_texts


def _cells(values: Any) -> list[str]:
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return ["-" if np.isnan(value) else f"{value:.4g}" for value in values]
    # Labels come from the user's file: keep control characters away from the terminal.
    return [cell if cell.isprintable() else repr(cell) for cell in label_texts(values)]


def table_cells(columns: Mapping[str, Any], max_rows: int | None) -> list[Sequence[str]]:
    """The header and rows, less labels that repeat the index and the middle of a long table."""
    cells = {name: _cells(values) for name, values in columns.items()}
    if cells.get("label") == cells.get("index"):
        cells.pop("label", None)
    rows: list[Sequence[str]] = list(zip(*cells.values(), strict=True))
    if max_rows is not None and len(rows) > max_rows:
        rows = [*rows[: max_rows // 2], ["..."] * len(cells), *rows[-max_rows // 2 :]]
    return [list(cells), *rows] if rows else []


def report(
    heading: str, columns: Mapping[str, Any], footnotes: Sequence[str], max_rows: int | None
) -> str:
    rows = table_cells(columns, max_rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  " + "  ".join(map(str.rjust, row, widths)) for row in rows]
    notes = [textwrap.fill(note, 88, subsequent_indent="  ") for note in footnotes]
    return "\n".join([heading, *table, *notes])


def html_report(
    heading: str, columns: Mapping[str, Any], footnotes: Sequence[str], max_rows: int | None
) -> str:
    def tagged(tag: str, texts: Sequence[str]) -> str:
        return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

    rows = table_cells(columns, max_rows)
    body = "".join(f"<tr>{tagged('td' if i else 'th', row)}</tr>" for i, row in enumerate(rows))
    notes = "<br>".join(map(html.escape, footnotes))
    return f"<p>{tagged('b', [heading])}</p><table>{body}</table><p><small>{notes}</small></p>"
