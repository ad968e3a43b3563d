"""A file's columns before any has a role, and the notes on what was done to them."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

from recp._base.types import Ints
from recp._input.files.cells import Text
from recp._input.periods import units_named

#: Not "deaths per day".
DATE_NAME = re.compile(
    r"(?!.* per )(.* )?(date|datetime|timestamp|datum|fecha|day|month|monat|mois|mes|"
    r"p[eé]riod[eo]?|perioden|zeitraum|yyyymm(dd)?)"
)
_TIME_NAME = re.compile(
    r"(?!.* per )((.* )?(time|timer|clock|year|yr|week|quarter|jahr|epoch|unix|ts|t|secs?|seconds|"
    r"millis|hhmm)|zeit|tid|tijd|tiempo|year ?(month|week|q(uar)?te?r))( ?[(\[].*| m?s)?"
)
MOST_DESCRIBING = 50  # Time against finding a key far to the right.

Rows = list[tuple[int, list[str]]]  # With each row, its line number.


class Block(Protocol):
    """Consecutive lines of a text file or a sheet."""

    numbers: range

    def rows(self, most: int | None = None) -> Rows: ...

    def grid(self, width: int) -> list[Any] | None:
        """The same cells as Arrow's columns, far faster; None unless each line is a plain row."""


@dataclass(eq=False)
class Column:
    name: str
    #: `Text` as the file has it, or a typed pandas Series.
    cells: Any
    #: The cells of other header rows, by which it may also be asked for.
    aliases: tuple[str, ...] = ()
    #: It had no name of its own in a file with a header, as row names have none.
    unnamed: bool = False
    #: The pandas Categorical, if the file says that it is one.
    categories: Any = None

    @cached_property
    def key(self) -> str:
        return folded(self.name)

    @cached_property
    def says_time(self) -> bool:
        """By its name."""
        is_unit = re.fullmatch(r"\w+", self.key) and units_named(self.key) - {"day", "half"}
        return bool(DATE_NAME.fullmatch(self.key) or _TIME_NAME.fullmatch(self.key) or is_unit)

    @property
    def is_text(self) -> bool:
        return isinstance(self.cells, Text)

    def of_rows(self, rows: Ints) -> "Column":
        cells = Text(self.cells.array.take(rows)) if self.is_text else self.cells.iloc[rows]
        known = None if self.categories is None else self.categories[rows]
        return replace(self, cells=cells, categories=known)


@dataclass
class Table:
    columns: list[Column]
    #: The line of the file that holds each row, if it has lines.
    lines: Ints | None = None
    separator: str | None = None
    notes: list[str] = field(default_factory=list)
    #: What the lines above the table call its one sample.
    sample: str | None = None
    #: Its name or its first lines say that it is a BED or a bedGraph file.
    is_bed: bool = False
    #: If it was turned: the name of the file's column that holds each row.
    turned: list[str] | None = None

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @property
    def describing(self) -> list[Column]:
        """The columns among which keys, and times without a name, are looked for."""
        return self.columns[:MOST_DESCRIBING]

    @property
    def has_names(self) -> bool:
        return any(each.name != f"V{i}" for i, each in enumerate(self.columns, 1))

    @property
    def has_header(self) -> bool:
        """A title above the first column or two is none."""
        return any(each.name != f"V{i}" for i, each in enumerate(self.columns[2:], 3))

    def place(self, row: int) -> str:
        if self.turned:
            return f"the row {self.turned[row]!r}"
        return f"row {row}" if self.lines is None else f"line {self.lines[row]}"

    def of_rows(self, rows: Ints) -> "Table":
        columns = [each.of_rows(rows) for each in self.columns]
        return replace(
            self, columns=columns, lines=None if self.lines is None else self.lines[rows]
        )

    def find(self, name: object) -> list[Column]:
        """By exact name; else in any letter case; else by another header row."""
        text, key = str(name), folded(str(name))
        exact, alike, aliased = self._directories
        return exact.get(text) or alike.get(key) or aliased.get(key, [])

    @cached_property
    def _directories(self) -> list[dict[str, list[Column]]]:
        found: list[dict[str, list[Column]]] = [defaultdict(list) for _ in range(3)]
        for column in self.columns:
            spellings = {column.name}, {column.key}, set(map(folded, column.aliases))
            for directory, names in zip(found, spellings, strict=True):
                for name in names:
                    directory[name].append(column)
        return found


def folded(name: str) -> str:
    return re.sub(r"[\s_.]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip(" #")
