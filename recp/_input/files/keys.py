"""The columns that tell a table's series apart."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas

from recp._base.types import Ints
from recp._base.words import counted
from recp._input.files.measurements import ID_NAME
from recp._input.files.numbers import without_gaps
from recp._input.files.roles import Roles, as_texts, unique_names
from recp._input.files.table import Column
from recp._input.files.time_parts import is_part
from recp._input.files.values import kind_of, labels_of
from recp._input.time_labels import MOST_REPEATS
from recp._input.times import starts_again

#: Of the table of all series by all times. A sparser one tells rows apart by chance, as a
#: measurement soon does.
_LEAST_FILLED = {"text": 0.1, "number": 0.5}
_LEAST_STACKED = 0.3  # Of the rows, whose time an earlier series has.
_EMPTY = "(empty)"


def series_keys(
    roles: Roles, index: pandas.Index, units: np.ndarray | None, given: list[Column]
) -> list[Column]:
    """Several series in one column would be taken for one."""
    if index.is_unique:
        return given
    times = pandas.factorize(index)[0]
    if units is not None:  # A year and its first quarter start together.
        codes = pandas.factorize(units)[0]
        times = np.where(times < 0, -1, _joined(times, codes))
        telling = (c for c in roles.free("text") if np.array_equal(_codes([c]), codes))
        given = given or [*telling][:1]
    # A clock that is put back repeats an hour, which the name of its zone would tell apart.
    is_clock = index.dtype.kind == "M" and not index.is_normalized
    if is_clock and _repeats(times, 0) < _LEAST_STACKED * len(times):
        return given
    keys = keys_of(roles, times, given) or given
    is_timer = index.dtype.kind in "if" and re.match(
        "time$|time |timer|elapsed|sec", str(index.name).lower()
    )
    if is_timer and not given and len(keys) == 1 and _numbers_laps(roles, keys[0], index):
        roles.table.notes.append(
            f"{roles.take(keys[0]).name!r} numbers the runs of the time, and is left out. If "
            f"they are separate series, add --by {keys[0].name!r}."
        )
        return []
    return keys


def _numbers_laps(roles: Roles, key: Column, timer: pandas.Index) -> bool:
    if roles.kinds[key] != "number" or key.categories is not None or ID_NAME.fullmatch(key.key):
        return False
    return starts_again(without_gaps(np.asarray(timer, float)))


def keys_of(
    roles: Roles, times: Ints, given: Sequence[Column], others: Sequence[Column] = ()
) -> list[Column]:
    """The fewest, ``given`` among them, that leave each series one row for a time; else none."""
    allowed = MOST_REPEATS * len(times)
    if _repeats(times, _codes(given)) <= max(allowed, 2):
        return list(given)
    free = [each for each in roles.table.describing if roles.is_free(each) and each not in others]
    for kind, least in _LEAST_FILLED.items():
        candidates = {each: _codes([each]) for each in free if _may_be_key(roles, each, kind)}
        keys, groups = list(given), _codes(given)
        while (left := _repeats(times, groups)) > allowed:
            options = {each: _joined(groups, codes) for each, codes in candidates.items()}
            filled = (each for each in options if _is_filled(times, options[each], least))
            scores = {each: _repeats(times, options[each]) for each in filled}
            if not scores or scores[best := min(scores, key=scores.__getitem__)] >= left:
                break
            keys, groups = [*keys, best], options[best]
        else:
            for key in keys[len(given) :]:  # A later one may have made it needless.
                if _repeats(times, _codes(rest := [k for k in keys if k is not key])) <= left:
                    keys = rest
            return [*given, *(each for each in free if each in keys and each not in given)]
    # Series with several rows for a time still show where they follow one another.
    for key in (each for each in free if not given and _may_be_key(roles, each, "text")):
        if _is_stacked(codes := _codes([key])) and _has_shared_times(times, codes):
            return [key]
    return []


def _may_be_key(roles: Roles, column: Column, kind: str) -> bool:
    is_time = is_part(column) or column.says_time or column.key in ("season", "saison", "term")
    if is_time or roles.kinds[column] not in ("text", "answer", kind):
        return False
    if column.is_text and len(column.cells.distinct()) > len(column.cells) / 2:
        return False
    is_number = roles.kinds[column] == "number" and column.categories is None
    return not is_number or (roles.is_whole(column) and roles.has_others([column]))


def _repeats(times: Ints, groups: Any) -> int:
    """The rows that have the time of an earlier one in their group. Both are codes from 0."""
    pairs = (np.asarray(groups, np.int64) * (int(times.max()) + 1) + times)[times >= 0]
    return len(pairs) - len(pandas.unique(pairs))


def _is_stacked(groups: Ints) -> bool:
    return bool(np.count_nonzero(np.diff(groups)) == groups.max() < len(groups) / 5)


def _has_shared_times(times: Ints, groups: Ints) -> bool:
    return bool(_joined(groups, times + 1).max() > (1 + _LEAST_STACKED) * (times.max() + 1))


def _is_filled(times: Ints, groups: Ints, least: float) -> bool:
    cells = (int(groups.max()) + 1) * max(2, least * (int(times.max()) + 1))
    return len(times) >= cells or _is_stacked(groups)


def _joined(groups: Any, codes: Any) -> Any:
    return pandas.factorize(np.asarray(groups, np.int64) * (int(codes.max()) + 1) + codes)[0]


def _codes(keys: Sequence[Column]) -> Any:
    groups = 0
    for key in keys:
        groups = _joined(groups, _names(key).codes)
    return groups


def _names(key: Column) -> pandas.Categorical:
    """A name that is written only on the first of its rows holds for those below."""
    is_blank = (names := labels_of(key)).isna()
    if is_blank.mean() >= 0.5 and not is_blank[0]:
        return pandas.Series(names).ffill().array
    return (
        names.set_categories(names.categories.union([_EMPTY])).fillna(_EMPTY)
        if is_blank.any()
        else names
    )


def groups_of(roles: Roles, keys: Sequence[Column], given: Sequence[Column]) -> pandas.Index:
    """The name of each row's series. The keys are taken."""
    table, names = roles.table, [_names(roles.take(key)) for key in keys]
    for key, own in zip(keys, names, strict=True):
        if key in given and _EMPTY in own:
            place = table.place(int((own == _EMPTY).argmax()))
            raise ValueError(f"Column {key.name!r} is empty on {place}. Give every row a group.")
        if _EMPTY not in own and (blanks := labels_of(key).isna().sum()):
            table.notes.append(f"Filled in {key.name!r} from above in {counted(blanks, 'row')}.")
    firsts = np.unique(codes := _codes(keys), return_index=True)[1]
    joined = list(map(", ".join, zip(*(own[firsts] for own in names), strict=True)))
    if len(keys) > len(given):
        table.notes.append(
            f"The times repeat, so the rows are {len(joined):,} series, one for each "
            f"{' and '.join(repr(key.name) for key in keys)} (--by chooses; --by none joins them)."
        )
    return as_texts(np.array(joined, object)[codes]).rename(", ".join(key.name for key in keys))


def row_names(
    columns: list[Column], count: int
) -> tuple[list[str], list[tuple[str, ...]], list[Column]]:
    """Where each row is a series: its name, all that it may be called, and who named it."""
    fields = []
    texts = [each for each in columns if kind_of(each) == "text"]
    for column in texts or [each for each in columns if kind_of(each) != "empty"][:1]:
        cells = pandas.Series(_names(column), dtype=object).replace(_EMPTY, "")
        # Eurostat packs its keys into one cell.
        is_packed = "," in column.name and (cells.str.count(",") == column.name.count(",")).all()
        parts = cells.str.split(",", expand=True) if is_packed else cells.to_frame()
        fields += [(column, part.tolist()) for _, part in parts.items()]
    names, naming = [""] * count, []
    for column, cells in fields:
        longer = [", ".join(filter(None, pair)) for pair in zip(names, cells, strict=True)]
        if len(set(longer)) > len(set(names)) or not (count > 1 or names[0]):
            names = longer
            naming.append(column)
    aliases = [tuple(cells[row] for _, cells in fields) for row in range(count)]
    return unique_names(name or f"V{row + 1}" for row, name in enumerate(names)), aliases, naming
