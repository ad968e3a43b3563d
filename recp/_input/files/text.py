"""From the bytes of a text file to rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from recp._base.arrays import pieces_needed
from recp._input.files.dates import is_clock, is_date
from recp._input.files.numbers import is_number

Rows = list[tuple[int, list[str]]]  # With each row, its line number.

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY = ("cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp932", "gb18030", "big5", "cp949")
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_SAMPLE_LINES = 60  # Enough to get past a title when guessing the separator.
_MOST_LINES_IN_A_CELL = 12  # More is taken for an unclosed quote.
#: Stand-ins for separators: any blanks; two or more spaces; and none, for one column.
_BLANKS, _GAPS, _NONE = " ", "  ", "\0"


def decode(data: bytes, encoding: str | None, names: Sequence[str], notes: list[str]) -> str:
    """``names`` were asked for, so an old code page that spells them is the right one."""
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"--encoding {encoding} is unknown. Try utf-8 or cp1252.") from None
    except UnicodeError as error:
        if encoding:
            raise ValueError(f"It is not {encoding} text ({error}). Give --encoding.") from None
        encoding = _legacy_encoding(data, names)
        notes.append(f"It is not UTF-8, so it was read as {encoding} (--encoding sets another).")
        text = data.decode(encoding, "replace")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if text.count("\0") > 3 + len(text) / 1000:
        raise ValueError(
            "It is neither text nor xlsx, Parquet, .npy, .rds or .RData. Save it as CSV."
        )
    text = text.replace("\0", "\ufffd")
    return re.sub("\r*\n|\r", "\n", text) if "\r" in text else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = (data[first:2000:2].count(0) / len(data[:2000]) for first in (0, 1))
    return "utf-16-le" if odd > 0.3 > 10 * even else "utf-16-be" if even > 0.3 > 10 * odd else None


def _legacy_encoding(data: bytes, names: Sequence[str]) -> str:
    plain = data[:20_000].decode("ascii", "replace").casefold()
    names = [name for name in names if name.casefold() not in plain]
    for encoding in _LEGACY if names else ():
        top = data[:20_000].decode(encoding, "replace").casefold()
        if all(name.casefold() in top for name in names):
            return encoding
    if not re.search(rb"[\x80-\xff]{3}", data):  # Western text has its accents one at a time.
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\s,;]*[\x80-\xff][^\s,;]*", data[:100_000]))
    guess = from_bytes(words, cp_isolation=list(_LEGACY)).best()
    return guess.encoding if guess else "cp1252"


def split(text: str, separator: str | None, decimal: str | None) -> tuple[Rows, str]:
    if hint := re.match(r'"?sep=(.)"?\n', text):
        text, separator = text[hint.end() - 1 :], separator or hint[1]
    separator = {"tab": "\t", "\\t": "\t", "space": _BLANKS}.get(separator or "", separator)
    if separator and len(separator) > 1:
        raise ValueError(f"--sep must be one character, 'tab' or 'space', not {separator!r}.")
    separator = separator or _separator(text, decimal)
    return _rows(text, separator), separator


def _rows(text: str, separator: str) -> Rows:
    if separator in (_BLANKS, _GAPS, _NONE):
        return [(i + 1, _cells(line, separator)) for i, line in enumerate(text.split("\n"))]
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: Rows = []
    try:
        rows.extend((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
    except csv.Error:  # A cell has outgrown the reader's limit.
        raise _unclosed(rows[-1][0] if rows else 0) from None
    if len(rows) < reader.line_num:
        for (previous, _), (_, cells) in pairwise([(0, []), *rows]):
            if any(cell.count("\n") > _MOST_LINES_IN_A_CELL for cell in cells):
                raise _unclosed(previous)
    return rows


def _unclosed(previous_line: int) -> ValueError:
    """A stray quote would swallow the rows after it into one cell."""
    return ValueError(f'A quote (") on line {previous_line + 1} is never closed. Mend that line.')


def _cells(line: str, separator: str) -> list[str]:
    if separator == _BLANKS:
        return (
            [quoted or bare for quoted, bare in _WORD.findall(line)]
            if '"' in line
            else line.split()
        )
    if separator in (_GAPS, _NONE):
        parts = re.split(r"\s{2,}", line.strip()) if separator == _GAPS else [line.strip()]
        return [part.strip('"') for part in parts]
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    ]


def _separator(text: str, decimal: str | None) -> str:
    lines = [line for line in text[:2_000_000].split("\n") if line.strip(" \t,;")]
    numeric = [line for line in lines if re.search(r"\d", line)] or lines or [""]
    sample = [
        line[:3000]
        for line in numeric[len(numeric) // 10 :: pieces_needed(len(numeric), _SAMPLE_LINES)]
    ]
    scores = {}
    for separator in ("\t", ";", "|", ",", _NONE, _GAPS, _BLANKS):
        rows = [_cells(line, separator) for line in sample]
        read = [[c for c in row if is_number(c) or is_date(c) or is_clock(c)] for row in rows]
        # Digits that end up in values: the wrong separator leaves some in scraps of text.
        scores[separator] = sum(c.isdigit() for row in read for cell in row for c in cell)
        if separator != _NONE and sum(len(row) > 1 for row in rows) < 0.5 * len(rows):
            scores[separator] = 0
        elif separator in "\t;|" and scores[separator]:
            return separator
    best = max(scores, key=scores.__getitem__)
    if best == "," and scores[_NONE] >= scores[","] and _is_one_column(lines, sample, decimal):
        return _NONE
    if (
        best == _NONE
        and scores[_BLANKS] >= scores[_NONE]
        and re.fullmatch(r"[\d ]+", "".join(sample))
    ):
        return (
            _NONE
            if len({len(line.split()) for line in sample}) > 1
            or re.search(r" 0\d", " ".join(sample))
            else _BLANKS
        )
    return best


def _is_one_column(lines: list[str], sample: list[str], decimal: str | None) -> bool:
    """Every line, like 12,5, is one number or else two."""
    heads = [
        line
        for line in lines[:20]
        if not is_number(line.strip()) and re.search(r"[^\W\d]{2}|^\D*$", line)
    ]
    if (
        heads
        and heads[-1].count(",") == Counter(line.count(",") for line in sample).most_common(1)[0][0]
    ):
        return False
    if heads or decimal or any(re.search(r",0\d|^-0,", line) for line in lines[:5000]):
        return bool(heads) or decimal != "."
    if len({line.count(",") for line in sample}) > 1:
        return True
    if any(re.search(r",\d\d", line) for line in sample):  # Fractions would show a leading zero.
        return False
    raise ValueError(
        f"A line such as {sample[0]!r} may be one number with a decimal comma, or two numbers. "
        "Give --decimal , for one or --sep , for two."
    )
