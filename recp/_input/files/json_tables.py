"""The table in a JSON or JSON Lines file."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas

from recp._input.files import limits
from recp._input.files.parts import choose
from recp._input.files.source import File, peek

_VALUE = rb'(-?[\d.eE+-]+|null|true|false|NaN|"[^"]*")'
#: Not "[Header]", nor "[1] 0.5", nor "[2024-01-01 09:00] 5".
_START = re.compile(rb'\s*(\{\s*("[^"]*"\s*:|\})|\[\s*([\[{\]]|%s\s*,))' % _VALUE)
_BYTES_PER_BYTE = 12  # What Python's objects take.


def is_json(file: File) -> bool:
    return _START.match(peek(file, 4096)) is not None


def json_frame(file: File, part: str | None, notes: list[str]) -> pandas.DataFrame:
    data = file.read()
    limits.check_memory(len(data) * _BYTES_PER_BYTE)
    limits.check_depth(data)
    limits.check_lengths(data)
    document = _parsed(data.decode())
    if isinstance(document, dict) and document.get("format") == "recp":
        raise ValueError("This is a result of recp, and holds no data. Open it with recp.load.")
    frames = dict(_frames("", document))
    return frames[choose({name: len(each) for name, each in frames.items()}, part, "list", notes)]


def _parsed(text: str) -> Any:
    """Several documents, as JSON Lines has, make a list."""
    decoder, blanks, documents, place = json.JSONDecoder(), re.compile(r"\s*"), [], 0
    try:
        while (blank := blanks.match(text, place)) and blank.end() < len(text):
            document, place = decoder.raw_decode(text, blank.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"It is JSON, but broken on line {error.lineno}, at character {error.colno} "
            f"({error.msg}). Mend that, or export it again."
        ) from None
    return documents[0] if len(documents) == 1 else documents


def _frames(name: str, value: Any) -> Iterator[tuple[str, pandas.DataFrame]]:
    """Those inside objects are named like ``result.prices``."""
    if isinstance(value, list) and len(value) == 2 and list(map(type, value)) == [dict, list]:
        value = value[1]  # The World Bank's: what the page is, and its records.
    if isinstance(value, list) and value:
        yield name, _rows(value, name.rpartition(".")[2])
    elif isinstance(value, dict) and value:
        if (frame := _keyed(value)) is not None:
            yield name, frame
        else:
            for key, item in value.items():
                yield from _frames(f"{name}.{key}" if name else key, item)


def _rows(rows: list[Any], name: str = "") -> pandas.DataFrame:
    """Records, lists of cells, or single values."""
    limits.check_shape(len(rows), 1)
    kinds = {type(row) for row in rows} - {type(None)}
    if not kinds & {dict, list}:
        return pandas.DataFrame({name or "V1": rows})
    if len(kinds) > 1:
        raise ValueError("Its list mixes records, lists and single values. Give all rows one form.")
    if kinds == {dict}:
        records = [dict(_flat("", row or {})) for row in rows]
        limits.check_shape(len(rows), len(set().union(*records)))
        return pandas.DataFrame(records)
    rows = [row or [] for row in rows]
    limits.check_shape(len(rows), max(map(len, rows)))
    if _is_text(rows[0]) and not all(map(_is_text, rows[1:])):
        return pandas.DataFrame(rows[1:]).rename(columns=dict(enumerate(rows[0])))
    return pandas.DataFrame(rows).rename(columns=lambda i: f"V{i + 1}")


def _is_text(row: list[Any]) -> bool:
    return all(isinstance(cell, str) and not re.fullmatch(r"[-+\d.:/ TZ]+", cell) for cell in row)


def _flat(prefix: str, record: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(f"{prefix}{key}.", value)
        else:
            yield prefix + key, value


def _keyed(table: dict[str, Any]) -> pandas.DataFrame | None:
    """An object whose keys are the columns or the rows; None if it only wraps others."""
    values = list(table.values())
    if all(isinstance(table.get(key), list) for key in ("columns", "data")):  # pandas' "split".
        index = table.get("index")
        limits.check_shape(len(table["data"]), len(table["columns"]))
        return pandas.DataFrame(table["data"], index, list(map(str, table["columns"])))
    if "schema" in table and isinstance(table.get("data"), list):  # pandas' "table".
        return _rows(table["data"])
    if _are_values(values):
        return pandas.DataFrame({"V1": values}, list(table)) if _are_labels(table) else None
    if all(isinstance(each, dict) and _are_values(each.values()) for each in values):
        if all(map(_are_labels, values)):
            limits.check_shape(len(set().union(*values)), len(values))
            return pandas.DataFrame(table)
        return _rows(values).set_axis(list(table)) if _are_labels(table) else None
    columns = {key: each for key, each in table.items() if isinstance(each, list) and each}
    if len(set(map(len, columns.values()))) == 1 and all(map(_are_values, columns.values())):
        limits.check_shape(max(map(len, columns.values())), len(columns))
        beside = (each for key, each in table.items() if key not in columns)
        return pandas.DataFrame(columns) if _are_values(beside) else None
    return None


def _are_values(cells: Any) -> bool:
    return not any(isinstance(cell, dict | list) for cell in cells)


def _are_labels(keys: Any) -> bool:
    """Of rows, as dates and row numbers are."""
    return len(keys) > 1 and all(key[:1].isdigit() for key in keys)
