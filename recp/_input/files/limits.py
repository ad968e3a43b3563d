"""The most that a file may hold. Each trades the largest real file against a swift refusal."""

import re

import numpy as np

from recp._base.runtime.memory import require_memory

MOST_BYTES = 2**30
MOST_ROWS = 10_000_000
MOST_COLUMNS = 100_000
MOST_CELLS = 200_000_000
MOST_DEPTH = 100
_BYTES_PER_CELL = 24  # Its text, its number, and one copy of that.
_SPLIT = "Split it, or save only the rows and columns to analyse."


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise ValueError(
            f"Unpacked, it is over {MOST_BYTES / 2**30:g} GB, which is recp's limit. {_SPLIT}"
        )


def check_shape(rows: int, columns: int) -> None:
    for count, most, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise ValueError(f"It has more than {most:,} {what}, which is recp's limit. {_SPLIT}")
    check_memory(rows * columns * _BYTES_PER_CELL)


def check_memory(needed: int) -> None:
    require_memory(needed, "Reading it", _SPLIT)


def check_depth(json: bytes, name: object = "It") -> None:
    """Before parsing, which takes a level of the stack for each."""
    marks = re.sub(rb"\\.", b"", json).translate(None, bytes(set(range(256)) - set(b'[]{}"')))
    codes = np.frombuffer(marks, np.uint8)
    brackets = codes[~np.logical_xor.accumulate(codes == ord('"')) & (codes != ord('"'))]
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    if steps.cumsum(dtype=np.int32).max(initial=0) > MOST_DEPTH:
        raise ValueError(
            f"{name} is JSON nested more than {MOST_DEPTH} deep, which is recp's limit. "
            "Check that it is the right file."
        )
