"""How the default's tests share ``level``: by Bonferroni's rule, among those that are asked for."""

import math
from typing import NamedTuple

from recp._base.options import Asked
from recp._base.tuning import TUNING


class Test(NamedTuple):
    #: Its share of the caller's.
    level: float
    permutations: int
    seed: int

    def markov_p_value(self, evidence: float) -> float:
        """Chance gives odds of k to 1 less than once in k times. ``evidence`` is their logarithm."""
        return max(math.exp(-max(evidence, 0)), 1 / (self.permutations + 1))


class Shares(NamedTuple):
    asked: Asked

    @property
    def whole(self) -> Test:
        return Test(self.asked.level, self.asked.permutations, self.asked.seed)

    def test(self, *names: str, part: float = 1.0) -> Test:
        """With the shares of these, for that ``part`` of the series; or what permutations can show."""
        level = self.asked.level * part * sum(getattr(TUNING.shares, name) for name in names)
        return self.whole._replace(level=max(level, 1 / (self.asked.permutations + 1)))
