"""A result as plain text or HTML."""

import html
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from recp._base.options import DECLARED
from recp._base.types import Change
from recp._base.words import counted, for_terminal, label_texts
from recp._input.time_labels import time_level
from recp._results.findings import Findings
from recp._results.phrases import covariate_name
from recp._results.report import calls

_WHAT, _AT = "what changed", "at index"
_MOST_NAMED = 4  # Covariates; more would not fit the line.


class _Part(NamedTuple):
    """One answer: a line that says which it is, and its table, the header first."""

    title: str
    rows: list[Sequence[str]]


def _parts(findings: Findings, max_rows: int | None, intervals: bool) -> list[_Part]:
    series, count, regimes = findings.series, len(findings.found), findings.regimes
    size = f"{counted(len(series.values), 'row')} × {counted(len(series.columns), 'column')}"
    if names := [for_terminal(covariate_name(name)) for name in series.covariate_names]:
        size += ", regressed on "
        size += ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} covariates"
    table = _table(findings, max_rows, intervals)
    if "regimes" in findings.details:
        return [_Part(f"{_described(findings)}, in {size}", table)]
    heading = f"{findings.method}: {counted(count, 'change point')} in {size}"
    if "partitions" in findings.details:
        return [_Part(heading, table), _partitions(findings)]
    if regimes is None:
        called = calls.call_tables(findings, max_rows)
        return [_Part(heading, table), *map(_Part._make, called)]
    is_volatile = regimes.details["regimes"] == "volatility"
    noise = "volatility clustering" if is_volatile else "the series' own noise"
    changes = (
        f"{counted(count, 'change')} exceed{'s' * (count == 1)}" if count else "no change exceeds"
    )
    tested = f"Tested: {changes} what {noise} could produce"
    others = _table(regimes, max_rows, intervals, without=findings.rows)
    parted = ", parted at" if regimes.found else ""
    if np.isin(regimes.rows, findings.rows).any():
        parted += f" the tested change{'s' * (count > 1)}" + " and at" * bool(others)
    described = _described(regimes) + parted + (":" if others else ".")
    return [
        _Part(heading, []),
        _Part(tested + (":" if count else "."), table),
        _Part(described, others),
    ]


def _partitions(findings: Findings) -> _Part:
    table = findings.partitions
    rows: list[Sequence[str]] = [["breaks", "RSS", "BIC", _AT]]
    for count, (breaks, rss, bic, is_exact) in enumerate(zip(*table, strict=True)):
        marks = ["least BIC"] * (bic == min(table.bic)) + ["not proved best"] * (not is_exact)
        where = " ".join(map(str, findings.series.original(breaks)))
        where += f" ({', '.join(marks)})" * bool(marks)
        rows.append([str(count), f"{np.float64(rss):.6g}", f"{bic:.1f}", where.strip() or "-"])
    least = findings.decided.min_size
    return _Part(f"Least squares, untested, with at least {least:,} rows in a segment:", rows)


def _described(regimes: Findings) -> str:
    count = len(regimes.series.bounds(regimes.rows)) - 1
    what = counted(count, "straight piece")
    if regimes.details["regimes"] != "trend":
        what = f"{count:,} stretches that differ" if count > 1 else "1 stretch"
    return f"Regimes (a description, not a test): {what}"


def _footnotes(findings: Findings, worded: Callable[[str], str] = str) -> list[str]:
    details, notes = findings.details, calls.call_notes(findings)
    if "background" in details:
        notes.append(f"Background: {worded(details['background'])}")
    notes += [details[name] for name in ("drift", "order") if name in details]
    if rejected := next_candidate(findings):
        notes.append(f"Next candidate, rejected: row {rejected.row}, p = {rejected.p_value:.3g}")
        notes[-1] += why_rejected(findings)
    for name in ("threshold", "penalty"):
        if name in details:
            notes.append(f"{name.capitalize()}: {details[name]:.4g}")
    if tells_of_blocks(findings):
        notes.append(f"Block size {findings.decided.block_size}: {details['block_reason']}")
    given = _given_settings(findings).items()
    shown = [
        f"{name}={'[…]' if isinstance(v, list) and name != 'fixed' else repr(v)}"
        for name, v in given
    ]
    return notes + [f"Settings: {', '.join(shown)}"] * bool(shown)


def next_candidate(findings: Findings) -> Change | None:
    """The rejected one, unless it is a tested change seen again by another view."""
    rejected = findings.rejected
    if rejected and (np.abs(findings.rows - rejected.row) < findings.decided.min_size).any():
        return None
    return findings.callers_rejected


