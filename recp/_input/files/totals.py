"""Leave out the rows whose time is a word such as Total."""

import re

import numpy as np
from pyarrow import compute

from recp._base.words import counted
from recp._input import periods
from recp._input.files.dates import is_date
from recp._input.files.table import Column, Table
from recp._input.files.values import sample_of

#: M13 and Q05 are the year's average at the US Bureau of Labor Statistics.
_TOTAL = (
    r"(?i)^((grand |sub-?|annual |year(ly)? )?(totals?|totaal|totale|sum(me)?|mean|average|avg\.?)"
    r"( .*)?|all( \w+)?|annual|year|jahr|(ins)?gesamt|zusammen|\w*durchschnitt|ensemble|m13|q05)$"
)


def without_totals(table: Table) -> Table:
    for column in filter(_tells_time, table.describing):
        is_total = np.asarray(compute.match_substring_regex(column.cells.array, _TOTAL))
        if is_total.any():
            first = int(is_total.argmax())
            table.notes.append(
                f"Left out {counted(is_total.sum(), 'row')} of totals, first on "
                f"{table.place(first)} ({column.cells[first]!r})."
            )
            return without_totals(table.of_rows(np.flatnonzero(~is_total)))
    return table


def _tells_time(column: Column) -> bool:
    if not column.is_text or not column.cells.may_hold(b"aemqAEMQ"):
        return False
    if not (sample := [cell for cell in sample_of(column) if not re.match(_TOTAL, cell)]):
        return False
    if column.says_time:
        return all(re.search(r"\d", cell) for cell in sample) or all(periods.read(sample))
    return all(
        is_date(c) or periods.is_year(c) or periods.plain(c) in periods.MONTHS for c in sample
    )
