"""Add the changes that the alleles show to those of the ratios, and place all of them by both."""

from itertools import pairwise

import numpy as np

from recp._base.runtime.job import checkpoint
from recp._base.types import Change, Floats, Ints
from recp._detectors.copy_number.alleles import Alleles, with_dna
from recp._detectors.copy_number.purity import Evidence, best_solutions
from recp._detectors.copy_number.refining import likeliest_edge
from recp._detectors.copy_number.sex import autosomes
from recp._detectors.copy_number.states import States, measured
from recp._input.samples import Known
from recp._input.series import Series
from recp._kernels.states import last_starts

_VIEW = "alleles"
#: About so many fractions can be told apart, and each is another chance of a false change.
_CHANCES = 4
#: Fractions nearer than this are one, though they may round to different columns of the table.
_ALIKE = 0.025


def with_alleles(
    series: Series, found: list[Change], level: float, min_size: int, known: Known
) -> list[Change]:
    """``found`` by the first column, the ratios."""
    segments = measured(series.values[:, 0], series.bounds([each.row for each in found]))[0]
    baf = with_dna(np.asarray(series.baf), segments)
    genome = _Genome(series, baf, found, level, min_size)
    genome.propose()
    genome.settle()
    if (inherited := genome.germline_runs(known)).any():
        genome = _Genome(series, np.where(inherited, np.nan, baf), genome.changes, level, min_size)
        genome.settle()
    return genome.changes


def likeliest_changes(codes: Ints, table: Floats, penalty: float) -> list[int]:
    starts, states = np.empty(len(codes), np.intp), table.shape[1]
    last_starts(codes, table, penalty, np.empty(states), np.empty(states, np.intp), starts)
    rows = [len(codes)]
    while rows[-1]:
        rows.append(int(starts[rows[-1] - 1]))
    return rows[-2:0:-1]


class _Genome:
    def __init__(
        self, series: Series, baf: Floats, found: list[Change], level: float, min_size: int
    ) -> None:
        self._series, self._alleles, self._min_size = series, Alleles.of(baf), min_size
        self._ratios: Floats = np.ascontiguousarray(series.values[:, 0])
        self._codes, self._table = self._alleles.likelihoods()
        # A likelihood ratio exceeds h with a chance below 1 / h, for each start and fraction.
        self._tries = float(np.log(_CHANCES * len(self._ratios)))
        self._needed = self._tries - np.log(level)
        self.changes = list(found)

    @property
    def _bounds(self) -> Ints:
        return self._series.bounds([change.row for change in self.changes])

    def propose(self) -> None:
        """An event pays for two edges, so each has half of the penalty."""
        taken = self._bounds
        for start, stop in self._series.spans:
            checkpoint()
            for row in likeliest_changes(self._codes[start:stop], self._table, self._needed / 2):
                if np.abs(taken - start - row).min() >= self._min_size:
                    taken = np.append(taken, start + row)
                    self.changes.append(Change(start + row, np.nan, np.nan, _VIEW))

    def settle(self) -> None:
        """Until every segment with an edge from the alleles is needed."""
        while True:
            checkpoint()
            self._learn()
            self._place()
            self._learn()
            if not self._prune():
                return

    def germline_runs(self, known: Known) -> np.ndarray:
        """Normal cells keep both alleles in sight, so among them a run with one is inherited."""
        own = autosomes(self._series.group_names(self._edges[:-1]))
        if not (self._fractions.hidden & own).any():
            return np.zeros(len(self._ratios), bool)
        states = States.of(self._segments.taken(own))
        evidence = Evidence.of(self._segments, self._fractions, states.scatter)
        solution = best_solutions(evidence.taken(own), known)[0]
        return np.repeat(solution.copies(evidence).inherited, self._segments.lengths)

    def _learn(self) -> None:
        self._edges = self._bounds
        self._segments, self._noise = segments, _ = measured(self._ratios, self._edges)
        self._fractions = self._alleles.fractions(self._edges, segments.shifts)
        self._columns = [
            int((np.bincount(self._codes[a:b], minlength=len(self._table)) @ self._table).argmax())
            for a, b in pairwise(self._edges)
        ]
        # Waves and scatter make the ratios of a long segment worth less than their number.
        variances = segments.variances + States.of(segments).scatter ** 2
        self._worth = np.minimum(segments.spreads**2 / segments.lengths / variances, 1)

    def _odds(self, rows: slice, one: int, other: int, worth: float = 1) -> Floats:
        """Of each of those probes lying in one segment and not in the other, in logarithms."""
        means, spreads = (
            own[[one, other], None] for own in (self._segments.means, self._segments.spreads)
        )
        logs = self._noise.log_density((self._ratios[rows] - means) / spreads) - np.log(spreads)
        odds = worth * (logs[0] - logs[1])
        if not abs(self._fractions.minor[one] - self._fractions.minor[other]) < _ALIKE:
            columns = self._columns[one], self._columns[other]
            odds += np.subtract(*(self._table[self._codes[rows], column] for column in columns))
        return np.asarray(odds)

    def _place(self) -> None:
        rows, moved = self._edges.tolist(), {}
        for place in np.searchsorted(self._edges, sorted(each.row for each in self.changes)):
            between = slice(rows[place - 1] + self._min_size, rows[place + 1] - self._min_size)
            if between.start < between.stop:
                odds = self._odds(between, place - 1, place)
                moved[rows[place]] = rows[place] = between.start + likeliest_edge(odds)
        self.changes = [each._replace(row=moved.get(each.row, each.row)) for each in self.changes]

    def _prune(self) -> bool:
        """Share out the weakest segments between their neighbours; whether any went."""
        by_row = {change.row: change for change in self.changes}
        edges, doubted = self._edges.tolist(), []
        for place, ends in enumerate(pairwise(edges)):
            if added := [row for row in ends if row in by_row and by_row[row].view == _VIEW]:
                doubted.append((*self._gain(place, ends), place, added))
        touched: set[int] = set()
        for gain, cut, place, added in sorted(doubted):
            if gain < self._needed and touched.isdisjoint(around := range(place - 1, place + 2)):
                touched.update(around)
                # An edge from the alleles goes, and any other moves to the cut.
                ends = edges[place], edges[place + 1]
                del by_row[max(added, key=lambda row: abs(row - cut))]
                for row in by_row.keys() & ends:
                    by_row[row] = by_row[row]._replace(row=cut)
        for gain, _, _, added in [] if touched else sorted(doubted, reverse=True):
            for row in added:  # The weaker side has the last word.
                chance = float(np.exp(self._tries - gain))
                by_row[row] = by_row[row]._replace(p_value=chance, statistic=float(gain))
        self.changes = list(by_row.values())
        return bool(touched)

    def _gain(self, place: int, ends: tuple[int, int]) -> tuple[float, int]:
        """How much a segment adds to the log-likelihood, and where its neighbours would meet."""
        (start, stop), firsts = ends, [*self._series.starts, len(self._ratios)]
        if start in firsts:
            return self._losses(place, place + 1)[-1], start
        if stop in firsts:
            return self._losses(place, place - 1)[-1], stop
        left, right = self._losses(place, place - 1), self._losses(place, place + 1)
        totals = left + right[-1] - right
        return totals.min(), start + int(totals.argmin())

    def _losses(self, place: int, other: int) -> Floats:
        """If a segment gave the other none of its probes, its first, its first two, and so on."""
        odds = self._odds(slice(*self._edges[place : place + 2]), place, other, self._worth[place])
        return np.asarray(np.r_[0, np.cumsum(odds)])
