"""R's serialization format, as "R Internals" describes it. Data are kept, and code is passed over.

The rdata package stops at much that a workspace holds, such as any `glm`.
"""

import re
import struct
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recp._input.files import limits

_SYMBOL, _PAIRS, _CLOSURE, _ENVIRONMENT, _PROMISE, _CALL, _SPECIAL, _BUILTIN, _CHARS = range(1, 10)
_LOGICAL, _INTEGER, _REAL, _COMPLEX, _STRINGS, _DOTS, _LIST, _EXPRESSION = (
    10,
    *range(13, 18),
    19,
    20,
)
_BYTECODE, _POINTER, _WEAK_REFERENCE, _RAW, _S4 = range(21, 26)
_ALTREP, _REFERENCE = 238, 255
_PAIRED = _PAIRS, _CLOSURE, _PROMISE, _CALL, _DOTS
#: NULL, the fixed environments and the like; and what is stored by name, as a package is.
_CONSTANTS, _BY_NAME = (241, 242, *range(250, 255)), (247, 248, 249)
#: Within byte code: a call that is met again, its later mentions, and those with attributes.
_SHARED, _MENTION, _WITH_ATTRIBUTES = 244, 243, (239, 240)
_HAS_ATTRIBUTES, _HAS_TAG, _IS_LATIN_1 = 1 << 9, 1 << 10, 1 << 14
_NA_INTEGER = -(2**31)
_BYTES_PER_ITEM = 100  # As a Python object.
_ESCAPES = dict(zip(b"abfnrtv", b"\a\b\f\n\r\t\v", strict=True))


@dataclass
class RObject:
    #: "numbers" has floats; "text" strings and None; "list" objects; "other" has nothing of use.
    kind: str = "other"
    value: Any = None
    attributes: dict[str, "RObject"] = field(default_factory=dict)

    def texts(self, *names: str) -> list[Any]:
        """Of the first of these attributes that it has."""
        found = next((self.attributes[name] for name in names if name in self.attributes), None)
        return list(found.value) if found and found.kind == "text" else []

    def is_a(self, *classes: str) -> bool:
        return bool(set(classes) & set(self.texts("class")))

    def items(self) -> list[tuple[str, "RObject"]]:
        """Of a list or a workspace."""
        names = dict(enumerate(self.texts("names")))
        values = enumerate(self.value if self.kind == "list" else ())
        return [(names.get(i) or str(i + 1), value) for i, value in values]


class _Binary:
    def __init__(self, data: bytes, start: int, order: str) -> None:
        self._data, self._place, self._order = data, start, order

    def integer(self) -> int:
        self._place += 4
        return int(struct.unpack_from(f"{self._order}i", self._data, self._place - 4)[0])

    def numbers(self, code: str, count: int) -> np.ndarray:
        found = np.frombuffer(self._data, self._order + code, count, self._place)
        self._place += found.nbytes
        return found.astype(code)

    def characters(self, count: int) -> bytes:
        self._place += count
        return self._data[self._place - count : self._place]


class _Ascii:
    def __init__(self, data: bytes, start: int) -> None:
        self._words = (found[0] for found in re.compile(rb"\S+").finditer(data, start))

    def integer(self) -> int:
        return _NA_INTEGER if (word := next(self._words)) == b"NA" else int(word)

    def numbers(self, code: str, count: int) -> np.ndarray:
        if code == "i4":
            return np.array([self.integer() for _ in range(count)], code)
        words = [next(self._words).decode().replace("NA", "nan") for _ in range(count)]
        return np.array([float.fromhex(w) if "x" in w or code == "u1" else float(w) for w in words])

    def characters(self, count: int) -> bytes:
        def plain(escape: re.Match[bytes]) -> bytes:
            code = escape[1]
            return bytes([int(code, 8) if code.isdigit() else _ESCAPES.get(code[0], code[0])])

        return re.sub(rb"\\([0-7]{3}|.)", plain, next(self._words)) if count else b""


