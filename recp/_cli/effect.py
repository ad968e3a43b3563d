"""``recp effect``."""

import io
import json
import sys
from argparse import Namespace
from typing import Any

import pandas

import recp
from recp._base.runtime.notices import collected
from recp._base.words import counted, for_terminal, listed
from recp._cli import writing
from recp._cli.messages import UsageError, in_flags, say
from recp._cli.tasks import missing_policy, reading
from recp._input.files.api import load


def effect(arguments: Namespace) -> int:
    output = None if arguments.output == "-" else arguments.output
    ending, picture = writing.ending(output), writing.ending(arguments.plot)
    if arguments.plot and picture not in writing.PICTURES:
        raise UsageError(f"--plot must end in .png, .svg or .pdf, not {arguments.plot!r}.")
    writing.check_targets([path for path in (output, arguments.plot) if path], [arguments.file])
    frame, options = _read(arguments)
    options |= {k: v for k in ("trend", "period") if (v := getattr(arguments, k)) is not None}
    at, until = (_label(frame, each) for each in (arguments.at, arguments.until))
    with collected() as notices:
        found = recp.effect(frame, at, until, shape=arguments.shape, **options)
    for notice in notices:
        say("warning", notice)
    kind, table = arguments.format or ending, found.to_frame()
    if kind == "json":
        text = (
            json.dumps(
                json.loads(table.reset_index().to_json(orient="records", double_precision=15)),
                indent=1,
            )
            + "\n"
        )
    elif kind == "csv":
        text = table.to_csv(lineterminator="\n")
    else:
        text = "".join(for_terminal(in_flags(line)) + "\n" for line in repr(found).split("\n"))
    if output:
        writing.write(output, text.encode())
    else:
        sys.stdout.buffer.write(text.encode(sys.stdout.encoding or "utf-8", "replace"))
    if arguments.plot:
        from matplotlib.figure import Figure

        figure, drawn = Figure((10, 5), layout="constrained"), io.BytesIO()
        found.plot(figure.subplots())
        figure.savefig(drawn, format=picture, dpi=200)
        writing.write(arguments.plot, drawn.getvalue())
    return 0


def _read(arguments: Namespace) -> tuple[pandas.DataFrame, dict[str, Any]]:
    notes: list[str] = []
    frame = load(arguments.file, notes, **reading(arguments))
    if isinstance(frame, list) or frame.index.nlevels > 1:
        raise UsageError("effect takes one series, and this file holds several. Keep one's rows.")
    covariates = frame.attrs.get("covariates", [])
    if len(columns := [name for name in frame.columns if name not in covariates]) > 1:
        raise UsageError(f"effect takes one column. Choose among {listed(columns)} with --columns.")
    missing, message = missing_policy(frame, arguments.missing)
    notes += [f"Using {listed(columns)}: {counted(len(frame), 'row')}.", message]
    for note in filter(None, notes * (not arguments.quiet)):
        say("note", note)
    return frame, {"missing": missing, "covariates": covariates or None}


def _label(frame: pandas.DataFrame, text: str | None) -> Any:
    """Digits are a year among dates, and else a number."""
    if text is None or frame.index.dtype.kind not in "iuf":
        is_row = (
            text is not None
            and text.isdigit()
            and len(text) != 4
            and text not in frame.index.astype(str)
        )
        return int(text) if text and is_row else text
    try:
        return int(text) if text.isdigit() else float(text)
    except ValueError:
        raise UsageError(f"The rows are labelled by numbers, and {text!r} is none.") from None
