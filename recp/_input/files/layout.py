"""Find the table among a sheet's rows: its header, its body, and what surrounds them."""

import re
from collections import Counter, deque
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from recp._base.arrays import thinned
from recp._base.types import Ints
from recp._input import periods
from recp._input.categories import is_answer
from recp._input.files import limits
from recp._input.files.across import header_across
from recp._input.files.body import Body
from recp._input.files.dates import is_clock, is_date
from recp._input.files.numbers import is_missing, is_number
from recp._input.files.source import EMPTY
from recp._input.files.table import Block, Column, Rows, Table
from recp._input.files.values import is_duration, is_flagged

_SAMPLE_ROWS, _SAMPLE_COLUMNS = 40, 60  # Time against a wrong guess at the header.
_SAMPLE_BLOCKS = 4  # Besides the first: time against a long title or a late column.
_LEAST_ROWS_SEEN = 30  # Under a header, before it is believed.
_SUMMARY = re.compile(r"(grand )?total|sum(me)?\b|mean\b|average|avg\b|gesamt", re.IGNORECASE)
_DATE_NAME = re.compile(r"date|time|day|datum|fecha", re.IGNORECASE)
#: The row that names the series, among those that describe it.
_TITLE = re.compile(r"title|libell[ée]|label|series (name|description)", re.IGNORECASE)


def _kind(cell: str, expected: str = "") -> str:
    """No and 5m may name columns, so they are values only if ``expected``, or if "any" is."""
    if is_missing(cell):
        return "missing"
    if is_number(cell):
        return "number"
    if is_date(cell) and expected != "number":
        return "date"
    if is_clock(cell) or (expected in ("any", "time") and is_duration(cell)):
        return "time"
    if expected in ("any", "number") and is_flagged(cell):
        return "number"
    return "answer" if expected in ("any", "answer") and is_answer(cell) else "text"


def _are_years(cells: list[str]) -> bool:
    """A measurement near 2000 would go up and down."""
    numbers = list(filter(is_number, cells))
    steps = Counter((a < b) - (a > b) for a, b in pairwise(numbers))
    is_orderly = min(steps[1], steps[-1]) <= len(numbers) / 10
    return len(numbers) > 2 and is_orderly and all(map(periods.is_year, numbers))


class _Shape:
    """What the rows of the body look like, judged from a spread sample."""

    def __init__(self, rows: Rows) -> None:
        spread = [cells[:_SAMPLE_COLUMNS] for _, cells in thinned(rows, _SAMPLE_ROWS)]
        kinds = [[_kind(cell, "any") for cell in cells] for cells in spread]
        kinds = [row for row in kinds if set(row) - {"text", "missing"}]
        if len(rows) == 1 and not kinds:
            raise ValueError("It has a header and no rows. Give one row for each observation.")
        if not kinds:
            raise ValueError(
                f"No numbers were found; the first line is {' '.join(rows[0][1])[:60]!r}. "
                "If its cells are not told apart, give --sep."
            )
        self.kinds = {}
        for i in range(max(map(len, kinds))):
            seen = Counter(row[i] for row in kinds if i < len(row) and row[i] != "missing")
            if seen.total() > len(kinds) / 5 and (kind := seen.most_common(1)[0][0]) != "text":
                self.kinds[i] = kind
        if others := {i: kind for i, kind in self.kinds.items() if kind != "answer"}:
            self.kinds = others  # A row is no footer for saying "maybe".
        #: Names repeat down the first column, and Total may be one of them.
        self.has_keys = 0 not in self.kinds and len({row[0] for row in spread}) < len(spread) * 0.7
        dates = [i for i, kind in self.kinds.items() if kind == "date"]
        top = [cells for _, cells in rows[:_SAMPLE_ROWS]]
        years = [i for i in self.kinds if _are_years([row[i] for row in top if i < len(row)])]
        #: The column of dates or years, by which a row is known.
        self.time = next(iter(dates + years), None)
        #: Unless dates are written only where they change.
        self.needs_date = (
            bool(dates)
            and sum(row[dates[0] : dates[0] + 1] == ["missing"] for row in kinds) < len(kinds) / 3
        )

    def holds_data(self, cells: list[str]) -> bool:
        found = {
            i: _kind(cells[i], kind) if i < len(cells) else "missing"
            for i, kind in self.kinds.items()
        }
        if cells[0].startswith("#") and not is_missing(cells[0]):
            return False
        if self.time is not None:
            cell = cells[self.time] if self.time < len(cells) else ""
            if is_date(cell) or periods.is_year(cell) or re.fullmatch(r"\d+([-/.]\d+){1,2}", cell):
                return True
            if found[self.time] == "text" or self.needs_date:
                return False
        if _SUMMARY.match(cells[0]) and not (self.has_keys and "missing" not in found.values()):
            return False
        counts = Counter(found.values())
        if values := counts.total() - counts["text"] - counts["missing"]:
            return counts["text"] < values and len(cells) > min(self.kinds)
        return not counts["text"] and any(cells[i] for i in self.kinds if i < len(cells))

    def names_columns(self, cells: list[str]) -> bool:
        texts = sum(_kind(cells[i], k) == "text" for i, k in self.kinds.items() if i < len(cells))
        return 2 * texts > len(self.kinds)


