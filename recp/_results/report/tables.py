"""A result's tables. Their rows are the caller's."""

from collections.abc import Hashable, Mapping
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from recp._base.fit import Coefficients, level_fit
from recp._base.types import Floats
from recp._input.covariates import INTERCEPT
from recp._input.series import Series
from recp._ranks.scaling import columns_to_unit_range
from recp._results import least_squares
from recp._results.explain import Explainer, Move
from recp._results.findings import Findings
from recp._results.sizes import Size

if TYPE_CHECKING:
    import pandas

_MOST_PAIRED = 4  # Columns. More have too many pairs to read, and get their mean.
_LEAST_ROWS_OF_CORRELATION = 4  # Fisher's z has no variance with fewer.


def change_columns(findings: Findings) -> dict[str, Any]:
    series = findings.series
    groups = {"group": series.group_names(findings.rows)} if series.groups else {}
    return groups | {
        "index": findings.callers_rows,
        "label": findings.labels,
        "p_value": findings.p_values,
        "statistic": findings.statistics,
        "view": findings.views,
    }


def changes(findings: Findings) -> "pandas.DataFrame":
    import pandas

    return pandas.DataFrame(change_columns(findings) | {"kind": findings.kinds()})


def sized_changes(findings: Findings) -> "pandas.DataFrame":
    first, last = findings.callers_intervals().T
    table = changes(findings).drop(columns=["statistic", "view"])
    table = table.assign(what_changed=findings.phrases(), interval_first=first, interval_last=last)
    ends = findings.interval_labels()
    for start, name in enumerate(["interval_first_label", "interval_last_label"]):
        table[name] = None if ends is None else list(ends[start::2])
    sizes = [each.size for each in findings.descriptions()]
    return table.assign(**{name: [getattr(size, name) for size in sizes] for name in Size._fields})


def of_many(frames: Mapping[Hashable, "pandas.DataFrame"]) -> "pandas.DataFrame":
    """One under another, after a column of their names."""
    import pandas

    # One without rows has no types to offer.
    filled = [each for each in frames.values() if len(each)] or list(frames.values())
    table = pandas.concat(filled or [pandas.DataFrame()], ignore_index=True)
    table.insert(0, "series", [name for name, each in frames.items() for _ in range(len(each))])
    return table


def explanation(findings: Findings, significance: float | None) -> "pandas.DataFrame":
    import pandas

    moved = zip(
        findings.callers_rows, findings.moves(findings.series.columns, significance), strict=True
    )
    rows = [(row, *move) for row, moves in moved for move in moves]
    table = pandas.DataFrame(rows, columns=["change", *Move._fields], dtype=object)
    return table.astype({"change": int, "effect": float, "before": float, "after": float})


def merge_table(findings: Findings) -> "pandas.DataFrame":
    import pandas

    merges, edges = findings.merges, findings.callers_edges
    start, end = edges[merges.neighbours()].T
    columns = {"start": start, "boundary": edges[merges.removed], "end": end}
    return pandas.DataFrame(columns | {"fit": merges.fit[-2::-1]})


def partition_table(findings: Findings) -> "pandas.DataFrame":
    import pandas

    table = findings.partitions
    rows = [findings.series.original(each).tolist() for each in table.breaks]
    numbers = {"rss": np.array(table.rss, float), "bic": table.bic, "exact": table.exact}
    return pandas.DataFrame(numbers | {"change_points": rows}).rename_axis("n_changes")


def least_squares_segments(findings: Findings) -> "pandas.DataFrame":
    table = segments(findings)
    if "partitions" in findings.details:  # Its own are.
        return table
    series = findings.data("segments(estimator='ols')")
    if "segments" in findings.details:
        raise ValueError("A genome's segments are calls, and no regressions. Leave out estimator.")
    found = least_squares.coefficients(series, findings.fixed, series.bounds(findings.rows))
    table = table.assign(**_coefficient_columns(series, found))
    return table[sorted(table, key=lambda name: name.startswith("correlation"))]  # They stay last.


