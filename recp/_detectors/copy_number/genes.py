"""`recp.genes`."""

import io
from typing import Any

import numpy as np
import pandas

from recp._base import checks
from recp._base.types import Ints
from recp._base.words import listed
from recp._detectors.copy_number.segment_tables import Sample, common_names, samples_in, stacked
from recp._input.files.annotation import read_annotation
from recp._input.files.roles import unique_names
from recp._input.samples import genome_order
from recp._results.frequencies import VALUES
from recp._results.genes import Genes
from recp._results.report.calls import CODES


def genes(
    results: Any,
    annotation: Any = None,
    *,
    values: str = "levels",
    threshold: float = 0.2,
    progress: bool = True,
) -> Genes:
    """Each gene's level or call in each sample.

    A gene that holds a change takes its part with the strongest call. A gene between two segments
    takes the nearer; one beyond a chromosome's first or last probe has no value.

    Parameters
    ----------
    results, threshold, progress
        As for `cohort`.
    annotation
        A BED, GTF or GFF file; or a data frame with ``gene``, ``chromosome``, ``start`` and
        ``end``, counted from 1. By default, the column ``gene`` of the samples' own tables.
    values
        ``"levels"`` or ``"calls"``.

    Returns
    -------
    pandas.DataFrame
        Genes × samples, in the order of the genome. Its ``places`` has each gene's
        ``chromosome``, ``start`` and ``end``. Its ``changes`` has a row for each change inside
        a gene: ``gene``, ``sample``, ``chromosome``, the ``position`` where the new segment
        begins, and the values ``before`` and ``after``.

    Examples
    --------
    >>> import pandas
    >>> bins = pandas.DataFrame({"chrom": "7", "position": range(1, 121)})
    >>> bins["gene"] = np.repeat(["A", "B", "C"], [40, 30, 50])
    >>> bins["tumour"] = np.random.default_rng(0).normal(np.repeat([0, 0.6, 0], 40), 0.05)
    >>> table = recp.genes(recp.copy_number(bins), values="calls")
    >>> table["tumour"].to_dict()
    {'A': 'neutral', 'B': 'gain', 'C': 'gain'}
    >>> table.changes
      gene  sample chromosome  position before    after
    0    C  tumour          7        81   gain  neutral
    """
    checks.choice("values", values, VALUES)
    places = None if annotation is None else read_annotation(annotation)
    return gene_table(samples_in(results, threshold, progress), places, values)


def gene_table(samples: list[Sample], places: pandas.DataFrame | None, values: str) -> Genes:
    """``places`` is as `read_annotation` gives them."""
    segments, names, unit = stacked(samples)
    places = _in_order(_own_genes(samples) if places is None else places)
    own, theirs = (common_names(each["chromosome"], each["end"]) for each in (places, segments))
    if set(own).isdisjoint(theirs):
        raise ValueError(
            f"The genes lie on {listed(list(places['chromosome'].unique()), 3)}, and the samples "
            f"on {listed(list(segments['chromosome'].unique()), 3)}. Give genes of their genome."
        )
    firsts, stops = np.zeros((2, len(places), len(names)), np.intp)
    on, spans = places.groupby(own).indices, places[["start", "end"]].to_numpy()
    reaches = segments[["end", "first", "last"]].to_numpy()
    for (sample, chromosome), rows in segments.groupby(["sample", theirs]).indices.items():
        if (those := on.get(chromosome)) is not None:
            first, stop = _overlapped(spans[those], reaches[rows])
            firsts[those, sample], stops[those, sample] = rows[0] + first, rows[0] + stop
    begins = segments["first"].to_numpy(int if unit else float)
    cells = segments[values.removesuffix("s")].to_numpy()
    chosen, codes = np.where(stops > firsts, firsts, -1), segments["call"].map(CODES).to_numpy()
    levels = segments["level"].fillna(0).to_numpy()
    strengths = np.lexsort([np.where(codes, np.sign(codes) * levels, abs(levels)), abs(codes)])
    ranks, changes = np.argsort(strengths), []
    for gene, sample in np.argwhere(stops > firsts + 1):
        first, stop = firsts[gene, sample], stops[gene, sample]
        chosen[gene, sample] += ranks[first:stop].argmax()
        where = places.index[gene], names[sample], places["chromosome"].iloc[gene]
        changes += [
            (*where, begins[row], cells[row - 1], cells[row]) for row in range(first + 1, stop)
        ]
    table = pandas.DataFrame(np.append(cells, np.nan)[chosen], places.index, names)
    columns = ["gene", "sample", "chromosome", "position", "before", "after"]
    return Genes.of(table, places, pandas.DataFrame(changes, columns=columns))


def _overlapped(genes: np.ndarray, segments: np.ndarray) -> tuple[Ints, Ints]:
    """For each gene, a range of one sample's segments on its chromosome."""
    ends, firsts, lasts = segments.T
    first, stop = np.searchsorted(lasts, genes[:, 0]), np.searchsorted(firsts, genes[:, 1], "right")
    is_between = (first == stop) & (first > 0) & (first < len(segments))
    nearest = np.searchsorted(ends, genes.mean(axis=1))
    return np.where(is_between, nearest, first), np.where(is_between, nearest + 1, stop)


def _own_genes(samples: list[Sample]) -> pandas.DataFrame:
    if not (text := "".join(dict.fromkeys(each.genes for each in samples))):
        raise ValueError(
            "The samples name no genes. Give annotation, a BED or GTF file of their genome."
        )
    return read_annotation(io.StringIO(text))


def _in_order(places: pandas.DataFrame) -> pandas.DataFrame:
    places = places.iloc[genome_order(pandas.Categorical(places["chromosome"]), places["start"])]
    if (places[["start", "end"]] % 1 == 0).all(axis=None):
        places = places.astype({"start": np.int64, "end": np.int64})
    return places.assign(gene=unique_names(places["gene"])).set_index("gene")
