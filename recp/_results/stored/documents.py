"""Findings as JSON, and back."""

import json
import math
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

import recp
from recp._base.fit import Coefficients, Profile
from recp._base.options import Asked, Decided, column_names
from recp._base.types import Change, Ints
from recp._base.words import listed
from recp._input.series import Series, as_series
from recp._results.descriptions import Description
from recp._results.findings import Findings
from recp._results.report import tables
from recp._results.sizes import Size
from recp._results.stored.labels import decoded, encoded, hashable, label_kind

_FORMAT_VERSION = 4
_HEAD = {"format": "recp", "format_version": _FORMAT_VERSION}
_ARRAYS = ("merges", "traces")
_INTEGER_ARRAYS = ("edges", "removed")


def to_json(findings: Findings) -> str:
    return _dumped(_to_document(findings))


def cohort_json(cohort: dict[str, Findings], errors: dict[str, str]) -> str:
    documents = {name: _to_document(findings) for name, findings in cohort.items()}
    points = [
        {"series": name, **point}
        for name, each in documents.items()
        for point in each["change_points"]
    ]
    return _dumped(_HEAD | {"results": documents, "change_points": points, "errors": errors})


def _dumped(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=1, allow_nan=False, ensure_ascii=False)


def _to_document(findings: Findings, *, is_cut: bool = False) -> dict[str, Any]:
    import pandas

    series, labels, rejected = findings.series, findings.labels, findings.callers_rejected
    places = {change.row: place for place, change in enumerate(findings.found)}
    columns = tables.change_columns(findings) | {
        "label": encoded(labels),
        "interval": findings.callers_intervals(),
        "order": [places[row] for row in findings.rows],
        "what_changed": findings.phrases(),
        "kind": findings.kinds(),
    }
    sizes = [each.size for each in findings.descriptions()]
    columns |= {name: [getattr(size, name) for size in sizes] for name in Size._fields}
    if (ends := findings.interval_labels()) is not None:
        columns["interval_labels"] = list(zip(*(encoded(ends)[i::2] for i in (0, 1)), strict=True))
    if series.values.size or "profiles" in findings.held:  # Formats 1 to 3 had none.
        columns["profile"] = [
            {"rows": series.original(rows), "shortfalls": shortfalls}
            for rows, shortfalls in findings.profiles()
        ]
    cells = {name: column.tolist() for name, column in tables.segments(findings).items()}
    if "first" in cells:
        cells |= {name: encoded(pandas.Index(cells[name])) for name in ("first", "last")}
    document = _HEAD | {
        "recp_version": recp.__version__,
        "method": findings.method,
        "seed": findings.decided.asked.seed,
        "settings": findings.decided.settings(),
        "automatic": findings.automatic,
        "change_points": _records(columns),
        "rejected": rejected and rejected._asdict(),
        "segments": _records(cells),
        "series": {
            "length": series.length,
            "columns": series.columns,
            "covariates": series.covariate_names,
            "labels": label_kind(labels),
            "rows": _runs(series.kept_rows),
            "groups": series.groups,
            "has_gaps": findings.has_gaps,
        },
        "details": {k: v for k, v in findings.details.items() if k != "segments"},
        "regimes": findings.regimes and _to_document(findings.regimes),
    }
    if "partitions" in findings.details and not is_cut:  # So that `cut` needs no data.
        cuts = map(findings.cut, range(len(findings.partitions.breaks)))
        document["cuts"] = findings.held.get("cuts") or [_to_document(c, is_cut=True) for c in cuts]
    plain: dict[str, Any] = _plain(document)
    return plain


def stored_cut(findings: Findings, n_changes: int) -> Findings:
    """One of the partitions of a result that was read without its data."""
    cuts = findings.held["cuts"]
    return _from_document(cuts[n_changes] | {"cuts": cuts}, None, None)


def from_file(
    path: str | PathLike[str], data: Any, covariates: Any = None
) -> Findings | dict[str, Findings]:
    try:
        document = json.loads(Path(path).read_bytes())
    except ValueError as error:
        raise ValueError(f"{path} is not JSON ({error}). For data files use recp.read.") from None
    if not isinstance(document, dict) or document.get("format") != "recp":
        raise ValueError(f"{path} is not a recp result. Write one with --format json.")
    try:
        if document["format_version"] > _FORMAT_VERSION:
            raise ValueError(f"{path} was written by a newer recp. Upgrade recp to open it.")
        if "results" not in document:
            return _from_document(document, data, covariates)
        if data is not None:
            raise ValueError(f"{path} holds several results, and data is one series. Leave it out.")
        return {
            name: _from_document(each, None, None) for name, each in document["results"].items()
        }
    except (KeyError, IndexError, TypeError) as error:
        raise ValueError(f"{path} is damaged ({error!r}). Write it again.") from error


