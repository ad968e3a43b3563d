"""What `recp.genes` returns."""

from typing import ClassVar

import pandas

from recp._base.words import for_terminal

_MOST_TOLD = 8


# Pickles name this class by its path, so a move needs an entry in `_base/moved.py`.
class Genes(pandas.DataFrame):
    """Genes × samples. Any part of it is a plain data frame."""

    _metadata: ClassVar[list[str]] = ["places", "changes"]

    @classmethod
    def of(
        cls, table: pandas.DataFrame, places: pandas.DataFrame, changes: pandas.DataFrame
    ) -> "Genes":
        frame = cls(table)
        frame.places, frame.changes = places, changes
        return frame

    def __repr__(self) -> str:
        return "\n".join(filter(None, [super().__repr__(), changes_note(self)]))


def changes_by_gene(genes: Genes) -> dict[str, str]:
    """In words."""
    found: dict[str, list[str]] = {}
    for gene, sample, position in genes.changes[["gene", "sample", "position"]].to_numpy(object):
        found.setdefault(gene, []).append(f"{sample} at {position}")
    return {gene: "; ".join(places) for gene, places in found.items()}


def changes_note(genes: Genes) -> str:
    """Empty if no gene holds a change."""
    told = [f"{gene} ({places})" for gene, places in changes_by_gene(genes).items()]
    if len(told) > _MOST_TOLD:
        told[_MOST_TOLD:] = [f"and {len(told) - _MOST_TOLD:,} more"]
    return for_terminal(f"Changes inside genes: {', '.join(told)}.") * bool(told)
