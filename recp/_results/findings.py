"""What a detector found, as the reports, the files and the front ends read it."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from recp._background.background import Background
from recp._background.coefficients import Coefficients, Regressions
from recp._background.course import Course, levelled
from recp._base.lazy import cached_property
from recp._base.options import Decided
from recp._base.runtime.job import Job, Running
from recp._base.types import Change, Floats, Ints
from recp._input.labels import between_labels, label_starts
from recp._input.series import Series
from recp._ranks.views import comparable_values
from recp._results.explain import Explainer, Move
from recp._results.fitted import Fitted, fitted
from recp._results.merges import Merges
from recp._results.phrases import what_changed
from recp._results.traces import Traces
from recp._scans.location import Locator
from recp._scans.refine import Refiner
from recp._scans.rows import Rows

#: Of the intervals that are drawn and stored.
_USUAL_CONFIDENCE = 0.95


@dataclass
class Findings:
    """Rows count those that were analysed, unless they are said to be the caller's."""

    method: str
    series: Series
    decided: Decided
    #: In the order in which they were found.
    found: list[Change]
    rejected: Change | None
    #: Plain values, whose keys are part of the stored formats: ``block_reason``, ``background``,
    #: ``drift``, ``crowded`` (the ranks' changes stood in for the model's), ``order``, ``scanned``,
    #: ``regimes`` (the kind, if these are regimes), ``merges``, ``penalty``, ``traces`` and
    #: ``threshold``; and, in place of the data that a JSON file does not hold, ``labels``,
    #: ``segments``, ``intervals`` and ``phrases``.
    details: dict[str, Any]
    #: For the work that is put off until it is asked for. It is not stored.
    running: Running = field(default_factory=Running)
    #: The second answer, if it differs.
    regimes: "Findings | None" = None
    #: Kept from the run to save working it out again. It is not stored.
    background: Background | None = None
    #: Of a stored result, whose options are as they were decided: those that the caller left open.
    left_open: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        #: In the order of the caller's rows.
        self._sorted = sorted(self.found, key=lambda change: int(self.series.original(change.row)))
        self.rows = np.array([change.row for change in self._sorted], np.intp)
        self._known_intervals: dict[float, Ints] = {}
        self._known_phrases: dict[int, str] = {}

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

    @property
    def automatic(self) -> list[str]:
        """The settings that were decided, and not given."""
        asked, settings = self.decided.asked, self.decided.settings()
        return [n for n, v in settings.items() if n in self.left_open or getattr(asked, n) != v]

    def data(self, what: str) -> Series:
        """The series with its values, which ``what`` needs."""
        if not self.series.values.size:
            raise ValueError(
                f"{what} needs the data, which a JSON file does not hold. "
                "Open it with recp.load(path, data=X)."
            )
        return self.series

    @property
    def backdrop(self) -> Background:
        if self.background is None:
            decided = self.decided
            levels = decided.location_block_size
            asked = replace(
                decided.asked,
                trend=decided.trend,
                period=decided.period,
                location_block_size=levels,
            )
            is_level = decided.trend == "none" and decided.period is None
            is_crowded = self.details.get("crowded") or self.details.get("copy_number")
            cuts = self.rows if is_crowded and is_level else None
            detects = self.method == "divisive" and asked.ranks == "auto" and cuts is None
            detects &= not self.details.get("copy_number")
            min_size = decided.min_size if asked.ranks == "auto" else 3
            self.background = Background(self.series, asked, max(min_size, 2), detects, cuts)
        return self.background

    @cached_property
    def course(self) -> Course:
        return Course(self.backdrop, self._sorted, self.details.get("regimes") == "trend")

    def locator(self, what: str) -> Locator:
        """Its rows are the background's readings."""
        series, decided, asked = self.data(what), self.decided, self.decided.asked
        if asked.ranks == "auto":
            filtered = bool(decided.location_block_size)
            rows = self.backdrop.rows(filtered=filtered, clustering=decided.clustering)
        else:
            values, gaps = levelled(self.backdrop), series.gaps
            if gaps is not None and asked.ranks == "none":
                gaps = gaps[:, (values != values[0]).any(axis=0)]
            rows = Rows(comparable_values(values, asked.ranks, asked.alpha)[0], gaps, asked.seed)
        return Locator(rows, asked.ranks, asked.alpha, decided.block_size, asked.seed)

    def explainer(self, what: str, columns: Sequence[Hashable] | None = None) -> Explainer:
        return Explainer(self.course, columns or self.data(what).columns, self._regressions)

    def fitted(self, what: str) -> Fitted:
        return fitted(self.course, self.data(what).bounds(self.rows))

    def innovations(self, what: str) -> Floats:
        """In the caller's units, or in their logarithms or square roots."""
        series, course = self.data(what), self.course
        if self.backdrop.is_level and not self.decided.location_block_size:
            return series.observed - self.fitted(what).values
        powers = course.transform.powers
        whole, rest = np.divmod(course.exponents * powers, 1)
        return np.ldexp(course.innovations * 2**rest, whole.astype(int))

    @cached_property
    def coefficients(self) -> Coefficients:
        return self._regressions.between(self.series.bounds(self.rows))

    @cached_property
    def _regressions(self) -> Regressions:
        return Regressions(self.backdrop)

    def with_coefficients(self, stored: Sequence[Floats] | None) -> "Findings":
        """As they were reported: a background that is fitted again differs in its last digits."""
        if stored is not None:
            self.coefficients = Coefficients(*stored)
        return self

    def phrases(self, places: Sequence[int] | None = None) -> list[str]:
        """What changed, at each change or at those in these ``places``."""
        places = range(len(self.rows)) if places is None else places
        if not self.series.values.size:  # Results of format 1 did not say.
            return [self.details.get("phrases", [""] * len(self.rows))[i] for i in places]
        if new := [i for i in places if i not in self._known_phrases]:
            explainer, around = self.explainer("phrases"), list(self._neighbourhoods())
            self._known_phrases |= {i: what_changed(explainer, *around[i]) for i in new}
        return [self._known_phrases[i] for i in places]

    def between_labels(self) -> "Findings":
        return replace(self, found=between_labels(self.found, self.series))

    def intervals(self, confidence: float = _USUAL_CONFIDENCE) -> Ints:
        if confidence not in self._known_intervals:
            self._known_intervals[confidence] = self._intervals(confidence)
        return self._known_intervals[confidence]

    def callers_intervals(self, confidence: float = _USUAL_CONFIDENCE) -> Ints:
        if confidence == _USUAL_CONFIDENCE and "intervals" in self.details:
            return np.array(self.details["intervals"], np.intp).reshape(-1, 2)
        return self.series.original(self.intervals(confidence)).copy()

    def moves(self, columns: Sequence[Hashable], significance: float | None) -> list[list[Move]]:
        """At each change, with the columns called ``columns``."""
        self.data("explain()")
        explainer = self.explainer("explain()", columns)
        return [explainer.moves(*rows, significance) for rows in self._neighbourhoods()]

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
                locator = self.locator("cut()")
                refiner = Refiner(changes, series.spans, locator, decided.min_size, job)
                refiner.relocate()
            changes = refiner.changes
        details = {key: value for key, value in self.details.items() if key != "penalty"}
        cut = replace(self, decided=decided, found=changes, details=details, regimes=None)
        return cut.between_labels()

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
        return replace(self, decided=decided, found=changes, details=details).between_labels()

    def _only(self, method: str, key: str) -> Any:
        if key not in self.details:
            raise AttributeError(f"Only a result of recp.{method} has this; {self.method} made it.")
        return self.details[key]

    def _neighbourhoods(self) -> Iterator[tuple[int, int, int]]:
        bounds = self.series.bounds(self.rows)
        for i in np.searchsorted(bounds, self.rows):
            yield int(bounds[i - 1]), int(bounds[i]), int(bounds[i + 1])

    def _intervals(self, confidence: float) -> Ints:
        self.data("Another level")
        if not self.found:
            return np.empty((0, 2), np.intp)
        background, decided = self.backdrop, self.decided
        kept, known = background.kept, {}
        if self.details.get("regimes") in ("trend", "level"):
            known = self.course.evidence()
        elif background.uses_model(filtered=bool(decided.location_block_size)):
            known = background.evidence()
        locator = cache(partial(self.locator, "Another level"))

        def interval(around: tuple[int, int, int]) -> tuple[int, int]:
            rows = np.searchsorted(kept, around).tolist()
            # An earlier release, or min_size, may have put a change beside the model's shift.
            near = [row for row in known if rows[0] < row < rows[2]]
            nearest = min(near, key=lambda row: abs(row - rows[1]), default=None)
            evidence = locator().evidence(*rows) if nearest is None else known[nearest]
            first, last = evidence.interval(confidence)
            return min(kept[first], around[1]), max(kept[last], around[1])

        with Job(*self.running) as job:
            ends = np.array(job.map(interval, self._neighbourhoods()), np.intp).reshape(-1, 2)
        if (starts := label_starts(self.series)) is not None:  # Only those rows can be a change.
            ends[:, 0] = starts[np.searchsorted(starts, ends[:, 0])]
            ends[:, 1] = starts[np.searchsorted(starts, ends[:, 1], "right") - 1]
        return ends
