"""One search: the model's shifts, and what the ranks find between them."""

from bisect import bisect
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recp._background.background import Background
from recp._base.options import Asked, Decided
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._base.types import Change, Ints
from recp._detectors.finishing import finished
from recp._input.series import Series
from recp._ranks.features import feature_count
from recp._ranks.views import AUTO_VIEWS
from recp._results.findings import Findings
from recp._scans.exact import MATRIX_BYTES_PER_PAIR
from recp._scans.location import Locator
from recp._scans.multiscale.base import Frame
from recp._scans.multiscale.search import Search, search
from recp._scans.multiscale.segment import Guide, Scanning
from recp._scans.refine import Judged, Refiner
from recp._scans.rows import Rows


class Searched(NamedTuple):
    findings: Findings
    search: Search
    #: See `Refiner.held_back`.
    held_back: list[tuple[int, int]]
    judged: Judged
    background: Background


def check_memory(series: Series, search: str) -> None:
    n, d = series.longest, series.values.shape[1]
    if search == "exact":
        needed, mend = MATRIX_BYTES_PER_PAIR * n * n * len(AUTO_VIEWS), "Use search='fast'."
    else:
        needed, mend = n * (200 * d + 12 * feature_count(d) + 200), "Analyse it in parts."
    require_memory(needed, f"Scanning {n:,} rows", mend)


class Manner(NamedTuple):
    """How a detector departs from `divisive`; see `Scanning`."""

    method: str = "divisive"
    guide: Guide | None = None
    focal: bool = False


def searched(
    background: Background,
    decided: Decided,
    manner: Manner,
    job: Job,
    earlier: Searched | None = None,
) -> Searched:
    """The default's steps: background, innovations, scan and test, locate, describe.

    An ``earlier`` search of the same rows is taken up where it stopped.
    """
    asked, filtered = decided.asked, bool(decided.location_block_size)
    empty = Findings(manner.method, background.series, decided, [], None, {}, job.running)
    shifts, moved = _shifts_of(background, decided, job)
    spans = list(pairwise(background.readings.bounds([each.row for each in shifts]).tolist()))
    rows = job.run(partial(background.rows, filtered=filtered, clustering=decided.clustering))
    innovations = Locator(rows, "auto", asked.alpha, decided.block_size, asked.seed, manner.focal)
    left = _left_for_ranks(background, decided, len(shifts))
    begun, judged = (earlier.search, earlier.judged) if earlier else (None, {})
    found = _scanned_and_tested(spans, innovations.rows, left, manner, job, begun)
    refiner = Refiner(found.changes, spans, innovations, left.min_size, job, judged)
    _locate(refiner, left)
    changes = _with_p_values(shifts, refiner.changes, background, decided.asked, job)
    is_limited = decided.asked.min_size != "auto" and not manner.guide
    held_back = [*moved, *refiner.held_back()] if is_limited else []
    details = {"share": left.asked.level} if left.asked.level < asked.level else {}
    findings = replace(empty, found=changes, details=details)
    return _in_series(Searched(findings, found, held_back, judged, background))


def _shifts_of(
    background: Background, decided: Decided, job: Job
) -> tuple[list[Change], list[tuple[int, int]]]:
    """The model's tested changes, as `_spaced` gives them."""
    if not background.uses_model(filtered=bool(decided.location_block_size)):
        return [], []
    asked = decided.asked
    shifts = job.run(partial(background.changes, clustering=decided.clustering))
    shifts, moved = _spaced(shifts, background.readings.bounds([]), decided.min_size)
    return shifts[: asked.max_changes if asked.n_changes is None else asked.n_changes], moved


def _left_for_ranks(background: Background, decided: Decided, shifts: int) -> Decided:
    """The ranks get a third of the level beside the model, and any limit counts its ``shifts``."""
    asked = decided.asked
    if asked.n_changes is not None:
        asked = replace(asked, n_changes=asked.n_changes - shifts)
    elif background.shapes and decided.location_block_size:  # No beat is exchangeable.
        asked = replace(asked, max_changes=0)
    elif asked.max_changes is not None:
        asked = replace(asked, max_changes=asked.max_changes - shifts)
    if background.uses_model(filtered=bool(decided.location_block_size)):
        asked = replace(asked, level=max(asked.level / 3, 1 / (asked.permutations + 1)))
    return replace(decided, asked=asked)


def _with_p_values(
    shifts: list[Change], ranked: list[Change], background: Background, asked: Asked, job: Job
) -> list[Change]:
    """None where nothing was tested, and none below the chance that dependence made them all."""
    changes = [*shifts, *ranked]
    if asked.n_changes is not None:
        return [each._replace(p_value=np.nan) for each in changes]
    if ranked and not shifts and background.detects and asked.block_size == "auto":
        least = job.run(lambda: background.sampled.chance_of_dependence)
        return [each._replace(p_value=max(each.p_value, least)) for each in changes]
    return changes


def _in_series(searched: Searched) -> Searched:
    """From the rows of the readings to those of the series."""
    own, found = searched.findings, searched.search
    rows = np.r_[searched.background.kept, len(own.series.values)].tolist()
    changes = [each._replace(row=rows[each.row]) for each in own.found]
    rejected = found.rejected and found.rejected._replace(row=rows[found.rejected.row])
    kind = own.decided.asked.search.replace("auto", "fast")
    details = own.details | {"scanned": [(rows[a], rows[b], kind) for a, b in found.scanned]}
    findings = finished(replace(own, found=changes, rejected=rejected, details=details))
    held_back = [(rows[row], rows[wanted]) for row, wanted in searched.held_back]
    return searched._replace(findings=findings, held_back=held_back)


def _spaced(
    changes: list[Change], edges: Ints, min_size: int
) -> tuple[list[Change], list[tuple[int, int]]]:
    """Each in turn at the nearest row that ``min_size`` leaves it; and those that had to move."""
    bounds, placed, moved = edges.tolist(), [], []
    for change in changes:
        place = bisect(bounds, change.row)
        lowest, highest = bounds[place - 1] + min_size, bounds[place] - min_size
        row = min(max(change.row, lowest), highest)
        is_apart = min(change.row - bounds[place - 1], bounds[place] - change.row) >= 3
        if lowest <= highest and (is_apart or row == change.row):
            bounds.insert(place, row)
            placed.append(change._replace(row=row))
            moved += [(row, change.row)] * (row != change.row)
    return placed, moved


def _scanned_and_tested(
    spans: list[tuple[int, int]],
    rows: Rows,
    decided: Decided,
    manner: Manner,
    job: Job,
    earlier: Search | None,
) -> Search:
    asked = decided.asked
    frame = Frame(len(rows.values), decided.min_size, decided.block_size, asked.max_changes == 1)
    level_blocks = decided.location_block_size or decided.block_size
    exact = asked.search == "exact"
    how = Scanning(
        rows,
        frame,
        level_blocks,
        asked.alpha,
        asked.permutations,
        asked.seed,
        exact,
        manner.guide,
        manner.focal,
    )
    if asked.n_changes is None:
        return search(
            how, spans, job, significance=asked.level, limit=asked.max_changes, earlier=earlier
        )
    # Nothing is tested, so long blocks would only blur the choice.
    how = replace(how, frame=replace(frame, block_size=level_blocks))
    return search(how, spans, job, significance=None, limit=asked.n_changes)


def _locate(refiner: Refiner, decided: Decided) -> None:
    if (count := decided.asked.n_changes) is not None:
        if decided.refine:
            refiner.relocate()
        refiner.keep_strongest(count, relocating=decided.refine)
    elif decided.refine:
        refiner.prune()
