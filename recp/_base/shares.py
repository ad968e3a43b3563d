"""How the default's tests share ``level``: by Bonferroni's rule, among those that are asked for."""

import math
from typing import NamedTuple

from recp._base.options import Asked
from recp._base.tuning import TUNING

#: What each test can report.
_KINDS = {
    "breaks": {"level", "slope", "coefficients"},
    "ranks": {"level", "volatility", "correlation", "distribution"},
    "volatility": {"volatility"},
    "correlation": {"correlation"},
    "season": {"season"},
    "dynamics": {"dynamics"},
}


class Test(NamedTuple):
    #: Its share of the caller's.
    level: float
    permutations: int
    seed: int

    def markov_p_value(self, evidence: float) -> float:
        """Chance gives odds of k to 1 less than once in k times. ``evidence`` is log k."""
        return max(math.exp(-max(evidence, 0)), 1 / (self.permutations + 1))


class Shares(NamedTuple):
    asked: Asked

    @property
    def whole(self) -> Test:
        return Test(self.asked.level, self.asked.permutations, self.asked.seed)

    def test(self, *names: str, part: float = 1.0) -> Test:
        """With the shares of these, for that ``part`` of the series; or what permutations can show.

        The tests that can report a kind which is asked for share the whole level. The others keep
        their usual shares, since what they find is still allowed for.
        """
        shares, changes = TUNING.shares._asdict(), self.asked.changes
        serving = {name for name in shares if changes == "all" or _KINDS[name] & {*changes}}
        total = sum(shares[name] for name in serving)
        share = sum(shares[name] / (total if name in serving else 1) for name in names)
        level = self.asked.level * part * min(share, 1)
        return self.whole._replace(level=max(level, 1 / (self.asked.permutations + 1)))

    def bounded_test(self, name: str) -> Test:
        """For p-values that are Markov's bound. Chance stays so far under it that the test spends
        no more than its share.
        """
        level = self.test(name).level * math.exp(TUNING.slack)
        return self.whole._replace(level=min(level, self.asked.level))
