"""What parts the cells of a line."""

import csv
import re
from collections import Counter

from recp._base.arrays import pieces_needed
from recp._input.files.numbers import is_number
from recp._input.files.values import is_value

_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_SAMPLE_LINES, _MOST_LINES = 60, 5000  # Spread over those: time against getting past a title.
#: Stand-ins for separators: any blanks; two or more spaces; and none, for one column.
BLANKS, GAPS, NONE = " ", "  ", "\0"


def cells_of(line: str, separator: str) -> list[str]:
    if separator == BLANKS:
        return (
            [quoted or bare for quoted, bare in _WORD.findall(line)]
            if '"' in line
            else line.split()
        )
    if separator in (GAPS, NONE):
        parts = re.split(r"\s{2,}", line.strip()) if separator == GAPS else [line.strip()]
        return [part.strip('"') for part in parts]
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    ]


def find_separator(text: str, decimal: str | None) -> str:
    lines = [line for line in text.split("\n", _MOST_LINES)[:_MOST_LINES] if line.strip(" \t,;")]
    numeric = [line for line in lines if re.search(r"\d", line)] or lines or [""]
    sample = [
        line[:3000]
        for line in numeric[len(numeric) // 10 :: pieces_needed(len(numeric), _SAMPLE_LINES)]
    ]
    scores = {}
    for separator in ("\t", ";", "|", ",", NONE, GAPS, BLANKS):
        rows = [cells_of(line, separator) for line in sample]
        read = [[c for c in row if is_value(c)] for row in rows]
        # Digits that end up in values: the wrong separator leaves some in scraps of text.
        scores[separator] = sum(sum(map(str.isdigit, cell)) or 1 for row in read for cell in row)
        if separator != NONE and sum(len(row) > 1 for row in rows) < 0.5 * len(rows):
            scores[separator] = 0
        elif separator in "\t;|" and scores[separator]:
            return separator
    best = max(scores, key=scores.__getitem__)
    if best == "," and scores[NONE] >= scores[","] and _is_one_column(lines, sample, decimal):
        return NONE
    if best == NONE and scores[BLANKS] >= scores[NONE] and re.fullmatch(r"[\d ]+", "".join(sample)):
        return (
            NONE
            if len({len(line.split()) for line in sample}) > 1
            or re.search(r" 0\d", " ".join(sample))
            else BLANKS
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
    if heads or decimal or any(re.search(r",0\d|^-0,", line) for line in lines):
        return bool(heads) or decimal != "."
    if len({line.count(",") for line in sample}) > 1:
        return True
    if any(re.search(r",\d\d", line) for line in sample):  # Fractions would show a leading zero.
        return False
    raise ValueError(
        f"A line such as {sample[0]!r} may be one number with a decimal comma, or two numbers. "
        "Give --decimal , for one or --sep , for two."
    )
