"""The pictures. Each takes Matplotlib axes and returns them."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from recp._base.arrays import thinned
from recp._base.types import Floats, Ints
from recp._input.series import Series
from recp._ranks.scaling import standardised
from recp._results.findings import Findings
from recp._results.merges import Merges
from recp._results.report.axis import Axis, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = 6  # More stacked columns are too thin to read.
_MOST_CELLS = 2400  # Of a heat map: about the pixels across a figure.
_RASTER_ROWS = 5000  # Longer lines would bloat an SVG or a PDF.
_CHANGE = "#c1272d"
_COLOURS = ("#3b6ea5", "#e08a1e", "#3a9163", "#7d5ba6", "#8c6d4f", "#4aa8b8")


def panels(ax: "Axes | None", two: bool) -> tuple["Axes", "Axes | None"]:
    """``ax`` or new axes, and if asked a second one under it."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(9, 5 if two else 3.6), layout="constrained")[1]
    place = ax.get_subplotspec()
    if not two:
        return ax, None
    if place is None:
        return ax, ax.inset_axes((0, -0.55, 1, 0.5), sharex=ax)
    grid = place.subgridspec(2, 1, height_ratios=(2, 1), hspace=0.05)
    ax.set_subplotspec(grid[0])
    return ax, ax.figure.add_subplot(grid[1], sharex=ax)


def stack(above: "Axes", below: "Axes") -> None:
    above.set_xlabel("")
    above.tick_params(labelbottom=False)
    above.xaxis.get_offset_text().set_visible(False)
    above.figure.align_ylabels([above, below])


def draw_series(ax: "Axes", findings: Findings, columns: Any, intervals: bool) -> "Axes":
    series, changes = findings.series, findings.rows
    axis, chosen = Axis.of(series), _chosen(series, columns)
    values, names = series.values[:, chosen], [plain(series.columns[c]) for c in chosen]
    many = len(chosen) > _MOST_LINES
    if many:
        _heat_map(ax, axis, values, names)
    else:
        _lines(ax, axis, values, names, series.bounds(changes))
    colour = "black" if many else _CHANGE
    for first, last in axis.positions[findings.intervals()] if intervals else ():
        ax.axvspan(first, last, color=colour, alpha=0.13, lw=0)
    _mark(ax, axis, changes, colour)
    return ax


def _chosen(series: Series, columns: Any) -> list[int]:
    if columns is None:
        return list(range(len(series.columns)))
    wanted = [columns] if np.ndim(columns) == 0 else list(columns)
    if unknown := [name for name in wanted if name not in series.columns] or not wanted:
        some = ", ".join(map(repr, series.columns[:8]))
        raise ValueError(f"columns must name columns of the series ({some}), not {unknown}.")
    return [series.columns.index(name) for name in wanted]


def _mark(ax: "Axes", axis: Axis, changes: Ints, colour: str = _CHANGE) -> None:
    style: dict[str, Any] = {"colors": colour, "lw": 1.0 if len(changes) < 20 else 0.5}
    ax.vlines(
        axis.positions[changes], 0, 1, transform=ax.get_xaxis_transform(), zorder=2.5, **style
    )
    axis.label(ax)


def _lines(ax: "Axes", axis: Axis, values: Floats, names: list[str], bounds: Ints) -> None:
    """Several columns are stacked, each in its own units."""
    x, dotted = axis.positions, axis.kind == "groups"
    style: dict[str, Any] = {"ls": "", "marker": ".", "ms": 3, "mew": 0} if dotted else {"lw": 0.6}
    for place, (column, colour) in enumerate(zip(values.T, _COLOURS, strict=False)):
        levels = np.array([_level(column[start:stop]) for start, stop in pairwise(bounds)])
        # A few wild values must not flatten the rest; they are marked at the edge instead.
        core = np.r_[np.quantile(column, [0.03, 0.97]), levels]
        reach = np.ptp(core) or np.inf
        shown = column.clip(core.min() - reach, core.max() + reach)
        marks = {"v": column < shown, "^": column > shown}
        if len(names) > 1:
            middle, span = (shown.min() + shown.max()) / 2, 1.1 * np.ptp(shown) or 1
            shown, levels = ((each - middle) / span - place for each in (shown, levels))
        ax.plot(x, shown, color=colour, alpha=0.8, rasterized=len(x) > _RASTER_ROWS, **style)
        ax.hlines(levels, x[bounds[:-1]], x[bounds[1:] - 1], "black", lw=1.4, zorder=3)
        for marker, rows in marks.items():
            ax.plot(x[rows], shown[rows], marker, color="0.3", ms=3)
    if len(names) > 1:
        ax.set_yticks(-np.arange(len(names)), names)
    else:
        ax.set_ylabel("value" if names == ["0"] else names[0])


