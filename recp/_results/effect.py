"""What `recp.effect` returns."""

import html
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from recp._base.types import Floats
from recp._input.series import Series
from recp._results.report import plots, series_plot
from recp._results.report.axis import Axis

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_MEANINGS = {"step": "", "slope": " a row", "both": " on average"}


# Pickles name this class by its path, so a move needs an entry in `_base/moved.py`.
@dataclass(frozen=True, repr=False)
class Effect:
    """The effect at a known date. `recp.effect` makes these; do not construct one."""

    #: In the data's units: the step, the change in the rise of one row, or for ``shape="both"``
    #: the mean effect over its rows.
    estimate: float
    standard_error: float
    #: At 95%.
    interval: tuple[float, float]
    #: Two-sided; for ``shape="both"``, of the step and the slope together.
    p_value: float
    #: The estimate, as a share of the level without the effect.
    relative: float
    shape: str
    #: The first row of the effect, and the first after it or else the number of rows.
    rows: tuple[int, int]
    #: Each term's estimate and standard error, by its name.
    _terms: dict[str, tuple[float, float]] = field(default_factory=dict)
    #: The fields of the series; and its course without the effect, with the ends of its band.
    _series: dict[str, Any] = field(default_factory=dict)
    _course: Floats = field(default_factory=lambda: np.empty((3, 0)))
    _words: tuple[str, str] = ("", "")

    def to_frame(self) -> "pandas.DataFrame":
        """A row for the effect; and for ``shape="both"``, one each for the step and the slope."""
        import pandas

        own = {"estimate": self.estimate, "standard_error": self.standard_error}
        own |= dict(zip(("lower", "upper"), self.interval, strict=True))
        rows = {self.shape: own | {"p_value": self.p_value, "relative": self.relative}}
        rows |= {k: {"estimate": v, "standard_error": e} for k, (v, e) in self._terms.items()}
        return pandas.DataFrame.from_dict(rows, "index").rename_axis("shape")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the data and their course without the effect, and the difference under them."""
        series = Series(**self._series)
        top, bottom = plots.stacked(plots.axes(ax, 4.8), [2, 1])
        axis, values, (course, lowest, highest) = (
            Axis.of(series),
            series.observed[:, 0],
            self._course,
        )
        first, stop = np.searchsorted(series.kept_rows, self.rows)
        x, during, colour = axis.positions, slice(first, stop), plots.COLOURS[1]
        top.plot(x, values, color=plots.COLOURS[0], lw=0.8, label="data")
        top.plot(x[during], course[during], color=colour, lw=1.2, label="without the effect")
        top.fill_between(x[during], lowest[during], highest[during], color=colour, alpha=0.25, lw=0)
        top.set_ylabel(series_plot.column_name(series, 0, wrapped=False))
        top.legend(
            frameon=False, fontsize="small", ncols=2, loc="lower right", bbox_to_anchor=(1, 0.97)
        )
        bottom.plot(x, values - course, color=plots.COLOURS[0], lw=0.8)
        bottom.fill_between(
            x[during],
            (lowest - course)[during],
            (highest - course)[during],
            color=colour,
            alpha=0.25,
            lw=0,
        )
        bottom.axhline(0, color="black", lw=0.6)
        bottom.set_ylabel("difference")
        for each in (top, bottom):
            plots.mark(each, axis, np.array([first, stop][: 1 + (stop < len(x))]))
        plots.stack(top, bottom)
        return top

    def __repr__(self) -> str:
        (when, background), (low, high) = self._words, self.interval
        share = f", or {self.relative:+.1%}" if abs(self.relative) < 100 else ""
        lines = [
            f"Effect {when}: {self.estimate:+.4g}{_MEANINGS[self.shape]}{share}",
            f"  standard error {self.standard_error:.3g}; 95% interval {low:.4g} to {high:.4g}; "
            f"p {'< 0.001' if self.p_value < 0.001 else f'= {self.p_value:.3f}'}",
            *(
                f"  {name} {v:+.4g}{_MEANINGS[name]} ({e:.3g})"
                for name, (v, e) in self._terms.items()
            ),
        ]
        return "\n".join([*lines, f"Background: {background}"])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"
