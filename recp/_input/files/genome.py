"""A table of copy numbers as its samples, each in the order of the genome."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas

from recp._base.types import Ints
from recp._base.words import counted, listed
from recp._input.files.measurements import measurements
from recp._input.files.places import Places, take_places
from recp._input.files.roles import Roles, as_index, unique_names
from recp._input.files.table import Column
from recp._input.files.values import labels_of
from recp._input.samples import Profile, genome_order, short_name


def _of_a_sample(quantity: str) -> re.Pattern[str]:
    """Alone, or with the sample's name before it, as in ``case.Log R Ratio``."""
    return re.compile(rf"(?:(.+?)[ ._:-]+)??(?:{quantity})".replace(" ?", "[ ._]?"), re.IGNORECASE)


_RATIO = _of_a_sample(
    r"log ?2|(mean ?)?log ?2? ?(copy ?|r ?)?ratio|lrr|log ?2? ?r|l2r|seg(ment)? ?mean"
)
_BAF = _of_a_sample(r"baf|b ?allele ?(freq(uency)?|fraction)")
_NO_SAMPLE = re.compile(
    r"depth|weight|gc( content)?|rmask|spread|width|mappability|probes|strand|"
    r"(gc|gt|z) ?score|(num|n) ?(mark(ers)?|probes|points.*)|p ?value"
)
_SAMPLE_NAMES = re.compile(r"(tumou?r )?sample( ?(id|name|barcode))?|cell line|patient( id)?")
#: CNVkit's own cut-off. Tools write about −20 or less for the logarithm of no reads.
_NO_COVERAGE = -15
_LOG_SCALE = 5  # The median size of log ratios is far below this; other values may be anything.


def samples_of(roles: Roles, by: Column | None) -> list[Profile] | None:
    """None if the table has no chromosomes and positions. ``by`` names the samples."""
    if (places := take_places(roles)) is None:
        return None
    notes, rows = roles.table.notes, _placed_rows(places, roles.table.notes)
    by = _sample_column(roles, places) if by is None else by if by in roles.free() else None
    stacks = dict(_stacks(roles.take(by), rows)) if by else {roles.table.sample: rows}
    if by and len(stacks) > 1:
        notes.append(f"Column {by.name!r} names {counted(len(stacks), 'sample')}.")
    tracks = _tracks(roles)
    roles.release()
    samples, is_sorted = [], True
    for stack, own in stacks.items():
        order = genome_order(places.chromosomes[own], places.positions[own])
        is_sorted &= bool((np.diff(order) > 0).all())
        index = _index(places, own := own[order])
        for column, (name, track) in tracks.items():
            probes = pandas.DataFrame({key: cells[own] for key, cells in track.items()}, index)
            if by:
                name = column = str(stack) if len(tracks) == 1 else f"{stack} {column}"
            samples.append(Profile(name or stack, column, probes, places.zero_based))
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


def _index(places: Places, rows: Ints) -> pandas.MultiIndex:
    numbers = {"position": places.positions, "end": places.ends}
    levels = [as_index(cells[rows], name) for name, cells in numbers.items() if cells is not None]
    chromosomes = pandas.Index(np.asarray(places.chromosomes[rows]), name="chromosome")
    return pandas.MultiIndex.from_arrays([chromosomes, *levels])


def _sample_column(roles: Roles, places: Places) -> Column | None:
    """One that says so; or else the one that tells apart the rows of the same place."""
    numeric = roles.free("number")
    whole = [each for each in numeric if roles.is_whole(each)]
    columns = roles.free("text") + (whole if len(numeric) + len(roles.wanted or ()) > 1 else [])
    is_seg = any(re.fullmatch(r"seg(ment)? mean", each.key) for each in roles.table.columns)
    for column in columns:
        if _SAMPLE_NAMES.fullmatch(column.key) or (is_seg and column is roles.table.columns[0]):
            return column
    keys = pandas.DataFrame({"chromosome": places.chromosomes, "position": places.positions})
    if not columns or (repeats := keys.duplicated().mean()) < 0.3:
        return None
    counts = {}
    for column in columns:
        names = labels_of(column)
        few = len(names.categories) <= min(len(names) / 5, 2 / (1 - repeats))
        if few and keys.assign(name=names).duplicated().mean() < repeats / 3:
            counts[column] = len(names.categories)
    return min(counts, key=counts.__getitem__, default=None)


def _stacks(by: Column, rows: Ints) -> Iterator[tuple[str | None, Ints]]:
    names = labels_of(by)[rows]
    for code, own in pandas.Series(rows).groupby(names.codes, sort=False):
        yield "unnamed" if code < 0 else names.categories[code], own.to_numpy()


def _tracks(roles: Roles) -> dict[str, tuple[str | None, dict[str, Any]]]:
    """For each column of ratios: its sample's name, if it gives one, and that sample's columns."""
    numeric = roles.free("number")
    fractions = {_owner(_BAF, each): each for each in numeric if _BAF.fullmatch(each.name)}
    shared = {each.key: each for each in numeric if each.key in ("weight", "depth")}
    genes = next((each for each in roles.free("text", "empty") if each.key == "gene"), None)
    common = {} if genes is None else {"gene": labels_of(roles.take(genes))}
    chosen = roles.wanted or _ratios(roles, [*fractions.values(), *shared.values()])
    owners = {each: _owner(_RATIO, each) for each in chosen}
    counts, tracks = Counter(owners.values()), {}
    for name, column in zip(unique_names([each.name for each in chosen]), chosen, strict=True):
        if roles.kinds[column] != "number":
            raise ValueError(f"Column {column.name!r} holds no log ratios. Choose other --columns.")
        track, owner = common | {"ratio": roles.numbers(column)}, owners[column]
        if not _is_no_sample(column):
            track |= {key: roles.numbers(each) for key, each in shared.items()}
            if baf := fractions.get(owner or "") or (len(chosen) == 1 and fractions.get("")):
                track["baf"] = roles.numbers(baf)
        is_plain = owner == "" or column.key == "ratio" or re.fullmatch(r"V\d+|value|0", name)
        sample = owner if owner and counts[owner] == 1 else name
        tracks[name] = None if is_plain and len(chosen) == 1 else sample, track
    return tracks


def _owner(quantity: re.Pattern[str], column: Column) -> str | None:
    """The sample in its name, which may be empty; None if it is not that quantity."""
    return (found[1] or "") if (found := quantity.fullmatch(column.name.lstrip("#"))) else None


def _is_no_sample(column: Column) -> bool:
    return bool(_NO_SAMPLE.fullmatch(column.key) or _BAF.fullmatch(column.name))


def _ratios(roles: Roles, companions: list[Column]) -> list[Column]:
    """Those that are called log ratios; else all that could be."""
    numeric = [each for each in roles.free("number") if not _is_no_sample(each)]
    bare = [each for each in numeric if _owner(_RATIO, each) == ""]
    ratios = set(
        [each for each in bare if each.key == "log2"]
        or [each for each in bare if not each.key.startswith("seg")]
        or [each for each in numeric if _RATIO.fullmatch(each.name)]
        or [each for each in numeric if each.key == "ratio"]
        or [each for each in numeric if not roles.is_whole(each)]
        or numeric
    )
    if ratios:
        for column in companions:
            roles.take(column)
        if companions:
            names = listed([each.name for each in companions], 5)
            roles.table.notes.append(f"Columns that go with the ratios: {names}.")
    return measurements(roles, ratios)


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