def _coefficient_columns(series: Series, found: Coefficients) -> dict[str, Floats]:
    cells = np.stack(found, axis=3).reshape(len(found.estimates), -1)
    names = [f"{kind}_{term}" for term in terms(series) for kind in ("coef", "se")]
    return dict(zip(names, cells.T, strict=True))


def segments(findings: Findings) -> "pandas.DataFrame":
    import pandas

    if (stored := findings.details.get("segments", findings.held.get("segments"))) is not None:
        return stored.copy()
    series = findings.series
    bounds = series.bounds(findings.rows)
    firsts, lasts, lengths = bounds[:-1], bounds[1:] - 1, np.diff(bounds)
    table: dict[str, Any] = {"group": series.group_names(firsts)} if series.groups else {}
    starts, ends = series.original(firsts), series.original(lasts) + 1
    if not series.groups:  # Dropped rows leave no gaps between the segments.
        starts, ends = np.r_[0, starts[1:]], np.r_[starts[1:], series.length]
    table |= {"start": starts, "end": ends, "length": lengths}
    if series.index is not None:
        table |= {"first": list(series.labels(firsts)), "last": list(series.labels(lasts))}
    scaled, exponents = columns_to_unit_range(series.observed)  # Squares must not overflow.
    grouped = pandas.DataFrame(scaled).groupby(np.repeat(firsts, lengths))
    summaries = [
        pandas.DataFrame(
            np.ldexp(summary.to_numpy(), exponents),
            columns=[f"{name}_{column}" for column in series.columns],
        )
        for name, summary in (("mean", grouped.mean()), ("sd", grouped.std()))
    ]
    if findings.decided.trend != "none":
        names = [f"slope_{column}" for column in series.columns]
        summaries.append(pandas.DataFrame(findings.fitted("segments()").slopes, columns=names))
    if series.covariate_names or "partitions" in findings.details:
        summaries.append(pandas.DataFrame(_coefficient_columns(series, findings.coefficients())))
    if len(series.columns) > 1 and "copy_number" not in findings.details:
        summaries.append(pandas.DataFrame(_correlation_columns(findings)))
    return pandas.concat([pandas.DataFrame(table), *summaries], axis=1)


def _correlation_columns(findings: Findings) -> dict[str, Floats]:
    series, decided = findings.series, findings.decided
    if decided.trend == "none" and not (decided.period or series.covariate_names):
        # The values themselves, for which an old pickle needs no background.
        explainer = Explainer(series, level_fit(series.values), findings.changes, series.columns)
    else:
        explainer = findings.explainer("segments()")
    spans, names = list(pairwise(explainer.bounds.tolist())), series.columns
    unknown = np.where(np.diff(explainer.bounds) < _LEAST_ROWS_OF_CORRELATION, np.nan, 0)
    if len(names) > _MOST_PAIRED:
        return {"correlation": unknown + [explainer.mean_correlation(*span) for span in spans]}
    found = np.array([explainer.correlations(*span) for span in spans])
    pairs = combinations(range(len(names)), 2)
    return {f"correlation_{names[i]}~{names[j]}": unknown + found[:, i, j] for i, j in pairs}


def terms(series: Series) -> list[str]:
    """The names of a regression's coefficients, column by column."""
    prefixes = [f"{column}:" * (len(series.columns) > 1) for column in series.columns]
    return [f"{each}{term}" for each in prefixes for term in (INTERCEPT, *series.covariate_names)]


def shaped_like_data(series: Series, cells: Floats) -> Any:
    values = series.spread(cells, np.nan)
    if series.index is None:
        return values[:, 0] if series.flat else values
    import pandas

    frame = pandas.DataFrame(values, series.index.copy(), list(series.columns))
    return frame.iloc[:, 0] if series.flat else frame
