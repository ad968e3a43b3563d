"""The command's flags. A detector's flag left out keeps that detector's own default."""

import argparse
from collections.abc import Callable
from typing import Any

import recp
from recp._base import options

METHODS = {
    "divisive": "divisive",
    "agglomerative": "agglomerative",
    "window": "sliding_window",
    "bai-perron": "bai_perron",
}
TRACKS = ("seg", "bed", "bedgraph", "cns")
FORMATS = ("table", "csv", "json", "latex", "markdown", *TRACKS)
#: The endings of files that are not the names of their formats.
ENDINGS = {"tex": "latex", "md": "markdown"}
#: The options of `recp.read`.
READING = (
    "columns", "returns", "index", "by", "part", "sep", "decimal", "date_order", "header",
    "encoding", "missing_codes", "covariates", "transpose",
)  # fmt: skip

_EXAMPLES = """examples:
  recp detect prices.csv --columns close --returns log --plot changes.png
  recp detect returns.csv --columns fund --covariates market
  recp detect returns.csv --changes correlation volatility
  recp detect tumour.cnr --output tumour.seg
  recp detect sensor.parquet --method window --window 100 --scale"""


_SWITCH: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
_MOST_CHOICES_IN_USAGE = 5  # More would not fit the line.


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def build() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="recp", description=recp.__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"recp {recp.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")
    detect = commands.add_parser(
        "detect",
        help="find the change points in files",
        usage="recp detect FILE [FILE ...] [options]",
        description="Find the rows at which the distribution of a series changes.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    detect.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="text table, WIG, JSON, xlsx, Parquet, Feather, Stata, npy, rds or RData; - for stdin",
    )
    _add_input(detect.add_argument_group("input").add_argument)
    tuning = detect.add_argument_group("detection").add_argument
    tuning("--method", choices=METHODS, default="divisive", help="default divisive")
    for option in options.FLAGS:
        tuning(flag(option), **_declared(option))
    tuning(
        "--fixed",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="those of the covariates whose coefficients do not break",
    )
    tuning(
        "--changes",
        nargs="+",
        action="extend",
        choices=("all", *options.KINDS),
        metavar="KIND",
        help="report only these: " + ", ".join(options.KINDS),
    )
    _add_copy_number(detect.add_argument_group("copy number").add_argument)
    _add_output(detect.add_argument_group("output and running").add_argument)
    summary = "estimate what changed at a known date"
    _add_effect(
        commands.add_parser("effect", help=summary, description=summary, allow_abbrev=False)
    )
    return parser


def _add_effect(effect: argparse.ArgumentParser) -> None:
    add = effect.add_argument
    add("file", metavar="FILE", help="one series, in any format that detect reads")
    add("--at", required=True, metavar="DATE", help="the first with the effect; or a row from 0")
    add("--until", metavar="DATE", help="the first without it again; default: it lasts")
    add("--shape", choices=options.SHAPES, default="step", help="default step")
    for option in ("trend", "period"):
        add(flag(option), **_declared(option))
    _add_input(effect.add_argument_group("input").add_argument)
    add("--format", choices=("table", "csv", "json"), help="default: by the ending of --output")
    add("-o", "--output", metavar="FILE", help="default: standard output")
    add("--plot", metavar="FILE", help="draw the data with and without the effect")
    add("-q", "--quiet", action="store_true", help="print no notes")


def _declared(option: str) -> dict[str, Any]:
    declared = options.DECLARED[option]
    kind, text = declared.metadata["kind"], declared.metadata["help"]
    if kind.parse is None:
        return _SWITCH | {"help": text}
    if (default := declared.default) is not None:
        text += f"; default {default if isinstance(default, str) else format(default, 'g')}"
    if not kind.choices:
        return {"type": kind.parse, "metavar": "N", "help": text}
    metavar = "NAME" if len(kind.choices) > _MOST_CHOICES_IN_USAGE else None
    return {"choices": kind.choices, "metavar": metavar, "help": text}


def _add_input(add: Callable[..., object]) -> None:
    add(
        "--columns",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="default: every column of measurements",
    )
    add(
        "--covariates",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help="regress the columns on these, and find where the relation breaks",
    )
    add("--returns", choices=options.RETURNS, help="analyse returns or differences")
    add(
        "--missing",
        choices=options.MISSING,
        help="default: drop incomplete rows, up to a quarter; beyond that, keep",
    )
    add(
        "--missing-codes",
        nargs="+",
        default="auto",
        metavar="VALUE",
        help="what stands for a missing value, or none; default: -999 and the like, if far out",
    )
    add(
        "--by",
        metavar="NAME",
        help="segment each group of this column, holding the level over all; default: those that "
        "tell apart rows of one date; none joins them",
    )
    add(
        "--samples",
        choices=["joint", "separate"],
        help="the columns together or one by one; default joint, copy number separate",
    )
    add("--index", metavar="NAME", help="the column that labels the rows; default: the dates")
    add(
        "--part", metavar="NAME", help="the sheet of a workbook, or the object of an R or JSON file"
    )
    add("--sep", metavar="CHAR", help="the separator: a character, tab or space")
    add("--decimal", choices=options.DECIMALS, metavar="CHAR", help="the decimal mark: . or ,")
    add("--date-order", choices=options.DATE_ORDERS, help="how to read a date like 01/02/03")
    add("--header", help="whether the first row names the columns", **_SWITCH)
    add("--transpose", help="whether time runs across the columns", **_SWITCH)
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")


def _add_copy_number(add: Callable[..., object]) -> None:
    for name, text in {
        "sex": "female or male",
        "purity": "the share of tumour cells, such as 0.6",
        "ploidy": "their mean copy number",
        "neutral": "the log ratio that is neither gained nor lost",
    }.items():
        text += (
            "; default: estimated" if name != "sex" else ". Repeat it, or the next three, by sample"
        )
        add(flag(name), action="append", default=[], metavar="[SAMPLE=]VALUE", help=text)
    add("--centre", action="store_true", help="put the neutral level at 0, as GISTIC needs")
    add("--genes", metavar="FILE", help="write the table of genes and samples (CSV, TSV)")
    add("--annotation", metavar="FILE", help="BED, GTF or GFF; default: the input's column gene")
    add("--gene-values", choices=["levels", "calls"], help="default levels")


def _add_output(add: Callable[..., object]) -> None:
    add("--format", choices=FORMATS, help="default: by the ending of --output, else table")
    add("-o", "--output", metavar="FILE", help="default: standard output")
    add("--regimes", action="store_true", help="csv, latex, markdown: the regimes instead")
    add("--plot", metavar="FILE", help="draw the result as PNG, SVG or PDF")
    add("--region", metavar="PLACE", help="copy number: plot only this, such as chr7:50M-60M")
    add(
        "--cohort",
        action="append",
        default=[],
        metavar="FILE",
        help="copy number: the shares of samples with gains and losses, as a figure (PNG, SVG, "
        "PDF) or a table (CSV, TSV); give it twice for both",
    )
    add("-q", "--quiet", action="store_true", help="print no notes and no progress")
    add("--n-jobs", type=int, default=-1, metavar="N", help="threads; default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="run the series on this Dask cluster")
