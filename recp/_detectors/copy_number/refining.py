"""Revise the search's changes by the states that the genome's segments share."""

import numpy as np

from recp._base.options import Asked
from recp._base.types import Change, Floats, Ints
from recp._detectors.copy_number.noise import Noise
from recp._detectors.copy_number.short_events import short_events
from recp._detectors.copy_number.states import States, measured
from recp._input.series import Series

#: An edge goes where its expected loss is least. The loss is the squared error, but no worse
#: than that of a miss by three probes; these are the gains for errors of −2 to 2.
_NEARNESS = 1 - (np.arange(-2, 3) / 3) ** 2
_VIEW = "level"


def revised(series: Series, found: list[Change], asked: Asked, min_size: int) -> list[Change]:
    """By the first column."""
    # Those that passed only as the search's significance grew must pass the sharper test.
    kept = [each for each in found if each.p_value <= asked.level]
    genome = _Genome(series, kept, min_size)
    # A genome that looks normal gets no second chance of a false alarm.
    if not kept and len(genome.states.values) == 1:
        return kept
    genome.add_events(asked)
    genome.place()
    genome.merge()
    return genome.changes


def likeliest_edge(odds: Floats) -> int:
    """How many probes come before it, given each one's log odds of lying before."""
    logs = np.r_[0, np.cumsum(odds)]
    return int(np.convolve(np.exp(logs - logs.max()), _NEARNESS)[2:-2].argmax())


class _Genome:
    """Its changes, in the order found, and the states that go with them."""

    bounds: Ints
    states: States
    noise: Noise

    def __init__(self, series: Series, changes: list[Change], min_size: int) -> None:
        self._series, self._min_size = series, min_size
        self._ratios: Floats = np.ascontiguousarray(series.values[:, 0])
        self.changes = changes
        self._learn()

    def _learn(self) -> None:
        self.bounds = self._series.bounds([change.row for change in self.changes])
        segments, self.noise = measured(self._ratios, self.bounds)
        self.states = States.of(segments)

    def _update(self, changes: list[Change]) -> None:
        if changes != self.changes:
            self.changes = changes
            self._learn()

    def merge(self) -> None:
        """Neighbours of one state become one segment, unless they differ by Schwarz's criterion."""
        segments = self.states.segments
        squares = np.diff(segments.means) ** 2 / (segments.variances[1:] + segments.variances[:-1])
        alike = (np.diff(self.states.labels) == 0) & (squares < 2 * np.log(len(self._ratios)))
        gone = set(self.bounds[1:-1][alike].tolist())
        self._update([change for change in self.changes if change.row not in gone])

    def add_events(self, asked: Asked) -> None:
        # X and Y count too, but a normal genome's one or two change the significance little.
        known = int(np.sum(self.states.labels != self.states.commonest))
        events = short_events(self._ratios, self.bounds, self.states, self.noise, asked, known)
        taken, added = self.bounds, []
        for start, stop, p_value, statistic in events:
            for row in (start, stop) if stop - start >= self._min_size else ():
                if np.abs(taken - row).min() >= self._min_size:
                    taken = np.append(taken, row)
                    added.append(Change(row, p_value, statistic, _VIEW))
        self._update(self.changes + added)

    def place(self) -> None:
        """Each change again between its neighbours, by the likelihood of the two states."""
        states, rows, shortest = self.states, self.bounds.tolist(), self._min_size
        centres, spreads, moved = states.centres, states.spreads[states.labels], {}
        for place in np.searchsorted(self.bounds, sorted(change.row for change in self.changes)):
            first, last = rows[place - 1] + shortest, rows[place + 1] - shortest
            if first >= last:
                continue
            before, after = (
                self.noise.log_density((self._ratios[first:last] - centres[side]) / spreads[side])
                - np.log(spreads[side])
                for side in (place - 1, place)
            )
            moved[rows[place]] = rows[place] = first + likeliest_edge(before - after)
        self._update([each._replace(row=moved.get(each.row, each.row)) for each in self.changes])
