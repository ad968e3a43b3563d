"""The initial clusters, as edges: the first row of each, and then the number of rows."""

from typing import Any

import numpy as np

from recp._base.arrays import even_edges
from recp._base.types import Ints


def edges_of_blocks(n: int, min_size: int) -> Ints:
    return even_edges(n, max(1, n // min_size))


def edges_of_members(member: Any, n: int) -> Ints:
    labels = np.asarray(member)
    if labels.shape != (n,):
        raise ValueError(
            f"member has shape {labels.shape}. Give one cluster for each of the {n} rows of X."
        )
    seen = labels.tolist()
    for row, label in enumerate(seen):
        if label is None or str(label) in ("nan", "<NA>"):
            raise ValueError(f"member is missing at row {row}. Give every row a cluster.")
    starts = np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
    earlier = set()
    for row in starts.tolist():
        if seen[row] in earlier:
            raise ValueError(
                f"member returns to cluster {seen[row]!r} at row {row}. A cluster's rows must be "
                "adjacent: give each run of rows a number of its own."
            )
        earlier.add(seen[row])
    return np.r_[starts, n]
