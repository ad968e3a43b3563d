"""Plain vectors, matrices and lists in R's ``serialize(version = 2)`` format.

Bytes cross from R under every version of reticulate, rpy2 and NumPy; arrays do not. The
``rdata`` package reads this format too, but takes longer to import than most calls take.
"""

import io
import math
import struct
from functools import lru_cache
from typing import Any

import numpy as np

_SYMBOL, _PAIR, _CHARACTERS, _LOGICAL = 1, 2, 9, 10
_INTEGER, _REAL, _STRINGS, _LIST = 13, 14, 16, 19
_NULL, _REFERENCE = 254, 255
_HAS_ATTRIBUTES, _HAS_TAG, _UTF8 = 1 << 9, 1 << 10, 1 << 15
_HEADER = b"X\n" + struct.pack(">3i", 2, 0x040000, 0x020300)
NA_INTEGER, _NA_REAL_BITS = -(2**31), 0x7FF00000000007A2
_WORD, _TWO_WORDS, _DOUBLE = struct.Struct(">i"), struct.Struct(">2i"), struct.Struct(">d")


def decode(data: bytes) -> Any:
    """Named lists become dictionaries, and vectors of one element scalars."""
    return _Reader(data[len(_HEADER) :]).item()


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._read = io.BytesIO(data).read
        self._symbols: list[str | None] = []

    def item(self, *, simplify: bool = True) -> Any:
        (flags,) = _WORD.unpack(self._read(4))
        kind = flags & 0xFF
        if kind == _NULL:
            return None
        if kind == _REFERENCE:
            return self._symbols[(flags >> 8) - 1]
        if kind == _SYMBOL:
            self._symbols.append(self._text())
            return self._symbols[-1]
        if kind == _PAIR:
            return {self.item(): self.item(simplify=False)} | (self.item() or {})
        (length,) = _WORD.unpack(self._read(4))
        if flags == _REAL and length == 1 and simplify:  # Most arguments; NumPy would take longer.
            (number,) = _DOUBLE.unpack(self._read(8))
            return math.nan if math.isnan(number) else number
        cells = self._cells(kind, length)
        attributes = self.item() if flags & _HAS_ATTRIBUTES else {}
        if kind == _LIST:
            return dict(zip(attributes.get("names", []), cells, strict=True))
        if "dim" in attributes:
            return cells.reshape(attributes["dim"], order="F")
        if simplify and length == 1:
            return cells[0] if kind == _STRINGS else cells.item()
        return cells

    def _text(self) -> str | None:
        length = _TWO_WORDS.unpack(self._read(8))[1]
        return None if length < 0 else self._read(length).decode(errors="replace")

    def _cells(self, kind: int, length: int) -> Any:
        if kind == _STRINGS:
            return [self._text() for _ in range(length)]
        if kind == _LIST:
            return [self.item() for _ in range(length)]
        if kind == _REAL:
            cells = np.frombuffer(self._read(8 * length), ">f8")
            with np.errstate(invalid="ignore"):  # NA is a signalling NaN.
                return np.where(np.isnan(cells), np.nan, cells)
        if kind not in (_LOGICAL, _INTEGER):
            raise TypeError("An argument is neither numbers, text nor TRUE or FALSE.")
        cells = np.frombuffer(self._read(4 * length), ">i4")
        if NA_INTEGER in cells:
            return np.where(cells == NA_INTEGER, np.nan, cells)
        return cells.astype(bool if kind == _LOGICAL else int)


def encode(value: Any) -> bytes:
    """Numbers become doubles, with NaN as NA, but int32 integers. A tuple is an unnamed list."""
    return _HEADER + _item(value)


def _item(value: Any) -> bytes:
    if value is None:
        return _integers(_NULL)
    if isinstance(value, dict):
        items = b"".join(map(_item, value.values()))
        return _TWO_WORDS.pack(_LIST | _HAS_ATTRIBUTES, len(value)) + items + _names(*value)
    if isinstance(value, int | float) and not math.isnan(value):
        return _TWO_WORDS.pack(_REAL, 1) + _DOUBLE.pack(value)
    if isinstance(value, tuple):
        return _integers(_LIST, len(value)) + b"".join(map(_item, value))
    if isinstance(value, list) and not value:
        return _TWO_WORDS.pack(_STRINGS, 0)
    cells = np.array(value, ndmin=1)
    if cells.dtype.kind == "U":
        return _integers(_STRINGS, len(cells)) + b"".join(map(_characters, cells))
    if cells.dtype == np.int32:
        return _TWO_WORDS.pack(_INTEGER, cells.size) + cells.astype(">i4").tobytes()
    reals = cells.astype(">f8").ravel("F")
    if cells.dtype.kind not in "iub":
        reals.view(">u8")[np.isnan(reals)] = _NA_REAL_BITS
    shape = _attribute("dim", np.array(cells.shape, np.int32)) if cells.ndim > 1 else b""
    return (
        _TWO_WORDS.pack(_REAL | _HAS_ATTRIBUTES * bool(shape), cells.size) + reals.tobytes() + shape
    )


def _integers(*values: int) -> bytes:
    return struct.pack(f">{len(values)}i", *values)


def _characters(text: str) -> bytes:
    encoded = text.encode()
    return _integers(_CHARACTERS | _UTF8, len(encoded)) + encoded


@lru_cache(maxsize=64)
def _names(*names: str) -> bytes:
    return _attribute("names", list(names))


def _attribute(name: str, value: Any) -> bytes:
    return (
        _integers(_PAIR | _HAS_TAG, _SYMBOL) + _characters(name) + _item(value) + _integers(_NULL)
    )
