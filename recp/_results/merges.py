"""The history of an agglomerative run, from which any cut can be read."""

from typing import NamedTuple

import numpy as np

from recp._base.types import Change, Floats, Ints


class Merges(NamedTuple):
    #: The first row of each initial cluster, and then the number of rows.
    edges: Ints
    #: Q across each edge before any merge.
    first_qs: Floats
    #: The position in ``edges`` of the edge that each merge removes.
    removed: Ints
    #: After each merge, Q across the left and the right end of the new cluster.
    left_qs: Floats
    right_qs: Floats
    #: S with 0, 1, 2, … changes left.
    fit: Floats

    def neighbours(self) -> Ints:
        """For each merge, the positions in ``edges`` of the two ends of the new cluster."""
        before, after = list(range(-1, len(self.edges))), list(range(1, len(self.edges) + 1))
        ends = []
        for gone in self.removed.tolist():
            left, right = before[gone], after[gone]
            after[left], before[right] = right, left
            ends.append((left, right))
        return np.array(ends, np.intp).reshape(-1, 2)

    def changes(self, n_changes: int, view: str) -> list[Change]:
        """Those merged away last, the very last first, with their Q when they alone are left."""
        done = len(self.removed) - n_changes
        qs = self.first_qs.copy()
        updates = zip(self.neighbours()[:done].tolist(), self.left_qs, self.right_qs, strict=False)
        for (left, right), left_q, right_q in updates:
            qs[left], qs[right] = left_q, right_q
        kept = self.removed[done:][::-1]
        return [Change(int(self.edges[edge]), np.nan, float(qs[edge]), view) for edge in kept]
