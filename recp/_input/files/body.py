"""Gather a table's rows, block by block, into columns."""

import re
from functools import reduce
from typing import Any

import numpy as np
import pyarrow
from pyarrow import compute

from recp._base.types import Ints
from recp._input.files.cells import Text, strings
from recp._input.files.table import Block, Rows

_COMMENT = r"^#(\s|#|$)"


class Body:
    def __init__(self, width: int, full: int, headers: list[list[str]]) -> None:
        """Most rows have ``width`` cells, and the header ``full``."""
        self.full, self._width, self._headers = full, width, headers
        #: Comments and repeated headers.
        self.skipped = 0
        self._chunks: list[list[Any]] = [[] for _ in range(full)]
        self._lines: list[Any] = []

    def add_rows(self, rows: Rows) -> None:
        comment = re.compile(_COMMENT)
        kept = [row for row in rows if row[1] not in self._headers and not comment.match(row[1][0])]
        self.skipped += len(rows) - len(kept)
        for line, cells in kept:
            if len(cells) > self.full and any(cells[self.full :]):
                raise ValueError(
                    f"Line {line} has {len(cells)} cells where the others have {self._width}. Put "
                    "quotes around a cell that holds the separator, or give --sep."
                )
            cells.extend([""] * (self.full - len(cells)))
        columns = zip(*(cells for _, cells in kept), strict=False)
        self._add(list(map(strings, columns)), np.array([line for line, _ in kept], np.int32))

    def add_grid(self, block: Block) -> bool:
        """Unless some line needs a closer look."""
        if (columns := block.grid(self._width)) is None:
            return False
        unwanted = [
            each for each in (*self._headers, [""] * self._width) if len(each) == self._width
        ]
        if _any(compute.match_substring_regex(columns[0], _COMMENT)) or any(
            _any(compute.equal(columns[0], row[0]))
            and _any(reduce(compute.and_, map(compute.equal, columns, row)))
            for row in unwanted
        ):
            return False
        lines = np.arange(block.numbers.start, block.numbers.stop, dtype=np.int32)
        if self.full > self._width:
            columns += [strings([""] * len(lines))] * (self.full - self._width)
        self._add(columns, lines)
        return True

    def _add(self, columns: list[Any], lines: Any) -> None:
        self._lines.append(lines)
        for chunks, column in zip(self._chunks, columns, strict=False):
            chunks.append(column)

    def columns(self) -> list[Text]:
        return [Text(pyarrow.chunked_array(chunks, pyarrow.string())) for chunks in self._chunks]

    def lines(self) -> Ints:
        return np.concatenate(self._lines)


def _any(mask: Any) -> bool:
    return bool(compute.any(mask).as_py())
