"""Numbers as people write them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow
from pyarrow import compute

from recp._base.types import Floats
from recp._input.files.cells import Text, strings, translated

_MISSING = frozenset({
    "", ".", "..", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "-nan", "nat", "<na>",
    "null", "none", "nd", "missing", "#n/a", "#n/a n/a", "#na", "#nv", "#value!", "#div/0!",
    "#num!", "\\n", ":", "...", "…", "#ref!", "#name?", "#null!", "#spill!", "#calc!", "#bezug!",
    "#wert!", "#zahl!", "#valeur!", "#nom?", "#¡ref!", "#¡valor!", "#n/d", "n.d.",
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
#: A flag that may follow a number: Eurostat's letters, signs, or a footnote in brackets.
_FLAG = (
    r"(?:[*†‡#]{1,5}|\[\w[\w ,]{0,12}]|\([^\W\d][\w ,]{0,12}\)|(?<= )\(?\d\)|[⁰¹²³⁴-⁹ᵉᵖʳᴱ]+[⁾)]?"
    r"|(?<=[ :])(?!bn)[bcdefinprsuvz]{1,3}|(?<=[ \d])[eprEPR])"
)
_FLAGGED = re.compile(rf"(.*?[\d%)]) ?({_FLAG}(?: ?{_FLAG})?)")
#: Among numbers, these say that one is withheld. Elsewhere they may be names.
_WITHHELD = re.compile(
    rf"(?:: ?|\.\.\.? ?)?{_FLAG}|: ?@?[A-Za-z]{{1,2}}|[xXFcs/]|n[cs]|\.[a-z]|Err:\d+"
)
_UNITS = {"": 0, "%": -2, "‰": -3, "k": 3, "K": 3, "M": 6, "B": 9}
_TIDY = str.maketrans(
    {"−": "-", "–": "-", "’": "'", "\u200b": None, "\u200e": None, "\u200f": None}
)
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}(?:(?:\{mark}\d\d)*\{mark}\d{{3}})+") for mark in ".,"
}
_PLAIN = re.compile(r"-?[0-9]+(?:([.,])[0-9]+)?")
_MOST_SETBACKS = 0.02  # For each rise of a counter: entries made late, against a noisy trend.
_OTHER = {".": ",", ",": "."}


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_gap(cell: str) -> bool:
    """In a column of numbers."""
    return is_missing(cell) or (_WITHHELD.fullmatch(cell) is not None and not is_number(cell))


def flagged(cell: str) -> tuple[str, str]:
    """The number and its flag, if it has one."""
    found = _FLAGGED.fullmatch(cell.replace("\xa0", " "))
    return (found[1], found[2]) if found and is_number(found[1]) else (cell, "")


def _match(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        if re.search("[⁰¹²³⁴-⁹]", cell):  # They would become digits.
            return None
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
    if plain := _PLAIN.fullmatch(cell):  # Ten times as fast, which a wide table needs.
        if plain[1] in (None, decimal):
            return float(cell.replace(",", "."))
        if not _GROUPED[plain[1]].fullmatch(cell.lstrip("-")):
            return None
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


def value_of(cell: str, decimal: str) -> float | None:
    return _value(flagged(cell)[0], decimal)


def decimal_votes(cells: Iterable[str]) -> dict[str, int]:
    """How many cells can be read with only a point, and with only a comma, as decimal mark."""
    votes = {".": 0, ",": 0}
    for cell, _ in map(flagged, cells):
        fitting = [mark for mark in ".," if _value(cell, mark) is not None]
        if len(fitting) == 1:
            votes[fitting[0]] += 1
    return votes


def to_numbers(cells: Text, decimal: str, flags: Counter[str]) -> tuple[Floats, int | None]:
    """The values, NaN where missing; and the first row that holds something else, if any."""
    values, gaps = np.full(len(cells), np.nan), set[str]()
    for start, batch in cells.batches():
        part = values[start : start + len(batch)]
        pointed = batch if decimal == "." else translated(batch, bytes.maketrans(b".,", b",."))
        with suppress(pyarrow.ArrowInvalid):  # Nearly always, all but the gaps are plain.
            known = compute.invert(compute.is_in(batch, strings(list(gaps)))) if gaps else None
            rows: Any = slice(None) if known is None else np.asarray(known)
            part[rows] = (pointed if known is None else pointed.filter(known)).cast("float64")
            continue
        plain = compute.match_substring_regex(pointed, r"^-?\d+(\.\d+)?([eE][-+]?\d+)?$")
        part[np.asarray(plain)] = pointed.filter(plain).cast("float64")
        rows = np.flatnonzero(~np.asarray(plain))
        codes, distinct = Text(batch.take(rows)).coded()
        read = [np.nan if is_missing(cell) else _value(cell, decimal) for cell in distinct]
        for place, count in enumerate(np.bincount(codes).tolist()):
            if read[place] is None:
                bare, flag = flagged(distinct[place])
                read[place] = np.nan if is_gap(bare) else _value(bare, decimal)
                flags.update({flag: count} if flag else {})
        if None in read:
            return values, start + int(rows[np.argmax(codes == read.index(None))])
        part[rows] = np.array(read, float)[codes]
        gaps.update(filter(is_missing, distinct))
    return values, None


def without_gaps(values: Floats) -> Floats:
    return values[~gaps] if (gaps := np.isnan(values)).any() else values


def is_whole(values: Floats) -> bool:
    """The first few nearly always settle it."""
    parts = map(without_gaps, (values[:99], values))
    return all(np.isfinite(part).all() and (np.rint(part) == part).all() for part in parts)


def only_rises(runs: Iterable[Floats], least: int) -> bool:
    """Within each run, at ``least`` so many times, and but for a few setbacks."""
    steps = np.concatenate([np.diff(without_gaps(values)) for values in runs])
    rises = (steps > 0).sum()
    return bool(rises >= least and (steps < 0).sum() <= _MOST_SETBACKS * rises)
