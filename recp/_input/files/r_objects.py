"""R's saved objects as data frames.

rdata parses the file. Its own conversion fails on functions and models, and loses attributes.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas
import rdata

from recp._input.files import limits
from recp._input.files.parts import choose
from recp._input.files.source import File

#: Which object is meant, where a workspace has several of about one length.
_IN_A_MODEL, _ARRAY, _DATA_FRAME = range(3)
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
_LATIN_1 = 4  # Among the flags of a string.


class _Object:
    def __init__(self, parsed: Any) -> None:
        self._parsed = parsed.referenced_object or parsed
        self.type: str = self._parsed.info.type.name
        self._attributes = dict(_pairs(self._parsed.attributes))

    def attribute(self, name: str) -> "_Object | None":
        return _Object(self._attributes[name]) if name in self._attributes else None

    def texts(self, *names: str) -> list[Any]:
        """Of the first of these attributes that it has."""
        found = next(filter(None, map(self.attribute, names)), None)
        return list(found.cells()) if found and found.type == "STR" else []

    def is_a(self, *classes: str) -> bool:
        return bool(set(classes) & set(self.texts("class")))

    def items(self) -> list[tuple[str, "_Object"]]:
        """Of a list or a workspace."""
        if self.type == "LIST":
            return [(name, _Object(value)) for name, value in _pairs(self._parsed)]
        names = dict(enumerate(self.texts("names")))
        values = enumerate(self._parsed.value if self.type == "VEC" else ())
        return [(names.get(i) or str(i + 1), _Object(value)) for i, value in values]

    def cells(self) -> np.ndarray:
        """Text, or else floats; whatever its class."""
        value = self._parsed.value
        if self.type == "STR":
            return np.array([_text(each) for each in value], object)
        if self.is_a("integer64"):  # Its bits are stored as those of a float.
            whole = np.ascontiguousarray(value, np.float64).view(np.int64)
            return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
        floats = np.asarray(np.ma.filled(np.ma.asarray(value).astype(float), np.nan))
        return np.where(np.isnan(floats), np.nan, floats)  # R's NA makes arithmetic warn.


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    while node is not None and node.info.type.name == "LIST":
        yield _text((node.tag.referenced_object or node.tag).value) or "", node.value[0]
        node = node.value[1]


def _text(string: Any) -> str | None:
    if string.value is None:
        return None
    return str(string.value.decode("latin-1" if string.info.gp & _LATIN_1 else "utf-8", "replace"))


def r_frame(file: File, kind: str, part: str | None, notes: list[str]) -> pandas.DataFrame:
    with warnings.catch_warnings(action="ignore"):  # About the ending of its name.
        parsed = rdata.parser.parse_data(file.read(), extension=".rds" if kind == "rds" else ".rda")
    found = list(_frames("", _Object(parsed.object), _DATA_FRAME))
    sizes, merits = {n: len(frame) for n, frame, _ in found}, {n: merit for n, _, merit in found}
    return {name: frame for name, frame, _ in found}[choose(sizes, part, "object", notes, merits)]


def _frames(name: str, stored: _Object, most: int) -> Iterator[tuple[str, pandas.DataFrame, int]]:
    """Every vector, matrix and data frame; those inside lists are named like ``DJIA$market``."""
    if stored.is_a("data.frame"):
        yield name, _frame(stored), most
    elif stored.type in ("VEC", "LIST") and not stored.is_a("POSIXlt"):
        for key, item in stored.items():
            inner = _IN_A_MODEL if stored.texts("class") else most
            yield from _frames(f"{name}${key}" if name else key, item, inner)
    elif stored.type in ("LGL", "INT", "REAL") and not stored.is_a("Date", "POSIXct"):
        frame = _frame(stored)
        if not frame.empty:
            yield name, frame, _IN_A_MODEL if stored.is_a("factor") else min(most, _ARRAY)


def _frame(stored: _Object) -> pandas.DataFrame:
    columns = list(_columns("", stored))
    frame = pandas.DataFrame(dict(enumerate(cells for _, cells in columns)))
    frame.columns = [name or f"V{i + 1}" for i, (name, _) in enumerate(columns)]
    # A data frame's columns may be series, and bring their times.
    parts = [stored, *(item for _, item in stored.items())]
    dated = any(dtype.kind == "M" for dtype in frame.dtypes)
    times = next(
        (each for each in map(_times, parts[: 1 if dated else None]) if each is not None), None
    )
    if times is not None and len(times) == len(frame):
        return frame.set_axis(pandas.Index(times, name="time"))
    names = stored.texts("row.names" if stored.is_a("data.frame") else "names") or _names(stored, 0)
    return frame.set_axis(names) if names and len(names) == len(frame) else frame


def _columns(name: str, stored: _Object) -> Iterator[tuple[str, Any]]:
    """A column may itself be a matrix, as `scale` leaves it, or a data frame."""
    if stored.is_a("data.frame"):
        for key, item in stored.items():
            yield from _columns(f"{name}.{key}" if name else key, item)
    elif stored.is_a("POSIXlt"):
        yield name, _clock_times(dict(stored.items()))
    elif stored.type == "VEC":
        yield name, np.full(len(stored.items()), "a list", object)
    elif stored.type in ("LGL", "INT", "REAL", "STR"):
        cells, dim = _vector(stored), stored.attribute("dim")
        rows, *others = dim.cells().astype(int) if dim else [len(cells)]
        count, names = int(np.prod(others)), _names(stored, 1)
        limits.check_shape(rows, count)
        for i in range(count if len(others) < 2 else 0):
            own = names[i] if names else f"{i + 1}" if name else ""
            full = name if name and count == 1 else ".".join(filter(None, [name, own]))
            yield full, cells[i * rows : (i + 1) * rows]
    elif name:
        yield name, None


def _names(stored: _Object, axis: int) -> list[Any]:
    both = dimnames.items() if (dimnames := stored.attribute("dimnames")) else []
    return list(both[axis][1].cells()) if axis < len(both) and both[axis][1].type == "STR" else []


def _vector(stored: _Object) -> Any:
    cells = stored.cells()
    if stored.type == "STR":
        return cells
    if stored.is_a("factor"):
        levels = np.array([*stored.texts("levels"), None], object)
        labels = levels[np.nan_to_num(cells).astype(int) - 1]
        return pandas.Categorical(labels, pandas.Index(levels).dropna(), stored.is_a("ordered"))
    if stored.is_a("Date"):
        return pandas.to_datetime(cells, unit="D").array
    if stored.is_a("POSIXct"):
        return _instants(cells, stored.texts("tzone"))
    if stored.is_a("difftime"):
        return pandas.to_timedelta(cells * _SECONDS[stored.texts("units")[0]], "s").array
    return _months(cells) if stored.is_a("yearmon", "yearqtr") else cells


def _instants(seconds: np.ndarray, zones: list[Any]) -> Any:
    instants = pandas.to_datetime(seconds, unit="s", utc=True).round("us")
    return instants.tz_convert((zones and zones[0]) or "UTC").array


def _clock_times(fields: dict[str, _Object]) -> Any:
    year, month, day, hour, minute, second = (
        fields[name].cells() for name in ("year", "mon", "mday", "hour", "min", "sec")
    )
    within = 86400 * (day - 1) + 3600 * hour + 60 * minute + second
    return _months(1900 + year + month / 12) + pandas.to_timedelta(within, "s").to_numpy()


def _months(years: np.ndarray) -> Any:
    return np.rint(12 * (years - 1970)).astype("M8[M]").astype("M8[s]")


def _times(stored: _Object) -> Any:
    """Of a ts, a zoo or an xts; else None."""
    if span := stored.attribute("tsp"):
        start, end, frequency = span.cells()
        times = start + np.arange(round((end - start) * frequency) + 1) / frequency
        return _months(times) if frequency in (4, 12) and start > 1000 else times
    if not stored.is_a("zoo") or (index := stored.attribute("index")) is None:
        return None
    if not stored.is_a("xts"):
        return next(_columns("", index))[1]
    # Its index is seconds, whatever class it shows. Old versions keep both on the object.
    zones = index.texts("tzone") or stored.texts("tzone", ".indexTZ")
    instants = _instants(index.cells(), zones)
    shown = index.texts("tclass") or stored.texts("tclass", ".indexCLASS")
    is_local = "POSIXt" in shown and str(instants.tz) != "UTC"
    return instants if is_local else instants.tz_convert(None)
