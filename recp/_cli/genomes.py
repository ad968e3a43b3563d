"""The flags that say what is known of copy-number samples, and ``--genes``."""

from argparse import Namespace
from contextlib import suppress
from typing import Any

import pandas

from recp._base.words import for_spreadsheet
from recp._cli.messages import UsageError, say
from recp._cli.writing import ending
from recp._detectors.copy_number.genes import gene_table
from recp._detectors.copy_number.known import CHECKS, Knowledge
from recp._detectors.copy_number.segment_tables import Sample
from recp._input.files.annotation import read_annotation
from recp._results.genes import changes_by_gene, changes_note

SEPARATORS = {"csv": ",", "tsv": "\t", "txt": "\t"}


def prepare(arguments: Namespace) -> None:
    """Before the work. The arguments gain ``knowledge``, and the genes' ``places``."""
    given = {option: _by_sample(getattr(arguments, option)) for option in CHECKS}
    try:
        arguments.knowledge = Knowledge.of(arguments.centre, **given)
    except (TypeError, ValueError) as error:
        raise UsageError(f"--{error}") from None
    if arguments.genes is None and (arguments.annotation or arguments.gene_values):
        raise UsageError("--annotation and --gene-values are for --genes. Add --genes genes.csv.")
    if arguments.genes is not None and ending(arguments.genes) not in SEPARATORS:
        raise UsageError(
            f"--genes names the table to write, and must end in .csv, .tsv or .txt, not "
            f"{arguments.genes!r}. Give a BED or GTF file as --annotation."
        )
    try:
        arguments.places = read_annotation(arguments.annotation) if arguments.annotation else None
    except ValueError as error:
        raise UsageError(f"{arguments.annotation}: {error}") from None


def _by_sample(texts: list[str]) -> dict[str | None, Any]:
    found: dict[str | None, Any] = {}
    for text in texts:
        for part in text.split(",") if text.count("=") > 1 else [text]:
            name, _, value = part.rpartition("=")
            found[name.strip() or None] = value
            with suppress(ValueError):
                found[name.strip() or None] = float(value)
    return found


def flags_given(arguments: Namespace) -> list[str]:
    """Those that need a genome."""
    return [
        f"--{name}" for name in ("cohort", "genes", "centre", *CHECKS) if getattr(arguments, name)
    ]


def check_names(arguments: Namespace, *, is_early: bool) -> None:
    """Once all files are read. Before the work, names that fit no sample at all stop it."""
    try:
        if is_early:
            arguments.knowledge.require_matches()
    except ValueError as error:
        raise UsageError(f"--{error}") from None
    for message in arguments.knowledge.strangers():
        say("warning", f"--{message}")


def genes_file(arguments: Namespace, samples: list[Sample]) -> bytes:
    try:
        genes = gene_table(samples, arguments.places, arguments.gene_values or "levels")
    except ValueError as error:
        raise ValueError(str(error).replace("Give annotation", "Give --annotation")) from None
    if (note := changes_note(genes)) and not arguments.quiet:
        say("note", note)
    changes = genes.index.to_series().map(changes_by_gene(genes)).fillna("").rename("changes")
    table = pandas.concat([genes.places, genes.round(4), changes], axis=1)
    table.columns = list(map(for_spreadsheet, table.columns))
    for place in (0, -1):
        table.isetitem(place, table.iloc[:, place].map(for_spreadsheet))
    separator = SEPARATORS[ending(arguments.genes)]
    return str(table.rename(for_spreadsheet).to_csv(sep=separator, lineterminator="\n")).encode()
