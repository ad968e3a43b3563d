"""Results as JSON. The format is described in docs/formats.md."""

import json
import math
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

import recp
from recp._result import Result
from recp._series import Series, as_series
from recp._types import Change, Ints
from recp._words import label_texts, levels

_FORMAT_VERSION = 1
_ARRAYS = ("merges", "traces")
_INTEGER_ARRAYS = ("edges", "removed")


def to_json(result: Result) -> str:
    return json.dumps(to_document(result), indent=1, allow_nan=False, ensure_ascii=False)


def to_document(result: Result) -> dict[str, Any]:
    series, labels, order = result._series, result.labels, result.order_found.tolist()
    places = {row: place for place, row in enumerate(order)}
    kind = _label_kind(labels)
    columns = result._columns() | {
        "label": _encoded(labels),
        "interval": result.confidence_intervals(),
        "order": [places[row] for row in result.change_points],
    }
    segments = result.segments()
    cells = {name: column.tolist() for name, column in segments.items()}
    if "first" in cells:
        cells |= {name: _encoded(_index(cells[name])) for name in ("first", "last")}
    stored_only = ("labels", "segments", "intervals")
    document = {
        "format": "recp",
        "format_version": _FORMAT_VERSION,
        "recp_version": recp.__version__,
        "method": result.method,
        "seed": result.settings["seed"],
        "settings": result.settings,
        "change_points": _records(columns),
        "rejected": result.rejected and result.rejected._asdict(),
        "segments": _records(cells),
        "series": {
            "length": series.length,
            "columns": series.columns,
            "labels": kind,
            "rows": _runs(series.original(np.arange(len(series.values)))),
            "groups": series.groups,
        },
        "details": {k: v for k, v in result._details.items() if k not in stored_only},
    }
    plain: dict[str, Any] = _plain(document)
    return plain


def load(path: str | PathLike[str], *, data: Any = None) -> Result | dict[str, Result]:
    """Read a result that ``recp detect --format json`` or `Result.to_json` wrote.

    Parameters
    ----------
    path
        The JSON file. One that holds several results gives a dictionary of them, by name.
    data
        The series that was analysed. The file does not hold it, and plots, `Result.explain`,
        `Result.cut` and `Result.with_threshold` need it.

    Examples
    --------
    >>> X, _ = recp.datasets.make_changes([100, 100], size=4)
    >>> path = getfixture("tmp_path") / "changes.json"
    >>> _ = path.write_text(recp.divisive(X).to_json())
    >>> recp.load(path).change_points
    array([100])
    """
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
            return _from_document(document, data)
        if data is not None:
            raise ValueError(f"{path} holds several results, and data is one series. Leave it out.")
        return {name: _from_document(each, None) for name, each in document["results"].items()}
    except (KeyError, IndexError, TypeError) as error:
        raise ValueError(f"{path} is damaged ({error!r}). Write it again.") from error


def cohort_json(results: dict[str, Result], errors: dict[str, str]) -> str:
    documents = {name: to_document(result) for name, result in results.items()}
    cohort = {"format": "recp", "format_version": _FORMAT_VERSION, "results": documents}
    points = [
        {"series": name, **point}
        for name, each in documents.items()
        for point in each["change_points"]
    ]
    return json.dumps(
        cohort | {"change_points": points, "errors": errors},
        indent=1,
        allow_nan=False,
        ensure_ascii=False,
    )


def _from_document(document: dict[str, Any], data: Any) -> Result:
    import pandas

    about, points, details = document["series"], document["change_points"], document["details"]
    rows = np.concatenate([np.arange(*run) for run in about["rows"]])
    groups = tuple((_hashable(name), start) for name, start in about["groups"])
    columns = tuple(map(_hashable, about["columns"]))
    series = Series(np.empty((len(rows), 0)), columns, None, rows, about["length"], groups)
    analysed = series.spread(np.arange(len(rows)), -1)

    def change(row: int, fields: dict[str, Any]) -> Change:
        p_value, statistic = np.array([fields["p_value"], fields["statistic"]], float).tolist()
        return Change(int(analysed[row]), p_value, statistic, fields["view"])

    for key in details.keys() & _ARRAYS:
        details[key] = {name: _array(name, cells) for name, cells in details[key].items()}
    if "threshold" in details and details["threshold"] is None:
        details["threshold"] = math.inf
    if data is not None:
        series = _attached(data, series, document["settings"])
    else:
        segments = pandas.DataFrame(document["segments"])
        for name in segments:
            if name in ("first", "last"):
                segments[name] = list(_decoded(segments[name].tolist(), about["labels"]))
            elif name.startswith(("mean_", "sd_")):
                segments[name] = segments[name].astype(float)
        details["segments"], details["intervals"] = segments, [p["interval"] for p in points]
        details["labels"] = _decoded([point["label"] for point in points], about["labels"])
    changes = [change(p["index"], p) for p in sorted(points, key=lambda point: point["order"])]
    rejected = document["rejected"] and change(document["rejected"]["row"], document["rejected"])
    return Result(document["method"], series, document["settings"], changes, rejected, details)


def _attached(data: Any, stored: Series, settings: dict[str, Any]) -> Series:
    groups = settings.get("groups")
    if groups is None and stored.groups:
        names = np.array(stored.group_names(range(len(stored.values))), object)
        groups = stored.spread(names, names[0])
    series = as_series(data, "data", settings["missing"], groups)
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


def _hashable(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def _index(labels: list[Any]) -> Any:
    import pandas

    return pandas.Index(labels)


def _label_kind(labels: Any) -> dict[str, Any]:
    if isinstance(labels, np.ndarray):
        return {"kind": "rows"}
    if labels.nlevels > 1:
        return {"kind": "levels", "levels": list(map(_label_kind, levels(labels)))}
    kind = {"kind": "values", "name": labels.name}
    if labels.dtype.kind == "M":
        return kind | {"kind": "dates", "zone": labels.tz and str(labels.tz)}
    return kind | {"kind": "periods", "step": labels.freqstr} if hasattr(labels, "asfreq") else kind


def _encoded(labels: Any) -> list[Any]:
    if getattr(labels, "nlevels", 1) > 1:
        return list(zip(*map(_encoded, levels(labels)), strict=True))
    return label_texts(labels) if labels.dtype.kind == "M" else list(labels)


def _decoded(cells: list[Any], about: dict[str, Any]) -> Any:
    import pandas

    if about["kind"] == "rows":
        return np.array(cells, np.intp)
    if about["kind"] == "levels":
        levels = enumerate(about["levels"])
        return pandas.MultiIndex.from_arrays(
            [_decoded([c[i] for c in cells], kind) for i, kind in levels]
        )
    name = _hashable(about["name"])
    if about["kind"] == "dates":
        zoned = [pandas.Timestamp(cell, tz=about["zone"]) for cell in cells]
        return pandas.DatetimeIndex(zoned, tz=about["zone"], name=name)
    if about["kind"] == "periods":
        return pandas.PeriodIndex(cells, freq=about["step"], name=name)
    return pandas.Index(cells, name=name)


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