def find_table(
    blocks: Sequence[Block], header: bool | None, notes: list[str], passed: int = 0
) -> Table:
    """Only the first and last blocks are searched. ``passed`` lines came before the first."""
    middle, empty = deque(blocks), list[Ints]()

    def filled(block: Block) -> Rows:
        rows = block.rows()
        empty.append(np.array([line for line, cells in rows if not any(cells)], np.intp))
        return [row for row in rows if any(row[1])]

    head: Rows = []
    while middle and not head:
        head = filled(middle.popleft())
    if not head:
        raise ValueError(EMPTY)
    others = thinned(list(middle), _SAMPLE_BLOCKS) if middle else []
    later = [row for block in others for row in block.rows(_SAMPLE_ROWS) if any(row[1])]
    across = None if header is False else header_across([cells for _, cells in head])
    if across:
        start, holds_data = across.start, across.holds_data
    else:
        shape = _Shape([*thinned(head, _SAMPLE_ROWS), *later] if later else head)
        start, holds_data = _first_data_row(head, shape, header), shape.holds_data
        while start + _LEAST_ROWS_SEEN > len(head) and middle:
            for _ in range(min(len(middle), len(blocks) - len(middle))):  # Doubling is linear.
                head += filled(middle.popleft())
            start = _first_data_row(head, shape, header)
    top, head = head[:start], head[start:]
    tail: Rows = []
    below: list[int] = []
    while not (tail and holds_data(tail[-1][1])):
        if tail:
            below.append(tail.pop()[0])
        elif middle:
            tail = filled(middle.pop())
        elif head:
            head, tail = [], head
        else:
            raise ValueError(
                "No rows of data were found under the header. Check --sep and --header."
            )
    (first, first_cells), last = (head or tail)[0], tail[-1][0]
    width = Counter(len(cells) for _, cells in head + tail).most_common(1)[0][0]
    above = [(first, across.names)] if across else top
    heads = [] if header is False else _header_rows(above, first_cells, width)
    body = Body(width, max([width, *map(len, heads)]), [c for _, c in top[len(top) - len(heads) :]])
    limits.check_shape(len(head) + sum(len(each.numbers) for each in middle) + len(tail), body.full)
    body.add_rows(head)
    for block in middle:
        if not body.add_grid(block):
            body.add_rows(filled(block))
    body.add_rows(tail)
    left_out = {
        "above the table": passed + len(top) - len(heads),
        "more of the header": max(len(heads) - 1, 0),
        "empty": sum(((first < lines) & (lines < last)).sum() for lines in empty),
        "of comments or repeated headers": body.skipped,
        f"below the table, from line {min(below, default=0)}": len(below),
    }
    if reasons := [f"{count} {where}" for where, count in left_out.items() if count]:
        notes.append(f"Lines left out: {'; '.join(reasons)}.")
    return Table(_columns(body, heads), body.lines(), notes=notes)


