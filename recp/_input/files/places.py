"""Recognise the chromosomes and positions of a table."""

import re
import unicodedata
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas

from recp._base.types import Floats
from recp._input.files.numbers import is_missing
from recp._input.files.roles import Roles
from recp._input.files.table import Column, Table
from recp._input.files.values import labels_of, sample_of
from recp._input.samples import short_name

_OF = r"(chr|chrom|chromosome|loc|pos|position|bp|genomic|physical|bin|probe) ?"
_UNIT = r"( ?(\(.*|bp|kb|mb|hg\d+))?"
#: In order of preference.
_CHROMOSOME = (r"(chromosome|chrom|chr)s?( ?(name|\(.*))?", r"seqnames?|contig", r"ch")
_START = (
    rf"({_OF})?(position|pos){_UNIT}",
    rf"({_OF})?(start|begin)( ?(pos|position))?{_UNIT}",
    rf"(maploc|bp|mb|location){_UNIT}",
)
_END = (rf"({_OF})?(end|stop)( ?(pos|position))?{_UNIT}",)
_USUAL_NAME = re.compile(r"\d\d?|[XYZWM]|MT")
_PREFIXED = re.compile(r"[Cc]hr(\d\d?[LRAB]?|[IVXYZWM]+)")
_LEAST_EXTENT = 10_000  # Smaller numbers beside a "CH" or no name could be anything.
_FIRST_UNIX_TIME = 3e8


class Places(NamedTuple):
    #: A pandas Categorical.
    chromosomes: Any
    positions: Floats
    ends: Floats | None
    #: Whether positions count from 0.
    zero_based: bool
    #: Of windows that have only their starts; 0 for anything else.
    width: int


def take_places(roles: Roles) -> Places | None:
    """None if the table has no chromosomes and positions."""
    chromosome, start, end = _named(roles)
    if chromosome is None or start is None:
        chromosome, start, end = _by_content(roles)
    if chromosome is None or start is None:
        return None
    labels = labels_of(roles.take(chromosome))
    if any(name.startswith("track ") for name in labels.categories):
        raise ValueError("It holds several tracks. Save each as a file of its own.")
    codes, names = pandas.factorize(np.array([*map(_chromosome, labels.categories), None], object))
    positions = roles.numbers(roles.take(start))
    ends = None if end is None else roles.numbers(roles.take(end))
    chromosomes = pandas.Categorical.from_codes(codes[labels.codes], names)
    is_window = ends is None and (roles.table.is_bed or re.search("start|begin", start.key))
    width = _width(positions) if is_window else 0
    zero_based = _counts_from_0(roles.table, start, positions, ends)
    zero_based |= bool(width and not (positions[np.isfinite(positions)] % width).any())
    return Places(chromosomes, positions, ends, zero_based, width)


def _width(starts: Floats) -> int:
    """The step of a grid, such as Control-FREEC's, on which most windows follow one another."""
    steps = np.diff(np.unique(starts[np.isfinite(starts)]))
    step = np.median(steps) if len(steps) > 1 else 0
    return int(step) if step > 1 and not step % 1 and not (steps % step).any() else 0


def _counts_from_0(table: Table, start: Column, starts: Floats, ends: Floats | None) -> bool:
    if start.key == "chromstart":
        return True
    if ends is None:
        return False
    keys = {column.key for column in table.columns}
    is_cnvkit = start.key == "start" and {"gene", "log2"} <= keys
    if not table.has_header or is_cnvkit or (starts == 0).any():
        return True
    # Counting from 0, a bin starts at the number where the last one ended.
    meet, follow = (2 * (starts[1:] == ends[:-1] + gap).sum() > len(starts) for gap in (0, 1))
    if table.is_bed:
        return not follow  # WisecondorX's files are BED only in name.
    return bool(meet and np.nanmin(starts) != 1 and not start.key.startswith("loc"))


def _named(roles: Roles) -> list[Column | None]:
    def first(patterns: tuple[str, ...], *kinds: str) -> Column | None:
        columns = roles.free(*kinds)
        return next((c for each in patterns for c in columns if re.fullmatch(each, c.key)), None)

    chromosome, start = first(_CHROMOSOME), first(_START, "number")
    if chromosome and start and chromosome.key == "ch" and not _could_be(roles, chromosome, start):
        chromosome = None
    return [chromosome, start, first(_END, "number")]


def _by_content(roles: Roles) -> list[Column | None]:
    """A bedGraph, or any table that begins as one; or chr1, a position and values."""
    columns = roles.free()
    if len(columns) < 3 or columns[:3] != roles.table.columns[:3]:
        return [None] * 3
    chromosome, start, end = columns[:3]
    if roles.kinds[start] != "number" or roles.kinds[chromosome] in ("date", "clock", "empty"):
        return [None] * 3
    table = roles.table
    is_prefixed = chromosome.is_text and any(map(_PREFIXED.fullmatch, sample_of(chromosome)))
    if not (is_prefixed or table.is_bed) and table.has_header:
        return [None] * 3
    if roles.kinds[end] == "number" and (len(columns) > 3 or roles.wanted):
        starts, ends = roles.numbers(start), roles.numbers(end)
        if not ((ends < starts) | (ends % 1 > 0)).any() and (
            is_prefixed
            or table.is_bed
            or (
                np.mean(starts[1:] > starts[:-1]) > 0.9
                and (_could_be(roles, chromosome, start) or _are_contigs(chromosome, starts))
            )
        ):
            return [chromosome, start, end]
    is_placed = (is_prefixed or table.is_bed) and not table.has_header
    return [chromosome if is_placed else None, start, None]


def _are_contigs(chromosome: Column, starts: Floats) -> bool:
    """Of any species: names, each with its rows together, beside numbers that are no Unix times."""
    names = labels_of(chromosome)
    if all(re.fullmatch(r"[-+\d.,]+", name) for name in names.categories):
        return False
    is_together = np.count_nonzero(np.diff(names.codes)) < len(names.categories)
    is_placed = np.nanmin(starts) < _FIRST_UNIX_TIME and np.nanmax(starts) >= _LEAST_EXTENT
    return bool(is_together and is_placed and not (starts % 1 > 0).any())


def _could_be(roles: Roles, chromosome: Column, start: Column) -> bool:
    names = labels_of(chromosome).value_counts()
    usual = [bool(_USUAL_NAME.fullmatch(short_name(name))) for name in names.index]
    if names[usual].sum() < 0.9 * names.sum():
        return False
    positions = roles.numbers(start)
    return bool(np.nanmax(positions) >= _LEAST_EXTENT and not (positions % 1 > 0).any())


def _chromosome(cell: str) -> str | None:
    """None if missing. A column of numbers with a gap in it is often written 1.0, 2.0, …"""
    if is_missing(cell):
        return None
    cell = unicodedata.normalize("NFKC", cell)
    if re.fullmatch(r"\d+[.,]0+|\d([.,]\d+)?[eE]\+0?[01]", cell):
        return f"{Decimal(cell.replace(',', '.')).normalize():f}"
    return cell
