"""Where genes lie: from a BED, GTF or GFF file, a data frame, or a sample's own column."""

import io
import re
import sys
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas

from recp._base.words import label_texts
from recp._input.files.encoding import as_utf8
from recp._input.files.source import opened
from recp._input.files.table import folded
from recp._input.samples import Profile

#: Positions count from 1, and include both ends.
COLUMNS = ["gene", "chromosome", "start", "end"]
#: What CNVkit and others write for a bin that lies in no gene.
NO_GENES = frozenset({"", "-", ".", "CGH", "Antitarget", "Background"})
#: Longer than any intron. Rows of one name that lie further apart are two genes.
_LONGEST_GAP = 2_000_000
#: Each in order of preference.
_HEADINGS = (
    ("gene name", "gene symbol", "hgnc symbol", "symbol", "gene", "name2", "name", "gene id"),
    ("chromosome", "chrom", "chr", "seqnames", "seqname", "chromosome name", "contig"),
    ("start", "chromstart", "txstart", "start position", "gene start (bp)", "loc start"),
    ("end", "chromend", "txend", "end position", "gene end (bp)", "loc end", "stop"),
)
_GENE_KEYS = [
    re.compile(rf'(?:^|;)\s*{key}[ =]+"?([^";]+)')
    for key in ("gene_name", "gene", "Name", "gene_id", "ID")
]
_FEATURE = re.compile(
    r"([^#\t][^\t]*)\t[^\t]*\t([^\t]+)\t(\d+)\t(\d+)\t[^\t]*\t[-+.?]\t[.012]\t(.*)"
)
_HEAD_LINES = 5000  # A GFF file may first declare each of its contigs.
_BED = [3, 0, 1, 2]  # The places of `COLUMNS`.
_Row = tuple[str, str, float, float]


def read_annotation(source: Any) -> pandas.DataFrame:
    """One row for each gene, in `COLUMNS`."""
    if isinstance(source, pandas.DataFrame):
        named = source if source.index.name is None else source.reset_index()
        if (places := _places(list(map(str, named.columns)))) is None:
            raise ValueError("annotation needs columns named gene, chromosome, start and end.")
        rows = named.iloc[:, places].set_axis(COLUMNS, axis=1).dropna()
        names = {name: label_texts(rows[name]) for name in COLUMNS[:2]}  # 7, and not 7.0.
        rows = rows.assign(**names).astype({"start": float, "end": float})
        rows["start"] += _counts_from_0(str(named.columns[places[2]]))
    else:
        with opened(source) as (file, kind):
            if kind != "text":
                raise ValueError(f"annotation is {kind}. Give a BED, GTF or GFF file.")
            lines = io.TextIOWrapper(as_utf8(file, None, [], []), "utf-8-sig")
            rows = pandas.DataFrame(_rows(lines), columns=COLUMNS)
    if (rows := rows[~rows["gene"].isin(NO_GENES)]).empty:
        raise ValueError(
            "annotation names no gene. Give a GTF or GFF file, or a BED file with four columns: "
            "chromosome, start, end and gene."
        )
    if (wrong := ~(rows["end"] - rows["start"]).between(-1, np.inf, "left")).any():
        gene = rows["gene"][wrong].iloc[0]
        raise ValueError(f"{gene!r} of annotation does not end after its start. Correct it.")
    return _merged(rows)


def _counts_from_0(heading: str) -> bool:
    return folded(heading) in ("chromstart", "txstart")


def _places(headings: list[str]) -> list[int] | None:
    keys = list(map(folded, headings))
    found = [next((keys.index(key) for key in own if key in keys), -1) for own in _HEADINGS]
    return None if -1 in found else found


def _rows(lines: Iterator[str]) -> list[_Row]:
    head = list(islice(lines, _HEAD_LINES))
    is_gtf = any(_FEATURE.match(line) for line in head)
    return (_from_gtf if is_gtf else _from_bed)(enumerate(chain(head, lines), 1))