def _level(values: Floats) -> float:
    """The mean, with the outer tenths drawn in."""
    return float(values.clip(*np.quantile(values, [0.1, 0.9])).mean())


def _heat_map(ax: "Axes", axis: Axis, values: Floats, names: list[str]) -> None:
    firsts = np.unique(np.linspace(0, len(values), _MOST_CELLS, endpoint=False).astype(int))
    counts = np.diff(firsts, append=len(values))[:, None]
    cells = np.add.reduceat(standardised(values).clip(-10, 10), firsts) / counts
    reach = max(float(np.quantile(np.abs(cells), 0.99)), 1e-9)
    x, y = np.r_[axis.positions[firsts], axis.positions[-1]], np.arange(len(names) + 1) - 0.5
    mesh = ax.pcolormesh(x, y, cells.T, cmap="RdBu_r", vmin=-reach, vmax=reach, rasterized=True)
    ax.set_yticks(thinned(range(len(names)), 15), thinned(names, 15), fontsize="small")
    ax.set_ylim(y[-1], y[0])
    bar = ax.inset_axes((1.01, 0, 0.015, 1))
    ax.figure.colorbar(mesh, cax=bar, label="(value − median) / IQR", extend="both")


def draw_profiles(ax: "Axes", findings: Findings) -> "Axes":
    series, locator = findings.series, findings.locator("plot_profile()")
    axis, profiles = Axis.of(series), locator.q_profiles(series.spans, series.bounds(findings.rows))
    for name, profile, colour in zip(locator.views, profiles, _COLOURS, strict=False):
        ax.plot(axis.positions, profile, color=colour, lw=0.9, label=name)
    ax.set_ylabel("Q")
    if len(locator.views) > 1:
        _legend(ax)
    _mark(ax, axis, findings.rows)
    return ax


def draw_traces(ax: "Axes", findings: Findings) -> "Axes":
    axis, traces = Axis.of(findings.series), findings.traces
    ax.plot(axis.positions, traces.raw, color="0.6", lw=0.7, label="raw")
    if traces.filtered is not None:
        ax.plot(axis.positions, traces.filtered, color=_COLOURS[0], lw=1.2, label="filtered")
    ax.axhline(findings.threshold, color="black", lw=0.8, ls="--", label="threshold")
    ax.set_ylabel("statistic")
    _legend(ax)
    _mark(ax, axis, findings.rows)
    return ax


def _legend(ax: "Axes") -> None:
    ax.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3, frameon=False, fontsize="small")


def draw_dendrogram(
    ax: "Axes", series: Series, merges: Merges, clusters: int, n_changes: int
) -> "Axes":
    """The height of a merge is the number of clusters that it leaves, on a logarithmic scale."""
    axis, total = Axis.of(series), len(merges.removed)
    shown = min(total, max(clusters - 1, n_changes + 1))
    x = np.r_[axis.positions, axis.positions[-1]][merges.edges]
    tops: dict[tuple[int, int], tuple[float, float]] = {}
    steps = zip(merges.removed[total - shown :], merges.neighbours()[total - shown :], strict=True)
    for left_over, (gone, (left, right)) in zip(range(shown, 0, -1), steps, strict=True):
        (x0, y0), (x1, y1) = (
            tops.get((a, b), ((x[a] + x[b]) / 2, shown + 1))
            for a, b in ((left, gone), (gone, right))
        )
        colour = _CHANGE if left_over <= n_changes else _COLOURS[0]
        ax.plot([x0, x0, x1, x1], [y0, left_over, left_over, y1], color=colour, lw=1)
        tops[left, right] = (x0 + x1) / 2, left_over
    ax.set(yscale="log", ylim=(shown + 1, 0.85), ylabel="clusters after the merge")
    ticks = [2**power for power in range((shown + 1).bit_length())]
    ax.set_yticks(ticks, map(str, ticks))
    ax.minorticks_off()
    axis.label(ax)
    return ax
