"""A copy-number profile, drawn as laboratories do."""

import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from recp._base.types import Floats
from recp._base.words import listed
from recp._input.samples import short_name
from recp._results.findings import Findings
from recp._results.report import plots, tables
from recp._results.report.axis import Axis, plain
from recp._results.report.calls import COLOURS, LOH_COLOUR

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PROBES = "#9a9a9a"
#: CNVkit's thresholds for a gain and a loss, for results that were stored without calls.
_LEAST_GAIN, _LEAST_LOSS = 0.2, -0.25
#: The axis always reaches ±1, and grows for segments up to here: detail against extremes.
_LOWEST, _HIGHEST = -3, 6
_MOST_MIDDLE, _MOST_NOISE = 0.9, 3  # Plain ratios lie about 1, and the noisiest panels reach 1.5.
_RASTER_PROBES = 5000  # More would bloat an SVG or a PDF.
_RATIO_INCHES, _ALLELE_INCHES = 3.6, 1.8
_UNITS = {"": 1, "k": 10**3, "m": 10**6}
_PLACE = r"(\d[\d,_]*(?:\.\d+)?) ?([km]?)b?p?"


class Region(NamedTuple):
    chromosome: str
    start: float = 0
    end: float = np.inf

    @classmethod
    def of(cls, text: str) -> "Region":
        if text and ":" not in text:
            return cls(text)
        if found := re.fullmatch(rf"(.+): ?{_PLACE} ?[-–] ?{_PLACE}", text, re.IGNORECASE):
            first, last = (float(re.sub("[,_]", "", found[i])) for i in (2, 4))
            # In 50-60M the unit is that of both.
            units = found[3] or (found[5] if first < last else ""), found[5]
            start, end = first * _UNITS[units[0].lower()], last * _UNITS[units[1].lower()]
            if start < end:
                return cls(found[1], start, end)
        raise ValueError(f"--region must be like chr7 or chr7:50M-60M, not {text!r}.")

    def holds(self, index: Any) -> np.ndarray:
        """For each row of an index of chromosomes and positions."""
        own = [name for name in index.levels[0] if short_name(name) == short_name(self.chromosome)]
        starts, ends = (np.asarray(index.get_level_values(level)) for level in (1, -1))
        return np.asarray(index.isin(own, level=0) & (ends >= self.start) & (starts <= self.end))

    def absence(self, index: Any) -> str:
        """Why it holds no row."""
        if not (own := Region(self.chromosome).holds(index)).any():
            names = listed(list(index.unique(0)), 30)
            return f"--region names {self.chromosome!r}, and the chromosomes are {names}."
        positions = index.get_level_values(1)[own]
        return (
            f"--region holds no probe. Those of {self.chromosome!r} lie from "
            f"{positions.min():,} to {positions.max():,}."
        )


def noise(ratios: Floats) -> float:
    """The standard deviation about the segments, from neighbouring probes."""
    return float(np.median(np.abs(np.diff(ratios))) / 0.9539) if len(ratios) > 1 else 0.0


def height(findings: Findings) -> float:
    """In inches."""
    return _RATIO_INCHES + _ALLELE_INCHES * _has_alleles(findings)


def _has_alleles(findings: Findings) -> bool:
    return findings.series.baf is not None


