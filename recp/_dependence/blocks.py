"""``block_size="auto"`` for the papers' statistics. The rule is recp's own: see docs/method.md."""

import math
from dataclasses import dataclass

import numpy as np

from recp._base.runtime.job import Job
from recp._base.runtime.notices import warn
from recp._base.types import Floats
from recp._base.words import NOT_PERMUTED
from recp._dependence.level import level_dependence
from recp._dependence.stretches import some_columns, stretches_of
from recp._dependence.volatility import volatility_clusters
from recp._ranks.scaling import standardised

USE_TREND = "Use recp.divisive with ranks='auto' and trend='auto', which allows for that."

_LEAST_ROWS = 20  # Fewer say nothing of dependence.
#: Four blocks have 24 orders, just enough for 5%; ten leave some power.
_LEAST_GIVEN_BLOCKS, _LEAST_CHOSEN_BLOCKS = 4, 10
#: Power against GARCH's false alarms in `false_alarms dependent`.
_VOLATILITY_BLOCK_PER_ROOT, _LONGEST_VOLATILITY_BLOCK = 2.4, 400


@dataclass(frozen=True)
class Blocks:
    size: int
    reason: str
    #: The dependence is too strong for any block that the series has room for.
    too_persistent: bool = False


def unused_blocks(asked: int | str) -> Blocks:
    return Blocks(1 if isinstance(asked, str) else asked, NOT_PERMUTED)


def resolve_blocks(asked: int | str, values: Floats, min_size: int, job: Job) -> Blocks:
    """The caller's block size once checked, or else a choice, with a warning if it is in vain."""
    if not isinstance(asked, str):
        check_room(asked, len(values))
        return Blocks(asked, "as given")
    job.progress.stage = "measuring serial dependence"
    blocks = job.run(choose_blocks, values, min_size)
    if blocks.too_persistent:
        warn(
            f"The series wanders like a trend or a random walk: {blocks.reason}. Its changes and "
            f"p-values are not to be trusted. {USE_TREND}"
        )
    return blocks


def check_room(block_size: int, n: int) -> None:
    longest = max(1, n // _LEAST_GIVEN_BLOCKS)
    if block_size > longest:
        raise ValueError(
            f"block_size={block_size} cuts {n} rows into fewer than {_LEAST_GIVEN_BLOCKS} "
            f"blocks, too few to permute. Use block_size={longest} or less."
        )


def choose_blocks(values: Floats, min_size: int) -> Blocks:
    n = len(values)
    if n < _LEAST_ROWS:
        return Blocks(1, "too few rows to estimate serial dependence")
    stretches = stretches_of(values)
    level = level_dependence(stretches, min_size)
    wanted, reasons = 1.0, []
    if level.wanted:
        # A longer series is tested further out in the tails, and can afford longer blocks.
        wanted = level.wanted * max(1, n / 600) ** (1 / 3)
        reasons.append(f"autocorrelation in level ({level.correlation:.2f} at lag 1)")
    if volatility_clusters(stretches, level):
        wanted = max(
            wanted, min(_VOLATILITY_BLOCK_PER_ROOT * math.sqrt(n), _LONGEST_VOLATILITY_BLOCK)
        )
        reasons.append("volatility clustering")
    if not reasons:
        return Blocks(1, "no serial dependence found in level or in volatility")
    longest = max(2, n // _LEAST_CHOSEN_BLOCKS)
    reason = " and ".join(reasons)
    if wanted > longest:
        reason += f"; {n:,} rows have no room for longer blocks"
    too_persistent = level.correlation > 0.7 and (level.wanted > 2.5 * longest or _wanders(values))
    size = min(max(2, round(wanted)), longest)
    return Blocks(size, reason, too_persistent)


def _wanders(values: Floats) -> bool:
    """Whether typical moves keep growing with the lag, as a random walk's do."""
    lag = max(4, round(len(values) ** 0.5))
    columns = standardised(some_columns(values))
    near, far = (np.median(np.abs(columns[k:] - columns[:-k]), axis=0) for k in (1, lag))
    return bool(np.mean(far > 0.65 * lag**0.5 * near) >= 0.5)
