"""The level and the call of each segment, and the stretch of the genome that it covers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas

from recp._base.types import Floats, Ints
from recp._detectors.copy_number.calls import Calls, call_segments
from recp._detectors.copy_number.noise import MAD_TO_SD, OUTLIER
from recp._detectors.copy_number.segmenting import changed
from recp._detectors.copy_number.states import medians
from recp._input.files.annotation import gene_spans, in_genes
from recp._input.samples import Profile
from recp._results.findings import Findings
from recp._results.report.calls import MINOR_ALLELE, sample_column
from recp._results.report.genome import noise
from recp._results.result import Result, findings_of

_OFF_CENTRE = 0.1  # GISTIC's own threshold for a gain or a loss.


def summarised(result: Result, samples: Sequence[Profile]) -> Result:
    """With `Result.segments` as `copy_number` describes it. Each sample is one of its columns."""
    findings, table = findings_of(result), result.segments()
    series = findings.series
    rows, bounds = series.kept_rows, series.bounds(findings.rows)
    for place, sample in enumerate(samples):
        weights = sample.get("weight")
        table[f"mean_{series.columns[place]}"] = levels(
            series.values[:, place], None if weights is None else weights[rows], bounds
        )
    table["loc_start"], table["loc_end"] = _extents(samples[0], rows, bounds)
    details = findings.details | {"segments": table, "copy_number": len(samples) == 1}
    details |= {"genes": spans} if (spans := gene_spans(samples[0])) else {}
    return called([Result(changed(findings, details=details))], [samples])[0]


def called(parts: Sequence[Result], samples: Sequence[Sequence[Profile]]) -> list[Result]:
    """With calls. The ``parts`` make up one genome, and each has its piece of the ``samples``."""
    found = [findings_of(part) for part in parts]
    tables = [each.details["segments"] for each in found]
    # Columns as arrays: pandas takes longer to change one than the calls take.
    table = {name: np.concatenate([own[name].to_numpy() for own in tables]) for name in tables[0]}
    sizes = list(map(len, tables))
    notes: list[str] = []
    details: dict[str, Any] = {"neutral": [], "centred_by": []}
    later: dict[str, Any] = {}
    for place, pieces in enumerate(zip(*samples, strict=True)):
        mean, known = f"mean_{found[0].series.columns[place]}", pieces[0].known
        # Each part may have been centred by itself.
        table[mean] += np.repeat([_centred_by(each, place) for each in found], sizes)
        calls = _calls(found, pieces, place, table, table[mean].copy())
        table[mean] -= calls.neutral * known.centre
        details["neutral"].append(calls.neutral * (not known.centre))
        details["centred_by"].append(calls.neutral * known.centre)
        owner = None if len(samples[0]) == 1 else pieces[0].column
        own = [*calls.notes, *_centring_notes(calls.neutral, known.centre)]
        notes += [note if owner is None else f"{owner}: {note}" for note in own]
        table[sample_column("call", owner)] = np.array(calls.names, object)
        later |= {sample_column(name, owner): cells for name, cells in calls.columns.items()}
        if owner is None:
            details |= {"purity": calls.purity, "ploidy": calls.ploidy}
    table |= later
    if f"mean_{MINOR_ALLELE}" in table:
        table[f"mean_{MINOR_ALLELE}"] = table["minor_fraction"]
    results: list[Result] = []
    for each, end, size in zip(found, np.cumsum(sizes), sizes, strict=True):
        own_table = pandas.DataFrame(
            {name: cells[end - size : end] for name, cells in table.items()}
        )
        own_details = {"segments": own_table, "call_notes": [] if results else notes}
        results.append(Result(replace(each, details=each.details | details | own_details)))
    return results


def _centred_by(findings: Findings, place: int) -> float:
    return float(findings.details["centred_by"][place]) if "centred_by" in findings.details else 0


def _calls(
    found: list[Findings], pieces: Sequence[Profile], place: int, table: Any, means: Floats
) -> Calls:
    def joined(get: Callable[[Profile], Any]) -> Any:
        own = list(map(get, pieces))
        if any(cells is None for cells in own):
            return None
        return np.concatenate(
            [cells[f.series.kept_rows] for cells, f in zip(own, found, strict=True)]
        )

    baf = joined(lambda piece: piece.get("baf"))
    return call_segments(
        np.concatenate([each.series.values[:, place] for each in found]),
        np.r_[0, np.cumsum(table["length"])],
        [label[0] for label in table["first"]],
        None if baf is None or np.isnan(baf).all() else baf,
        known=pieces[0].known,
        levels=means,
        positions=joined(lambda piece: np.asarray(piece.probes.index.get_level_values(1))),
        aimed=joined(in_genes),
    )


def _centring_notes(neutral: float, is_centred: bool) -> list[str]:
    if abs(neutral) <= _OFF_CENTRE:
        return []
    if is_centred:
        return [f"The levels are centred: the neutral one, {neutral:+.2f}, was taken from each."]
    return [
        f"The neutral level is {neutral:+.2f}. The option centre moves it to 0, as GISTIC needs."
    ]


def levels(ratios: Floats, weights: Floats | None, bounds: Ints) -> Floats:
    """Weighted means without the outliers: so the usual mean where there are none."""
    segments = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    distances = np.abs(ratios - medians(ratios, bounds)[segments])
    # A few probes may agree by chance, and a deleted stretch is noisier than the rest.
    spreads = np.maximum(MAD_TO_SD * medians(distances, bounds), noise(ratios))
    shares = (distances <= OUTLIER * spreads[segments]).astype(float)
    if weights is not None and (usable := np.isfinite(weights) & (weights > 0)).any():
        shares *= np.where(usable, weights, np.median(weights[usable]))
    return np.asarray(np.bincount(segments, shares * ratios) / np.bincount(segments, shares))


def _extents(sample: Profile, rows: Ints, bounds: Ints) -> tuple[np.ndarray, np.ndarray]:
    """From 1, both ends included. Bins may overlap and positions repeat, but segments never do."""
    index, firsts = sample.probes.index[rows], bounds[:-1]
    positions, last = (np.asarray(index.get_level_values(i), float) for i in (1, -1))
    if (positions % 1).any() or (last % 1).any():  # As in Mb, where one base more is nothing.
        lows, highs = positions[firsts], np.maximum.reduceat(last, firsts)
        follows = np.r_[np.diff(index.codes[0][firsts]) == 0, False]
        return lows, np.where(follows, np.minimum(highs, np.roll(lows, -1)), highs)
    starts = np.maximum(1, positions[firsts] + sample.zero_based).astype(np.int64)
    ends = np.maximum.reduceat(last, firsts).astype(np.int64)
    ends += sample.width and sample.width - 1 + sample.zero_based
    for i in np.flatnonzero(np.diff(index.codes[0][firsts]) == 0):
        starts[i + 1] = max(starts[i + 1], starts[i] + 1)
        ends[i] = min(ends[i], starts[i + 1] - 1)
    return starts, np.maximum(starts, ends)
