"""What the searches are told, and what they give back for a segment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from recp._background.dependence.steps import shortened_block
from recp._base.types import Contrast, Floats
from recp._ranks.features import feature_count
from recp._ranks.views import ranking_bytes
from recp._scans.exact import MATRIX_BYTES_PER_PAIR
from recp._scans.permutations import combine_views

#: ``search="auto"`` scans a series of up to this many rows exactly.
EXACT_ROWS = 3000
_ALWAYS_EXACT_ROWS = 200
_LEAST_BLOCKS = 6
#: The location view's short blocks give it the longest null tail, which would mask the others.
_LOCATION_WEIGHT = 0.6


@dataclass(frozen=True)
class Plan:
    """How every segment is scanned."""

    views: tuple[str, ...]
    alpha: float
    min_size: int
    permutations: int
    #: One for each view.
    block_sizes: tuple[int, ...]
    contrast: Contrast
    seed: int
    #: Longer segments get the fast search.
    longest_exact: float = np.inf
    #: If the last view is "location": what `shortened_block` needs for it.
    noise_ratio: float | None = None

    @property
    def standardised(self) -> bool:
        """Whether segments compete on standardised scores, and not on one view's Q."""
        return len(self.views) > 1 or self.noise_ratio is not None

    def for_segment(self, values: Floats) -> "Plan":
        if self.noise_ratio is None:
            return self
        size = shortened_block(values, self.block_sizes[-1], self.noise_ratio)
        if len(values) < _LEAST_BLOCKS * self.block_sizes[0]:
            # The other views can reach no small p-value here, and would only add noise.
            return replace(self, views=self.views[-1:], block_sizes=(size,))
        return replace(self, block_sizes=(*self.block_sizes[:-1], size))

    @property
    def to_end(self) -> bool:
        return self.contrast == "to_end"

    def peak_bytes(self, n: int, d: int) -> int:
        if n > self.longest_exact:
            return n * sum(40 * d + 6 * feature_count(d) for _ in self.views)
        matrix = MATRIX_BYTES_PER_PAIR * n * n * (self.permutations > 0)
        return sum(max(matrix, ranking_bytes(view, n, d)) for view in self.views)


def longest_exact(search: str, n: int) -> float:
    """Under ``"auto"``, one level of exact segments costs no more than `EXACT_ROWS` rows do."""
    return {"exact": np.inf, "fast": 0}.get(search, max(_ALWAYS_EXACT_ROWS, EXACT_ROWS**2 // n))


@dataclass(frozen=True)
class Candidate:
    start: int
    stop: int
    change: int
    q: float
    view: str
    search: str
    #: What segments compete on: Q for one view, else the largest standardised Q.
    score: float
    #: The score at the permutations' precision: the observed order, then each permutation.
    #: None if the change is beyond what any permutation could be expected to reach.
    scores: Floats | None
    resolution: float


class Scored(NamedTuple):
    winner: int
    scores: Floats
    resolution: float


def score_views(maxima: Sequence[Floats], resolutions: Sequence[float], plan: Plan) -> Scored:
    """One view competes on its Q, which keeps the papers' algorithm; several are standardised."""
    if not plan.standardised:
        return Scored(0, maxima[0], resolutions[0])
    weights = [_LOCATION_WEIGHT if view == "location" else 1.0 for view in plan.views]
    return Scored(*combine_views(maxima, resolutions, weights))
