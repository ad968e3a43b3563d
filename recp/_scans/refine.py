"""Locate each change again between its neighbours, and drop those that they explain."""

from collections.abc import Iterable, Sequence

from recp._base.runtime.job import Job
from recp._base.tuning import TUNING
from recp._base.types import Change
from recp._scans.location import Evidence, Locator
from recp._scans.multiscale.base import Frame
from recp._scans.multiscale.cusums import mean_scan
from recp._scans.multiscale.segment import CLEAR
from recp._scans.sharing import shared_out

_SWEEPS = 2  # A third seldom moves anything.
#: A row that min_size forbids is worth a warning from this log-likelihood, and so many rows, on.
_SURE, _SHORTEST_EVENT = 25.0, 3
_BEYOND_FOOLING = 100.0  # From here on the likelihood needs no second opinion.

Around = tuple[int, int, int]
#: The evidence on a change between its neighbours, and the row that it points to.
Judged = dict[Around, tuple[Evidence, int]]


class Refiner:
    """The changes of a series, each known by the row at which it was found."""

    def __init__(
        self,
        changes: Sequence[Change],
        spans: Sequence[tuple[int, int]],
        locator: Locator,
        min_size: int,
        job: Job,
        known: Judged | None = None,
    ) -> None:
        """What is ``known`` must be of the same rows, and gains what is found."""
        self._found, self._locator, self._min_size, self._job = changes, locator, min_size, job
        self._fixed = {row for span in spans for row in span}
        #: Of the changes and of the groups' ends; ``rows`` says where each now lies.
        self.names = sorted(self._fixed | {change.row for change in changes})
        self.rows = list(self.names)
        self._known = {} if known is None else known

    @property
    def places(self) -> list[int]:
        """The positions of the changes in ``names``."""
        return [i for i, name in enumerate(self.names) if name not in self._fixed]

    @property
    def changes(self) -> list[Change]:
        moved = dict(zip(self.names, self.rows, strict=True))
        return [each._replace(row=moved[each.row]) for each in self._found if each.row in moved]

    def around(self, place: int) -> Around:
        return self.rows[place - 1], self.rows[place], self.rows[place + 1]

    def supports(self, places: Sequence[int]) -> list[float]:
        return [evidence.support for evidence, _ in self._judged(places)]

    def drop(self, places: Iterable[int]) -> None:
        for place in sorted(places, reverse=True):
            del self.names[place], self.rows[place]

    def relocate(self) -> None:
        self._job.progress.stage = "refining"
        halves: tuple[list[int], list[int]] = [], []
        for run in self._runs():  # Every other change at once: none is another's neighbour.
            halves[0].extend(run[::2])
            halves[1].extend(run[1::2])
        for places in halves * _SWEEPS:
            for place, (_, row) in zip(places, self._judged(places), strict=True):
                self.rows[place] = row

    def prune(self) -> None:
        """Drop the weakest of each group while it lacks support."""
        while True:
            self.relocate()
            runs = [run for run in self._runs() if len(run) > 1]
            weakest = [min(zip(self.supports(run), run, strict=True)) for run in runs]
            if not (gone := [place for support, place in weakest if support < TUNING.support]):
                return
            self.drop(gone)

    def keep_strongest(self, count: int, *, relocating: bool) -> None:
        while len(places := self.places) > count:
            self.drop([min(zip(self.supports(places), places, strict=True))[1]])
            if relocating:
                self.relocate()

    def held_back(self) -> list[tuple[int, int]]:
        """Each change that min_size keeps from the row where the evidence is, and that row."""
        pinned = [
            place
            for place in self.places
            if self._min_size in (self.rows[place + k] - self.rows[place + k - 1] for k in (0, 1))
        ]
        found = []
        for place, (evidence, _) in zip(pinned, self._judged(pinned), strict=True):
            before, row, after = self.around(place)
            peak = evidence.first + int(evidence.log_likelihood.argmax())
            if not _SHORTEST_EVENT <= min(peak - before, after - peak) < self._min_size:
                continue
            there = self._locator.evidence(before, peak, after)  # With the noise as it is then.
            ours, theirs = (there.at(each) * there.shrinkage for each in (row, peak))
            if (
                theirs > _SURE
                and theirs - ours > TUNING.support
                and self._is_plain(there, before, after)
            ):
                found.append((row, peak))
        return found

    def _is_plain(self, evidence: Evidence, start: int, stop: int) -> bool:
        """A few rows that happen to agree can fool the likelihood, but not their CUSUM."""
        if evidence.support * evidence.shrinkage > _BEYOND_FOOLING:
            return True
        rows = self._locator.rows
        frame = Frame(len(rows.values), _SHORTEST_EVENT)
        return mean_scan(rows.piece(start, stop), frame).peak().score > CLEAR

    def _runs(self) -> list[list[int]]:
        """The places of each group's changes."""
        runs: list[list[int]] = []
        for place in self.places:
            if runs and runs[-1][-1] == place - 1:
                runs[-1].append(place)
            else:
                runs.append([place])
        return runs

    def _judged(self, places: Sequence[int]) -> list[tuple[Evidence, int]]:
        """The evidence on each change, and the row that it points to."""
        return self._looked_up(list(map(self.around, places)))

    def _looked_up(self, wanted: list[Around]) -> list[tuple[Evidence, int]]:
        new = [around for around in wanted if around not in self._known]
        judged = shared_out(self._job, self._judge, new, self._locator.rows.values.shape[1])
        self._known.update(zip(new, judged, strict=True))
        return [self._known[around] for around in wanted]

    def _judge(self, around: Around) -> tuple[Evidence, int]:
        before, row, after = around
        evidence = self._locator.evidence(*around)
        if evidence.support <= 0 or after - before < 2 * self._min_size:
            return evidence, row
        return evidence, evidence.median(before + self._min_size, after - self._min_size)
