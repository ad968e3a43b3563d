"""A table of copy numbers as its samples, each in the order of the genome."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas

from recp._base.arrays import thinned
from recp._base.types import Floats, Ints
from recp._base.words import counted, listed
from recp._input.files.allele_counts import add_from_counts
from recp._input.files.measurements import measurements
from recp._input.files.places import Places, take_places
from recp._input.files.ratio_scales import DEPTHS, as_log2, scale_notes, scale_of
from recp._input.files.roles import Roles, as_index, unique_names
from recp._input.files.table import Column
from recp._input.files.values import labels_of
from recp._input.samples import Profile, genome_order, short_name


def _of_a_sample(quantity: str) -> re.Pattern[str]:
    """Alone, or with the sample's name before it, as in ``case.Log R Ratio``."""
    return re.compile(rf"(?:(.+?)[ ._:-]+)??(?:{quantity})".replace(" ?", "[ ._]?"), re.IGNORECASE)


_RATIO = _of_a_sample(
    r"log ?2|(mean ?)?log ?2? ?(copy ?|r ?)?ratio|lrr|log ?2? ?r|l2r|cnlr|seg(ment)? ?mean|"
    r"log ?2 ?tn ?ratio ?(corrected)?"
)
_DEPTH_RATIO = _of_a_sample(r"depth ?ratio")
_BAF = _of_a_sample(r"baf|b ?allele ?(freq(uency)?|fraction)")
_GC = r"(pct |% ?)?gc( ?(content|percent|pct|fraction|%))?"
_NO_SAMPLE = re.compile(
    rf"depth|weight|{_GC}|rmask|spread|width|map(pability)?|bases|blacklist|probes|strand|"
    r"(gc|gt|z) ?score|(num|n) ?(mark(ers)?|probes|points.*)|p ?value|residual|use|"
    r"rep(lication)? ?tim(e|ing)|n ?bases|(bin ?)?(size|length)|valid|ideal"
)
_SAMPLE_NAMES = re.compile(
    r"((tumou?r )?sample|specimen|cell line|patient|subject)(?P<id> ?(id|name|barcode|no|number))?"
)
_OF_SEGMENTS = re.compile(r"seg(ment)? (mean|median.*)|probes|num (mark(ers)?|probes|points.*)")
#: Names that say what a column is, and not whose.
_PLAIN = re.compile(r"ratio|value|reads?|(read ?)?counts?|depth|cov(erage)?|baf")
#: CNVkit's own cut-off. Tools write about −20 or less for the logarithm of no reads.
_NO_COVERAGE = -15
_LOG_SCALE = 5  # The median size of log ratios is far below this; other values may be anything.


class _Track(NamedTuple):
    #: Its sample's name, if it gives one.
    sample: str | None
    #: Those of `Profile.probes`, with the ratios as the file has them; and perhaps ``gc``.
    columns: dict[str, Any]
    scale: str


def samples_of(roles: Roles, by: Column | None) -> list[Profile] | None:
    """None if the table has no chromosomes and positions. ``by`` names the samples."""
    if (places := take_places(roles)) is None:
        return None
    notes, rows = roles.table.notes, _placed_rows(places, roles.table.notes)
    by = _sample_column(roles, places) if by is None else by if by in roles.free() else None
    stacks = dict(_stacks(roles.take(by), rows)) if by else {roles.table.sample: rows}
    if by and len(stacks) > 1:
        notes.append(f"Column {by.name!r} names {counted(len(stacks), 'sample')}.")
    add_from_counts(roles, has_ratios=bool(roles.wanted or _named_ratios(roles.free("number"))))
    unused = _unused(roles, len(places.positions))
    is_segmented = _is_segmented(roles) and places.ends is not None
    tracks = _tracks(roles)
    roles.release()
    samples, is_sorted = [], True
    for stack, own in stacks.items():
        order = genome_order(places.chromosomes[own], places.positions[own])
        is_sorted &= bool((np.diff(order) > 0).all())
        is_whole = by is not None or (is_sorted and len(own) == len(places.positions))
        index = _index(places, own := own[order])
        for column, (name, track, scale) in tracks.items():
            cells = {key: values[own] for key, values in track.items()}
            cells["ratio"] = np.where(unused[own], np.nan, cells["ratio"])
            cells["ratio"] = as_log2(cells["ratio"], scale, cells.pop("gc", None))
            probes = pandas.DataFrame(cells, index)
            if by:
                name = column = str(stack) if len(tracks) == 1 else f"{stack} {column}"
            sample = Profile(name or stack, column, probes, places.zero_based, width=places.width)
            samples.append(
                replace(sample, rows=None if is_whole else own, is_segmented=is_segmented)
            )
    if not is_sorted:
        notes.append("Sorted the rows by chromosome and position; row numbers count in that order.")
    samples = list(map(_covered, samples))
    if empty := sum(sample.uncovered for sample in samples):
        notes.append(
            f"Left out {counted(empty, 'bin')} without coverage: of no depth, no weight, or a log "
            f"ratio below {_NO_COVERAGE}."
        )
    return samples


