"""Years, quarters, months and weeks as they are spelt, and days without a year.

Many a cell has several meanings, so a spelling is chosen for a whole column.
"""

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from recp._base.types import Floats

_MONTHS = (
    "january januar jaenner janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre setiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
#: Three letters of a name, or more.
MONTHS = {
    name[:end]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for end in range(3, len(name) + 1)
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}


class Unit(NamedTuple):
    in_a_year: int
    #: Its names, and what else stands for it beside a number.
    words: str
    letters: str = "(?!)"


UNITS = {
    "month": Unit(12, "months?|mn?th|monate?|mois|mes(?:es|[ei])?|maand|manad", "mm?|月"),
    "quarter": Unit(4, "quarters?|qtr|quartal|k[vw]arta+l|trim(?:estre)?|vierteljahr", "[qtk]|kw"),
    "half": Unit(2, "half(?: ?year)?|halbjahr|semest(?:er|re)", "[hs]|hj|sem"),
    "week": Unit(
        52, "(?:iso|epi|year)?weeks?|wk|(?:kalender|melde)?woche|semaine|se(?:tti)?mana|[kc]w",
        "[wsuv]|se|sem",
    ),
    "year": Unit(
        1, "years?|yr|yyyy|jahre?|anos?|annees?|ann[oi]|jaar|ar|rok|vuosi|год|年[度份]?|fy|fiscal"
    ),
    "day": Unit(366, "days?|tag|jour|dia|giorno|dag"),
}  # fmt: skip
_NUMBERED = "Y_U_N Y_N_U U_N_Y N_U_Y"
_FISCAL = "F_U_N U_N_F"
#: By unit: the spellings that show a cell to be a time, and those that need a column named so.
#: Y is a year, Z its last two digits, F a fiscal year, M a month's name, D a day, U the unit's
#: word, and _ any punctuation. The number within the year is N, K with one digit, or R if Roman.
_SPELLINGS = {
    "month": (
        rf"Y_M M_Y Y[-/年]N月? N[-/]Y {_NUMBERED} M_Z Z_M (?P<span>[a-z]{{3}})\s?-\s?M_Y",
        r"Y[.:_]N Y\sN N\.Y Y\.(?P<decimals>\d\d?) N[-/]Z M U_N",
    ),
    "quarter": (
        rf"{_NUMBERED} {_FISCAL} NqZ qN[-/'\s]+Z Z-?qN Y[-/]K",
        "Y[.:_]?K Y_R R_Y R_U_Y U_N N_U R",
    ),
    "half": (f"{_NUMBERED} {_FISCAL}", "U_N N_U"),
    "week": (f"{_NUMBERED} Y[-/]N N[-/]Y Y-?wN-?(?P<weekday>[1-7])", r"Y[.:_]N Y\sN N\.Y U_N N_U"),
    "year": (
        r"F Yjj00 Y(?P<span>s) Y\s?(?:-|to)\s?(?P<span>\d{4})",
        r"(?:yr?_)?Y年? Z[-/](?P<next>\d\d)",
    ),
    "day": ("D_M M_D", r"D[-/]N N[-/]D D\.N\. (?=.{5}$)D\.N"),
}
YEAR = r"(?:1[5-9]|2[01])\d\d"
_FIELDS = {
    "Y": f"(?P<year>{YEAR})",
    "Z": r"(?P<short>\d\d)",
    "F": rf"(?P<span>fy\s?)?(?P<year>{YEAR}|(?<=y)\d\d|(?<=y\s)\d\d)"
    r"(?:\s?[-/]\s?(?P<next>\d\d|\d{4}))?(?(span)|(?(next)|(?!)))",
    "M": r"(?P<month>[a-z]{3,10})\.?",
    "N": r"(?P<n>\d\d?)",
    "K": r"(?P<n>\d)",
    "R": "(?P<roman>i{1,3}|iv)",
    "D": r"(?P<day>\d\d?)\.?",
    "_": "[-/ .,:_']*",
}
#: Such as *, (p), [note 3] and 1).
_MARK = re.compile(
    r"( ?([*†‡]|\[[^]]*]|\((?![A-Z]{3})[^)]*\))| \d\)| [beprEPR]|(?<=\d{4})[eprEPR]){1,4}$"
)
#: Words before a time; and the end of a range, such as "Apr 2020 to Mar 2021".
_LEAD = re.compile(
    r"(?i)^(mid|w/[ec]|ye|as (at|of)|(week|quarter|year) (end(ing|ed)|beginning|commencing|of|to))"
    r"[- ]|^(mon|tue|wed|thu|fri|sat|sun)(\w{0,3}day)?,? "
)
_RANGE = re.compile(rf"^(?!\d{{4}} (?:to|[-–]) )(.*{YEAR}.*) (?:to|bis|[-–]) .*{YEAR}.*")
_LEAP_YEAR = 2000  # Stands in where there is none.
_LONGEST = 70  # No time is longer, and prose is slow to try.
_REGULAR = 0.8  # Of the steps, for two digits to be a year where they could be a day.


class Spelling(NamedTuple):
    unit: str
    pattern: re.Pattern[str]
    needs_name: bool


class Period(NamedTuple):
    unit: str
    start: datetime.date
    #: Within its year.
    number: int
    has_year: bool
    #: Whether its start would be a true label.
    is_date: bool


@cache
def _spellings() -> list[Spelling]:
    def compiled(template: str, unit: Unit) -> re.Pattern[str]:
        fields = _FIELDS | {"U": f"(?:{unit.words}|{unit.letters})"}
        return re.compile(re.sub(r"(?<!:)_|[YZFMNKRDU]", lambda key: fields[key[0]], template))

    return [
        Spelling(unit, compiled(template, UNITS[unit]), bool(needs_name))
        for unit, both in _SPELLINGS.items()
        for needs_name, templates in enumerate(both)
        for template in templates.split()
    ]


def unmarked(text: str) -> str:
    """The time itself, without words, marks of footnotes, or a spreadsheet's quotes."""
    if len(text) > _LONGEST:
        return text
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub("[⁰¹²³⁴-⁹ªº°]+[⁾)]?", "", text))
    text = re.sub(r"\(([HMQSTW]\d\d?)\)", r"\1", text.removeprefix("=").strip("\"' "))
    return _MARK.sub("", _RANGE.sub(r"\1", _LEAD.sub("", text)))


