"""Whether the background leaves innovations that are independent, and how they are distributed."""

from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from recp._base.types import Floats
from recp._results.findings import Findings
from recp._results.locations import readings_of
from recp._results.report import series_plot
from recp._results.report.axis import Axis
from recp._results.report.plots import COLOURS, mark, stack

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_COLUMNS = 4  # Each takes a screen's half.
_SCALES = {0: "\nof logarithms", 0.5: "\nof square roots"}
_MOST_LAGS = 400  # Beyond a year of days.
_MOST_QUANTILES = 2000  # Besides the extremes; more would only overlap.


def draw_diagnostics(findings: Findings, columns: Any) -> "Figure":
    from matplotlib import pyplot

    series = findings.data("plot_diagnostics()")
    chosen = series_plot.chosen_columns(series, columns)
    shown = chosen[:_MOST_COLUMNS] if columns is None else chosen
    axis, innovations = Axis.of(series), findings.innovations("plot_diagnostics()")
    fitted, fit = findings.fitted("plot_diagnostics()").values, findings.fit("plot_diagnostics()")
    readings = readings_of(series, fit)
    figure = pyplot.figure(figsize=(10, 4.6 * len(shown)), layout="constrained")
    panels = figure.subplots(2 * len(shown), 2, width_ratios=[2.3, 1]).reshape(-1, 4)
    period = np.max(findings.decided.period or 0) / fit.spacing
    style = {"color": COLOURS[0], "lw": 0.6, "rasterized": len(fitted) > series_plot.RASTER_ROWS}
    for column, (top, lags, bottom, quantiles) in zip(shown, panels, strict=True):
        own, x = innovations[readings, column], axis.positions
        top.plot(x, series.observed[:, column], label="data", **style)
        top.plot(x, fitted[:, column], color="black", lw=0.9, label="background")
        top.set_ylabel(series_plot.column_name(series, column, wrapped=False))
        _legend(top)
        bottom.plot(x[readings], own, **style)
        bottom.axhline(0, color="black", lw=0.6)
        bottom.set_ylabel("innovations" + _SCALES.get(fit.transform.powers[column], ""))
        for ax in (top, bottom):
            mark(ax, axis, findings.rows)
        stack(top, bottom)
        _draw_autocorrelations(lags, own, period)
        _draw_quantiles(quantiles, own[~np.isnan(own)])
        for ax in (lags, quantiles):
            ax.spines[["top", "right"]].set_visible(False)
    if len(shown) < len(chosen):
        figure.suptitle(f"The first {len(shown)} of {len(chosen)} columns; columns= chooses others")
    return figure


def _legend(ax: "Axes") -> None:
    ax.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, frameon=False, fontsize="small")


def autocorrelations(values: Floats, count: int) -> Floats:
    """From lag 1 on. A missing cell adds nothing."""
    centred = np.nan_to_num(values - np.nanmean(values))
    centred /= np.abs(centred).max() or 1  # Squares must not overflow.
    sums = np.array([centred[lag:] @ centred[:-lag] for lag in range(1, count + 1)])
    return sums / (float(centred @ centred) or 1)


def _draw_autocorrelations(ax: "Axes", values: Floats, period: float) -> None:
    """Those of the sizes show volatility clustering. The lags reach past the season."""
    n = int((~np.isnan(values)).sum())
    count = int(min(max(10 * np.log10(max(n, 1)), 1.2 * period), _MOST_LAGS, n // 2))
    lags, limit = np.arange(1, count + 1), NormalDist().inv_cdf(0.975) / max(n, 1) ** 0.5
    ax.axhspan(-limit, limit, color="0.9", lw=0)
    ax.vlines(lags, 0, autocorrelations(values, count), color=COLOURS[0], label="innovations")
    sizes = autocorrelations(np.abs(values - np.nanmedian(values)), count)
    ax.plot(lags, sizes, ".", color=COLOURS[1], ms=3, label="their sizes")
    ax.axhline(0, color="black", lw=0.6)
    ax.set(xlabel="lag", ylabel="autocorrelation")
    _legend(ax)


def _draw_quantiles(ax: "Axes", values: Floats) -> None:
    """With the line through the quartiles."""
    n, inverse = len(values), NormalDist().inv_cdf
    ranks = np.r_[:50, np.linspace(0, n - 1, _MOST_QUANTILES), n - 50 : n]
    ranks = np.unique(ranks.astype(int).clip(0, n - 1))
    normal = np.array([inverse((rank + 0.5) / n) for rank in ranks])
    low, high = np.quantile(values, [0.25, 0.75])
    line = (low + high) / 2 + normal[[0, -1]] * (high - low) / (2 * inverse(0.75))
    ax.plot(normal[[0, -1]], line, color="black", lw=0.6)
    ax.plot(normal, np.sort(values)[ranks], ".", color=COLOURS[0], ms=3)
    ax.set(xlabel="normal quantile", ylabel="innovation")
