"""A Stata file, whose values may have labels."""

import re
import struct
import warnings
from collections.abc import Iterator
from typing import Any

import pandas

from recp._base.words import counted, listed
from recp._input.files import limits
from recp._input.files.source import File, peek

_NO_ANSWER = re.compile(
    r".*(refus|know|missing|\bn\.?/?a\b|\bdk\b|\bniu\b|no (answer|response|data)|inap|"
    r"not (app|avail|asked|stated|report|in univ)|keine angabe|verweigert)",
    re.IGNORECASE,
)


def stata_frame(file: File, notes: list[str]) -> pandas.DataFrame:
    limits.check_shape(*_shape(peek(file)))
    with warnings.catch_warnings(action="ignore"):  # About old code pages in its labels.
        with pandas.read_stata(file, convert_categoricals=False, iterator=True) as reader:
            frame, sets = reader.read(), list(reader.value_labels().values())
        for name, labels in dict(_labels(file, frame, sets) if sets else ()).items():
            frame[name] = _labelled(frame[name], labels, notes)
    return frame


def _shape(start: bytes) -> tuple[int, int]:
    """From the file's header, which pandas keeps to itself."""
    tagged = rb"<byteorder>([ML])SF</byteorder><K>(.{2}|.{4})</K><N>(.{4}|.{8})</N>"
    if found := re.search(tagged, start, re.DOTALL):  # Since Stata 13.
        columns, rows = (
            int.from_bytes(found[i], "big" if found[1] == b"M" else "little") for i in (2, 3)
        )
    elif start.startswith(b"<"):
        raise struct.error("its header is damaged")
    else:
        columns, rows = struct.unpack_from(">HI" if start[1] == 1 else "<HI", start, 4)
    return rows, columns


def _labels(
    file: File, frame: pandas.DataFrame, sets: list[dict[Any, str]]
) -> Iterator[tuple[str, dict[Any, str]]]:
    """Which set is a column's, pandas shows only by applying it; and it refuses repeated labels."""
    file.seek(0)
    try:
        shown = pandas.read_stata(file, columns=list(frame), order_categoricals=False)
    except ValueError:
        if half := len(frame.columns) // 2:
            yield from _labels(file, frame.iloc[:, :half], sets)
            yield from _labels(file, frame.iloc[:, half:], sets)
        else:
            codes = set(frame.iloc[:, 0])
            repeating = [each for each in sets if len(set(each.values())) < len(each)]
            yield frame.columns[0], max(repeating, key=lambda each: len(codes & set(each)))
        return
    for name in shown.select_dtypes("category"):
        codes = frame[name].drop_duplicates()
        pairs = zip(codes, shown[name][codes.index], strict=True)
        yield name, {code: label for code, label in pairs if isinstance(label, str)}


def _labelled(codes: pandas.Series, labels: dict[Any, str], notes: list[str]) -> pandas.Series:
    """Categories if every value has a label. Else numbers, among which some stand for no answer."""
    named, others = codes.map(labels), codes[~codes.isin(list(labels))].dropna()
    if others.empty:
        return named.astype("category")
    unanswered = [
        code
        for code, label in labels.items()
        if _NO_ANSWER.match(label) or code < 0 <= others.min()
    ]
    if not (is_gap := codes.isin(unanswered)).any():
        return codes
    words = listed(list(named[is_gap].unique()), 5)
    notes.append(
        f"Read as missing: {counted(is_gap.sum(), 'cell')} with {words}, in {codes.name!r}."
    )
    return codes.mask(is_gap)
