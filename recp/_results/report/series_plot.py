"""The series with its background, regimes and changes."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from recp._base.arrays import even_edges, thinned
from recp._base.types import VIEWS_OF_SPREAD, Floats, Ints
from recp._input.series import Series
from recp._ranks.scaling import standardised
from recp._results.findings import Findings
from recp._results.fitted import ramps_of
from recp._results.phrases import covariate_name
from recp._results.report.axis import Axis, plain
from recp._results.report.plots import CHANGE, COLOURS, mark, stack, stacked

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PANELS = 6  # More are too thin to read.
_MOST_NAMES = 60  # Of a heat map's columns, for which a new figure makes room.
_SMALLEST_FONT, _KEY_POINTS = 4.5, 17
#: A correlation is also drawn in windows: so many, of at least so many rows.
_WINDOWS, _LEAST_WINDOW = 40, 30
_MOST_CELLS = 2400  # Of a heat map: about the pixels across a figure.
RASTER_ROWS = 5000  # Longer lines would bloat an SVG or a PDF.
_MARKED_ROWS = 80  # Up to here single rows can be told apart.
#: Spreads get bands if two neighbours differ by this factor, and by so many standard errors.
_BAND_RATIO, _BAND_ERRORS = 1.3, 3.5
_REGIME = "0.35"
_EDGE: dict[str, Any] = {"color": _REGIME, "lw": 1.2, "ls": ":"}
#: The views of changes through which a trend runs on.
_CONTINUOUS = VIEWS_OF_SPREAD | {"kink", "ramp"}
_RETURNS = {"log": "log return of", "simple": "return of", "diff": "change in"}


def chosen_columns(series: Series, columns: Any) -> list[int]:
    if columns is None:
        return list(range(len(series.columns)))
    wanted = [columns] if np.ndim(columns) == 0 else list(columns)
    if unknown := [name for name in wanted if name not in series.columns] or not wanted:
        some = ", ".join(map(repr, series.columns[:8]))
        raise ValueError(f"columns must name columns of the series ({some}), not {unknown}.")
    return [series.columns.index(name) for name in wanted]


def height(findings: Findings, columns: Any = None) -> float:
    """In inches, for a new figure."""
    count = len(chosen_columns(findings.series, columns))
    shown = bool(count > 1 and "correlation" in findings.kinds())
    if count > _MOST_PANELS:
        return max(3.6, 0.8 + 0.16 * count * (count <= _MOST_NAMES)) + 1.4 * shown
    return max(3.6, 0.8 + 1.4 * (count + len(_drawn_covariates(findings)) + shown))


def _drawn_covariates(findings: Findings) -> list[int]:
    """All; or of many, those whose coefficients move most."""
    if (count := len(findings.series.covariate_names)) <= _MOST_PANELS:
        return list(range(count))
    estimates, errors = (each[..., 1:] for each in findings.coefficients())
    moves = np.abs(np.diff(estimates, axis=0)) / (np.hypot(errors[1:], errors[:-1]) + 1e-300)
    largest = np.nan_to_num(moves).max(axis=(0, 1), initial=0)
    return sorted(np.argsort(-largest, kind="stable")[:_MOST_PANELS].tolist())


def draw_series(ax: "Axes", findings: Findings, columns: Any, intervals: bool) -> list["Axes"]:
    """``ax``, and the panels that were added under it."""
    series, axis = findings.series, Axis.of(findings.series)
    chosen = chosen_columns(series, columns)
    many = len(chosen) > _MOST_PANELS
    covariates = [] if many else _drawn_covariates(findings)
    heights = [2.5] if many else [1] * (len(chosen) + len(covariates))
    correlated = _correlated(findings, chosen)
    panels = stacked(ax, heights + [1] * bool(correlated))
    if many:
        _heat_map(ax, axis, chosen)
    else:
        _lines(panels, axis, findings, chosen)
    for panel, covariate in zip(panels[len(chosen) :], covariates, strict=False):
        _path(panel, axis, findings, chosen, covariate)
    if correlated:
        _correlations(panels[-1], axis, findings, correlated)
    described = "regimes" in findings.details
    colour = "black" if many else _REGIME if described else CHANGE
    dotted = _EDGE | {"color": "black", "lw": 1.4} if many else _EDGE
    ends = axis.positions[findings.intervals()] if intervals else ()
    regimes = findings.regimes
    top = 1.0 if regimes is None else _key(ax, colour, dotted, len(findings.rows))
    for panel in panels:
        for first, last in ends:
            panel.axvspan(first, last, 0, top, color=colour, alpha=0.13, lw=0)
        for first, last in axis.positions[np.array(ramps_of(findings.changes), np.intp)]:
            panel.axvspan(first, last, 0, top, color=COLOURS[1], alpha=0.22, lw=0)
        if regimes is not None:
            edges = axis.positions[np.setdiff1d(regimes.rows, findings.rows)]
            panel.vlines(edges, 0, top, transform=panel.get_xaxis_transform(), zorder=2.4, **dotted)
        mark(panel, axis, findings.rows, colour, top)
        top = 1.0
    for above, below in pairwise(panels):
        stack(above, below)
    return panels


def _correlated(findings: Findings, chosen: list[int]) -> list[tuple[int, ...]]:
    """The pairs of columns whose correlation changed; or all columns, if that of all did."""
    if len(chosen) < 2 or "correlation" not in (kinds := findings.kinds()):
        return []
    explainer, found = findings.explainer("plot()"), []
    for kind, rows in zip(kinds, findings.neighbourhoods(), strict=True):
        if kind == "correlation" and (pairs := list(explainer.dependence_moves(*rows))):
            pair = max(pairs, key=lambda move: abs(move.effect))
            found.append(tuple(explainer.correlated(pair, rows)[0]))
    drawn = [each for each in dict.fromkeys(found) if len(each) > 2 or set(each) <= set(chosen)]
    return drawn[: len(COLOURS)]


def _correlations(
    ax: "Axes", axis: Axis, findings: Findings, correlated: list[tuple[int, ...]]
) -> None:
    """Each segment's, over that of short windows."""
    explainer, x = findings.explainer("plot()"), axis.positions
    bounds, names = explainer.bounds, findings.series.columns
    windows = even_edges(len(x), min(max(len(x) // _LEAST_WINDOW, 1), _WINDOWS))
    for columns, colour in zip(correlated, COLOURS, strict=False):
        local, whole = (
            [explainer.mean_correlation(*span, list(columns)) for span in pairwise(edges)]
            for edges in (windows, bounds)
        )
        name = " and ".join(plain(names[c]) for c in columns) if len(columns) == 2 else "mean"
        ax.plot(x[(windows[:-1] + windows[1:]) // 2], local, ".", color=colour, alpha=0.5, mew=0)
        ax.hlines(whole, x[bounds[:-1]], x[bounds[1:] - 1], color=colour, lw=1.6, label=name)
    is_mean = min(map(len, correlated)) > 2
    ax.set_ylabel("mean\n" * is_mean + "correlation")
    if len(names) > 2 and not is_mean:
        ax.legend(fontsize="x-small", handlelength=1, ncols=3, edgecolor="none")


def _path(ax: "Axes", axis: Axis, findings: Findings, chosen: list[int], covariate: int) -> None:
    """Of one covariate's coefficient, in each column's colour."""
    bounds = findings.series.bounds(findings.rows)
    x = axis.positions[np.c_[bounds[:-1], bounds[1:] - 1].ravel()]
    for column, colour in zip(chosen, COLOURS, strict=False):
        path, errors = (
            each[:, column, 1 + covariate].repeat(2) for each in findings.coefficients()
        )
        ax.fill_between(x, path - 2 * errors, path + 2 * errors, color=colour, alpha=0.2, lw=0)
        ax.plot(x, path, color=colour, lw=1.4)
    ax.set_ylabel("slope on\n" + plain(covariate_name(findings.series.covariate_names[covariate])))


def _points_high(ax: "Axes") -> float:
    return float(ax.bbox.height / ax.figure.dpi * 72)


def _key(ax: "Axes", colour: str, dotted: dict[str, Any], count: int) -> float:
    """In a strip of the axes, so that a title stays clear. Gives the share that is left below."""
    from matplotlib.lines import Line2D

    handles = [
        Line2D([], [], color=colour, lw=1.4, label="tested change" + " (none)" * (not count)),
        Line2D([], [], label="edge of a regime", **dotted),
    ]
    tight: dict[str, Any] = {"borderaxespad": 0, "borderpad": 0, "columnspacing": 1, "ncols": 2}
    size = "small" if ax.bbox.width > 4 * ax.figure.dpi else "x-small"
    ax.legend(handles=handles, loc="upper right", frameon=False, fontsize=size, **tight)
    share, (low, high) = max(1 - _KEY_POINTS / _points_high(ax), 0.6), ax.get_ylim()
    ax.set_ylim(low, low + (high - low) / share)
    return share


def column_name(series: Series, column: int, *, wrapped: bool) -> str:
    name = series.columns[column]
    if isinstance(name, int):
        name = "value" if len(series.columns) == 1 else f"column {name}"
    if series.returns is None:
        return plain(name)
    return _RETURNS[series.returns] + ("\n" if wrapped else " ") + plain(name)


def _lines(panels: list["Axes"], axis: Axis, findings: Findings, chosen: list[int]) -> None:
    series, x = findings.series, axis.positions
    # Where the answers differ, the eye follows the regimes; but a curve says more than its chords.
    is_curve = findings.decided.trend == "smooth"
    pieces = findings if is_curve else findings.regimes or findings
    background = pieces.fit("plot()")
    continuous = {"ramp"} if background.trend is None else _CONTINUOUS
    jumps = [
        change.row
        for change in pieces.changes
        if change.view not in continuous
        and (background.trend is None or background.shift_at(change.row).width == 1)
    ]
    breaks = series.bounds(jumps)[1:-1]
    fit, bounds, observed = pieces.fitted("plot()"), series.bounds(pieces.rows), series.observed
    style: dict[str, Any] = {"lw": 0.6, "alpha": 0.8, "rasterized": len(x) > RASTER_ROWS}
    if axis.kind == "groups":
        style |= {"ls": "", "marker": ".", "ms": 3, "mew": 0}
    elif len(x) <= _MARKED_ROWS or (series.gaps is not None and len(x) <= RASTER_ROWS):
        style |= {"marker": ".", "ms": 4 if len(x) <= _MARKED_ROWS else 1.5, "mew": 0}

    def parted(cells: Floats) -> Floats:
        return np.insert(cells.astype(float), breaks, np.nan)

    for ax, column, colour in zip(panels, chosen, COLOURS, strict=False):
        values, whole, level = (each[:, column] for each in (observed, fit.values, fit.pieces))
        spreads = _spreads(values - whole, bounds) * (pieces.decided.trend == "none")
        level = whole if series.covariate_names else level
        # A few outliers must not flatten the rest; they are marked at the edge instead.
        core = np.r_[np.nanquantile(values, [0.03, 0.97]), whole + 2 * spreads, whole - 2 * spreads]
        reach = np.nanmax(core) - np.nanmin(core) or np.inf
        shown = values.clip(np.nanmin(core) - reach, np.nanmax(core) + reach)
        ax.plot(x, shown, color=colour, **style)
        if spreads.any():
            low, high = (parted(level + side * spreads) for side in (-2, 2))
            ax.fill_between(parted(x), low, high, color="0.1", alpha=0.16, lw=0, zorder=2.2)
        if pieces.decided.period is not None or series.covariate_names:
            ax.plot(parted(x), parted(whole), color="0.25", lw=0.6, alpha=0.7, zorder=2.8)
        if not series.covariate_names:
            ax.plot(parted(x), parted(level), color="black", lw=1.4, zorder=3)
        for marker, rows in (("v", values < shown), ("^", values > shown)):
            ax.plot(x[rows], shown[rows], marker, color="0.3", ms=3)
        ax.set_ylabel(column_name(series, column, wrapped=len(chosen) > 1))


def _spreads(rest: Floats, bounds: Ints) -> Floats:
    """Each row's segment's σ, if that changes anywhere; or else zeros."""
    known, lengths = ~np.isnan(rest), np.diff(bounds)
    counts = np.maximum(np.add.reduceat(known.astype(float), bounds[:-1]), 1)
    magnitudes = np.where(known, np.abs(rest), 0)
    for _ in range(5):  # Each time with the outliers winsorised further.
        spreads = 1.25 * np.add.reduceat(magnitudes, bounds[:-1]) / counts
        magnitudes = np.minimum(magnitudes, 2.5 * np.repeat(spreads, lengths))
    ratios = np.abs(np.diff(np.log(spreads + 1e-300)))
    # Of the logarithm of a spread, from one row. Heavy tails raise it.
    relative = (magnitudes / np.repeat(spreads + 1e-300, lengths))[known]
    variance = max(0.7, 2.5 * relative.var())
    errors = np.sqrt(variance / counts[1:] + variance / counts[:-1])
    changes = (ratios > np.maximum(np.log(_BAND_RATIO), _BAND_ERRORS * errors)).any()
    return np.repeat(spreads * changes, lengths)


def _heat_map(ax: "Axes", axis: Axis, chosen: list[int]) -> None:
    series = axis.series
    values, names = series.values[:, chosen], [plain(series.columns[c]) for c in chosen]
    known = np.ones(values.shape) if series.gaps is None else 1.0 - series.gaps[:, chosen]
    firsts = np.unique(np.linspace(0, len(values), _MOST_CELLS, endpoint=False).astype(int))
    counts = np.add.reduceat(known, firsts)
    sums = np.add.reduceat(standardised(values).clip(-10, 10) * known, firsts)
    cells = sums / np.where(counts, counts, np.nan)
    reach = max(float(np.nanquantile(np.abs(cells), 0.99)), 1e-9)
    x, y = np.r_[axis.positions[firsts], axis.positions[-1]], np.arange(len(names) + 1) - 0.5
    mesh = ax.pcolormesh(x, y, cells.T, cmap="RdBu_r", vmin=-reach, vmax=reach, rasterized=True)
    room = 0.9 * _points_high(ax)
    count = len(names) if room / len(names) >= _SMALLEST_FONT else max(int(room / 12), 2)
    size = min(room / count, 8.5)
    ax.set_yticks(thinned(range(len(names)), count), thinned(names, count), fontsize=size)
    ax.set_ylim(y[-1], y[0])
    bar = ax.inset_axes((1.01, 0, 0.015, 1))
    what = "value" if series.returns is None else _RETURNS[series.returns].rsplit(maxsplit=1)[0]
    ax.figure.colorbar(mesh, cax=bar, label=f"({what} − median) / IQR", extend="both")
