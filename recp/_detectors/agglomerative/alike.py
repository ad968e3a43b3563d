"""The default's merges, the most alike first, and the tree that they make: recp's own."""

from dataclasses import replace

import numpy as np

from recp._base.options import Asked
from recp._base.runtime.job import Job
from recp._base.types import Ints
from recp._detectors.agglomerative.merger import Merger, check_merging_fits
from recp._detectors.default.answers import answers
from recp._detectors.default.ranks import Variant
from recp._input.series import Series
from recp._model.api import Options, fit
from recp._ranks.views import AUTO_VIEWS, View, auto_views
from recp._results.findings import Findings
from recp._results.locations import rows_of
from recp._results.merges import Merges
from recp._scans.multiscale.streams import winsorised
from recp._scans.noise import noise_scales
from recp._scans.permutations import generator


def merge_alike(series: Series, edges: Ints, asked: Asked, min_size: int, job: Job) -> Findings:
    """A merge is undone if its cluster fails the multiscale test, from the last merge back."""
    exact = asked.search == "exact"
    check_merging_fits([*AUTO_VIEWS, "size"], series, len(edges), exact, job)
    job.progress.stage = "merging"
    merges = job.run(_merges, series, edges, asked, exact)
    rows, merged_at = merges.edges[1:-1], np.argsort(merges.removed)

    def last_merged(start: int, stop: int) -> int | None:
        first, last = np.searchsorted(rows, [start + 1, stop])
        return int(rows[first + merged_at[first:last].argmax()]) if first < last else None

    testing = replace(asked, n_changes=None if asked.n_changes is None else 0)
    findings = answers(series, testing, min_size, job, Variant("agglomerative", last_merged))
    findings.details["merges"] = merges._asdict()
    findings.details["scanned"] = [(0, len(series.values), "exact" if exact else "fast")]
    if asked.n_changes is not None:
        return findings.cut(min(asked.n_changes, len(rows)))
    untested = [change._replace(p_value=np.nan) for change in findings.found]
    merged = replace(findings, found=untested, rejected=None)
    merged.held = findings.held
    return merged


def _merges(series: Series, edges: Ints, asked: Asked, exact: bool) -> Merges:
    unfiltered = Options(replace(asked, block_size=1, location_block_size=None), "level")
    values = rows_of(series, fit(series, unfiltered), asked.seed).piece(0, edges[-1])
    rng = generator(asked.seed, 0)
    # Ranks of the whole series flatten a staircase. Levels in units of the noise do not.
    levels = winsorised(values / noise_scales(values))
    views = [*auto_views(values, asked.alpha)[0], View(levels - levels.mean(axis=0), 2.0)]
    return Merger(views, 1.0, edges, exact, rng, alike=True).merges(np.arange(len(values)))