class _Reader:
    def __init__(self, stream: _Binary | _Ascii) -> None:
        self._stream, self._integer = stream, stream.integer
        self._seen: list[RObject] = []
        version, _writer, _oldest_reader = (self._integer() for _ in range(3))
        native = stream.characters(self._integer()).decode() if version == 3 else ""
        self._encoding = "cp1252" if re.search("1252|8859-1$|latin1", native) else "utf-8"

    def item(self, flags: int | None = None) -> RObject:
        flags = self._integer() if flags is None else flags
        code, found = flags & 255, RObject()
        if code == _REFERENCE:
            return self._seen[(flags >> 8 or self._integer()) - 1]
        if code in _PAIRED:
            return self._pairs(flags)
        if code == _ALTREP:
            return _expanded(self.item(), self.item(), self.item())
        if code in (_SYMBOL, _ENVIRONMENT, _POINTER, _WEAK_REFERENCE, *_BY_NAME):
            self._seen.append(found)
        if code == _SYMBOL:
            found.value = self._string()
        elif code in (_LOGICAL, _INTEGER):
            whole = self._stream.numbers("i4", self._length())
            found = RObject("numbers", np.where(whole == _NA_INTEGER, np.nan, whole))
        elif code == _REAL:
            found = RObject("numbers", self._stream.numbers("f8", self._length()))
        elif code == _STRINGS:
            found = RObject("text", [self._string() for _ in range(self._length(_BYTES_PER_ITEM))])
        elif code in (_LIST, _EXPRESSION):
            found = RObject("list", [self.item() for _ in range(self._length(_BYTES_PER_ITEM))])
        else:
            self._pass(code)
        if flags & _HAS_ATTRIBUTES:
            found.attributes = dict(self.item().items())
        return found

    def _length(self, bytes_each: int = 16) -> int:
        if (length := self._integer()) < 0:  # It is 2³¹ or more.
            limits.check_shape(2**31, 1)
        limits.check_memory(length * bytes_each)
        return length

    def _string(self) -> str | None:
        flags, length = self._integer(), self._integer()
        encoding = "cp1252" if flags & _IS_LATIN_1 else "utf-8" if flags >> 12 else self._encoding
        return None if length < 0 else self._stream.characters(length).decode(encoding, "replace")

    def _pairs(self, flags: int) -> RObject:
        """As a list with names. R nests each pair in the last, which would exhaust the stack."""
        is_data, names, values = flags & 255 == _PAIRS, [], []
        while flags & 255 in _PAIRED:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            names.append(self.item().value if flags & _HAS_TAG else None)
            values.append(self.item())
            flags = self._integer()
        self.item(flags)
        return RObject("list", values, {"names": RObject("text", names)}) if is_data else RObject()

    def _pass(self, code: int) -> None:
        if code == _ENVIRONMENT:
            self._integer()
            for _ in range(4):
                self.item()
        elif code == _POINTER:
            self.item()
            self.item()
        elif code in _BY_NAME:
            self._integer()
            for _ in range(self._integer()):
                self._string()
        elif code in (_SPECIAL, _BUILTIN, _CHARS):
            self._stream.characters(max(0, self._integer()))
        elif code == _COMPLEX:
            self._stream.numbers("f8", 2 * self._length())
        elif code == _RAW:
            self._stream.numbers("u1", self._length(2))
        elif code == _BYTECODE:
            self._integer()
            self._pass_compiled(_BYTECODE)
        elif code not in (*_CONSTANTS, _WEAK_REFERENCE, _S4):
            raise ValueError(f"it has an item of the unknown type {code}")

    def _pass_compiled(self, code: int) -> None:
        while code in (_SHARED, _CALL, _PAIRS, *_WITH_ATTRIBUTES):
            if code == _SHARED:
                _, code = self._integer(), self._integer()
            if code in _WITH_ATTRIBUTES:
                self.item()
            self.item()
            self._pass_compiled(self._integer())
            code = self._integer()
        if code == _MENTION:
            self._integer()
            return
        self.item()
        for _ in range(self._integer() if code == _BYTECODE else 0):
            self._pass_compiled(self._integer())


def _expanded(about: RObject, state: RObject, attributes: RObject) -> RObject:
    """R keeps 1:n, sorted vectors and numbers as text in forms of their own."""
    form, found = about.value[0].value, RObject()
    if form in ("compact_intseq", "compact_realseq"):
        count, first, step = state.value
        if count <= limits.MOST_ROWS:
            limits.check_memory(8 * int(count))
            found = RObject("numbers", first + step * np.arange(count))
    elif form == "deferred_string":
        numbers = state.value[0].value
        found = RObject("text", [None if np.isnan(each) else f"{each:.15g}" for each in numbers])
    elif form.startswith("wrap_"):
        found = state.value[0]
    return RObject(found.kind, found.value, dict(attributes.items()))


def unserialize(data: bytes) -> RObject:
    """An .rds file's object, or the list of a workspace's."""
    start = data.index(b"\n") + 1 if data.startswith(b"RD") else 0
    order = {b"X": ">", b"B": "<"}.get(data[start : start + 1])
    return _Reader(_Binary(data, start + 2, order) if order else _Ascii(data, start + 1)).item()
