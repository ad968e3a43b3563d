"""Work on several segments at once, where that pays."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import TypeVar

from recp._base.runtime.job import Job, checkpoint

_T = TypeVar("_T")
_Rows = TypeVar("_Rows", bound=tuple[int, ...])
_LEAST_CELLS = 8000  # With fewer, threads only queue for the GIL.


def is_small(cells: int) -> bool:
    return cells < _LEAST_CELLS


def shared_out(
    job: Job, call: Callable[[_Rows], _T], stretches: Sequence[_Rows], columns: int
) -> list[_T]:
    """Each stretch has its first row first and its end last. The small ones share one thread."""
    large = {rows for rows in stretches if not is_small((rows[-1] - rows[0]) * columns)}
    if not large:
        return job.run(_in_turn, call, stretches)
    small = [rows for rows in stretches if rows not in large]
    batches = [small, *([rows] for rows in stretches if rows in large)]
    done = chain(*job.map(partial(_in_turn, call), batches))
    found = dict(zip(chain(*batches), done, strict=True))
    return [found[rows] for rows in stretches]


def _in_turn(call: Callable[[_Rows], _T], stretches: Sequence[_Rows]) -> list[_T]:
    done = []
    for rows in stretches:
        checkpoint()
        done.append(call(rows))
    return done
