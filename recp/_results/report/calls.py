"""The calls of a copy-number result, as its tables and plots show them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from recp._base.words import counted, label_texts
from recp._results.findings import Findings

CALLS = ("deep loss", "loss", "neutral", "gain", "amplification")
#: Of a segment whose level would be called, if it had more probes or less noise.
UNCERTAIN = "uncertain"
CODES = {call: code - 2 for code, call in enumerate(CALLS)} | {UNCERTAIN: 0}
COLOURS = dict(
    zip(CODES, ("#0b2f73", "#3d85dc", "#2b2b2b", "#e0483f", "#7d0a12", "#c9a227"), strict=True)
)
LOH_COLOUR = "#1b9e77"
#: The second column of a sample with B-allele fractions.
MINOR_ALLELE = "minor allele fraction"


def sample_column(name: str, sample: str | None) -> str:
    """Samples that were segmented jointly have one each."""
    return name if sample is None else f"{name}_{sample}"


def call_columns(table: Any) -> dict[str | None, str]:
    """Those that a table of segments has, by sample."""
    names = [name for name in table if name == "call" or str(name).startswith("call_")]
    return {None if name == "call" else name.removeprefix("call_"): name for name in names}


def call_notes(findings: Findings) -> list[str]:
    return list(findings.details.get("call_notes", ()))


def calls_from_changes(findings: Findings) -> dict[str, Any]:
    """The call of the segment that each change begins; nothing for another kind of result."""
    table = findings.details.get("segments", ())
    places = np.searchsorted(findings.series.bounds(findings.rows), findings.rows)
    return {name: table[name].to_numpy()[places] for name in call_columns(table).values()}


def call_tables(findings: Findings, max_rows: int | None) -> list[tuple[str, list[Sequence[str]]]]:
    """For each sample a title, and the segments that are not neutral under a header.

    The changes alone would not show a chromosome that is gained or lost whole.
    """
    table, found = findings.details.get("segments", ()), []
    for sample, column in call_columns(table).items():
        total, minor, loh = (
            sample_column(name, sample) for name in ("copy_number", "minor_copy_number", "loh")
        )
        own = table[(table[column] != "neutral") | table.get(loh, False)]
        levels = own.filter(regex="^mean_").iloc[:, 0] if sample is None else own[f"mean_{sample}"]
        names = [str(label[0]) for label in own["first"]]
        cells = {
            "chromosome": [name if name.isprintable() else repr(name) for name in names],
            "start": label_texts(own["loc_start"]),
            "end": label_texts(own["loc_end"]),
            "probes": label_texts(own["length"]),
            "level": [f"{level:+.2f}" for level in levels],
            "call": list(own[column]),
        }
        for title, name in (("copies", total), ("minor", minor)):
            if name in own:
                cells[title] = ["" if np.isnan(n) else f"{n:.0f}" for n in own[name].astype(float)]
        if loh in own:
            cells["LOH"] = ["yes" * bool(is_lost) for is_lost in own[loh]]
        rows: list[Sequence[str]] = list(zip(*cells.values(), strict=True))
        if max_rows is not None and len(rows) > max_rows:
            rows[max_rows // 2 : -(max_rows // 2)] = [["..."] * len(cells)]
        title = "Calls" if sample is None else f"Calls of {sample!r}"
        title += f": {len(own):,} of {counted(len(table), 'segment')} gained or lost"
        title += ", or with loss of heterozygosity" * (loh in own)
        found.append((title + ":", [list(cells), *rows]) if rows else (title + ".", []))
    return found
