"""A result as plain text or HTML."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from recp._base.options import DECLARED
from recp._base.types import Change
from recp._base.words import counted, for_terminal, label_texts
from recp._input.time_labels import time_level
from recp._results.findings import Findings
from recp._results.phrases import covariate_name
from recp._results.report import calls, layouts
from recp._results.report.layouts import AT, INTERVAL, WHAT, Part

_MOST_NAMED = 4  # Covariates; more would not fit the line.


def count_of_edges(findings: Findings) -> int:
    """Of the regimes, other than the tested changes."""
    regimes = findings.regimes
    return 0 if regimes is None else len(np.setdiff1d(regimes.rows, findings.rows))


def both_counts(changes: int, edges: int) -> str:
    others = f" and {counted(edges, 'untested edge')} of regimes"
    return counted(changes, "change point") + others * bool(edges)


def heading(findings: Findings) -> str:
    series = findings.series
    size = f"{counted(len(series.values), 'row')} × {counted(len(series.columns), 'column')}"
    if names := [for_terminal(covariate_name(name)) for name in series.covariate_names]:
        size += ", regressed on "
        size += ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} covariates"
    if "regimes" in findings.details:
        return f"{_described(findings)}, in {size}"
    counts = both_counts(len(findings.found), count_of_edges(findings))
    return f"{findings.method}: {counts} in {size}"


def _parts(findings: Findings, max_rows: int | None, intervals: bool) -> list[Part]:
    first = Part(heading(findings), _table(findings, max_rows, intervals))
    if "partitions" in findings.details:
        return [first, _partitions(findings)]
    return [first, *map(Part._make, calls.call_tables(findings, max_rows))]


def _of_both_answers(findings: Findings) -> list[str]:
    if (regimes := findings.regimes) is None or not count_of_edges(findings):
        return []
    is_volatile = regimes.details["regimes"] == "volatility"
    noise = "volatility clustering" if is_volatile else "the series' own noise"
    which = "only a row with a p-value" if findings.found else "no change"
    return [f"Tested: {which} exceeds what {noise} could produce", _described(regimes)]


def _partitions(findings: Findings) -> Part:
    table = findings.partitions
    rows: list[Sequence[str]] = [["breaks", "RSS", "BIC", AT]]
    for count, (breaks, rss, bic, is_exact) in enumerate(zip(*table, strict=True)):
        marks = ["least BIC"] * (bic == min(table.bic)) + ["not proved best"] * (not is_exact)
        where = " ".join(map(str, findings.series.original(breaks)))
        where += f" ({', '.join(marks)})" * bool(marks)
        rows.append([str(count), f"{np.float64(rss):.6g}", f"{bic:.1f}", where.strip() or "-"])
    least = findings.decided.min_size
    return Part(f"Least squares, untested, with at least {least:,} rows in a segment:", rows)


def _described(regimes: Findings) -> str:
    count = len(regimes.series.bounds(regimes.rows)) - 1
    what = counted(count, "straight piece")
    if regimes.details["regimes"] != "trend":
        what = f"{count:,} stretches that differ" if count > 1 else "1 stretch"
    return f"Regimes (a description, not a test): {what}"


def _footnotes(findings: Findings, worded: Callable[[str], str] = str) -> list[str]:
    details, notes = findings.details, _of_both_answers(findings) + calls.call_notes(findings)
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
        f"{name}={'[…]' if isinstance(v, list) and name not in ('fixed', 'changes') else repr(v)}"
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


def _table(findings: Findings, max_rows: int | None, intervals: bool) -> list[Sequence[str]]:
    """Both answers in the order of their rows.

    It lacks the columns that say nothing, and the middle of a long table.
    """
    answers = [findings, *filter(None, [findings.regimes])]
    # Where both have a row, the tested change comes last and stands.
    owners = {
        row: (which, place)
        for which, answer in reversed(list(enumerate(answers)))
        for place, row in enumerate(answer.callers_rows.tolist())
    }
    if not (shown := sorted(owners)):
        return []
    if is_cut := max_rows is not None and len(shown) > max_rows:
        shown = shown[: (max_rows or 0) // 2] + shown[-(max_rows or 0) // 2 :]
    chosen = [[owners[r][1] for r in shown if owners[r][0] == i] for i in range(len(answers))]
    pairs = list(zip(answers, chosen, strict=True))
    order = np.argsort(np.concatenate([answer.callers_rows[places] for answer, places in pairs]))

    def gathered(get: Callable[[Findings, list[int]], Any]) -> list[Any]:
        cells = [cell for answer, places in pairs if places for cell in get(answer, places)]
        return [cells[i] for i in order]

    labels, *others = (answer.labels[places] for answer, places in pairs if places)
    if others:
        labels = np.r_[labels, others[0]] if type(labels) is np.ndarray else labels.append(others)
    series, columns = findings.series, dict[str, Any]()
    if series.groups and getattr(labels, "nlevels", 1) == 1:  # Or else the label has the group.
        columns["group"] = gathered(lambda each, places: series.group_names(each.rows[places]))
    columns |= {"index": shown, "label": labels[order]}
    if intervals:
        columns[INTERVAL] = gathered(lambda each, own: np.array(intervals_in_words(each))[own])
    if "regimes" not in findings.details:
        columns["p_value"] = np.array(
            gathered(lambda each, own: each.p_values[own] * (1 if each is findings else np.nan))
        )
    columns[WHAT] = gathered(lambda each, own: [d.words for d in each.descriptions(own)])
    cells = {name: _cells(values) for name, values in columns.items()}
    if cells["label"] == cells["index"]:
        del cells["label"]
    cells = {name: column for name, column in cells.items() if set(column) - {"-", ""}}
    rows: list[Sequence[str]] = list(zip(*cells.values(), strict=True))
    if is_cut:
        rows.insert(len(rows) // 2, ["..."] * len(cells))
    return [list(cells), *rows]


def intervals_in_words(findings: Findings) -> list[str]:
    """By their labels, where those are known."""
    if (ends := findings.interval_labels()) is None:
        ends = findings.callers_intervals().ravel()
    texts = label_texts(ends if isinstance(ends, np.ndarray) else time_level(ends))
    return [f"{first} to {last}" for first, last in zip(texts[::2], texts[1::2], strict=True)]


def report(
    findings: Findings,
    max_rows: int | None,
    *,
    intervals: bool = False,
    worded: Callable[[str], str] = str,
) -> str:
    """``worded`` puts advice into a front end's own words."""
    return layouts.as_text(_parts(findings, max_rows, intervals), _footnotes(findings, worded))


def html_report(findings: Findings, max_rows: int | None) -> str:
    return layouts.as_html(_parts(findings, max_rows, intervals=False), _footnotes(findings))