def plain(text: str) -> str:
    """Unmarked, in lower case, and without accents or the endings of ordinals."""
    if not (text := unmarked(text).lower()).isascii():
        letters = unicodedata.normalize("NFD", re.sub("[‐-―−]", "-", text))
        text = "".join(c for c in letters if not unicodedata.combining(c))
    return re.sub(r"(?<=\d)(st|nd|rd|th|er|eme|e(?= \w))\b| (de|of)(?= )", "", text)


@lru_cache(maxsize=256)
def units_named(name: str) -> set[str]:
    words = re.findall(r"[^\W\d_]+", plain(re.sub("(?<=[a-z])(?=[A-Z])|[(\\[]", " ", name)))
    return {key for key, unit in UNITS.items() for w in words if re.fullmatch(unit.words, w)}


def is_year(cell: str) -> bool:
    return cell[:1] in "12=１２" and re.fullmatch(rf"{YEAR}(\.0+)?", plain(cell)) is not None


def is_period(cell: str) -> bool:
    """On sight. A bare year is a number."""
    if not re.search(r"\d", cell) or len(cell) > _LONGEST:
        return False
    text = plain(cell)
    found = ((each, each.pattern.fullmatch(text)) for each in _spellings() if not each.needs_name)
    return any(fields and _period(each.unit, fields.groupdict()) for each, fields in found)


def full_year(two_digits: Any) -> Any:
    return 1950 + (two_digits - 50) % 100


def centuries(years: np.ndarray) -> np.ndarray:
    """How many to go back from each `full_year`, where they run on from 49 to 50."""
    gaps = np.diff(known := np.unique(years))
    if not len(gaps) or known[0] + 100 - known[-1] > np.median(gaps) or np.ptp(gaps) == 0:
        return np.zeros(len(years), int)
    return np.asarray(years > known[gaps.argmax()], int)


