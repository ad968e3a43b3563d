"""What R can ask for. Each gives the fields of an R list, with rows counted from 1."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import recp
from recp import ecp
from recp._base import checks
from recp._detectors.windows.listing import computestatistic
from recp._input.series import Series
from recp._r.described import Fields, covariance, described, intervals, segmentation
from recp._r.frames import covariates_for, frame_of
from recp._r.genomes import edge_intervals, re_cohort, re_copynumber, re_genes, write_seg
from recp._r.words import in_r_words
from recp._results.result import findings_of
from recp.datasets._real import DATA_SETS, stored_file
from recp.ecp._agglo import merged_names, progression_of
from recp.ecp._divisive import divisive_fields

_MOST_PROGRESSION_ROWS = 5000  # The table is quadratic: 200 MB at this size.


def e_divisive(**arguments: Any) -> Fields:
    fields = ecp.e_divisive(**arguments)
    if arguments.get("k") == 0:
        del fields["considered.last"]
    return _as_ecp_has_them(fields)


def _as_ecp_has_them(fields: Fields) -> Fields:
    fields["cluster"] = fields["cluster"].astype(np.int32 if fields["estimates"][0] == 1 else float)
    return {key: value for key, value in fields.items() if getattr(value, "size", 1)}


def e_agglo(*, steps_only: bool = False, penalties: Any = None, **arguments: Any) -> Fields:
    """An R function as penalty takes two calls: one for the steps, and one with its values."""
    penalty = None if penalties is None else lambda points: penalties[1 - len(points)]
    fields = ecp.e_agglo(penalty=penalty, **arguments)
    if steps_only:
        gone = np.isnan(fields["progression"]).sum(axis=0)
        return {
            "edges": fields["progression"][0],
            "removed": np.argsort(-gone)[: len(gone) - 2] + 1,
        }
    return _as_ecp_has_them(fields)


def re_divisive(X: Fields, covariates: Fields | None = None, **options: Any) -> Fields:
    if isinstance(options.get("groups"), str):
        raise ValueError("groups must hold each row's group, not the name of a column.")
    data = frame_of(**X)
    result = recp.divisive(data, covariates=covariates_for(data, covariates), **options)
    order, rejected = result.order_found.tolist(), result.rejected
    p_values = list(result.p_values[np.searchsorted(result.change_points, order)])
    last = order[-1] if order and result.settings["n_changes"] else None
    if rejected:
        last, p_values = rejected.row, [*p_values, rejected.p_value]
    tested = result.settings["permutations"] if result.settings["n_changes"] is None else None
    fields = divisive_fields(len(X["values"]), order, last, p_values, tested)
    fields = _as_ecp_has_them(fields) | segmentation(result)
    return fields | {"k.hat": int(fields["cluster"].max())} | described(result)


def re_agglo(
    X: Fields, *, steps_only: bool = False, penalties: Any = None, **options: Any
) -> Fields:
    if steps_only:
        options |= {"penalty": 0, "refine": False}
    elif penalties is not None:  # Added, as in ecp.
        penalties = np.atleast_1d(penalties)
        options["penalty"] = lambda rows: -penalties[-1 - len(rows)]
    result = recp.agglomerative(frame_of(**X), **options)
    findings = findings_of(result)
    table, edges = findings.merges, findings.callers_edges
    if steps_only:
        return {"edges": edges + 1, "removed": table.removed + 1}
    if penalties is None:
        penalties = -findings.details.get("penalty", 0) * np.arange(len(edges) - 1)[::-1]
    fields = {
        "merged": merged_names(np.c_[table.neighbours()[:, 0], table.removed]),
        "fit": table.fit[::-1] + penalties,
        "progression": progression_of(edges, table.removed)
        if len(edges) <= _MOST_PROGRESSION_ROWS + 1
        else None,
    }
    return fields | segmentation(result) | described(result)


def re_window(X: Fields, **options: Any) -> Fields:
    result = recp.sliding_window(frame_of(**X), **options)
    traces = {
        "trace": result.trace,
        "filtered.trace": result.filtered_trace,
        "threshold": result.threshold,
    }
    return segmentation(result) | traces | described(result)


def re_baiperron(X: Fields, covariates: Fields | None = None, **options: Any) -> Fields:
    data = frame_of(**X)
    result = recp.bai_perron(data, covariates_for(data, covariates), **options)
    table = result.partitions
    partitions = {
        "k": np.arange(len(table)),
        "RSS": table["rss"].to_numpy(),
        "BIC": table["bic"].to_numpy(),
        "exact": table["exact"].to_numpy(float),
    }
    rows = tuple(np.array(each, float) + 1 for each in table["change_points"])
    return segmentation(result) | described(result) | {"partitions": partitions, "breaks": rows}


def re_effect(
    X: Fields,
    at: float,
    until: float | None = None,
    covariates: Fields | None = None,
    **options: Any,
) -> Fields:
    data = frame_of(**X)
    if not all(1 <= row <= len(data) + 1 and row % 1 == 0 for row in (at, until or at)):
        raise ValueError(f"at and until must be rows from 1 to {len(data)}, or times within y's.")
    rows = [row and int(row) - 1 for row in (at, until)]
    found = recp.effect(data, rows[0], rows[1], covariates_for(data, covariates), **options)
    course = [Series(**found._series).spread(each, np.nan) for each in found._course]
    return {
        "estimate": found.estimate,
        "standard.error": found.standard_error,
        "interval": np.array(found.interval),
        "p.value": found.p_value,
        "relative": found.relative,
        "shape": found.shape,
        "rows": np.add(found.rows, 1.0),
        "text": in_r_words(
            re.sub(r"(from|until) row (\d+)", lambda m: f"{m[1]} row {int(m[2]) + 1}", repr(found))
        ),
    } | dict(zip(("without", "without.lower", "without.upper"), course, strict=True))


def cp3o(function: Callable[..., Fields], **arguments: Any) -> Fields:
    """With ecp's types, which depend on whether K is 1."""
    fields = function(**arguments)
    fields["number"] = np.int32(fields["number"])
    if not fields["cpLoc"]:
        return {key: value for key, value in fields.items() if key != "cpLoc"}
    fields["estimates"] = fields["estimates"].astype(np.int32)
    return fields | {"cpLoc": tuple(each.astype(np.int32) for each in fields["cpLoc"])}