def draw_genome(ax: "Axes", findings: Findings, region: Region | None = None) -> "Axes":
    """A result of `copy_number`, with any fractions below. The lowest axes are returned."""
    series, table = findings.data("plot()"), tables.segments(findings)
    ratios = series.values[:, 0] - findings.details.get("centred_by", [0])[0]
    levels = table[f"mean_{series.columns[0]}"].to_numpy()
    below = plots.stacked(ax, [_RATIO_INCHES, _ALLELE_INCHES][: 1 + _has_alleles(findings)])[-1]
    inside, shown = np.ones(len(ratios), bool), np.ones(len(table), bool)
    bounds = series.bounds(findings.rows)
    # Values that are plainly no log ratios are shown about their own middle and in their own unit.
    middle, spread = float(np.median(ratios)), noise(ratios)
    is_log_ratio = abs(middle) < _MOST_MIDDLE and spread < _MOST_NOISE
    zero, unit = (0.0, 1.0) if is_log_ratio else (middle, max(1.0, 4 * spread))
    moves = (levels - zero) / unit
    by_ratio = np.select([moves >= _LEAST_GAIN, moves <= _LEAST_LOSS], ["gain", "loss"], "neutral")
    calls = np.asarray(table.get("call", by_ratio))
    if region is None:
        axis = Axis.of(series)
        x = axis.positions
        starts, ends = x[bounds[:-1]], x[bounds[1:] - 1]
        for each in dict.fromkeys([ax, below]):
            axis.label(each)
        if axis.kind == "numbers" and x[0] < x[-1]:  # A single chromosome.
            _label_region(below, series.labels([0])[0][0], x[0], x[-1])
    else:
        index = series.labels(np.arange(len(ratios)))
        if not (inside := region.holds(index)).any():
            raise ValueError(region.absence(index))
        shown = np.logical_or.reduceat(inside, bounds[:-1])
        starts, ends = (table[name].to_numpy()[shown] for name in ("loc_start", "loc_end"))
        x, ratios = np.asarray(index.get_level_values(1))[inside], ratios[inside]
        levels, calls = levels[shown], calls[shown]
        ax.spines[["top", "right"]].set_visible(False)
        _label_region(
            below,
            index[inside][0][0],
            region.start,
            min(region.end, ends.max()) if np.isinf(region.end) else region.end,
        )
    low, high = _axis_range((ratios - zero) / unit, (levels - zero) / unit) * unit + zero
    _probes(ax, x, ratios, low, high)
    ax.axhline(zero, color="black", lw=0.5, zorder=2.2)
    colours = np.array([COLOURS[call] for call in calls])
    drawn = levels.clip(low, high)
    ax.hlines(drawn, starts, ends, list(colours), lw=2.6, capstyle="butt", zorder=3)
    # A focal event would be narrower than a pixel; and one beyond the axis points the way.
    centres, is_narrow = (starts + ends) / 2, ends - starts < np.ptp(ax.get_xlim()) / 300
    for marker, size, own in (
        ("s", 7, is_narrow & (drawn == levels)),
        ("v", 30, drawn > levels),
        ("^", 30, drawn < levels),
    ):
        ax.scatter(
            centres[own], drawn[own], size, list(colours[own]), marker=marker, lw=0, zorder=3
        )
    ax.set_ylim(low - 0.04 * (high - low), high + 0.04 * (high - low))
    ax.set_ylabel("log ratio" if is_log_ratio else plain(series.columns[0]))
    key = {call: colour for call, colour in COLOURS.items() if call in calls and call != "neutral"}
    if series.baf is not None:
        _draw_alleles(below, x, series.baf[inside], table[shown], starts, ends)
        plots.stack(ax, below)
        key |= {"loss of heterozygosity": LOH_COLOUR} if table["loh"][shown].any() else {}
    add_key(ax, key)
    return below


def _draw_alleles(
    ax: "Axes", x: Floats, fractions: Floats, table: Any, starts: Floats, ends: Floats
) -> None:
    known, is_lost = ~np.isnan(fractions), table["loh"].to_numpy(bool)
    if known.any():
        _probes(ax, x[known], fractions[known].clip(0, 1), 0, 1)
    minor = table["minor_fraction"].to_numpy(float)
    colours = np.where(is_lost, LOH_COLOUR, COLOURS["neutral"])
    for band in (minor, 1 - minor):
        ax.hlines(band, starts, ends, list(colours), lw=2, capstyle="butt", zorder=3)
    spans = list(zip(starts[is_lost], (ends - starts)[is_lost], strict=True))
    ax.broken_barh(spans, (-0.05, 1.1), color=LOH_COLOUR, alpha=0.15, lw=0.5)
    ax.set(ylim=(-0.05, 1.05), yticks=[0, 0.5, 1], ylabel="B-allele fraction")


def add_key(ax: "Axes", colours: dict[str, str]) -> None:
    """In one line above the right corner, where it hides nothing."""
    from matplotlib.patches import Patch

    if colours:
        ax.legend(
            handles=[Patch(color=colour, label=name) for name, colour in colours.items()],
            loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncols=len(colours),
            frameon=False, fontsize="small", handlelength=1, columnspacing=1.2,
        )  # fmt: skip


def _axis_range(ratios: Floats, levels: Floats) -> Floats:
    margin = 2.5 * noise(ratios)
    within = levels[(levels >= _LOWEST) & (levels <= _HIGHEST)]
    low, high = within.min(initial=0) - margin, within.max(initial=0) + margin
    return np.array([min(low, -1), max(high, 1)])


def _probes(ax: "Axes", x: Floats, ratios: Floats, low: float, high: float) -> None:
    """Those beyond the axis are marked at its edge."""
    size = float(np.clip(25 / len(x) ** 0.25, 1, 6))
    style: dict[str, Any] = {"ls": "", "mew": 0, "rasterized": len(x) > _RASTER_PROBES}
    style |= {"color": _PROBES, "alpha": float(np.clip(100 / len(x) ** 0.5, 0.15, 0.9))}
    for marker, own in (
        (".", (ratios >= low) & (ratios <= high)),
        ("v", ratios < low),
        ("^", ratios > high),
    ):
        ax.plot(x[own], ratios[own].clip(low, high), marker=marker, ms=size, **style)


def _label_region(ax: "Axes", chromosome: str, start: float, end: float) -> None:
    from matplotlib.ticker import FuncFormatter

    size, unit = (10**6, " (millions)") if end >= 2 * 10**6 else (1, "")
    ax.xaxis.set_major_formatter(FuncFormatter(lambda place, _: f"{place / size:,.10g}"))
    ax.set(
        xlim=(start, end), xlabel=f"position on chromosome {plain(short_name(chromosome))}{unit}"
    )
    ax.spines[["top", "right"]].set_visible(False)
