"""The samples of one table or of several, each with a name and with what is known of it."""

from difflib import get_close_matches
from os import PathLike
from typing import Any

import pandas

from recp._detectors.copy_number.known import Knowledge
from recp._input.allele_tables import are_fractions, belong_together, with_fractions
from recp._input.containers import is_instance
from recp._input.files.api import load
from recp._input.files.roles import unique_names
from recp._input.samples import Profile, file_stem


def named_samples(
    data: Any, notes: list[str], knowledge: Knowledge, **reading: Any
) -> dict[str, Profile]:
    is_list = isinstance(data, list | tuple) and data and all(map(_is_table, data))
    sources = list(data) if is_list else [data]
    stems = [file_stem(each) if isinstance(each, str | PathLike) else None for each in sources]
    told: list[list[str]] = [[] for _ in sources]
    tables = {i: _samples(source, told[i], reading) for i, source in enumerate(sources)}
    for place in [i for i, table in tables.items() if are_fractions(table)]:
        own = {str(stems[i] or i): i for i in tables if belong_together(tables[i], tables[place])}
        if not own:
            told[place].append(
                "Its values lie between 0 and 1. If they are B-allele fractions, give the table "
                "of the same samples' log ratios with it."
            )
            continue
        named = get_close_matches(stems[place] or "", own, 1, 0)[0] if stems[place] else min(own)
        tables[own[named]] = with_fractions(tables[own[named]], tables.pop(place))
    found = []
    for place, table in tables.items():
        stem = stems[place]
        notes += [f"{stem}: " * bool(stem and len(tables) > 1) + note for note in told[place]]
        for sample in table:
            # Among several files, the title of a lone column says less than the file's name.
            is_title = len(tables) > 1 == len(table) and sample.name == sample.column
            found.append(((is_title and stem) or sample.name or stem or sample.column, sample))
    names = unique_names(str(name) for name, _ in found)
    return {
        name: knowledge.told(sample, [name, sample.name])
        for name, (_, sample) in zip(names, found, strict=True)
    }


def _is_table(data: Any) -> bool:
    is_frame = isinstance(data, pandas.DataFrame) or is_instance(data, "polars", "DataFrame")
    return is_frame or isinstance(data, str | PathLike) or hasattr(data, "read")


def _samples(data: Any, notes: list[str], reading: dict[str, Any]) -> list[Profile]:
    if is_instance(data, "polars", "DataFrame"):
        data = data.to_pandas()
    elif isinstance(data, pandas.Series):
        data = data.to_frame()
    if not _is_table(data):
        raise TypeError(
            f"data must be a path or a data frame, not a {type(data).__name__}. For ratios "
            "without positions, use recp.divisive."
        )
    samples = load(data, notes, **reading)
    if not isinstance(samples, list):
        raise ValueError(
            "No chromosomes and positions were found. Name those columns chromosome and position."
        )
    return samples
