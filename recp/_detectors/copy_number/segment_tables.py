"""Samples as tables of their segments: from results, or from what other programs wrote."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sized
from contextlib import closing
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas

from recp._base import checks
from recp._base.runtime.notices import warn
from recp._base.runtime.progress import Progress
from recp._base.words import listed
from recp._detectors.copy_number.calls import calls_by_threshold
from recp._detectors.copy_number.sex import chromosome_kinds
from recp._detectors.copy_number.states import weighted_median
from recp._input.files.api import load
from recp._input.files.roles import unique_names
from recp._input.samples import Profile, file_stem, genome_order, short_name
from recp._results.report.calls import CODES, call_columns
from recp._results.result import Result, findings_of

_OTHER_UNIT = 500  # Kilobases against bases are 1000; the longest chromosome and the shortest, 5.


class Sample(NamedTuple):
    name: Hashable
    #: ``chromosome``, ``start``, ``end``, ``call`` and perhaps ``level``.
    segments: pandas.DataFrame
    #: Those of its own column, as the text of a BED file.
    genes: str = ""


class Stacked(NamedTuple):
    #: All samples' segments in the order of the genome, with the place of the ``sample`` in
    #: ``names``. Each leaves out its start, and reaches halfway to its neighbours; ``first``
    #: and ``last`` are its own probes' positions.
    segments: pandas.DataFrame
    names: list[str]
    #: 1 if positions are whole, so that a stretch begins 1 after its start; else 0.
    unit: int


def samples_in(results: Any, threshold: float, progress: bool) -> list[Sample]:
    """Of what `cohort` takes. No result is kept."""
    threshold = checks.positive("threshold", threshold)
    if isinstance(results, Result | Mapping) or _is_table(results):
        results = [results]
    if not isinstance(results, Iterable) or isinstance(results, bytes):
        raise _wrong_kind(results)
    samples: list[Sample] = []
    with closing(Progress(checks.flag("progress", progress))) as bar:
        for done, item in enumerate(results, 1):
            for name, each in item.items() if isinstance(item, Mapping) else [(None, item)]:
                unnamed = f"sample {len(samples) + 1}"
                if _is_table(each):
                    samples += _made_elsewhere(each, name, unnamed, threshold)
                else:
                    samples += samples_of(each, unnamed if name is None else name)
            bar.stage = f"sample {len(samples):,}"
            bar.show(done, len(results) if isinstance(results, Sized) else done + 1)
    return samples


def _is_table(value: Any) -> bool:
    return isinstance(value, str | PathLike | pandas.DataFrame) or hasattr(value, "read")


def _wrong_kind(value: Any) -> TypeError:
    return TypeError(
        f"Give results of recp.copy_number or tables of segments, not a {type(value).__name__}."
    )


def samples_of(result: Result, name: Hashable) -> Iterator[Sample]:
    """Several, under their own names, if they were segmented jointly."""
    if not isinstance(result, Result):
        raise _wrong_kind(result)
    findings = findings_of(result)
    table = findings.details.get("segments", ())
    if not (calls := call_columns(table)):
        raise ValueError(
            f"The result for {name!r} has no calls. Make it with recp.copy_number; one that an "
            "earlier recp stored must be made again."
        )
    for (sample, call), column in zip(calls.items(), findings.series.columns, strict=False):
        segments = {
            "chromosome": [label[0] for label in table["first"]],
            "start": table["loc_start"],
            "end": table["loc_end"],
            "call": table[call],
            "level": table[f"mean_{column}"],
        }
        genes = findings.details.get("genes", "")
        yield Sample(name if sample is None else sample, pandas.DataFrame(segments), genes)


def _made_elsewhere(source: Any, name: Hashable, unnamed: str, threshold: float) -> list[Sample]:
    is_path = isinstance(source, str | PathLike)
    found = load(source, notes := list[str]())
    if not isinstance(found, list) or not all(each.is_segmented for each in found):
        raise ValueError(
            f"{source if is_path else 'The table'} holds no segments: it lacks the columns chrom, "
            "loc.start, loc.end and seg.mean of a SEG file. Segment the samples first, with "
            "recp.copy_number."
        )
    if losses := [note for note in notes if note.startswith("Left out")]:
        warn(" ".join(losses))
    unnamed = file_stem(source) if is_path else unnamed
    names = [(len(found) == 1 and name) or each.name or unnamed for each in found]
    return with_calls(list(map(Sample, names, map(_segments, found))), threshold)


def _segments(sample: Profile) -> pandas.DataFrame:
    probes = sample.probes.reset_index().rename(columns={"position": "start", "ratio": "level"})
    probes["start"] += sample.zero_based
    if "call" in probes and not set(probes["call"]) <= CODES.keys():  # Another program's words.
        del probes["call"]
    return probes.dropna(subset="level").filter(["chromosome", "start", "end", "call", "level"])


def with_calls(samples: list[Sample], threshold: float) -> list[Sample]:
    """By ``threshold``, where they have none. Without probes, nothing tells of the noise."""
    found, off_centre = [], []
    for sample in samples:
        if "call" not in (table := sample.segments) and len(table):
            levels, lengths = table["level"].to_numpy(), (table["end"] - table["start"]).to_numpy()
            off_centre += [str(sample.name)] * (abs(weighted_median(levels, lengths)) >= threshold)
            calls = calls_by_threshold(levels, lengths, list(table["chromosome"]), threshold)
            sample = sample._replace(segments=table.assign(call=calls))
        found.append(sample)
    if off_centre:
        warn(
            f"Most of the genome of {listed(off_centre, 5)} lies {threshold:g} or more from 0, and "
            "counts as gained or lost. If that is its neutral level, centre the segments first."
        )
    return found


def stacked(samples: Iterable[tuple[Any, ...]]) -> Stacked:
    """Each is a `Sample`, or its first two fields."""
    if not (samples := [Sample(*each) for each in samples]):
        raise ValueError("The cohort has no sample. Give at least one result of recp.copy_number.")
    names = unique_names(str(each.name) for each in samples)
    parts = [each.segments.assign(sample=place) for place, each in enumerate(samples)]
    table = pandas.concat(parts, ignore_index=True)
    table = table.reindex(columns=["sample", "chromosome", "start", "end", "call", "level"])
    table["chromosome"] = _one_spelling(table)
    if unknown := set(table["call"]) - set(CODES):
        raise ValueError(f"A call must be one of {', '.join(CODES)}; not {unknown.pop()!r}.")
    reach = table.groupby("sample")["end"].max()
    if reach.max() > _OTHER_UNIT * reach.min():
        warn(
            f"The positions of {names[reach.idxmin()]!r} end at {reach.min():,}, and those of "
            f"{names[reach.idxmax()]!r} at {reach.max():,}. Give all samples the same unit."
        )
    unit = int((table[["start", "end"]] % 1 == 0).all(axis=None))
    table = table.iloc[genome_order(pandas.Categorical(table["chromosome"]), table["start"])]
    chromosomes = pandas.factorize(table["chromosome"])[0]
    table = table.iloc[np.lexsort([table["sample"], chromosomes])]
    start, end = table["start"].to_numpy(float) - unit, table["end"].to_numpy(float, copy=True)
    joined = (np.diff(table["sample"]) == 0) & (np.diff(chromosomes) == 0)
    middles = (end[:-1] + start[1:]) / 2
    end[:-1][joined] = start[1:][joined] = (np.floor(middles) if unit else middles)[joined]
    table = table.assign(first=table["start"], last=table["end"], start=start, end=end)
    return Stacked(table.reset_index(drop=True), names, unit)


def common_names(chromosomes: pandas.Series, ends: pandas.Series) -> np.ndarray:
    """One genome's, with X for chrX and for 23."""
    codes, names = pandas.factorize(chromosomes)
    kinds = chromosome_kinds(list(names), ends.groupby(codes).max())
    return np.asarray(np.where(kinds == "", list(map(short_name, names)), kinds)[codes], object)


def _one_spelling(table: pandas.DataFrame) -> pandas.Series:
    """X, where some samples have chrX, some X and some 23."""
    chromosomes, keys = table["chromosome"].astype(str), np.empty(len(table), object)
    for rows in table.groupby("sample").indices.values():
        keys[rows] = common_names(chromosomes.iloc[rows], table["end"].iloc[rows])
    return chromosomes.where(chromosomes.groupby(keys).transform("nunique") == 1, keys)
