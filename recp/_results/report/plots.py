"""Panels, and the pictures of a detector's workings. Each takes Matplotlib axes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from recp._base.types import Ints
from recp._input.series import Series
from recp._ranks.views import view_names
from recp._results.findings import Findings
from recp._results.locations import readings_of
from recp._results.merges import Merges
from recp._results.report.axis import Axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CHANGE = "#c1272d"
COLOURS = ("#3b6ea5", "#e08a1e", "#3a9163", "#7d5ba6", "#8c6d4f", "#4aa8b8")


def axes(ax: "Axes | None", height: float = 3.6) -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(9, height), layout="constrained")[1]


def stacked(ax: "Axes", heights: Sequence[float]) -> list["Axes"]:
    """``ax``, shrunk to the top of its place, and new axes under it."""
    if len(heights) == 1:
        return [ax]
    if (place := ax.get_subplotspec()) is not None:
        grid = place.subgridspec(len(heights), 1, height_ratios=heights, hspace=0.05)
        ax.set_subplotspec(grid[0])
        return [ax, *(ax.figure.add_subplot(grid[i], sharex=ax) for i in range(1, len(heights)))]
    left, bottom, width, height = ax.get_position().bounds
    shares = np.array(heights) / sum(heights) * height
    bottoms = bottom + height - np.cumsum(shares)
    boxes = [(left, low, width, 0.94 * share) for low, share in zip(bottoms, shares, strict=True)]
    ax.set_position(boxes[0])
    return [ax, *(ax.figure.add_axes(box, sharex=ax) for box in boxes[1:])]


def stack(above: "Axes", below: "Axes") -> None:
    above.set_xlabel("")
    above.tick_params(labelbottom=False)
    above.xaxis.get_offset_text().set_visible(False)
    above.figure.align_ylabels([above, below])


def mark(ax: "Axes", axis: Axis, changes: Ints, colour: str = CHANGE, top: float = 1) -> None:
    style: dict[str, Any] = {"colors": colour, "lw": 1.4 if len(changes) < 20 else 0.5}
    ax.vlines(
        axis.positions[changes], 0, top, transform=ax.get_xaxis_transform(), zorder=2.5, **style
    )
    axis.label(ax)


def draw_profiles(ax: "Axes", findings: Findings) -> "Axes":
    series, locator = findings.series, findings.locator("plot_profile()")
    axis, kept = Axis.of(series), readings_of(series, findings.fit("plot_profile()"))
    bounds = np.unique(np.searchsorted(kept, series.bounds(findings.rows)))
    profiles = locator.q_profiles(np.searchsorted(kept, series.spans).tolist(), bounds)
    names = view_names(locator.ranks)
    for name, profile, colour in zip(names, profiles, COLOURS, strict=False):
        ax.plot(axis.positions[kept], profile, color=colour, lw=0.9, label=name)
    ax.set_ylabel("Q")
    if len(names) > 1:
        _legend(ax)
    mark(ax, axis, findings.rows)
    return ax


def draw_traces(ax: "Axes", findings: Findings) -> "Axes":
    axis, traces = Axis.of(findings.series), findings.traces
    ax.plot(axis.positions, traces.raw, color="0.6", lw=0.7, label="raw")
    if traces.filtered is not None:
        ax.plot(axis.positions, traces.filtered, color=COLOURS[0], lw=1.2, label="filtered")
    ax.axhline(findings.threshold, color="black", lw=0.8, ls="--", label="threshold")
    ax.set_ylabel("statistic")
    _legend(ax)
    mark(ax, axis, findings.rows)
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
        colour = CHANGE if left_over <= n_changes else COLOURS[0]
        ax.plot([x0, x0, x1, x1], [y0, left_over, left_over, y1], color=colour, lw=1)
        tops[left, right] = (x0 + x1) / 2, left_over
    ax.set(yscale="log", ylim=(shown + 1, 0.85), ylabel="clusters after the merge")
    ticks = [2**power for power in range((shown + 1).bit_length())]
    ax.set_yticks(ticks, map(str, ticks))
    ax.minorticks_off()
    axis.label(ax)
    return ax
