"""Numbers as people write them."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from recp._base.types import Floats

_MISSING = frozenset({
    "", ".", "..", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "-nan", "nat", "<na>",
    "null", "none", "nd", "missing", "#n/a", "#n/a n/a", "#na", "#nv", "#value!", "#div/0!",
    "#num!", "\\n",
})  # fmt: skip
_CODES = (
    "USD|EUR|GBP|GBX|JPY|CHF|CAD|AUD|NZD|CNY|RMB|HKD|SGD|INR|"
    "SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|RUB|KRW|TRY"
)
_CURRENCY = rf"(?:(?:US|CA|AU|HK|NZ|[RCAS])?\$|[¢-¥₠-₿円元]|{_CODES}|kr\.?|zł|Kč|Fr\.|Rs\.?)"
_NUMBER = re.compile(
    rf"(?P<before>[-+(]?) ?{_CURRENCY}? ?(?P<inner>[-+(]?)"
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?|\d+(?:[.,]\d+)*\.?|[.,]\d+)"
    r"(?:[eEdD](?P<exponent>[-+]?\d{1,3}))?"
    rf" ?(?P<unit>[%‰kKMB]?)(?P<closed>\)?) ?{_CURRENCY}?(?P<after>[-)]?)"
)
_UNITS = {"": 0, "%": -2, "‰": -3, "k": 3, "K": 3, "M": 6, "B": 9}
_TIDY = str.maketrans(
    {"−": "-", "–": "-", "’": "'", "\u200b": None, "\u200e": None, "\u200f": None}
)
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}(?:(?:\{mark}\d\d)*\{mark}\d{{3}})+") for mark in ".,"
}
_OTHER = {".": ",", ",": "."}


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def _match(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_TIDY)
    found = _NUMBER.fullmatch(cell.removeprefix("=").strip("\"'"))  # Spreadsheets guard text so.
    if found is None:
        return None
    opened = "(" in found["before"] + found["inner"]
    closed = ")" in found["closed"] + found["after"]
    return found if opened == closed else None


def is_number(cell: str) -> bool:
    return any(_value(cell, mark) is not None for mark in ".,")


def _value(cell: str, decimal: str) -> float | None:
    if (found := _match(cell)) is None:
        return float(cell) if re.fullmatch(r"[-+]?inf(inity)?", cell, re.IGNORECASE) else None
    whole, _, fraction = re.sub("[ ']", "", found["digits"]).partition(decimal)
    grouping = _OTHER[decimal]
    if not (fraction or "0").isdigit() or (
        grouping in whole and not _GROUPED[grouping].fullmatch(whole)
    ):
        return None
    exponent = int(found["exponent"] or 0) + _UNITS[found["unit"]]
    sign = "-" if {"-", "("} & {found["before"], found["inner"], found["after"]} else ""
    return float(f"{sign}{whole.replace(grouping, '')}.{fraction}e{exponent}")


def decimal_votes(cells: Iterable[str]) -> dict[str, int]:
    """How many cells can be read with only a point, and with only a comma, as decimal mark."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        fitting = [mark for mark in ".," if _value(cell, mark) is not None]
        if len(fitting) == 1:
            votes[fitting[0]] += 1
    return votes


def to_numbers(cells: list[str], decimal: str) -> tuple[Floats, list[int]]:
    """The values, NaN where missing, and the rows that hold something else."""
    if decimal == "." and "_" not in "".join(cells):  # Python alone reads 1_000.
        try:
            return np.array([float(cell or "nan") for cell in cells]), []
        except ValueError:
            pass
    values, unread = np.full(len(cells), np.nan), []
    plain = re.compile(rf"-?\d+(?:\{decimal}\d+)?")
    for row, cell in enumerate(cells):
        if plain.fullmatch(cell):
            values[row] = float(cell.replace(",", "."))
        elif not is_missing(cell):
            if (value := _value(cell, decimal)) is None:
                unread.append(row)
            else:
                values[row] = value
    return values, unread