def _from_document(document: dict[str, Any], data: Any, covariates: Any) -> Findings:
    about, points, details = document["series"], document["change_points"], document["details"]
    rows = np.concatenate([np.arange(*run) for run in about["rows"]])
    groups = tuple((hashable(name), start) for name, start in about["groups"])
    columns = tuple(map(hashable, about["columns"]))
    series = Series(np.empty((len(rows), 0)), columns, None, rows, about["length"], groups)
    series = replace(series, covariate_names=tuple(map(hashable, about.get("covariates", ()))))
    decided = Decided.from_settings(document["settings"])
    analysed = series.spread(np.arange(len(rows)), -1)

    def change(row: int, fields: dict[str, Any]) -> Change:
        p_value, statistic = np.array([fields["p_value"], fields["statistic"]], float).tolist()
        return Change(int(analysed[row]), p_value, statistic, fields["view"])

    for key in details.keys() & _ARRAYS:
        details[key] = {name: _array(name, cells) for name, cells in details[key].items()}
    if "threshold" in details and details["threshold"] is None:
        details["threshold"] = math.inf
    if data is not None:
        series = _attached(data, covariates, series, decided.asked)
    segments = _segments(document)
    if "copy_number" in details:  # Its calls are no summary of the rows.
        details["segments"] = segments
    changes = [change(p["index"], p) for p in sorted(points, key=lambda point: point["order"])]
    rejected = document["rejected"] and change(document["rejected"]["row"], document["rejected"])
    regimes = document.get("regimes") and _from_document(document["regimes"], data, covariates)
    findings = Findings(document["method"], series, decided, changes, rejected, details)
    findings.regimes, findings.left_open = regimes or None, tuple(document.get("automatic", ()))
    held = findings.held
    held["segments"], held["intervals"] = segments, [analysed[p["interval"]] for p in points]
    held["phrases"] = {i: p["what_changed"] for i, p in enumerate(points) if "what_changed" in p}
    held["descriptions"] = {i: _description(p) for i, p in enumerate(points) if "kind" in p}
    if all("profile" in point for point in points):
        profiles = (point["profile"] for point in points)
        held["profiles"] = [
            Profile(analysed[p["rows"]], np.array(p["shortfalls"])) for p in profiles
        ]
    if data is None:
        held["has_gaps"] = about.get("has_gaps", False)
        held |= {"cuts": document["cuts"]} if "cuts" in document else {}
        held["labels"] = decoded([point["label"] for point in points], about["labels"])
        if all("interval_labels" in point for point in points):
            ends = [label for point in points for label in point["interval_labels"]]
            held["interval_labels"] = decoded(ends, about["labels"])
    if about.get("covariates"):
        held["coefficients"] = _coefficients(document)
    return findings


def _description(point: dict[str, Any]) -> Description:
    numbers = np.array([point["size"], point["standard_error"]], float).tolist()
    return Description(point["kind"], point["what_changed"], Size(point["measure"], *numbers))


def _segments(document: dict[str, Any]) -> Any:
    import pandas

    table = pandas.DataFrame(document["segments"])
    for name in table:
        if name in ("first", "last"):
            table[name] = list(decoded(table[name].tolist(), document["series"]["labels"]))
        elif name.startswith(("mean_", "sd_", "slope_", "coef_", "se_", "correlation")):
            table[name] = table[name].astype(float)
    return table


def _coefficients(document: dict[str, Any]) -> Coefficients:
    """The estimates and their errors alternate in the segments' columns."""
    about, segments = document["series"], document["segments"]
    cells = [[v for name, v in s.items() if name.startswith(("coef_", "se_"))] for s in segments]
    shape = -1, len(about["columns"]), len(about["covariates"]) + 1, 2
    return Coefficients(*np.moveaxis(np.array(cells, float).reshape(shape), 3, 0))


def _attached(data: Any, covariates: Any, stored: Series, asked: Asked) -> Series:
    groups: Any = asked.groups or False
    if groups is False and stored.groups:
        each_rows = np.array(stored.group_names(range(len(stored.values))), object)
        groups = stored.spread(each_rows, each_rows[0])
    names = list(stored.covariate_names)
    if names and covariates is None:
        covariates = column_names(asked.covariates or names)
        if covariates is None or not set(covariates) <= set(getattr(data, "columns", ())):
            raise ValueError(
                f"This result is a regression on {listed(list(map(str, names)))}. "
                "Give those too: recp.load(path, data=X, covariates=Z)."
            )
    series = as_series(data, "data", asked.missing, groups, covariates)
    given = list(series.covariate_names)
    if len(given) != len(names) or (given != names and set(given) == set(names)):
        raise ValueError(f"The result's covariates are {names}, and not {given}. Give the same.")
    series = replace(series, covariate_names=stored.covariate_names)
    shapes = [(each.length, len(each.columns), len(each.values)) for each in (stored, series)]
    if shapes[0] != shapes[1]:
        raise ValueError(
            "data is not the series that was analysed, which had {} rows and {} columns, with {} "
            "rows used.".format(*shapes[0])
        )
    return series


def _records(columns: dict[str, Any]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _runs(rows: Ints) -> list[tuple[int, int]]:
    breaks = np.flatnonzero(np.diff(rows) != 1)
    return list(zip(rows[np.r_[0, breaks + 1]], rows[np.r_[breaks, -1]] + 1, strict=True))


def _array(name: str, cells: list[Any] | None) -> np.ndarray | None:
    return None if cells is None else np.array(cells, np.intp if name in _INTEGER_ARRAYS else float)


def _plain(value: Any) -> Any:
    """Only what JSON has: NaN and infinity become null, and other objects their text."""
    if isinstance(value, np.ndarray | np.number | np.bool_):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)
