"""What a detector found, as the reports, the files and the front ends read it."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import recp
from recp._base.fit import Coefficients, Fit, Profile, level_fit
from recp._base.options import Decided
from recp._base.runtime.job import Running
from recp._base.runtime.notices import warn
from recp._base.types import Change, Floats, Ints
from recp._input.covariates import marked_fixed
from recp._input.labels import between_labels
from recp._input.series import Series
from recp._results.descriptions import Description, described, kind_in_old_file
from recp._results.explain import Explainer, Move
from recp._results.fitted import Fitted, fitted
from recp._results.locations import locator_of, profiles_of
from recp._results.merges import Merges
from recp._results.partitions import Partitions, Segmented
from recp._results.sizes import Size
from recp._results.traces import Traces
from recp._scans.location import Locator

#: Of the intervals that are drawn and printed.
USUAL_CONFIDENCE = 0.95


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
    #: ``drift``, ``order``, ``scanned``, ``share`` (of the level, which the ``rejected`` candidate
    #: had to reach), ``regimes`` (the kind, if these are regimes), ``merges``, ``penalty``,
    #: ``partitions``, ``traces``, ``threshold``, and a genome's ``segments``.
    details: dict[str, Any]
    #: For the work that is put off until it is asked for. It is not stored.
    running: Running = field(default_factory=Running)
    #: The second answer, if it differs.
    regimes: "Findings | None" = None
    #: None for independent rows at a level, and where a file did not hold it.
    background: Fit | None = None
    #: Of a stored result, whose options are as they were decided: those that the caller left open.
    left_open: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        #: In the order of the caller's rows.
        self.changes = sorted(self.found, key=lambda change: int(self.series.original(change.row)))
        self.rows = np.array([change.row for change in self.changes], np.intp)
        #: What a file held, or has been worked out since: ``labels``, ``segments``, ``intervals``,
        #: ``interval_labels``, ``profiles``, ``coefficients``, ``has_gaps``; and by their place
        #: the ``descriptions``, or an older file's ``phrases``.
        self.held: dict[str, Any] = {"descriptions": {}}
        #: To be said once, when something is worked out that an old pickle did not hold.
        self.notices: list[str] = []

    @property
    def callers_rows(self) -> Ints:
        return self.series.original(self.rows).copy()

    @property
    def p_values(self) -> Floats:
        return np.array([change.p_value for change in self.changes], float)

    @property
    def statistics(self) -> Floats:
        return np.array([change.statistic for change in self.changes], float)

    @property
    def views(self) -> list[str]:
        return [change.view for change in self.changes]

    @property
    def labels(self) -> Any:
        stored = self.held.get("labels")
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

    @property
    def has_gaps(self) -> bool:
        return bool(self.held.get("has_gaps", self.series.gaps is not None))

    @property
    def is_plain(self) -> bool:
        """Whether the rows are taken as they are, and no model has a part in the answer."""
        decided = self.decided
        has_parts = decided.period or decided.location_block_size or self.series.covariate_names
        return decided.trend == "none" and not has_parts and self.details.get("regimes") != "level"

    @property
    def has_data(self) -> bool:
        return bool(self.series.values.size)

    def data(self, what: str) -> Series:
        """The series with its values, which ``what`` needs."""
        if not self.has_data:
            raise ValueError(
                f"{what} needs the data, which a JSON file does not hold. "
                "Open it with recp.load(path, data=X)."
            )
        return self.series

    def fit(self, what: str) -> Fit:
        """The background. One that a file lacks is asked of the detectors, which lie above."""
        series = self.data(what)
        if self.notices:
            warn(self.notices.pop())
        if self.background is None and "partitions" in self.details:
            self.background = Segmented(series, self.fixed, self.rows.tolist()).frozen()
        if self.background is None:
            self.background = level_fit(series.values) if self.is_plain else recp._refit(self)
        return self.background

    def locator(self, what: str) -> Locator:
        return locator_of(self.series, self.fit(what), self.decided)

    def explainer(self, what: str, columns: Sequence[Hashable] | None = None) -> Explainer:
        fit, series = self.fit(what), self.series
        if series.covariate_names:
            fit = replace(fit, coefficients=self.coefficients())
        return Explainer(series, fit, self.changes, columns or series.columns)

    def fitted(self, what: str) -> Fitted:
        return fitted(self.series, self.fit(what), self.changes)

    def innovations(self, what: str) -> Floats:
        """In the caller's units, or in their logarithms or square roots."""
        if (fit := self.fit(what)).innovations is None:
            return self.series.observed - self.fitted(what).values
        return fit.transform.unscaled(fit.innovations)

    def coefficients(self) -> Coefficients:
        found = self.held.get("coefficients") or self.fit("segments()").coefficients
        assert found is not None, "It is no regression."
        return found

    def descriptions(self, places: Sequence[int] | None = None) -> list[Description]:
        """Of each change, or of those in these ``places``."""
        places = range(len(self.rows)) if places is None else places
        known, old = self.held["descriptions"], self.held.get("phrases", {})
        if (new := [i for i in places if i not in known and i not in old]) and self.has_data:
            explainer, around = self.explainer("phrases"), list(self.neighbourhoods())
            known |= {i: described(explainer, around[i]) for i in new}

        def of_old_file(place: int) -> Description:
            words = old.get(place, "")  # JSON of format 1 did not say.
            return Description(kind_in_old_file(self.changes[place].view, words), words, Size())

        return [known.get(i) or of_old_file(i) for i in places]

    def phrases(self) -> list[str]:
        """What changed, in words."""
        return [each.words for each in self.descriptions()]

    def kinds(self) -> list[str]:
        """What changed, by the names that the option ``changes`` takes."""
        return [each.kind for each in self.descriptions()]

    def between_labels(self) -> "Findings":
        return replace(self, found=between_labels(self.found, self.series))

    def profiles(self) -> list[Profile]:
        if "profiles" not in self.held and self.found:
            fit, around = self.fit("Another level"), list(self.neighbourhoods())
            self.held["profiles"] = profiles_of(
                self.series, fit, self.decided, around, self.views, self.running
            )
        found: list[Profile] = self.held.get("profiles", [])
        return found

    def intervals(self, confidence: float = USUAL_CONFIDENCE) -> Ints:
        if confidence == USUAL_CONFIDENCE and "intervals" in self.held:
            return np.array(self.held["intervals"], np.intp).reshape(-1, 2)
        ends = [profile.interval(confidence) for profile in self.profiles()]
        return np.array(ends, np.intp).reshape(-1, 2)

    def callers_intervals(self, confidence: float = USUAL_CONFIDENCE) -> Ints:
        return self.series.original(self.intervals(confidence))

    def interval_labels(self) -> Any:
        """Of the first and the last row of each 95% interval in turn; None if a file lacks them."""
        if self.has_data:
            return self.series.labels(self.intervals().ravel())
        return self.held.get("interval_labels")

    def moves(self, columns: Sequence[Hashable], significance: float | None) -> list[list[Move]]:
        """At each change, with the columns called ``columns``."""
        explainer = self.explainer("explain()", columns)
        return [explainer.moves(*rows, significance) for rows in self.neighbourhoods()]

    @property
    def merges(self) -> Merges:
        return Merges(**self._only("agglomerative", "merges"))

    @property
    def callers_edges(self) -> Ints:
        """Of the initial clusters."""
        return np.r_[0, self.series.original(self.merges.edges[1:-1]), self.series.length]

    @property
    def fixed(self) -> np.ndarray:
        """For each covariate, whether its coefficient is the same in all segments."""
        return marked_fixed(self.decided.asked.fixed, self.series.covariate_names)

    @property
    def partitions(self) -> Partitions:
        return Partitions(**self._only("bai_perron", "partitions"))

    def partition(self, n_changes: int) -> "Findings":
        """With the changes and the fit of one of the `partitions`."""
        fit = Segmented(self.series, self.fixed, self.partitions.breaks[n_changes])
        return replace(self, found=fit.changes(), background=fit.frozen())

    def cut(self, n_changes: int) -> "Findings":
        self.data("cut()")
        if "partitions" in self.details:
            decided = replace(self.decided, asked=replace(self.decided.asked, n_changes=n_changes))
            return replace(self, decided=decided).partition(n_changes)
        cut: Findings = recp._cut(self, n_changes)
        return cut

    @property
    def traces(self) -> Traces:
        return Traces(**self._only("sliding_window", "traces"))

    @property
    def threshold(self) -> float:
        return float(self._only("sliding_window", "threshold"))

    def with_threshold(self, threshold: float) -> "Findings":
        decided = replace(self.decided, asked=replace(self.decided.asked, threshold=threshold))
        changes = self.traces.changes(threshold, decided.min_distance, decided.asked.statistic)
        self.data("with_threshold()")
        details = self.details | {"threshold": threshold}
        other = replace(self, decided=decided, found=changes, details=details, background=None)
        other = other.between_labels()
        other.fit("with_threshold()")
        return other

    def _only(self, method: str, key: str) -> Any:
        if key not in self.details:
            raise AttributeError(f"Only a result of recp.{method} has this; {self.method} made it.")
        return self.details[key]

    def neighbourhoods(self) -> Iterator[tuple[int, int, int]]:
        bounds = self.series.bounds(self.rows)
        for i in np.searchsorted(bounds, self.rows):
            yield int(bounds[i - 1]), int(bounds[i]), int(bounds[i + 1])
