"""A file's columns before any has a role, and the notes on what was done to them."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any


@dataclass(eq=False)
class Column:
    name: str
    #: A list of text as the file has it, or a typed pandas Series.
    cells: Any
    #: The cells of other header rows, by which it may also be asked for.
    aliases: tuple[str, ...] = ()
    #: It had no name of its own in a file with a header, as row names have none.
    unnamed: bool = False

    @property
    def key(self) -> str:
        return folded(self.name)


@dataclass
class Table:
    columns: list[Column]
    #: The line of the file that holds each row, if it has lines.
    lines: list[int] | None = None
    separator: str | None = None
    notes: list[str] = field(default_factory=list)

    def place(self, row: int) -> str:
        return f"row {row}" if self.lines is None else f"line {self.lines[row]}"

    def find(self, name: object) -> list[Column]:
        """By exact name; else in any letter case; else by another header row."""
        text, key = str(name), folded(str(name))
        return (
            [column for column in self.columns if column.name == text]
            or [column for column in self.columns if column.key == key]
            or [column for column in self.columns if key in map(folded, column.aliases)]
        )


def folded(name: str) -> str:
    return re.sub(r"[\s_.]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip(" #")
