"""Recognise a table of copy numbers, and put it in the order of the genome."""

import re
import unicodedata
from decimal import Decimal
from typing import Any

import numpy as np
import pandas

from recp._base.words import counted
from recp._input.files.numbers import is_missing
from recp._input.files.roles import Roles, as_index, texts
from recp._input.files.table import Column

_CHROMOSOME = ("chromosome", "chrom", "chr", "seqnames", "seqname", "contig")
_POSITION = (
    "position", "pos", "start", "maploc", "chromstart", "loc start", "bp", "physical position",
    "location",
)  # fmt: skip
_END = ("end", "stop", "chromend", "loc end")
#: Where a table has these, they are its measurements; the others never are.
_RATIOS = ("log2",)
_COVARIATES = ("depth", "weight", "gc", "rmask", "spread", "width", "mappability", "probes")


def genome_frame(roles: Roles, by: Column | None, notes: list[str]) -> pandas.DataFrame | None:
    """None if the table has no chromosomes and positions. ``by`` names the samples."""
    if (placed := _genome_index(roles)) is None:
        return None
    places, zero_based = placed
    samples = texts(roles.take(by)) if by is not None and by in roles.free() else None
    data = pandas.DataFrame(roles.data(_RATIOS, _COVARIATES))
    frame = data.set_axis(places) if samples is None else _samples_as_columns(data, places, samples)
    frame = _in_genome_order(frame, notes)
    frame.attrs["zero_based"] = zero_based
    return frame


def is_genome(frame: pandas.DataFrame) -> bool:
    return "zero_based" in frame.attrs


def _genome_index(roles: Roles) -> tuple[pandas.MultiIndex, bool] | None:
    """Chromosome, position and perhaps end; and whether positions count from 0."""

    def first(names: tuple[str, ...], *kinds: str) -> Column | None:
        found = (c for name in names for c in roles.free(*kinds) if c.key.split(" (")[0] == name)
        return next(found, None)

    chromosome, start = first(_CHROMOSOME), first(_POSITION, "number")
    if chromosome is None or start is None:
        return None
    end, keys = first(_END, "number"), {column.key for column in roles.free()}
    written = texts(roles.take(chromosome))
    names = {cell: _chromosome(cell) for cell in set(written)}
    levels: dict[str, Any] = {"chromosome": [names[cell] for cell in written]}
    levels["position"] = roles.numbers(roles.take(start))
    if end is not None:
        levels["end"] = roles.numbers(roles.take(end))
    is_cnvkit = (
        start.key == "start" and end is not None and {"gene", "log2"} <= keys | roles.wanted_keys
    )
    zero_based = (
        is_cnvkit
        or start.key == "chromstart"
        or (np.nanmin(levels["position"]) == 0 and end is not None)
    )
    index = pandas.MultiIndex.from_arrays(list(levels.values()), names=list(levels))
    return index, bool(zero_based)


def _chromosome(cell: str | None) -> str | None:
    """None if missing. A column of numbers with a gap in it is often written 1.0, 2.0, …"""
    if cell is None or is_missing(cell):
        return None
    cell = unicodedata.normalize("NFKC", cell)
    if re.fullmatch(r"\d+[.,]0+|\d([.,]\d+)?[eE]\+0?[01]", cell):
        return f"{Decimal(cell.replace(',', '.')).normalize():f}"
    return cell


def _samples_as_columns(
    data: pandas.DataFrame, places: pandas.MultiIndex, samples: list[Any]
) -> pandas.DataFrame:
    """Copy numbers with one sample under another, laid side by side."""
    keys = places.to_frame(index=False).join(
        pandas.Series(samples, name="sample").fillna("unnamed")
    )
    keys["repeat"] = keys.groupby(list(keys), dropna=False).cumcount()
    wide = data.set_axis(pandas.MultiIndex.from_frame(keys)).unstack("sample").droplevel("repeat")
    wide.columns = [
        name if data.shape[1] == 1 else f"{name} {column}" for column, name in wide.columns
    ]
    return wide


def _in_genome_order(frame: pandas.DataFrame, notes: list[str]) -> pandas.DataFrame:
    places = frame.index.to_frame(index=False)
    placed = places.notna().all(axis=1).to_numpy()
    if not placed.all():
        notes.append(f"Left out {counted((~placed).sum(), 'row')} with no chromosome or position.")
        frame, places = frame[placed], places[placed]
    names = sorted(places["chromosome"].unique(), key=_natural)
    order = np.lexsort([places["position"], pandas.Categorical(places["chromosome"], names).codes])
    if (np.diff(order) < 0).any():
        notes.append("Sorted the rows by chromosome and position; row numbers count in that order.")
    numeric = [as_index(places[name].to_numpy(), name) for name in places.columns[1:]]
    index = pandas.MultiIndex.from_arrays([places["chromosome"], *numeric])
    return frame.set_axis(index).iloc[order]


def _natural(name: str) -> tuple[int, list[tuple[int, str]]]:
    """1, 2, …, 22, X, Y, M, and then the rest."""
    short = re.sub(r"^chr(om(osome)?)?[_ ]?", "", name, flags=re.IGNORECASE).upper()
    rank = 0 if short.isdigit() else {"X": 1, "Y": 2, "M": 3, "MT": 3}.get(short, 4)
    return rank, [(len(part) * part.isdigit(), part) for part in re.split(r"(\d+)", short)]