def _period(unit: str, fields: dict[str, Any]) -> Period | None:
    digits = fields.get("year") or fields.get("short")
    year = _LEAP_YEAR if not digits else int(digits) if len(digits) == 4 else full_year(int(digits))
    if (later := fields.get("next")) and (year + 1 - int(later)) % 10 ** len(later):
        return None
    if word := fields.get("month") or fields.get("roman"):
        number = (MONTHS | _ROMAN if fields.get("roman") else MONTHS).get(word, 0)
    else:  # A spreadsheet shows October's 1871.10 as 1871.1.
        number = int(fields.get("n") or fields.get("decimals", "01").ljust(2, "0"))
    is_date = bool(digits) and not (later or fields.get("span") or unit == "week")
    with suppress(ValueError):
        if unit == "day":
            start = datetime.date(year, number, int(fields["day"]))
        elif unit == "week":
            start = _week(year, number) + datetime.timedelta(int(fields.get("weekday", 1)) - 1)
        else:
            start = datetime.date(year, (number - 1) * 12 // UNITS[unit].in_a_year + 1, 1)
        return Period(unit, start, number, bool(digits), is_date)
    return None


def _week(year: int, number: int) -> datetime.date:
    """Its Monday. Other calendars have a week 0 or 53 where ISO's has none: those lie between."""
    if number == 0:
        return _week(year, 1) - datetime.timedelta(3)
    if number == 53 and datetime.date(year, 12, 28).isocalendar().week == 52:
        return _week(year, 52) + datetime.timedelta(3)
    return datetime.date.fromisocalendar(year, number, 1)


class _Reading(NamedTuple):
    spelling: Spelling
    #: Of each text that looks like it; None if it is then impossible.
    periods: dict[str, Period | None]

    @property
    def known(self) -> list[Period]:
        return [each for each in self.periods.values() if each]

    def usual_step(self, *, when_sorted: bool) -> tuple[int, int]:
        """In its units, and how often it is taken."""
        length = 365.25 / UNITS[self.spelling.unit].in_a_year
        starts = sorted(self.known) if when_sorted else self.known
        steps = Counter(round((b.start - a.start).days / length) for a, b in pairwise(starts))
        return next(iter(steps.most_common(1)), (0, 0))

    def merit(self, named: set[str]) -> tuple[bool, int, int]:
        (step, often), count = self.usual_step(when_sorted=True), len(self.known)
        is_named = self.spelling.unit in named and 2 * count > len(self.periods)
        return is_named, count + often, -step


def _readings(texts: Sequence[str]) -> Iterator[_Reading]:
    for each in _spellings():
        found = filter(None, map(each.pattern.fullmatch, texts))
        reading = _Reading(each, {f.string: _period(each.unit, f.groupdict()) for f in found})
        if reading.known:
            yield reading


def _chosen(readings: list[_Reading], named: set[str]) -> dict[str, Period | None]:
    best = max(readings, key=lambda each: each.merit(named))
    unit, known = best.spelling.unit, best.known
    years = np.array([(each or known[0]).start.year for each in best.periods.values()])
    # Weeks must pass 12, or they are months; two digits must count years regularly, or are days.
    plainer = "month" if unit == "week" else None
    if is_short := "short" in best.spelling.pattern.groupindex:
        is_regular = best.usual_step(when_sorted=False)[1] >= _REGULAR * (len(known) - 1)
        plainer = None if is_regular and np.ptp(years) else "day"
    alternatives = [
        each
        for each in readings
        if each.spelling.unit == plainer
        and all(each.periods.get(text) for text, period in best.periods.items() if period)
    ]
    if alternatives and unit not in named:
        return _chosen(alternatives, named)
    backs = (100 * is_short * centuries(years)).tolist()
    return {
        text: each and each._replace(start=each.start.replace(each.start.year - back))
        for (text, each), back in zip(best.periods.items(), backs, strict=True)
    }


def read(cells: Sequence[str], name: str = "") -> list[Period | None]:
    """Of a column's distinct cells, in its order.

    The spelling that reads most of them, in the most regular steps, takes all that look like it;
    the name of a unit outweighs that. The rest get their own, as where years stand above quarters.
    """
    texts = list(map(plain, cells))
    found: dict[str, Period | None] = {}
    left = list(dict.fromkeys(texts))
    while readings := list(_readings(left)):
        found |= _chosen(readings, units_named(name))
        left = [text for text in left if text not in found]
    return [found.get(text) for text in texts]


def parts_of_year(
    cells: Sequence[str], name: str = "", *, is_named: bool = False
) -> tuple[str, Floats] | None:
    """The unit and the numbers of such as Jan, Q1 or "week 7"; NaN for other cells."""
    found = {
        cell: each
        for cell, each in zip(cells, read(cells, name), strict=True)
        if each and not each.has_year and each.unit != "day"
    }
    for unit, count in Counter(each.unit for each in found.values()).most_common(1):
        numbers = {cell: each.number for cell, each in found.items() if each.unit == unit}
        # M1 and M2 may be money, and S1 and S2 sites.
        is_spelt = all(re.search(r"[^\W\d]{3}", cell) for cell in numbers)
        if is_named or is_spelt or count >= UNITS[unit].in_a_year > 2:
            return unit, np.array([numbers.get(cell, np.nan) for cell in cells], float)
    return None
