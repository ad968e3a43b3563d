"""The table for a paper: each change with its size, and each segment with its estimates."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from recp._base import checks
from recp._base.words import counted, for_terminal, label_texts
from recp._input.covariates import INTERCEPT
from recp._results.findings import Findings
from recp._results.phrases import covariate_name
from recp._results.report import calls, layouts, tables, text
from recp._results.report.layouts import Part

if TYPE_CHECKING:
    import pandas

_MOST_COLUMNS = 4  # Each takes a line of each segment.
#: Measures that the note on sizes explains.
_PLAIN = {"", "level", "sd ratio", "slope a row"}
_SIZES = (
    "A size is after less before, in the data's units; for volatility it is the ratio of standard "
    "deviations. Standard errors, in brackets, take the changes as known."
)

Cells = dict[str, list[str]]


class Summary:
    """A result's tables for a paper. It prints as text, and in a notebook as HTML."""

    def __init__(self, named: Mapping[Any, Findings], errors: Mapping[Any, Any] | None = None):
        """Of several series, if their ``errors`` are given."""
        self._named, self._errors = dict(named), errors

    def to_frame(self, table: str = "changes") -> "pandas.DataFrame":
        """The ``"changes"`` or the ``"segments"``, with all their digits and all their columns."""
        is_changes = checks.choice("table", table, ("changes", "segments")) == "changes"
        frames = {
            name: (tables.sized_changes if is_changes else tables.segments)(findings)
            for name, findings in self._named.items()
        }
        return frames[None] if self._errors is None else tables.of_many(frames)

    def to_latex(self) -> str:
        """A ``table`` environment, for a document that loads the package ``booktabs``."""
        return layouts.as_latex(*self._content(rows=False))

    def to_markdown(self) -> str:
        """Pipe tables, as GitHub, Quarto and pandoc read them."""
        return layouts.as_markdown(*self._content(rows=False))

    def __repr__(self) -> str:
        return layouts.as_text(*self._content(rows=True))

    def _repr_html_(self) -> str:
        return layouts.as_html(*self._content(rows=True))

    def _content(self, *, rows: bool) -> tuple[list[Part], list[str]]:
        """With the numbers of the ``rows`` beside any labels, or without."""
        named = self._named
        changes = self._joined({name: _changes(f, (), rows) for name, f in named.items()})
        edges = {name: _changes(f.regimes, f.rows, rows) for name, f in named.items() if f.regimes}
        parts = [
            Part(self._heading(), changes),
            Part("Segments", self._joined({name: _segments(f) for name, f in named.items()})),
        ]
        if pairs := self._joined({name: _correlations(f) for name, f in named.items()}):
            parts.append(Part("Correlations", pairs))
        if listed := self._joined(edges):
            parts.append(Part("Edges of regimes (a description, not a test)", listed))
        return parts, [_SIZES] * bool(changes or listed) + self._notes()

    def _heading(self) -> str:
        if self._errors is None:
            return text.heading(self._named[None])
        found = self._named.values()
        counts = sum(len(each.rows) for each in found), sum(map(text.count_of_edges, found))
        return f"{text.both_counts(*counts)} in {len(found):,} series"

    def _notes(self) -> list[str]:
        notes = []
        if any(len(each.series.columns) > _MOST_COLUMNS for each in self._named.values()):
            notes.append(f"Segments show the {counted(_MOST_COLUMNS, 'column')} that move most.")
        if self._errors is not None:
            return notes + [f"Series {name!r} failed." for name in self._errors]
        if background := self._named[None].details.get("background"):
            notes.append(f"Background: {background.partition('. Overrule')[0]}.")
            if "in logarithms" in background and self._named[None].decided.trend != "none":
                notes.append("In logarithms, a segment's slope is its rate of growth.")
        return notes

    def _joined(self, own: Mapping[Hashable, Cells]) -> list[Sequence[str]]:
        """One under another, less the columns that say nothing."""
        names = dict.fromkeys(name for cells in own.values() for name in cells)
        columns: Cells = {name: [] for name in ["series"] * (self._errors is not None) + [*names]}
        for series, cells in own.items():
            count = len(next(iter(cells.values()), ()))
            for name, column in columns.items():
                column += cells.get(name, [str(series) if name == "series" else ""] * count)
        if set(columns.get(layouts.MEASURE, ())) <= _PLAIN:
            columns.pop(layouts.MEASURE, None)
        said = [[name, *column] for name, column in columns.items() if any(column)]
        return [list(map(for_terminal, row)) for row in zip(*said, strict=True)]


