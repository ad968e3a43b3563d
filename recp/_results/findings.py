"""What a detector found, as the reports, the files and the front ends read it."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from recp._base.options import Decided
from recp._base.runtime.job import Job, Running
from recp._base.types import Change, Floats, Ints
from recp._input.series import Series
from recp._results.explain import Move, moves
from recp._results.merges import Merges
from recp._results.traces import Traces
from recp._scans.location import Locator
from recp._scans.refine import refine

#: Of the intervals that are drawn and stored.
_USUAL_LEVEL = 0.95


@dataclass
class Findings:
    """Rows count those that were analysed, unless they are said to be the caller's."""

    method: str
    series: Series
    decided: Decided
    #: In the order in which they were found.
    found: list[Change]
    rejected: Change | None
    #: Plain values, whose keys are part of the stored formats: ``block_reason``, ``scanned``,
    #: ``merges``, ``penalty``, ``traces`` and ``threshold``; and, in place of the data that a
    #: JSON file does not hold, ``labels``, ``segments`` and ``intervals``.
    details: dict[str, Any]
    #: For the work that is put off until it is asked for. It is not stored.
    running: Running = field(default_factory=Running)

    def __post_init__(self) -> None:
        #: In the order of the caller's rows.
        self._sorted = sorted(self.found, key=lambda change: int(self.series.original(change.row)))
        self.rows = np.array([change.row for change in self._sorted], np.intp)
        self._known_intervals: dict[float, Ints] = {}

    @property
    def callers_rows(self) -> Ints:
        return self.series.original(self.rows).copy()

    @property
    def p_values(self) -> Floats:
        return np.array([change.p_value for change in self._sorted], float)

    @property
    def statistics(self) -> Floats:
        return np.array([change.statistic for change in self._sorted], float)

    @property
    def views(self) -> list[str]:
        return [change.view for change in self._sorted]

    @property
    def labels(self) -> Any:
        stored = self.details.get("labels")
        return (self.series.labels(self.rows) if stored is None else stored).copy()

    @property
    def callers_rejected(self) -> Change | None:
        if self.rejected is None:
            return None
        return self.rejected._replace(row=int(self.series.original(self.rejected.row)))

    def data(self, what: str) -> Series:
        """The series with its values, which ``what`` needs."""
        if not self.series.values.size:
            raise ValueError(
                f"{what} needs the data, which a JSON file does not hold. "
                "Open it with recp.load(path, data=X)."
            )
        return self.series

    def locator(self, what: str) -> Locator:
        return Locator.of(self.data(what).values, self.decided)

    def intervals(self, level: float = _USUAL_LEVEL) -> Ints:
        if level not in self._known_intervals:
            self._known_intervals[level] = self._intervals(level)
        return self._known_intervals[level]

    def callers_intervals(self, level: float = _USUAL_LEVEL) -> Ints:
        if level == _USUAL_LEVEL and "intervals" in self.details:
            return np.array(self.details["intervals"], np.intp).reshape(-1, 2)
        return self.series.original(self.intervals(level)).copy()

    def moves(self, columns: Sequence[Hashable], level: float | None) -> list[list[Move]]:
        """At each change, with the columns called ``columns``."""
        values = self.data("explain()").values
        return [
            moves(values[start:stop], row - start, columns, level)
            for start, row, stop in self._neighbourhoods()
        ]

    @property
    def merges(self) -> Merges:
        return Merges(**self._only("agglomerative", "merges"))

    @property
    def callers_edges(self) -> Ints:
        """Of the initial clusters."""
        return np.r_[0, self.series.original(self.merges.edges[1:-1]), self.series.length]

    def cut(self, n_changes: int) -> "Findings":
        series, asked = self.data("cut()"), replace(self.decided.asked, n_changes=n_changes)
        decided = replace(self.decided, asked=asked)
        changes = self.merges.changes(n_changes, asked.ranks)
        if decided.refine:
            with Job(*self.running) as job:
                changes = refine(changes, series, decided, job, may_drop=False)
        details = {key: value for key, value in self.details.items() if key != "penalty"}
        return replace(self, decided=decided, found=changes, details=details)

    @property
    def traces(self) -> Traces:
        return Traces(**self._only("sliding_window", "traces"))

    @property
    def threshold(self) -> float:
        return float(self._only("sliding_window", "threshold"))

    def with_threshold(self, threshold: float) -> "Findings":
        asked = replace(self.decided.asked, threshold=threshold)
        decided, details = (
            replace(self.decided, asked=asked),
            self.details | {"threshold": threshold},
        )
        changes = self.traces.changes(threshold, decided.min_distance, asked.statistic)
        self.data("with_threshold()")
        return replace(self, decided=decided, found=changes, details=details)

    def _only(self, method: str, key: str) -> Any:
        if key not in self.details:
            raise AttributeError(f"Only a result of recp.{method} has this; {self.method} made it.")
        return self.details[key]

    def _neighbourhoods(self) -> Iterator[tuple[int, int, int]]:
        bounds = self.series.bounds(self.rows)
        for i in np.searchsorted(bounds, self.rows):
            yield int(bounds[i - 1]), int(bounds[i]), int(bounds[i + 1])

    def _intervals(self, level: float) -> Ints:
        locator = self.locator("Another level")

        def interval(rows: tuple[int, int, int]) -> tuple[int, int]:
            first, last = locator.evidence(*rows).interval(level)
            return min(first, rows[1]), max(last, rows[1])

        with Job(*self.running) as job:
            return np.array(job.map(interval, self._neighbourhoods()), np.intp).reshape(-1, 2)
