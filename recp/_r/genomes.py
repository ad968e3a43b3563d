"""Copy number for R, which gets the table that DNAcopy calls ``output``, with calls."""

from typing import Any

import numpy as np

from recp._base import checks
from recp._base.runtime.job import Running
from recp._base.runtime.notices import warn
from recp._r.described import Fields
from recp._r.words import in_r_words
from recp._results.report.calls import CALLS, COLOURS, LOH_COLOUR
from recp._results.result import Result, findings_of

_PLACES = {"chromosome": "chrom", "start": "loc.start", "end": "loc.end"}
_NUMBERS = {
    "loc_start": "loc.start",
    "loc_end": "loc.end",
    "length": "num.mark",
    "mean": "seg.mean",
}
_COPIES = ("minor_fraction", "copy_number", "minor_copy_number", "loh")


def re_copynumber(**arguments: Any) -> Fields:
    """The segments, and what R's methods need of each sample."""
    import pandas

    from recp._detectors.copy_number.api import losses_among

    samples, results = _segmented(**arguments)
    notes = vars(results)["notes"]
    if (losses := losses_among(notes)) and not arguments.get("quiet"):
        warn(" ".join(losses))
    parts = {name: result.segments() for name, result in results.items()}
    table = pandas.concat(
        part.assign(ID=name, mean=part.filter(regex="^mean_").iloc[:, 0])
        for name, part in parts.items()
    )
    output = {"ID": list(map(str, table["ID"])), "chrom": list(map(str, table["group"]))}
    output |= {new: table[old].to_numpy(float) for old, new in _NUMBERS.items()}
    output["call"] = list(table["call"])
    output |= {n.replace("_", "."): table[n].to_numpy(float) for n in _COPIES if n in table}
    layouts: list[Any] = []
    about = {str(n): _about(result, samples[n], layouts) for n, result in results.items()}
    return {
        "output": output,
        "samples": about,
        "layouts": tuple(map(_layout, layouts)),
        "colours": COLOURS | {"LOH": LOH_COLOUR},
        "notes": list(map(in_r_words, notes)),
        "warned": list(map(in_r_words, losses)),
    }


def _segmented(
    sources: Fields,
    *,
    centre: bool = False,
    samples: str = "separate",
    columns: Any = None,
    by: str | None = None,
    n_jobs: int = -1,
    progress: bool = True,
    quiet: bool = False,
    **options: Any,
) -> tuple[dict[Any, Any], Any]:
    from recp._detectors.copy_number.api import analysed, prepared
    from recp._detectors.copy_number.known import CHECKS, Knowledge

    knowledge = Knowledge.of(centre, **{name: options.pop(name, None) for name in CHECKS})
    named, notes = prepared(_tables(sources), knowledge, columns, by, options)
    return named, analysed(named, notes, samples, None, Running(n_jobs, progress), options)


def _about(result: Result, sample: Any, layouts: list[Any]) -> Fields:
    """Samples with the same probes share one of the ``layouts``."""
    findings, table = findings_of(result), result.segments()
    series, details = findings.series, findings.details
    rows: Any = sample.rows if series.length == len(sample.probes) else None
    same = (index.equals(series.index) and np.array_equal(own, rows) for index, own in layouts)
    if (place := next((i for i, is_same in enumerate(same) if is_same), None)) is None:
        place = len(layouts)
        layouts.append((series.index, rows))
    return {
        "layout": place + 1,
        "ratios": series.spread(series.values[:, 0] - details["centred_by"][0], np.nan),
        "baf": None if series.baf is None else series.spread(series.baf, np.nan),
        "levels": table[f"mean_{series.columns[0]}"].to_numpy(),
        "lengths": table["length"].to_numpy(),
        "neutral": details["neutral"][0],
        "purity": result.purity or np.nan,
        "ploidy": result.ploidy or np.nan,
        "genes": details.get("genes", ""),
    }


def _layout(places: tuple[Any, Any]) -> Fields:
    index, rows = places
    return {
        "chromosomes": list(map(str, index.levels[0])),
        "codes": index.codes[0].astype(np.int32) + 1,
        "positions": np.asarray(index.get_level_values(1), float),
        "rows": None if rows is None else rows.astype(np.int32) + 1,
    }