def _from_gtf(lines: Iterator[tuple[int, str]]) -> list[_Row]:
    """Its genes; or its transcripts and exons, where a file has only those."""
    genes, parts = list[_Row](), list[_Row]()
    for number, line in lines:
        if line.startswith("##FASTA"):
            break
        if found := _FEATURE.match(line):
            chromosome, kind, start, end, rest = found.groups()
            if (is_gene := kind.endswith("gene")) or not genes:
                name = next((named[1] for key in _GENE_KEYS if (named := key.search(rest))), "")
                row = name.strip(), chromosome, float(start), float(end)
                (genes if is_gene else parts).append(row)
        elif not _is_remark(line):
            raise _wrong_line(number, line, "GTF has nine fields between tabs")
    return genes or parts


def _from_bed(lines: Iterator[tuple[int, str]]) -> list[_Row]:
    """Or from any table whose header names the four columns."""
    places, offset, rows = _BED, 1, list[_Row]()
    for number, line in lines:
        separator = next((each for each in "\t;," if line.count(each) >= 3), None)
        cells = [cell.strip().strip('"') for cell in line.split(separator)]
        if not rows and (named := _places(cells)):
            places, offset = named, named == _BED or _counts_from_0(cells[named[2]])
        elif not _is_remark(line):
            try:
                gene, chromosome, start, end = (cells[place] for place in places)
                rows.append((gene, chromosome, float(start) + offset, float(end)))
            except (IndexError, ValueError):
                wanted = "BED has a chromosome, a start, an end and a gene"
                raise _wrong_line(number, line, wanted) from None
    return rows


def _is_remark(line: str) -> bool:
    return bool(re.match(r'[\s,;"]*(#|track\b|browser\b|$)', line))


def _wrong_line(number: int, line: str, wanted: str) -> ValueError:
    return ValueError(
        f"Line {number} of annotation is {line.strip()[:40]!r}, where {wanted}. Correct it."
    )


def _merged(rows: pandas.DataFrame) -> pandas.DataFrame:
    """A gene's exons, transcripts or bins as one stretch."""
    keys = rows.groupby(["chromosome", "gene"], sort=False, observed=True).ngroup().to_numpy()
    order = np.lexsort([rows["start"], keys])
    rows, keys = rows.iloc[order], keys[order]
    reach = rows["end"].groupby(keys).cummax().to_numpy()
    begins = (np.diff(keys) != 0) | (rows["start"].to_numpy()[1:] - reach[:-1] > _LONGEST_GAP)
    genes = rows[np.r_[True, begins]].assign(end=reach[np.r_[begins, True]])
    return genes.reset_index(drop=True)


def in_genes(sample: Profile) -> np.ndarray | None:
    """Whether each probe has a gene's name; None if the sample has no such column."""
    if "gene" not in sample.probes:
        return None
    genes = sample.probes["gene"]
    return np.asarray(genes.notna() & ~genes.isin(NO_GENES))


def gene_spans(sample: Profile) -> str:
    """Its own genes as the text of a BED file, which a result can store and samples can share."""
    if (named := in_genes(sample)) is None or not named.any():
        return ""
    index = sample.probes.index[named]
    starts, ends = (np.asarray(index.get_level_values(level), float) for level in (1, -1))
    ends = np.maximum(ends + max(sample.width - 1, 0), starts + sample.zero_based)
    cells = sample.probes["gene"][named].array, index.get_level_values(0), starts, ends
    rows = _merged(pandas.DataFrame(dict(zip(COLUMNS, cells, strict=True))))
    rows["start"] += sample.zero_based - 1
    lines = (
        f"{chromosome}\t{start:.15g}\t{end:.15g}\t{' '.join(gene.split())}\n"
        for genes, chromosome, start, end in rows.itertuples(index=False)
        for gene in str(genes).split(",")
        if gene.strip() not in NO_GENES
    )
    return sys.intern("".join(lines))
