"""What every result shows in R, with rows and columns counted from 1."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import recp
from recp._base.types import Floats
from recp._r.codec import NA_INTEGER
from recp._r.frames import covariates_for, frame_of
from recp._r.words import in_r_words
from recp._results import least_squares
from recp._results.explain import USUAL_LEVEL, Move
from recp._results.report import text
from recp._results.result import Result, findings_of

Fields = dict[str, Any]

_SUMMARIES = ("mean", "sd", "slope")


def described(result: Result) -> Fields:
    findings, rejected = findings_of(result), result.rejected
    rows, moves = result.change_points + 1, findings.moves(_numbers(result), USUAL_LEVEL)
    largest = _table([each[0] for each in moves])
    first, last = result.confidence_intervals().T + 1
    changes = {
        "row": rows,
        "p.value": result.p_values,
        "statistic": result.statistics,
        "view": result.views,
        "lower": first,
        "upper": last,
    } | {name: largest[name] for name in ("column", "kind", "effect")}
    changes["what.changed"] = findings.phrases()
    sizes = [each.size for each in findings.descriptions()]
    changes |= {
        "change.kind": findings.kinds(),
        "measure": [each.measure for each in sizes],
        "size": np.array([each.size for each in sizes], float),
        "std.error": np.array([each.standard_error for each in sizes], float),
    }
    # Where its p-value is below the level, that needs a reason.
    share = {"needed": findings.details["share"]} if text.why_rejected(findings) else {}
    notes = {
        "background": "background",
        "drift": "drift",
        "order.note": "order",
        "described": "regimes",
    }
    return (
        {
            "changes": changes,
            "moves": {"row": np.repeat(rows, [len(each) for each in moves])}
            | _table([move for each in moves for move in each]),
            "rejected": rejected and {"row": rejected.row + 1, "p.value": rejected.p_value} | share,
            "segments": _segments(result),
            "fitted.values": np.asarray(result.fitted(), float),
            "innovations": np.asarray(result.innovations(), float),
            "unsaid": ["rejected"] * (text.next_candidate(findings) is None)
            + ["blocks"] * (not text.tells_of_blocks(findings)),
            "block.size": result.block_size,
            "block.reason": result.block_reason,
            "method": result.method,
            "seed": result.settings.get("seed"),
            "stored": result.to_json(),
            "regimes": findings.regimes
            and segmentation(result.regimes) | described(result.regimes),
        }
        | _regression(result)
        | {
            name: in_r_words(findings.details[key])
            for name, key in notes.items()
            if key in findings.details
        }
    )


def _regression(result: Result) -> Fields:
    """Segments × the terms of each column in turn."""
    findings = findings_of(result)
    if not (findings.series.covariate_names or "partitions" in findings.details):
        return {}
    estimates, errors = (each.reshape(len(each), -1) for each in findings.coefficients())
    return {"coefficients": estimates, "std.errors": errors}


def segmentation(result: Result) -> Fields:
    """ecp's two fields. No segment spans two groups, and in a group a dropped row has none."""
    n = findings_of(result).series.length
    estimates = np.r_[0, result.change_points, n] + 1
    cluster = np.repeat(np.arange(1, len(estimates)), np.diff(estimates))
    if findings_of(result).series.groups:
        cluster = np.where(result.membership >= 0, result.membership + 1, NA_INTEGER)
    return {"estimates": estimates, "cluster": cluster.astype(np.int32)}


def _loaded(X: Fields, stored: str, covariates: Fields | None) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.json")
        path.write_text(stored, encoding="utf-8")
        data = frame_of(**X)
        result = recp.load(path, data=data, covariates=covariates_for(data, covariates))
    assert isinstance(result, Result)
    return result


def intervals(X: Fields, stored: str, level: float, covariates: Fields | None = None) -> Floats:
    """At another level than the result came with."""
    return (_loaded(X, stored, covariates).confidence_intervals(level) + 1).astype(float)


def covariance(X: Fields, stored: str, covariates: Fields | None = None) -> Floats:
    """The result's own standard errors, if it has any, with the correlations of least squares."""
    findings = findings_of(_loaded(X, stored, covariates))
    series = findings.series
    regression = series, findings.fixed, series.bounds(findings.rows)
    has_own = series.covariate_names or "partitions" in findings.details
    errors = (
        findings.coefficients() if has_own else least_squares.coefficients(*regression)
    ).errors
    return least_squares.correlations(*regression) * np.outer(errors, errors)


def _numbers(result: Result) -> range:
    return range(1, len(findings_of(result).series.columns) + 1)


def _table(moves: list[Move]) -> Fields:
    columns = {name: [getattr(move, name) for move in moves] for name in Move._fields}
    # A partner is a column's number, or a covariate's name.
    columns["covariate"] = [str(m.partner) * (m.kind == "coefficient") for m in moves]
    columns["partner"] = [None if m.kind == "coefficient" else m.partner for m in moves]
    return {
        name: cells if name in ("kind", "covariate") else np.array(cells, float)
        for name, cells in columns.items()
    }


def _segments(result: Result) -> Fields:
    """Summaries such as ``mean_NAME`` become one matrix each, with a column for each name."""
    table, names = result.segments(), findings_of(result).series.columns
    summaries = [each for each in _SUMMARIES if f"{each}_{names[0]}" in table]
    fields = {"group": list(map(str, table["group"]))} if "group" in table else {}
    rows = {"start": table["start"] + 1, "end": table["end"], "length": table["length"]}
    matrices = {each: table[[f"{each}_{name}" for name in names]] for each in summaries}
    pairs = table.filter(regex="^correlation")
    rows |= {name.replace("_", ".", 1).replace("~", "."): pairs[name] for name in pairs}
    return fields | {name: cells.to_numpy(float) for name, cells in (rows | matrices).items()}