def edge_intervals(confidence: float, **arguments: Any) -> Fields:
    """They take as long as the segments, so those are found again only if these are wanted."""
    rows: list[tuple[Any, ...]] = []
    for name, result in _segmented(**arguments)[1].items():
        table, index = result.segments(), findings_of(result).series.index
        begun = table.set_index("start").loc[result.change_points]
        ends = index.get_level_values(1).to_numpy()[result.confidence_intervals(confidence)]
        # An interval is in probes' positions, which may count from 0.
        ends = (
            ends + (begun["loc_start"] - [label[1] for label in begun["first"]]).to_numpy()[:, None]
        )
        rows += zip([name] * len(ends), begun["group"], begun["loc_start"], *ends.T, strict=True)
    names, chromosomes, *numbers = zip(*rows, strict=True) if rows else [()] * 5
    labels = {"ID": list(map(str, names)), "chrom": list(map(str, chromosomes))}
    places = zip(("loc.start", "lower", "upper"), numbers, strict=True)
    return labels | {name: np.array(cells, float) for name, cells in places}


def re_cohort(values: str = "shares", **arguments: Any) -> Fields:
    """The table of `recp.cohort` and its picture for R to draw; or its matrix."""
    from recp._detectors.copy_number.cohort import frequencies
    from recp._results.frequencies import VALUES, picture_of

    checks.choice("values", values, ("shares", *VALUES))
    shares = frequencies(_samples(**arguments))
    if values != "shares":
        matrix = shares.matrix(values)
        return _matrix(matrix, matrix.index.to_frame())
    picture, colours = picture_of(shares), {call: COLOURS[call] for call in CALLS}
    table = {new: shares[old].tolist() for old, new in _PLACES.items()}
    return {
        "table": table | {name: shares[name].to_numpy() for name in ("gain", "loss", "samples")},
        "picture": picture._asdict() | {"extent": list(picture.extent), "colours": colours},
    }


def re_genes(annotation: str | Fields | None, values: str = "levels", **arguments: Any) -> Fields:
    from recp._detectors.copy_number.genes import gene_table
    from recp._input.files.annotation import read_annotation
    from recp._results.frequencies import VALUES
    from recp._results.genes import changes_note

    checks.choice("values", values, VALUES)
    places = None if annotation is None else read_annotation(*_tables({"": annotation}))
    genes = gene_table(_samples(**arguments), places, values)
    return _matrix(genes, genes.places) | {
        "genes": list(genes.index),
        "changes": {name: cells.tolist() for name, cells in genes.changes.items()},
        "note": changes_note(genes),
    }


def write_seg(segments: Fields) -> str:
    from recp._cli.tracks import text_of

    names = {"chrom": "chromosome", "loc.start": "first", "loc.end": "end", "seg.mean": "log2"}
    table = _frame(segments).rename(columns=names | {"num.mark": "probes"})
    for name in ("first", "end", "probes"):
        table[name] = table[name].map("{:.15g}".format)
    return text_of("seg", dict(iter(table.astype({"log2": float}).groupby("ID", sort=False))))


def _samples(
    segments: Fields | None = None,
    sources: Fields | None = None,
    genes: Any = (),
    threshold: float = 0.2,
) -> list[Any]:
    """From ``segments`` with calls and their own ``genes``; or from others' ``sources``."""
    from recp._detectors.copy_number.segment_tables import Sample, samples_in

    if segments is None:
        return samples_in(_tables(sources or {}), threshold, progress=False)
    names = {new: old for old, new in _PLACES.items()} | {"seg.mean": "level"}
    tables = _frame(segments).rename(columns=names).groupby("ID", sort=False)
    text = genes if isinstance(genes, str) else "".join(genes)
    return [Sample(name, table, text) for name, table in tables]


def _matrix(table: Any, places: Any) -> Fields:
    """Calls go as text, in which R takes nothing for NA."""
    is_text = not all(kind.kind == "f" for kind in table.dtypes)
    cells = table.fillna("").to_numpy(str) if is_text else table.to_numpy()
    return {
        "cells": cells.ravel("F"),
        "samples": list(table.columns),
        "places": {new: places[old].tolist() for old, new in _PLACES.items()},
    }


def _tables(sources: Fields) -> list[Any]:
    """Each is a path, or a table's columns."""
    return [_frame(each) if isinstance(each, dict) else each for each in sources.values()]


def _frame(columns: Fields) -> Any:
    import pandas

    return pandas.DataFrame({name: np.atleast_1d(cells) for name, cells in columns.items()})
