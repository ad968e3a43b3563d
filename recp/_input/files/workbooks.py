"""The sheet of a workbook that holds the table."""

import warnings
from dataclasses import dataclass
from itertools import islice
from typing import Any

from recp._input.files import limits
from recp._input.files.parts import choose
from recp._input.files.source import File
from recp._input.files.table import Rows
from recp._input.files.typed import as_text


@dataclass
class Sheet:
    """One block for `find_table`."""

    numbers: range
    #: By row and column, only those that hold something: a format can lie far from the table.
    cells: dict[int, dict[int, str]]

    def rows(self, most: int | None = None) -> Rows:
        used = sorted({column for row in self.cells.values() for column in row})
        limits.check_shape(len(self.cells), len(used))
        return [
            (
                line,
                [row.get(column, "") for column in used] if (row := self.cells.get(line)) else [],
            )
            for line in self.numbers[:most]
        ]

    def grid(self, width: int) -> None:
        return None


def sheet_of(file: File, part: str | None, notes: list[str]) -> Sheet:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheets = {sheet.title: _filled(sheet) for sheet in book.worksheets}
    cells = sheets[choose({name: len(rows) for name, rows in sheets.items()}, part, "sheet", notes)]
    return Sheet(range(min(cells, default=1), max(cells, default=0) + 1), cells)


def _filled(sheet: Any) -> dict[int, dict[int, str]]:
    sheet.reset_dimensions()  # Many writers declare them wrongly.
    rows = {}
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if line > limits.MOST_ROWS:
            limits.check_shape(line, 1)
        if count := len(row) - row.count(None):
            known = islice((each for each in enumerate(row) if each[1] is not None), count)
            if cells := {column: text for column, cell in known if (text := as_text(cell))}:
                rows[line] = cells
    return rows