def why_rejected(findings: Findings) -> str:
    """Nothing, if its p-value says so."""
    if findings.rejected is None or findings.rejected.p_value > findings.decided.asked.level:
        return ""
    share = findings.details.get("share")
    return f", above {'' if share is None else f'{share:.2g}, '}its test's share of the level"


def tells_of_blocks(findings: Findings) -> bool:
    """The default's blocks follow from its background, whose sentence says more."""
    details = findings.details
    is_told = "background" in details or "regimes" in details
    is_default = findings.decided.asked.ranks == "auto" and findings.method != "sliding_window"
    return "block_reason" in details and not (is_default and is_told)


def _given_settings(findings: Findings) -> dict[str, Any]:
    """Those that the caller gave, and that differ from the detector's defaults."""
    series, silent = findings.series, {*findings.automatic, "covariates"}
    if not findings.has_gaps and len(series.values) == series.length:
        silent.add("missing")  # Nothing was.
    defaults = {name: each.default for name, each in DECLARED.items()}
    if findings.method != "divisive":
        defaults |= {"trend": "none", "period": None}
    if findings.method == "bai_perron":
        defaults["max_changes"] = 5
    settings = findings.decided.settings().items()
    return {name: v for name, v in settings if name not in silent and v != defaults[name]}


def _cells(values: Any) -> list[str]:
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return ["-" if np.isnan(value) else f"{value:.4g}" for value in values]
    return list(map(for_terminal, label_texts(values)))


def _table(
    findings: Findings, max_rows: int | None, intervals: bool, without: Any = ()
) -> list[Sequence[str]]:
    """Less the columns that say nothing, and the middle of a long table."""
    series, places = findings.series, np.flatnonzero(~np.isin(findings.rows, without)).tolist()
    if not places:
        return []
    if is_cut := max_rows is not None and len(places) > max_rows:
        places = places[: (max_rows or 0) // 2] + places[-(max_rows or 0) // 2 :]
    labels = findings.labels[places]
    columns: dict[str, Any] = {}
    if series.groups and getattr(labels, "nlevels", 1) == 1:  # Or else the label has the group.
        columns["group"] = series.group_names(findings.rows[places])
    columns |= {"index": findings.callers_rows[places].tolist(), "label": labels}
    if intervals:
        columns["95% interval"] = _intervals(findings, places)
    if "regimes" not in findings.details:
        columns["p_value"] = findings.p_values[places]
    cells = {name: _cells(values) for name, values in columns.items()}
    cells[_WHAT] = _cells([each.words for each in findings.descriptions(places)])
    if cells["label"] == cells["index"]:
        del cells["label"]
    cells = {name: column for name, column in cells.items() if set(column) - {"-", ""}}
    rows: list[Sequence[str]] = list(zip(*cells.values(), strict=True))
    if is_cut:
        rows.insert(len(rows) // 2, ["..."] * len(cells))
    return [list(cells), *rows]


def _intervals(findings: Findings, places: list[int]) -> list[str]:
    index = findings.series.index
    if index is not None:
        index = time_level(index)
    ends = findings.callers_intervals()[places].T
    firsts, lasts = (label_texts(rows if index is None else index[rows]) for rows in ends)
    return [f"{first} to {last}" for first, last in zip(firsts, lasts, strict=True)]


def report(
    findings: Findings,
    max_rows: int | None,
    *,
    intervals: bool = False,
    worded: Callable[[str], str] = str,
) -> str:
    """``worded`` puts advice into a front end's own words."""
    lines = []
    for title, rows in _parts(findings, max_rows, intervals):
        lines.append(title)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        if rows and rows[0][-1] in (_WHAT, _AT):  # Words run on from the left.
            widths[-1] = 0
        lines += ["  " + "  ".join(map(str.rjust, row, widths)) for row in rows]
    notes = [
        textwrap.fill(for_terminal(note), 88, subsequent_indent="  ", break_on_hyphens=False)
        for note in _footnotes(findings, worded)
    ]
    return "\n".join([*lines, *notes])


def html_report(findings: Findings, max_rows: int | None) -> str:
    def tagged(tag: str, texts: Sequence[str]) -> str:
        return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

    pieces = []
    for title, rows in _parts(findings, max_rows, intervals=False):
        body = "".join(f"<tr>{tagged('td' if i else 'th', row)}</tr>" for i, row in enumerate(rows))
        pieces.append(f"<p>{tagged('b', [title])}</p>" + f"<table>{body}</table>" * bool(rows))
    notes = "<br>".join(map(html.escape, _footnotes(findings)))
    return f"{''.join(pieces)}<p><small>{notes}</small></p>"
