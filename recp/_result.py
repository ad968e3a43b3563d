"""The one result type of all detectors."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from recp._report import tables, text
from recp._series import Series
from recp._types import Floats, Ints

if TYPE_CHECKING:
    import pandas

_PICKLE_FORMAT = 1


class Change(NamedTuple):
    """One change, or candidate for one."""

    row: int
    p_value: float
    statistic: float
    view: str


class Result:
    """The changes that a detector found. Detectors make these; do not construct one."""

    __module__ = "recp"  # Pickles name the class by its public path.

    def __init__(
        self,
        method: str,
        series: Series,
        settings: Mapping[str, Any],
        changes: Sequence[Change],
        rejected: Change | None = None,
        details: Mapping[str, Any] | None = None,
    ) -> None:
        self._method = method
        self._series = series
        self._settings = dict(settings)
        self._found = list(changes)
        self._rejected = rejected
        self._details = dict(details or {})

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
        return np.sort(self.order_found)

    @property
    def order_found(self) -> Ints:
        """The change points in the order in which they were found."""
        return np.array([change.row for change in self._found], np.intp)

    @property
    def p_values(self) -> Floats:
        """The p-value of each change point; NaN where no test was made."""
        return np.array([change.p_value for change in sorted(self._found)], float)

    @property
    def statistics(self) -> Floats:
        """The statistic of each change point. Values from different views do not compare."""
        return np.array([change.statistic for change in sorted(self._found)], float)

    @property
    def views(self) -> list[str]:
        """The view of the data that found each change point."""
        return [change.view for change in sorted(self._found)]

    @property
    def labels(self) -> Any:
        """The pandas index's value at each change point; the row number if there was none."""
        return self._series.labels(self.change_points)

    @property
    def rejected(self) -> Change | None:
        """The candidate whose test ended the search: ``row, p_value, statistic, view``."""
        return self._rejected

    @property
    def membership(self) -> Ints:
        """The segment of each row, counted from 0."""
        return np.searchsorted(self.change_points, np.arange(len(self._series.values)), "right")

    def to_frame(self) -> "pandas.DataFrame":
        """One row per change point: ``index``, ``label``, ``p_value``, ``statistic``, ``view``."""
        import pandas

        return pandas.DataFrame(self._columns())

    def segments(self) -> "pandas.DataFrame":
        """One row per segment: ``start``, ``end`` (exclusive), ``length``, and summaries.

        The summaries are ``mean_NAME`` and ``sd_NAME`` for each column. With a pandas index,
        ``first`` and ``last`` hold the labels of the segment's own first and last rows.
        """
        return tables.segments(self._series, self.change_points)

    def _columns(self) -> dict[str, Any]:
        return {
            "index": self.change_points,
            "label": self.labels,
            "p_value": self.p_values,
            "statistic": self.statistics,
            "view": self.views,
        }

    def _heading(self) -> str:
        n, d = self._series.values.shape
        found = text.counted(len(self._found), "change point")
        return f"{self.method}: {found} in {text.counted(n, 'row')} × {text.counted(d, 'column')}"

    def _footnotes(self) -> list[str]:
        notes = []
        if self.rejected is not None:
            row, p_value = self.rejected.row, self.rejected.p_value
            notes.append(f"Next candidate, rejected: row {row}, p = {p_value:.3g}")
        used = (f"{name}={value!r}" for name, value in self._settings.items() if value is not None)
        return [*notes, f"Settings: {', '.join(used)}"]

    def __repr__(self) -> str:
        return text.report(self._heading(), self._columns(), self._footnotes(), max_rows=60)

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