def _first_data_row(rows: Rows, shape: _Shape, header: bool | None) -> int:
    start = run = 0
    for i, (_, cells) in enumerate(rows):
        if not shape.holds_data(cells):
            # Lines like "Account,123" can precede the header; a short run does not end the search.
            if run == 0 or shape.names_columns(cells):
                start, run = i + 1, 0
        elif (run := run + 1) == 3:
            break
    if (
        start < len(rows)
        and header is not False
        and not any(shape.names_columns(c) for _, c in rows[:start])
    ):
        start += bool(header) or _numbers_as_names([cells for _, cells in rows[start : start + 30]])
    return start


def _numbers_as_names(rows: list[list[str]]) -> bool:
    """Such as pandas' 0,1,2: rising whole numbers above columns of fractions."""
    names = rows[0][1:] if _kind(rows[0][0]) != "number" else rows[0]
    if len(rows) < 3 or not names or not all(name.isascii() and name.isdigit() for name in names):
        return False
    numbers = list(map(int, names))
    if rows[0][0] == "" and numbers == list(range(len(names))) and all(row[0] for row in rows[1:]):
        return True
    below = [cell for row in rows[1:] for cell in row[-len(names) :]]
    fractions = sum(not cell.lstrip("-").isdigit() for cell in below) > 0.9 * len(below)
    rising = numbers == sorted(set(numbers)) and (
        len(names) > 2 or numbers in ([0], [0, 1], [1, 2])
    )
    return fractions and rising


def _header_rows(top: Rows, first: list[str], width: int) -> list[list[str]]:
    """The rows just above the body that are as wide as it, from the top one down."""
    heads: list[list[str]] = []
    is_described = any(len(cells) >= width and _TITLE.fullmatch(cells[0]) for _, cells in top[:-2])
    for place, (line, cells) in reversed(list(enumerate(top))):
        if heads and line + 1 != top[place + 1][0] and any(heads[0][1:]):
            break
        cells = (
            cells[1:]
            if cells[0] == "#" and len(cells) > width
            else [cells[0].lstrip("# ") or cells[0], *cells[1:]]
        )
        if len(cells) == width - 1 and (width > 2 or not heads) and first[-1]:
            # R writes no name above its row names; blanks part a date from its time.
            at = int(is_date(first[0]) and is_clock(first[1]))
            cells = [*cells[:at], "", *cells[at:]]
        is_title = bool(heads) and not is_described and (width == 1 or not any(cells[1:]))
        if len(cells) < width - 1 or (is_title and any(heads[0])):
            if heads or len(top) == 1 or not place:
                break
            cells = cells + [""] * (width - len(cells))
        heads.insert(0, cells)
    return heads


def _columns(body: Body, heads: list[list[str]]) -> list[Column]:
    heads = [head + [""] * (body.full - len(head)) for head in heads]
    parts = list(zip(*heads, strict=True)) or [()] * body.full
    return [
        Column(name or f"V{i + 1}", cells, aliases, unnamed=bool(heads) and not name)
        for i, (name, aliases, cells) in enumerate(
            zip(_names(heads, parts), parts, body.columns(), strict=True)
        )
    ]


def _names(heads: list[list[str]], parts: list[tuple[str, ...]]) -> list[str]:
    """The header row that names every column, or else all rows joined."""
    end = max((i + 1 for i, each in enumerate(parts) if any(each)), default=0)
    complete = [head for head in heads if all(head[1:end]) and len(set(head[:end])) == end]
    if not complete:
        return [" ".join(filter(None, each)) for each in parts]
    best = max(
        complete,
        key=lambda head: (
            not any(map(is_date, head[1:_SAMPLE_COLUMNS])),
            bool(_DATE_NAME.search(head[0])) and head is heads[-1],
            bool(_TITLE.fullmatch(head[0])),
            bool(_DATE_NAME.search(head[0])),
            not any(map(is_number, head)),
        ),
    )
    if _TITLE.fullmatch(best[0]) and best is not heads[-1]:
        return ["period", *best[1:]]
    corner = heads[-1][0] if len(heads) > 1 and not any(heads[-1][1:]) else ""
    return [corner or best[0], *best[1:]]