def data_file(name: str) -> str:
    return str(stored_file(checks.choice("name", name, DATA_SETS)))


#: One for each exported function.
CALLS: dict[str, Callable[..., Any]] = {
    "e.divisive": e_divisive,
    "e.agglo": e_agglo,
    "e.cp3o": partial(cp3o, ecp.e_cp3o),
    "e.cp3o_delta": partial(cp3o, ecp.e_cp3o_delta),
    "ks.cp3o": partial(cp3o, ecp.ks_cp3o),
    "ks.cp3o_delta": partial(cp3o, ecp.ks_cp3o_delta),
    "kcpa": ecp.kcpa,
    "recp_data": data_file,
    "getWithin": ecp.get_within,
    "getBetween": ecp.get_between,
    "re.divisive": re_divisive,
    "re.agglo": re_agglo,
    "re.window": re_window,
    "re.baiperron": re_baiperron,
    "re.effect": re_effect,
    "re.copynumber": re_copynumber,
    "re.cohort": re_cohort,
    "re.genes": re_genes,
    "write.seg": write_seg,
    "re.test": lambda **arguments: recp.two_sample_test(**arguments)._asdict(),
    "computestatistic": computestatistic,
}
#: What the methods of a result ask for.
METHODS: dict[str, Callable[..., Any]] = {
    "edge.intervals": edge_intervals,
    "confint": intervals,
    "vcov": covariance,
}