def _placed_rows(places: Places, notes: list[str]) -> Ints:
    placed = places.chromosomes.notna() & np.isfinite(places.positions)
    if places.ends is not None:
        placed &= np.isfinite(places.ends)
    if not placed.any():
        raise ValueError("No row has both a chromosome and a position. Fill them in.")
    if not placed.all():
        notes.append(f"Left out {counted((~placed).sum(), 'row')} with no chromosome or position.")
    zero = [name for name in places.chromosomes.categories if short_name(name) == "0"]
    unmapped = placed & places.chromosomes.isin(zero)
    if 0 < unmapped.sum() < placed.sum():
        notes.append(
            f"Left out {counted(unmapped.sum(), 'row')} on chromosome 0, where arrays put the "
            "probes that have no place."
        )
        placed &= ~unmapped
    return np.flatnonzero(placed)


def _unused(roles: Roles, count: int) -> np.ndarray:
    """The bins that QDNAseq has marked as unfit."""
    if not (marks := [each for each in roles.free("answer", "number") if each.key == "use"]):
        return np.zeros(count, bool)
    if (unused := roles.numbers(roles.take(marks[0])) == 0).any():
        roles.table.notes.append(f"Column 'use' rules out {counted(unused.sum(), 'bin')}.")
    return np.asarray(unused)


def _index(places: Places, rows: Ints) -> pandas.MultiIndex:
    numbers = {"position": places.positions, "end": places.ends}
    levels = [as_index(cells[rows], name) for name, cells in numbers.items() if cells is not None]
    chromosomes = pandas.Index(np.asarray(places.chromosomes[rows]), name="chromosome")
    return pandas.MultiIndex.from_arrays([chromosomes, *levels])


def _sample_column(roles: Roles, places: Places) -> Column | None:
    """One that says so; or else the one that tells apart the rows of the same place."""
    is_alone = len(roles.free("number")) + len(roles.wanted or ()) < 2  # So it is the ratios.
    passed = ("empty", "number") if is_alone else ("empty",)
    columns = [each for each in roles.free() if roles.kinds[each] not in passed]
    if named := [each for each in columns if _names_samples(roles, each)]:
        # A patient may have several samples.
        return max(named, key=lambda column: len(labels_of(column).categories))
    ids = [*roles.table.find("ID"), roles.table.columns[0]]
    if _is_segmented(roles) and ids[0] in columns:
        return ids[0]
    keys = pandas.DataFrame({"chromosome": places.chromosomes, "position": places.positions})
    if not columns or (repeats := keys.duplicated().mean()) < 0.3:
        return None
    counts, most = {}, min(len(keys) / 5, 2 / (1 - repeats))
    for column in columns:
        if pandas.Series(thinned(column.cells, 500)).nunique() > most:  # Ratios, at a glance.
            continue
        names = labels_of(column)
        if (
            len(names.categories) <= most
            and keys.assign(name=names).duplicated().mean() < repeats / 3
        ):
            counts[column] = len(names.categories)
    return min(counts, key=counts.__getitem__, default=None)


def _is_segmented(roles: Roles) -> bool:
    return any(_OF_SEGMENTS.fullmatch(each.key) for each in roles.table.columns)


def _names_samples(roles: Roles, column: Column) -> bool:
    """A column that is only called "sample" may be that sample's ratios."""
    if not (found := _SAMPLE_NAMES.fullmatch(column.key)):
        return False
    if found["id"] or roles.kinds[column] != "number":
        return True
    names = labels_of(column)
    return bool(roles.is_whole(column) or len(names.categories) <= len(names) / 5) and not any(
        name.startswith("-") for name in names.categories
    )


def _stacks(by: Column, rows: Ints) -> Iterator[tuple[str | None, Ints]]:
    names = labels_of(by)[rows]
    for code, own in pandas.Series(rows).groupby(names.codes, sort=False):
        yield "unnamed" if code < 0 else names.categories[code], own.to_numpy()


