"""The command's flags. A detector's flag left out keeps that detector's own default."""

import argparse
from collections.abc import Callable
from typing import Any

import recp
from recp import _choices

METHODS = {"divisive": "divisive", "agglomerative": "agglomerative", "window": "sliding_window"}
FORMATS = ("table", "csv", "json", "seg", "bed")
#: The options of `recp.read`.
READING = (
    "columns", "returns", "index", "by", "part", "sep", "decimal", "date_order", "header",
    "encoding",
)  # fmt: skip

_EXAMPLES = """examples:
  recp detect prices.csv --columns close --returns log --plot changes.png
  recp detect tumour.cnr --output tumour.seg
  recp detect sensor.parquet --method window --window 100 --scale"""


def _auto_or(convert: Callable[[str], Any]) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        return text if text == "auto" else convert(text)

    parse.__name__ = f"'auto' or {convert.__name__}"
    return parse


_SWITCH: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
#: By the name of the detectors' option.
TUNING: dict[str, tuple[dict[str, Any], str]] = {
    "ranks": (
        {"choices": _choices.RANKS},
        "default auto",
    ),
    "alpha": ({"type": float}, "the power of the distances; default 1"),
    "min_size": (
        {"type": int},
        "the fewest rows in a segment; default 30, agglomerative 15, copy number 3",
    ),
    "level": ({"type": float}, "the chance of a false alarm; default 0.05"),
    "permutations": ({"type": int}, "default 199"),
    "n_changes": ({"type": int}, "find exactly this many changes, without tests"),
    "max_changes": ({"type": int}, "divisive: stop after this many"),
    "block_size": ({"type": _auto_or(int)}, "rows permuted together; default auto, copy number 1"),
    "refine": (_SWITCH, "locate each change again between its neighbours"),
    "search": ({"choices": _choices.SEARCHES}, "default auto"),
    "penalty": (
        {"type": _auto_or(float)},
        "agglomerative: the charge for each change; default auto",
    ),
    "window": (
        {"type": int},
        "window: the rows on each side; default 50, or a quarter of the rows",
    ),
    "statistic": (
        {
            "choices": _choices.STATISTICS,
            "metavar": "NAME",
        },
        "window: %(choices)s",
    ),
    "epsilon": ({"type": float}, "window: the smoothing of soft ranks; default 1"),
    "scale": (_SWITCH, "window: scale the columns by their interquartile ranges"),
    "bandwidth": ({"type": _auto_or(float)}, "window: the width of the kernel of mmd"),
    "projections": ({"type": int}, "window: the directions of swqt; default 100"),
    "matched_filter": (_SWITCH, "window: on by default"),
    "threshold": (
        {"type": _auto_or(float)},
        "window: the height that a peak must exceed; default auto",
    ),
    "min_distance": ({"type": int}, "window: the least distance between peaks"),
    "pad": ({"choices": _choices.PADS}, "window: extend the series at both ends"),
    "seed": ({"type": int}, "default 0"),
}


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def build() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="recp", description=recp.__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"recp {recp.__version__}")
    detect = parser.add_subparsers(required=True, metavar="COMMAND").add_parser(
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
        help="text table, xlsx, Parquet, npy, rds or RData; - for standard input",
    )
    _add_input(detect.add_argument_group("input").add_argument)
    tuning = detect.add_argument_group("detection").add_argument
    tuning("--method", choices=METHODS, default="divisive", help="default divisive")
    for option, (kind, text) in TUNING.items():
        tuning(flag(option), help=text, **(kind | {"metavar": "N"} if "type" in kind else kind))
    _add_output(detect.add_argument_group("output and running").add_argument)
    return parser


def _add_input(add: Callable[..., object]) -> None:
    add(
        "--columns",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="default: every column of measurements",
    )
    add("--returns", choices=_choices.RETURNS, help="analyse returns or differences")
    add(
        "--missing",
        choices=_choices.MISSING,
        help="default: drop incomplete rows, up to a quarter",
    )
    add(
        "--by", metavar="NAME", help="segment each group of this column, holding the level over all"
    )
    add(
        "--samples",
        choices=["joint", "separate"],
        help="the columns together or one by one; default joint, copy number separate",
    )
    add("--index", metavar="NAME", help="the column that labels the rows; default: the dates")
    add("--part", metavar="NAME", help="the sheet of a workbook, or the object of an R file")
    add("--sep", metavar="CHAR", help="the separator: a character, tab or space")
    add("--decimal", choices=_choices.DECIMALS, metavar="CHAR", help="the decimal mark: . or ,")
    add("--date-order", choices=_choices.DATE_ORDERS, help="how to read a date like 01/02/03")
    add("--header", help="whether the first row names the columns", **_SWITCH)
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")


def _add_output(add: Callable[..., object]) -> None:
    add("--format", choices=FORMATS, help="default: by the ending of --output, else table")
    add("-o", "--output", metavar="FILE", help="default: standard output")
    add("--plot", metavar="FILE", help="draw the result as PNG, SVG or PDF")
    add("-q", "--quiet", action="store_true", help="print no notes and no progress")
    add("--n-jobs", type=int, default=-1, metavar="N", help="threads; default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="run the series on this Dask cluster")
