"""Read a table's columns as numbers or as dates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas

from recp._base.arrays import thinned
from recp._base.types import Floats
from recp._input.files import dates, numbers
from recp._input.files.table import Column, Table

_SAMPLE_CELLS = 25  # Time against a wrong guess at a column's kind.
_VOTING_CELLS, _VOTING_COLUMNS = 400, 30  # Time against a wrong guess at the decimal mark.


def _sample(column: Column, size: int) -> list[str]:
    spread = thinned(column.cells, size)
    return [cell for cell in spread if not numbers.is_missing(cell)] or [
        cell for cell in column.cells if not numbers.is_missing(cell)
    ][:size]


def kind_of(column: Column) -> str:
    """What most of it is: "number", "date", "clock", "text" or "empty"."""
    if not isinstance(column.cells, list):
        known = "date" if column.cells.dtype.kind == "M" else "number"
        return known if column.cells.notna().any() else "empty"
    if not (sample := _sample(column, _SAMPLE_CELLS)):
        return "empty"
    for kind, test in (
        ("number", numbers.is_number),
        ("clock", dates.is_clock),
        ("date", dates.is_date),
    ):
        if 2 * sum(map(test, sample)) > len(sample):
            return kind
    return "text"


@dataclass
class Values:
    table: Table
    decimal: str | None
    date_order: str | None

    def numbers(self, column: Column) -> Floats:
        if not isinstance(column.cells, list):
            return np.asarray(column.cells, float)
        values, unread = numbers.to_numbers(column.cells, self.decimal or self._decimal(column))
        if unread:
            cell = column.cells[unread[0]]
            mend = (
                "Check --decimal."
                if numbers.is_number(cell)
                else "Correct it, or write NA if it is missing."
            )
            raise ValueError(
                f"Column {column.name!r} holds {cell[:40]!r} on {self.table.place(unread[0])}, "
                f"which is not a number like the others. {mend}"
            )
        return values

    def dates(self, column: Column, clock: Column | None) -> pandas.DatetimeIndex:
        if not isinstance(column.cells, list) and clock is None:
            return pandas.DatetimeIndex(column.cells)
        cells = column.cells if isinstance(column.cells, list) else list(map(str, column.cells))
        if clock is not None:
            cells = [
                f"{day.removesuffix(' 00:00:00')} {time}".strip()
                for day, time in zip(cells, clock.cells, strict=True)
            ]
        try:
            return dates.to_dates(cells, self.date_order)
        except dates.UnreadError as error:
            raise ValueError(
                f"Column {column.name!r} holds {cells[error.row][:40]!r} on "
                f"{self.table.place(error.row)}, which is not a date like the others. "
                "Correct it, or check --date-order."
            ) from None

    def _decimal(self, column: Column) -> str:
        """The column's own evidence, else the file's; 1,234 and 1.234 are none."""
        for size in (_SAMPLE_CELLS, len(column.cells)):
            marked = [cell for cell in _sample(column, size) if "." in cell or "," in cell]
            if any((votes := numbers.decimal_votes(marked[:5000])).values()):
                return max(votes, key=votes.__getitem__)
        if not marked:
            return "."
        if any(self._file_votes.values()):
            return max(self._file_votes, key=self._file_votes.__getitem__)
        mark = "," if "," in marked[0] else "."
        bare = [cell for cell in _sample(column, len(column.cells)) if mark not in cell]
        # 998 beside 1.002 is a count that passes a thousand.
        if bare and all(sum(map(str.isdigit, cell)) == 3 for cell in bare) and marked[0][1] == mark:
            return "." if mark == "," else ","
        if mark == "." or self.table.separator == ",":
            return "."
        raise ValueError(
            f"In column {column.name!r}, the comma of {marked[0]!r} may mark decimals or "
            "thousands. Give --decimal , or --decimal . to settle it."
        )

    @cached_property
    def _file_votes(self) -> dict[str, int]:
        written = [
            column
            for column in self.table.columns[:_VOTING_COLUMNS]
            if isinstance(column.cells, list)
        ]
        numeric = [column for column in written if kind_of(column) == "number"]
        return numbers.decimal_votes(
            c for column in numeric for c in _sample(column, _VOTING_CELLS)
        )