def _tracks(roles: Roles) -> dict[str, _Track]:
    """One for each column of ratios."""
    numeric = roles.free("number")
    fractions = {_owner(each, _BAF): each for each in numeric if _BAF.fullmatch(each.name)}
    shared = {each.key: each for each in numeric if each.key in ("weight", "depth")}
    words = ("gene", "call")[: 1 + _is_segmented(roles)]
    texts = {each.key: each for each in roles.free("text", "empty")[::-1] if each.key in words}
    common = {key: labels_of(roles.take(each)) for key, each in texts.items()}
    gc = next((each for each in numeric if re.fullmatch(_GC, each.key)), None)
    chosen = roles.wanted or _ratios(roles)
    if gc and any(_scale(roles, each) == "depth" for each in chosen):
        shared["gc"] = gc
    chosen = roles.wanted or _data_among(roles, chosen, [*fractions.values(), *shared.values()])
    for column in chosen:
        if roles.kinds[column] != "number":
            raise ValueError(f"Column {column.name!r} holds no log ratios. Choose other --columns.")
    scales = {each: _scale(roles, each) for each in chosen}
    roles.table.notes += scale_notes(
        {c.name: s for c, s in scales.items()}, gc.name if gc else None
    )
    owners = {each: _owner(each, _RATIO, _DEPTH_RATIO) for each in chosen}
    counts, tracks = Counter(owners.values()), {}
    for name, column in zip(unique_names([each.name for each in chosen]), chosen, strict=True):
        track, owner = common | {"ratio": roles.measured(column)}, owners[column]
        if not _is_no_sample(column) or scales[column] == "depth":
            track |= {key: roles.numbers(each) for key, each in shared.items()}
            alone = fractions.get("") if len(chosen) == 1 else None
            if baf := fractions.get(column.name) or fractions.get(owner or "") or alone:
                track["baf"] = _fractions(roles, baf)
        is_plain = owner == "" or re.fullmatch(r"V\d+|0", name) or _PLAIN.fullmatch(column.key)
        sample = owner if owner and counts[owner] == 1 else name
        tracks[name] = _Track(
            None if is_plain and len(chosen) == 1 else sample, track, scales[column]
        )
    return tracks


def _fractions(roles: Roles, column: Column) -> Floats:
    """Noise may take them a little beyond 0 and 1. Tools write −1 or 2 where there is none."""
    given = roles.measured(column)
    if np.sum(given > 10) > np.sum(given > 0) / 10:
        roles.table.notes.append(f"Read {column.name!r} as percentages.")
        given = given / 100
    if others := np.sum((is_far := np.abs(given - 0.5) > 1) & (given != -1)):
        roles.table.notes.append(
            f"Left out {counted(others, 'value')} of {column.name!r} far beyond 0 and 1."
        )
    return np.where(is_far, np.nan, given)


def _scale(roles: Roles, column: Column) -> str:
    is_log = _RATIO.fullmatch(column.name) or re.search(r"\blog", column.key)
    is_other = _is_no_sample(column) and column.key != "depth"
    if is_log or is_other or roles.kinds[column] != "number":
        return "log"
    return scale_of(column.key, roles.measured(column))


def _owner(column: Column, *quantities: re.Pattern[str]) -> str | None:
    """The sample in its name, which may be empty; None if it is none of those quantities."""
    matches = (quantity.fullmatch(column.name.lstrip("#")) for quantity in quantities)
    return next((found[1] or "" for found in matches if found), None)


def _is_no_sample(column: Column) -> bool:
    return bool(_NO_SAMPLE.fullmatch(column.key) or _BAF.fullmatch(column.name))


def _named_ratios(numeric: list[Column]) -> list[Column]:
    bare = [each for each in numeric if _owner(each, _RATIO) == ""]
    return (
        [each for each in bare if each.key == "log2"]
        or [each for each in bare if not each.key.startswith("seg")]
        or [each for each in numeric if _RATIO.fullmatch(each.name)]
        or [each for each in numeric if each.key == "ratio"]
        or [each for each in numeric if _DEPTH_RATIO.fullmatch(each.name)]
    )


def _ratios(roles: Roles) -> list[Column]:
    """Those that are called ratios; else all that could be; else the depth, or the fractions."""
    numeric = [each for each in roles.free("number") if not _is_no_sample(each)]
    return (
        _named_ratios(numeric)
        or [each for each in numeric if not roles.is_whole(each)]
        or [each for each in numeric if DEPTHS.fullmatch(each.key)]
        or numeric
        or [each for each in roles.free("number") if each.key == "depth"]
        or [each for each in roles.free("number") if _BAF.fullmatch(each.name)]
    )


def _data_among(roles: Roles, chosen: list[Column], companions: list[Column]) -> list[Column]:
    """With notes on all the other columns."""
    if chosen and (companions := [each for each in companions if each not in chosen]):
        names = listed([roles.take(each).name for each in companions], 5)
        roles.table.notes.append(f"Columns that go with the ratios: {names}.")
    return measurements(roles, set(chosen))


def _covered(sample: Profile) -> Profile:
    """The rows of the other bins stay, without ratios, so that row numbers are the file's."""
    ratios = sample.get("ratio")
    empty = ratios < _NO_COVERAGE
    others = np.abs(ratios[ratios >= _NO_COVERAGE])
    if not len(others) or np.median(others) > _LOG_SCALE:
        empty = np.isneginf(ratios)
    for name in ("depth", "weight"):
        if name in sample.probes:
            empty |= (sample.get(name) <= 0) & ~np.isnan(ratios)
    probes = sample.probes.assign(ratio=np.where(empty, np.nan, ratios))
    return replace(sample, probes=probes, uncovered=int(empty.sum()))