def _changes(findings: Findings, without: Any, with_rows: bool) -> Cells:
    table, series = tables.sized_changes(findings), findings.series
    rows, labels = label_texts(table["index"]), label_texts(findings.labels)
    is_dated = getattr(findings.labels, "dtype", np.dtype(int)).kind == "M"
    is_dated |= hasattr(findings.labels, "asfreq")
    cells = {
        "group": label_texts(table["group"]) if series.groups else [""] * len(rows),
        "index": rows if with_rows or labels == rows else [""] * len(rows),
        "date" if is_dated else "label": [""] * len(rows) if labels == rows else labels,
        layouts.INTERVAL: text.intervals_in_words(findings),
        "p-value": ["" if math.isnan(p) else f"{p:.3g}" for p in table["p_value"]],
        "kind": list(table["kind"]),
        "size (s.e.)": list(map(with_error, table["size"], table["standard_error"])),
        layouts.MEASURE: list(table["measure"]),
        layouts.WHAT: list(table["what_changed"]),
    }
    places = np.flatnonzero(~np.isin(findings.rows, without))
    return {name: [column[i] for i in places] for name, column in cells.items()}


def _spans(table: "pandas.DataFrame") -> Cells:
    import pandas

    cells = {"group": label_texts(table["group"])} if "group" in table else {}
    ends = [table["first"], table["last"]] if "first" in table else [table.start, table.end - 1]
    texts = label_texts(pandas.Index([*ends[0], *ends[1]]))
    cells |= {"from": texts[: len(table)], "to": texts[len(table) :]}
    return cells | {"rows": label_texts(table["length"])}


def _segments(findings: Findings) -> Cells:
    """A line for each segment and column."""
    table, series = tables.segments(findings), findings.series
    several, lines = len(series.columns) > 1, []
    for place in _most_moved(table, series.columns):
        column = series.columns[place]
        cells = _spans(table) | {"column": [str(column) * several] * len(table)}
        cells |= _estimates(table, column, f"{column}:" * several, series.covariate_names)
        for sample, name in calls.call_columns(table).items():
            cells |= {"call": list(table[name])} if sample in (None, column) else {}
        lines.append(cells)
    return _in_turn(lines, len(table))


def _in_turn(parts: list[Cells], count: int) -> Cells:
    """The first line of each, then the second of each, and so on."""
    return {
        name: [own[name][i] if name in own else "" for i in range(count) for own in parts]
        for name in dict.fromkeys(name for own in parts for name in own)
    }


def _estimates(
    table: "pandas.DataFrame", column: Hashable, prefix: str, covariates: Sequence[Hashable]
) -> Cells:
    if f"coef_{prefix}{INTERCEPT}" in table:
        return {
            f"{covariate_name(term)} (s.e.)": list(
                map(with_error, table[f"coef_{prefix}{term}"], table[f"se_{prefix}{term}"])
            )
            for term in (INTERCEPT, *covariates)
        }
    own = {n: table[key] for n in ("mean", "sd", "slope") if (key := f"{n}_{column}") in table}
    finest = own["sd"].min() / 100 if "sd" in own else 0
    return {name: _alike(cells, finest * (name == "mean")) for name, cells in own.items()}


def _correlations(findings: Findings) -> Cells:
    """If one changed."""
    if "correlation" not in findings.kinds():
        return {}
    table = tables.segments(findings)
    lines = [
        _spans(table)
        | {"columns": [name.partition("_")[2].replace("~", " and ") or "mean of all"] * len(table)}
        | {"correlation": ["" if math.isnan(r) else f"{r:z.2f}" for r in table[name]]}
        for name in table.filter(regex="^correlation")
    ]
    return _in_turn(lines, len(table))


def _most_moved(table: "pandas.DataFrame", columns: Sequence[Hashable]) -> list[int]:
    """By how far their means and spreads lie apart, in their own order."""
    if len(columns) <= _MOST_COLUMNS:
        return list(range(len(columns)))
    means, sds = (table.reindex(columns=[f"{n}_{c}" for c in columns]) for n in ("mean", "sd"))
    ranges = sum((each.max() - each.min()).to_numpy() for each in (means, sds))
    moves = np.nan_to_num(ranges / (sds.mean().to_numpy() + 1e-12 * ranges + 1e-300))
    return sorted(np.argsort(-moves, kind="stable")[:_MOST_COLUMNS].tolist())


def _to_digit(number: float, unit: float) -> str:
    """Rounded at the leading digit of ``unit``."""
    if not math.isfinite(number):
        return ""
    if not 1e-7 < unit < 1e7 or abs(number) > 1e9:
        return f"{number:z.3g}"
    return f"{number:z,.{max(-math.floor(math.log10(unit)), 0)}f}"


def with_error(estimate: float, error: float) -> str:
    """With two digits of the error, and at most five of the estimate."""
    if not (math.isfinite(error) and math.isfinite(estimate)):
        return _to_digit(estimate, abs(estimate) / 100)
    unit = max(error / 10, abs(estimate) / 1e4)
    return f"{_to_digit(estimate, unit)} ({_to_digit(error, unit)})"


def _alike(column: "pandas.Series[float]", finest: float) -> list[str]:
    """With three digits of the largest, or as many as show the smallest and their range."""
    largest, spread = column.abs().max(), column.max() - column.min()
    unit = min(largest / 100, max(min(column.abs().min(), spread or largest) / 10, largest / 1e5))
    return [_to_digit(number, max(unit, finest)) for number in column]
