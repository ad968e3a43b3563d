"""Where one sample's copy number changes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas

from recp._base.options import Asked
from recp._base.runtime.job import Running
from recp._base.types import Floats
from recp._detectors.copy_number.allele_changes import with_alleles
from recp._detectors.copy_number.refining import revised
from recp._detectors.default.ranks import Variant
from recp._detectors.divisive.api import divide, divisive
from recp._detectors.finishing import finished
from recp._input.samples import Known, Profile
from recp._input.series import Series, as_series
from recp._results.findings import Findings
from recp._results.report.calls import MINOR_ALLELE
from recp._results.result import Result, findings_of

_DEFAULTS: dict[str, Any] = {"trend": "none", "period": None, "missing": "drop"}
#: With other ranks, short events count and probes are permuted one by one, as in DNAcopy.
_OTHER_RANKS = {"min_size": 3, "block_size": 1}
#: For ranks. Below the first a probe is homozygous, or has lost an allele in most cells; above the
#: second it is balanced. Differences beyond them are noise.
_INFORMATIVE = 0.25, 0.45
_FINEST = 0.05  # About a probe's own error; finer steps would be scanned as amounts.


def with_defaults(options: dict[str, Any]) -> dict[str, Any]:
    return _DEFAULTS | ({} if options.get("ranks", "auto") == "auto" else _OTHER_RANKS) | options


def segment(
    ratios: pandas.Series,
    baf: Floats | None,
    running: Running,
    known: Known | None = None,
    **options: Any,
) -> Result:
    """``ratios`` is indexed by chromosome and position, and is NaN where there is none.

    The result counts and labels the rows as ``ratios`` does. Its first column is ``ratios``, and
    any second is the rarer allele's fraction, as ranks can use it.
    """
    options = with_defaults(options) | {"groups": "chromosome"}
    baf = _fractions(ratios, baf)
    if baf is not None and options["missing"] == "drop":  # That is for the ratio.
        options["missing"] = "keep"
    asked = Asked.of(divisive, options)
    series = series_of(ratios, baf, asked.missing)
    if not _may_revise(asked):
        return divide(series, asked, running, Variant(focal=True))
    # The states place a change better than ranks do.
    first = replace(asked, refine=False, min_effect=0.0)
    # Without labels, changes may lie between probes of one position until they are finished.
    findings = findings_of(divide(_bare_ratios(series), first, running, Variant(focal=True)))
    decided, rejected = replace(findings.decided, asked=asked, refine=True), findings.rejected
    changes = revised(series, findings.found, asked, decided.min_size)
    if series.baf is not None:
        changes = with_alleles(series, changes, asked.level, decided.min_size, known or Known())
    if rejected and any(abs(each.row - rejected.row) < decided.min_size for each in changes):
        rejected = None
    findings = changed(findings, series=series, decided=decided, found=changes, rejected=rejected)
    return Result(finished(findings))


def segment_jointly(samples: list[Profile], running: Running, **options: Any) -> list[Result]:
    """As `segment` gives them, but all with the same changes. The samples have the same rows."""
    ratios = np.column_stack([sample.get("ratio") for sample in samples])
    frame = pandas.DataFrame(ratios, samples[0].probes.index)
    # One sample's gap should cost the others no probe.
    options = with_defaults({"missing": "keep"} | options) | {"groups": "chromosome"}
    findings = findings_of(divisive(frame, **options, **running._asdict()))
    joint, results = findings.series, []
    for sample in samples:
        series = series_of(sample.ratios, _fractions(sample.ratios, sample.get("baf")), "keep")
        rows = series.kept_rows
        moved = {
            int(np.searchsorted(rows, joint.original(each.row))): each for each in findings.found
        }
        bounds = series.bounds([])
        found = [each._replace(row=row) for row, each in moved.items() if row not in bounds]
        own = changed(findings, series=series, found=found, rejected=None, regimes=None, details={})
        results.append(Result(own))
    return results


def _fractions(ratios: pandas.Series, baf: Floats | None) -> Floats | None:
    return None if baf is None or np.isnan(baf[ratios.notna()]).all() else baf


def changed(findings: Findings, **fields: Any) -> Findings:
    """Without the background, which can be worked out again: cohorts have hundreds of results."""
    return replace(findings, **fields, background=None)


def series_of(ratios: pandas.Series, baf: Floats | None, missing: str) -> Series:
    data = ratios
    if baf is not None:
        # Which allele is B is arbitrary. Homozygous probes lie near 0 in every state, and stay
        # in: where heterozygosity is lost they are all that is left.
        minor = np.where(ratios.isna(), np.nan, np.minimum(baf, 1 - baf).clip(*_INFORMATIVE))
        data = ratios.to_frame().assign(**{MINOR_ALLELE: np.round(minor / _FINEST) * _FINEST})
    series = as_series(data, missing=missing, groups="chromosome")
    # A cohort keeps hundreds of these: they share their labels, and number no rows needlessly.
    is_whole = series.rows is None or np.array_equal(series.rows, np.arange(len(ratios)))
    own = baf if baf is None or is_whole else baf[series.rows]
    return replace(series, index=ratios.index, rows=None if is_whole else series.rows, baf=own)


def _bare_ratios(series: Series) -> Series:
    gaps = series.gaps[:, :1] if series.gaps is not None and series.gaps[:, 0].any() else None
    values = np.ascontiguousarray(series.values[:, :1])
    return replace(series, values=values, columns=series.columns[:1], index=None, gaps=gaps)


def _may_revise(asked: Asked) -> bool:
    """Not if the caller chose the ranks, the number of changes or a background, or no refining."""
    chosen = asked.ranks, asked.n_changes, asked.max_changes, asked.trend, asked.period
    return chosen == ("auto", None, None, "none", None) and asked.refine is not False
