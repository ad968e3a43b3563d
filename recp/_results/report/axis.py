"""Where each row lies along a plot's horizontal axis."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from recp._base.types import Floats
from recp._base.words import label_texts
from recp._input.series import Series
from recp._input.time_labels import time_level

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_UNDRAWABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def plain(text: object) -> str:
    """Matplotlib reads text between dollar signs as a formula, and SVG allows no control code."""
    return _UNDRAWABLE.sub(lambda found: ascii(found[0])[1:-1], str(text)).replace("$", r"\$")


@dataclass(frozen=True)
class Axis:
    series: Series
    #: Of each analysed row, never decreasing.
    positions: Floats
    #: "dates", "numbers", "rows" (labelled by the index, if any) or "groups".
    kind: str

    @classmethod
    def of(cls, series: Series) -> "Axis":
        from matplotlib.dates import date2num

        rows = np.arange(len(series.values))
        labels = _coordinates(series.labels(rows))
        kind = {"M": "dates", "i": "numbers", "u": "numbers", "f": "numbers"}.get(labels.dtype.kind)
        places = date2num(labels) if kind == "dates" else labels.astype(float) if kind else rows
        parts = np.split(places, series.starts[1:])
        if not all((np.diff(part) >= 0).all() for part in parts):
            kind, parts = None, np.split(rows, series.starts[1:])
        if len(series.groups) < 2:
            return cls(
                series, parts[0] if kind else series.original(rows).astype(float), kind or "rows"
            )
        spans = np.array([part[-1] - part[0] for part in parts], float)
        offsets = np.cumsum(np.r_[0, spans[:-1] + max(0.002 * spans.sum(), 1e-9)])
        laid_out = [part - part[0] + offset for part, offset in zip(parts, offsets, strict=True)]
        return cls(series, np.concatenate(laid_out), "groups")

    def label(self, ax: "Axes") -> None:
        from matplotlib import dates, ticker

        from recp._results.report import ticks

        index = self.series.index
        names = ["row"] if index is None else index.names
        name = names[0 if self.kind == "groups" else min(1, len(names) - 1)]
        if self.positions[-1] > self.positions[0]:
            ax.set_xlim(self.positions[0], self.positions[-1])
        if self.kind == "dates":
            locator = ticks.Dates()
            ax.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
        elif self.kind == "groups":
            name = name if len(names) > 1 else "group"
            self._label_groups(ax)
        elif self.kind == "rows" and index is not None:

            def text(row: float, _: object) -> str:
                return plain(label_texts(index[[int(row)]])[0]) if 0 <= row < len(index) else ""

            whole = ticks.LabelledRows(integer=True)
            ax.xaxis.set(major_locator=whole, major_formatter=ticker.FuncFormatter(text))
        ax.set_xlabel(plain(name or ("" if self.kind == "dates" else "row")))
        ax.spines[["top", "right"]].set_visible(False)

    def _label_groups(self, ax: "Axes") -> None:
        ticks: dict[float, str] = {}
        inches = ax.bbox.width / ax.figure.dpi
        room = (self.positions[-1] - self.positions[0]) / min(55, 8 * inches)
        for (name, _), (start, stop) in zip(self.series.groups, self.series.spans, strict=True):
            if start:
                ax.axvline(
                    self.positions[start - 1 : start + 1].mean(), color="0.8", lw=0.5, zorder=1
                )
            middle = (self.positions[start] + self.positions[stop - 1]) / 2
            if middle - max(ticks, default=-np.inf) > room:
                ticks[middle] = plain(label_texts([name])[0]).removeprefix("chr")
        ax.set_xticks(list(ticks), list(ticks.values()), fontsize="small")
        ax.tick_params(axis="x", length=0)


def _coordinates(labels: Any) -> np.ndarray:
    if getattr(labels, "nlevels", 1) > 1:
        labels = time_level(labels)
    if hasattr(labels, "to_timestamp"):
        labels = labels.to_timestamp()
    return np.asarray(labels.tz_localize(None) if hasattr(labels, "tz") else labels)
