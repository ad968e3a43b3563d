"""Segments as the text of SEG, BED, bedGraph and CNVkit's files."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from recp._base.words import for_spreadsheet, one_line
from recp._cli.tasks import Found, Task
from recp._input.files.annotation import NO_GENES
from recp._input.files.roles import unique_names
from recp._input.samples import Profile, file_stem
from recp._results.result import Result

_SEG = {
    "name": "ID", "chromosome": "chrom", "first": "loc.start", "end": "loc.end",
    "probes": "num.mark", "log2": "seg.mean",
}  # fmt: skip
_COLUMNS = {
    "seg": list(_SEG),
    "bed": ["chromosome", "start", "end", "name", "log2"],
    "bedgraph": ["chromosome", "start", "end", "log2"],
    "cns": ["chromosome", "start", "end", "gene", "log2", "depth", "probes", "weight"],
}
#: Of naming a file, briefest first. No slash, since tools name files after samples.
_STYLES: tuple[Callable[[str], str], ...] = (
    file_stem,
    lambda path: f"{Path(path).absolute().parent.name}_{file_stem(path)}",
    lambda path: re.sub(r"[/\\:]+", "_", path).strip("._"),
)


def identifiers(tasks: Sequence[Task]) -> dict[tuple[str, str], str]:
    """By path and column. Samples of one name get as much of their paths as tells them apart."""
    names = {(t.path, s.column): one_line(s.name) for t in tasks for s in t.samples}
    per_file, namesakes = Counter(path for path, _ in names), defaultdict(list)
    for key, name in names.items():
        namesakes[name].append(key)
    for name, keys in namesakes.items():
        for style in _STYLES if len(keys) > 1 else ():
            longer = [one_line(style(path)) + f"_{name}" * (per_file[path] > 1) for path, _ in keys]
            if len(set(longer)) == len(keys):
                names.update(zip(keys, longer, strict=True))
                break
    return dict(zip(names, unique_names(names.values()), strict=True))


def render(kind: str, found: Found) -> str:
    names = identifiers([task for task, _ in found])
    tables: dict[str, list[pandas.DataFrame]] = {}
    for task, result in found:
        for sample in task.samples:
            name = names[task.path, sample.column]
            tables.setdefault(name, []).append(_table(result, sample, kind))
    return text_of(kind, {name: pandas.concat(parts) for name, parts in tables.items()})


def text_of(kind: str, tables: dict[str, pandas.DataFrame]) -> str:
    """``tables`` are by sample."""
    written = io.StringIO()
    # Quotes are doubled, as R, pandas and so CNVkit expect; a bare one would swallow lines.
    writer = csv.writer(written, delimiter="\t", lineterminator="\n")
    if kind == "seg":
        writer.writerow(_SEG.values())
    for name, whole in tables.items():
        table = whole.assign(name=name).filter(_COLUMNS[kind])
        if kind == "cns":
            writer.writerow(table.columns)
        elif kind == "bedgraph":
            written.write('track type=bedGraph name="{}"\n'.format(name.replace('"', "'")))
        writer.writerows(map(_cells, table.itertuples(index=False)))
    return written.getvalue()


def _cells(row: Sequence[Any]) -> Iterator[Any]:
    for cell in row:
        yield f"{cell:.4f}" if isinstance(cell, float) else for_spreadsheet(cell)


def _table(result: Result, sample: Profile, kind: str) -> pandas.DataFrame:
    segments = result.segments()
    first, end = segments["loc_start"], segments["loc_end"]
    if first.dtype.kind == "f":  # Positions in Mb keep their decimals.
        start = first = first.map("{:.15g}".format)
        end = end.map("{:.15g}".format)
    else:
        start = first - 1
    table = pandas.DataFrame(
        {
            "chromosome": [label[0] for label in segments["first"]],
            "first": first,
            "start": start,
            "end": end,
            "probes": segments["length"],
            "log2": segments[f"mean_{sample.column}"],
        }
    )
    return table.assign(**_for_cnvkit(result, sample)) if kind == "cns" else table


def _for_cnvkit(result: Result, sample: Profile) -> dict[str, Any]:
    """As CNVkit has them: all the genes, the summed weight and the weighted depth."""
    membership = result.membership
    probes, segments = sample.probes[membership >= 0], membership[membership >= 0]
    weights = probes["weight"].fillna(0) if "weight" in probes else np.ones(len(probes))
    columns: dict[str, Any] = {"gene": "-", "weight": np.bincount(segments, weights)}
    if "depth" in probes:
        total = np.bincount(segments, probes["depth"].fillna(0) * weights)
        columns["depth"] = total / np.where(columns["weight"] > 0, columns["weight"], 1)
    if "gene" in probes:
        columns["gene"] = [_genes(cells) for _, cells in probes["gene"].groupby(segments)]
    return columns


def _genes(cells: pandas.Series) -> str:
    names = dict.fromkeys(name for cell in cells.dropna().unique() for name in cell.split(","))
    return ",".join(name for name in names if name not in NO_GENES) or "-"
