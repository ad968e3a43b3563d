"""Recognise a header along which time runs."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recp._input import periods
from recp._input.files.dates import is_date, is_day
from recp._input.files.numbers import is_gap, is_number, value_of

#: A year, or its month, with words that say what was measured: gdp1990, X2020.01.
_IN_A_NAME = re.compile(r"(\D*)((?:1[89]|20)\d\d(?:[-./:_ ]?[MQmq]?\d\d?)?)(\D*)")
LEAST_PERIODS, _LEAST_WORDED = 3, 5  # Columns; with words, their names might be samples'.
_MOST_SEARCHED = 60  # Rows of titles; and cells of a row, before it is read in full.

#: By the place of each column: its time, and what it measures, if it says.
Across = dict[int, tuple[str, str]]


def periods_across(names: Sequence[str]) -> Across:
    """Empty unless they are most of the names from the first of them on."""
    if not any(map(_period_in, names[:_MOST_SEARCHED])):
        return {}
    found = {place: both for place, name in enumerate(names) if (both := _period_in(name))}
    counts = Counter(words for _, words in found.values())
    least = 2 if all(periods.is_year(period) for period, _ in found.values()) else LEAST_PERIODS
    enough = [
        words for words, count in counts.items() if count >= (_LEAST_WORDED if words else least)
    ]
    found = {place: both for place, both in found.items() if both[1] in enough}
    if not found or len(set(found.values())) < len(found):
        return {}
    first = [period for period, words in found.values() if words == enough[0]]
    if all(map(is_number, first)):  # Then only their order shows them to be times.
        steps = np.diff([value_of(period, ".") or 0 for period in first])
        if (steps > 0).any() and (steps < 0).any():
            return {}
    return found if 2 * len(found) >= sum(map(bool, names[min(found) :])) else {}


def _period_in(name: str) -> tuple[str, str] | None:
    if periods.is_year(name):
        return periods.plain(name)[:4], ""
    if re.search(r"\d\d|\W", name) and not is_number(name) and is_date(name):  # Not SEPT2, a gene.
        return name, ""
    if name.startswith("X") and is_day(day := name[1:].replace(".", "/")):  # As R writes it.
        return day, ""
    found = _IN_A_NAME.fullmatch(name)
    return (found[2], f"{found[1]} {found[3]}".strip(" ._-()[]")) if found else None


class Header(NamedTuple):
    """Of years or dates, so that it would pass for a row of data."""

    #: The first row below it.
    start: int
    names: list[str]
    places: list[int]

    def cells_of(self, row: list[str]) -> list[str]:
        return [row[place] for place in self.places if place < len(row) and row[place]]

    def holds_data(self, cells: list[str]) -> bool:
        """A key to the flags may stand below the table, in its first column of values."""
        cells = self.cells_of(cells)
        return any(value_of(c, mark) is not None for c in cells for mark in ".,") or (
            sum(map(is_gap, cells)) > 1
        )


def header_across(rows: Sequence[list[str]]) -> Header | None:
    """It may take two rows, such as years above their months."""
    top = rows[:_MOST_SEARCHED]
    for i, (row, below) in enumerate(pairwise(top)):
        times = [j for j, cell in enumerate(row[:_MOST_SEARCHED]) if _period_in(cell)]
        if len(times) < 2 or any(map(is_number, row[: times[0]])):
            continue
        options = [(i + 1, row), *[(i + 1, _joined(top[i - 1], row))] * bool(i)]
        if all(re.search(r"[^\W\d]", c) and not is_gap(c) for c in below[times[0] : times[1] + 1]):
            options.insert(0, (i + 2, _joined(row, below)))
        for start, names in options:
            if start < len(top) and (places := list(periods_across(names))):
                header = Header(start, names, places)
                return None if _is_data(header, top[:i], top[start]) else header
    return None


def _is_data(header: Header, above: Sequence[list[str]], below: list[str]) -> bool:
    """Values near 2000 may rise along a row by chance."""
    if any(len(set(header.cells_of(row))) == len(header.places) for row in above):
        return True
    cells = header.cells_of(below)
    if len(set(cells)) > 1 and not header.holds_data(below):  # That is the header.
        return True
    is_alike = is_number(header.names[0]) and all(map(_period_in, cells))
    return is_alike or bool(periods_across(cells)) or len(header.names) < len(below) - 1


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A cell of the upper row spans the empty ones after it."""
    names, span = [lower[0] or upper[0]], ""
    for place, cell in enumerate(lower[1:], 1):
        span = "".join(upper[place : place + 1]) or span
        names.append(cell and f"{span} {cell}".strip())
    return names
