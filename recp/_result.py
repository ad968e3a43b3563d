"""The one result type of all detectors."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from recp import _options
from recp._explain import Move, moves
from recp._location import Locator
from recp._merges import Merges
from recp._refine import refine
from recp._report import tables, text
from recp._runtime.job import Job
from recp._series import Series
from recp._traces import Traces
from recp._types import Change, Floats, Ints
from recp._words import counted

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_PICKLE_FORMAT = 1
_ROWS_SHOWN = 60


class Result:
    """The changes that a detector found. Detectors make these; do not construct one.

    Examples
    --------
    >>> X, _ = recp.datasets.make_changes([100, 100], size=4)
    >>> result = recp.divisive(X)
    >>> result.change_points, result.p_values
    (array([100]), array([0.005]))
    >>> result.segments()[["start", "end", "length"]]
       start  end  length
    0      0  100     100
    1    100  200     100
    """

    def __init__(
        self,
        method: str,
        series: Series,
        settings: Mapping[str, Any],
        changes: Sequence[Change],
        rejected: Change | None = None,
        details: Mapping[str, Any] | None = None,
    ) -> None:
        # Rows held here count the rows that were analysed; every accessor gives the caller's.
        self._method = method
        self._series = series
        self._settings = dict(settings)
        self._found = list(changes)
        self._rejected = rejected
        self._details = dict(details or {})
        self._sorted = sorted(changes, key=lambda change: int(series.original(change.row)))
        self._rows = np.array([change.row for change in self._sorted], np.intp)

    @property
    def method(self) -> str:
        """The name of the detector."""
        return self._method

    @property
    def settings(self) -> dict[str, Any]:
        """The options as used. Passing them back to the detector repeats the run."""
        return dict(self._settings)

    @property
    def change_points(self) -> Ints:
        """The 0-based first row of each new segment, in increasing order; never 0 or n."""
        return self._series.original(self._rows).copy()

    @property
    def order_found(self) -> Ints:
        """The change points in the order in which they were found, or the clearest first."""
        return self._series.original([change.row for change in self._found])

    @property
    def p_values(self) -> Floats:
        """The p-value of each change point; NaN where no test was made."""
        return np.array([change.p_value for change in self._sorted], float)

    @property
    def statistics(self) -> Floats:
        """The statistic of each change point. Values from different views do not compare."""
        return np.array([change.statistic for change in self._sorted], float)

    @property
    def views(self) -> list[str]:
        """The view of the data, or the window statistic, that found each change point."""
        return [change.view for change in self._sorted]

    @property
    def labels(self) -> Any:
        """The pandas index's value at each change point; the row number if there was none."""
        if "labels" in self._details:
            return self._details["labels"].copy()
        return self._series.labels(self._rows).copy()

    @property
    def rejected(self) -> Change | None:
        """The candidate whose test ended the search: ``row, p_value, statistic, view``."""
        if self._rejected is None:
            return None
        return self._rejected._replace(row=int(self._series.original(self._rejected.row)))

    @property
    def membership(self) -> Ints:
        """The segment of each row, counted from 0; −1 for a row that was dropped."""
        lengths = np.diff(self._series.bounds(self._rows))
        return self._series.spread(np.repeat(np.arange(len(lengths)), lengths), -1)

    @property
    def block_size(self) -> int:
        """The length of the blocks that were permuted."""
        return int(self._settings["block_size"])

    @property
    def block_reason(self) -> str:
        """Why the blocks have that length."""
        return str(self._details.get("block_reason", "nothing is permuted"))

    @property
    def searches(self) -> list[tuple[int, int, str]]:
        """``(start, end, "exact" or "fast")`` of each stretch of rows that was scanned."""
        original = self._series.original
        scanned = self._details.get("scanned", [])
        return [(int(original(a)), int(original(b - 1)) + 1, kind) for a, b, kind in scanned]

    def to_frame(self) -> "pandas.DataFrame":
        """One row per change point: ``index``, ``label``, ``p_value``, ``statistic``, ``view``."""
        import pandas

        return pandas.DataFrame(self._columns())

    def to_json(self) -> str:
        """The result without its data, as text that `recp.load` reads back from a file."""
        from recp._stored import to_json

        return to_json(self)

    def segments(self) -> "pandas.DataFrame":
        """One row per segment: ``start``, ``end`` (exclusive), ``length``, and summaries.

        The summaries are ``mean_NAME`` and ``sd_NAME`` for each column. With a pandas index,
        ``first`` and ``last`` hold the labels of the segment's own first and last rows.
        ``length`` leaves out dropped rows.
        """
        if "segments" in self._details:
            return self._details["segments"].copy()
        return tables.segments(self._series, self._rows)

    def confidence_intervals(self, level: float = 0.95) -> Ints:
        """For each change point, the first and the last row at which it may lie.

        The coverage is approximate, and supposes that the change and its neighbours are real.
        """
        level = _options.level(level)
        if level == 0.95 and "intervals" in self._details:
            return np.array(self._details["intervals"], np.intp).reshape(-1, 2)
        return self._series.original(self._intervals(level))

    def explain(self, level: float | None = 0.05) -> "pandas.DataFrame":
        """For each change, which columns moved and how, largest effect first.

        ``kind`` is ``"location"``, ``"scale"`` or ``"dependence"`` (on the column ``partner``).
        ``effect`` is Cohen's d of normal scores, of the values or of their distances from the
        median, or Cohen's q of correlations. ``before`` and ``after`` are the median, the
        standard deviation or the rank correlation.

        Effects within the noise at ``level`` are left out, except for a change's largest;
        None keeps all. That is a screen and no test, as the changes were fitted to the data.
        """
        import pandas

        level = None if level is None else _options.level(level)
        series = self._data("explain()")
        rows = [
            (int(series.original(row)), *move)
            for start, row, stop in self._neighbourhoods()
            for move in moves(series.values[start:stop], row - start, series.columns, level)
        ]
        table = pandas.DataFrame(rows, columns=["change", *Move._fields], dtype=object)
        return table.astype({"change": int, "effect": float, "before": float, "after": float})

    @property
    def fit(self) -> Floats:
        """`agglomerative` only: S = Σ Q with 0, 1, 2, … changes, before any penalty."""
        return self._merges().fit.copy()

    @property
    def merges(self) -> "pandas.DataFrame":
        """`agglomerative` only: the merges in order.

        Each joins the rows from ``start`` to ``boundary`` with those from there to ``end``,
        and leaves ``fit``.
        """
        import pandas

        merges = self._merges()
        edges = np.r_[0, self._series.original(merges.edges[1:-1]), self._series.length]
        start, end = edges[merges.neighbours()].T
        columns = {"start": start, "boundary": edges[merges.removed], "end": end}
        return pandas.DataFrame(columns | {"fit": merges.fit[-2::-1]})

    def cut(self, n_changes: int) -> "Result":
        """`agglomerative` only: the result with this many changes, without merging again."""
        merges = self._merges()
        n_changes = _options.whole("n_changes", n_changes, 0)
        if n_changes > len(merges.removed):
            raise ValueError(
                f"The initial clusters allow at most {len(merges.removed)} changes, not "
                f"n_changes={n_changes}. Run again with a smaller min_size or a finer member."
            )
        series, settings = self._data("cut()"), self._settings | {"n_changes": n_changes}
        changes = merges.changes(n_changes, self._settings["ranks"])
        if settings["refine"]:
            with Job(-1, progress=True) as job:
                changes = refine(changes, series, settings, job, may_drop=False)
        details = {key: value for key, value in self._details.items() if key != "penalty"}
        return Result(self.method, series, settings, changes, details=details)

    @property
    def trace(self) -> Floats:
        """`sliding_window` only: the statistic at each row; NaN where the windows do not fit."""
        return self._series.spread(self._traces().raw, np.nan)

    @property
    def filtered_trace(self) -> Floats | None:
        """`sliding_window` only: `trace` after its matched filter, if that was used."""
        filtered = self._traces().filtered
        return None if filtered is None else self._series.spread(filtered, np.nan)

    @property
    def threshold(self) -> float:
        """`sliding_window` only: the height that a peak must exceed."""
        self._traces()
        return float(self._details["threshold"])

    def with_threshold(self, threshold: float) -> "Result":
        """`sliding_window` only: the result for another threshold, without computing again."""
        threshold = _options.number("threshold", threshold)
        settings: dict[str, Any] = self._settings | {"threshold": threshold}
        changes = self._traces().changes(threshold, settings["min_distance"], settings["statistic"])
        details = self._details | {"threshold": threshold}
        return Result(self.method, self._data("with_threshold()"), settings, changes, None, details)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        columns: Any = None,
        intervals: bool = True,
        profile: bool | None = None,
    ) -> "Axes":
        """Draw the series with its segments and changes; many columns become a heat map.

        Parameters
        ----------
        ax
            Where to draw; by default in a new figure. It is returned.
        columns
            The name of a column to draw, or a list of them; by default all.
        intervals
            Shade each change's 95% interval.
        profile
            Add `plot_profile` underneath; by default for `sliding_window` only.
        """
        from recp._report import plots

        series = self._data("plot()")
        bands = self._intervals(0.95) if intervals else np.empty((0, 2), np.intp)
        profile = "traces" in self._details if profile is None else profile
        ax, below = plots.panels(ax, profile)
        plots.draw_series(ax, series, self._rows, bands, columns)
        if below is not None:
            self.plot_profile(below)
            plots.stack(ax, below)
        return ax

    def plot_profile(self, ax: "Axes | None" = None) -> "Axes":
        """Draw Q for each cut between a change's neighbours, or `sliding_window`'s traces."""
        from recp._report import plots

        series, ax = self._data("plot_profile()"), plots.panels(ax, False)[0]
        if "traces" in self._details:
            return plots.draw_traces(ax, series, self._traces(), self.threshold, self._rows)
        locator = Locator.of(series.values, self._settings)
        return plots.draw_profiles(ax, series, locator, self._rows)

    def plot_dendrogram(self, ax: "Axes | None" = None, *, clusters: int = 40) -> "Axes":
        """`agglomerative` only: draw the merges of the last ``clusters`` clusters."""
        from recp._report import plots

        merges, series = self._merges(), self._data("plot_dendrogram()")
        clusters = _options.whole("clusters", clusters, 2)
        ax = plots.panels(ax, False)[0]
        return plots.draw_dendrogram(ax, series, merges, clusters, len(self._rows))

    def _only(self, method: str, key: str) -> Any:
        if key not in self._details:
            raise AttributeError(f"Only a result of recp.{method} has this; {self.method} made it.")
        return self._details[key]

    def _merges(self) -> Merges:
        return Merges(**self._only("agglomerative", "merges"))

    def _traces(self) -> Traces:
        return Traces(**self._only("sliding_window", "traces"))

    def _data(self, what: str) -> Series:
        if not self._series.values.size:
            raise ValueError(
                f"{what} needs the data, which a JSON file does not hold. "
                "Open it with recp.load(path, data=X)."
            )
        return self._series

    def _neighbourhoods(self) -> Iterator[tuple[int, int, int]]:
        bounds = self._series.bounds(self._rows)
        for i in np.searchsorted(bounds, self._rows):
            yield int(bounds[i - 1]), int(bounds[i]), int(bounds[i + 1])

    def _intervals(self, level: float) -> Ints:
        locator = Locator.of(self._data("Another level").values, self._settings)

        def interval(rows: tuple[int, int, int]) -> tuple[int, int]:
            first, last = locator.evidence(*rows).interval(level)
            return min(first, rows[1]), max(last, rows[1])

        with Job(-1, progress=True) as job:
            return np.array(job.map(interval, self._neighbourhoods()), np.intp).reshape(-1, 2)

    def _columns(self) -> dict[str, Any]:
        groups = {"group": self._series.group_names(self._rows)} if self._series.groups else {}
        return groups | {
            "index": self.change_points,
            "label": self.labels,
            "p_value": self.p_values,
            "statistic": self.statistics,
            "view": self.views,
        }

    def _heading(self) -> str:
        rows = counted(len(self._series.values), "row")
        columns = counted(len(self._series.columns), "column")
        return f"{self.method}: {counted(len(self._found), 'change point')} in {rows} × {columns}"

    def _footnotes(self) -> list[str]:
        notes = []
        if self.rejected is not None:
            row, p_value = self.rejected.row, self.rejected.p_value
            notes.append(f"Next candidate, rejected: row {row}, p = {p_value:.3g}")
        notes += [
            f"{name.capitalize()}: {self._details[name]:.4g}"
            for name in ("threshold", "penalty")
            if name in self._details
        ]
        if "block_reason" in self._details:
            notes.append(f"Block size {self.block_size}: {self.block_reason}")
        used = [(name, value) for name, value in self._settings.items() if value is not None]
        shown = (f"{name}={'[…]' if isinstance(v, list) else repr(v)}" for name, v in used)
        return [*notes, f"Settings: {', '.join(shown)}"]

    def __repr__(self) -> str:
        return text.report(self._heading(), self._columns(), self._footnotes(), _ROWS_SHOWN)

    def _repr_html_(self) -> str:
        return text.html_report(self._heading(), self._columns(), self._footnotes(), _ROWS_SHOWN)

    def __getstate__(self) -> dict[str, Any]:
        # No private class is named, so the package can be rearranged without breaking pickles.
        return {
            "format": _PICKLE_FORMAT,
            "method": self._method,
            "series": vars(self._series),
            "settings": self._settings,
            "changes": [tuple(change) for change in self._found],
            "rejected": self._rejected and tuple(self._rejected),
            "details": self._details,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > _PICKLE_FORMAT:
            raise ValueError("This result was pickled by a newer recp. Upgrade recp to open it.")
        Result.__init__(
            self,
            state["method"],
            Series(**state["series"]),
            state["settings"],
            [Change(*change) for change in state["changes"]],
            state["rejected"] and Change(*state["rejected"]),
            state["details"],
        )


Result.__module__ = "recp"  # Pickles name the class by its public path.
