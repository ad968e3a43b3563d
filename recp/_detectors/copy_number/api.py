"""`recp.copy_number`."""

import inspect
import re
from collections.abc import Mapping, Sequence
from typing import Any

from recp._base import checks
from recp._base.options import Asked
from recp._base.runtime.job import Running
from recp._base.runtime.notices import warn
from recp._base.words import counted
from recp._detectors.copy_number.known import Knowledge
from recp._detectors.copy_number.segmenting import segment, segment_jointly
from recp._detectors.copy_number.sources import named_samples
from recp._detectors.copy_number.summaries import summarised
from recp._detectors.divisive.api import divisive
from recp._detectors.many import Cohort, cohort_of, outcomes
from recp._input.samples import Profile, aligned
from recp._results.report.calls import call_notes
from recp._results.result import Result, findings_of


def copy_number(
    data: Any,
    *,
    sex: str | Mapping[Any, str] | None = None,
    purity: float | Mapping[Any, float] | None = None,
    ploidy: float | Mapping[Any, float] | None = None,
    neutral: float | Mapping[Any, float] | None = None,
    centre: bool = False,
    samples: str = "separate",
    columns: str | Sequence[str] | None = None,
    by: str | None = None,
    executor: Any = None,
    quiet: bool = False,
    n_jobs: int = -1,
    progress: bool = True,
    **options: Any,
) -> Cohort:
    """Segment and call each sample of a copy-number table, as ``recp detect`` does.

    Each chromosome is segmented alone, for changes of level in the log ratio and, if there is one,
    in the B-allele fraction. ``level`` is the chance of any false event in a normal genome. After
    k events the next needs a p-value of k × ``level``, up to a limit, so that about that share of
    all events is false. The levels that the sample's segments share help to find short events,
    and decide which segments are gained or lost.

    Parameters
    ----------
    data
        A path, an open file or a data frame, with chromosomes, positions and log ratios; or a
        list of them. A table of B-allele fractions in the list goes with its samples' ratios.
    sex, purity, ploidy, neutral
        What is known: ``"female"`` or ``"male"``; the share of tumour cells; their mean copy
        number; and the log ratio that is neither gained nor lost. Each is one value, or a mapping
        by sample. What is not given is estimated.
    centre
        Take the neutral level from every segment's, as GISTIC needs.
    samples
        ``"joint"`` cuts all samples at the same places, found from their ratios together.
    columns
        The columns of log ratios, if they are not found rightly.
    by
        The column that names stacked samples, if it is not found.
    executor
        Where to run the samples, as for `detect_many`.
    quiet
        Do not warn of the rows that were left out.
    options
        Those of `divisive`. By default there is no trend and no season.

    Returns
    -------
    dict
        A `Result` for each sample, by the name that the table gives it, or else by the file's.
        ``errors`` has the exception of each sample that failed, if others did not; ``notes``
        tells how the table was read, each sample's sex, purity and ploidy, and any doubt.

        In `Result.segments`, ``mean_NAME`` is weighted and leaves out outliers, and
        ``loc_start`` and ``loc_end`` are positions as a SEG file has them. ``call`` is
        ``"deep loss"``, ``"loss"``, ``"neutral"``, ``"gain"`` or ``"amplification"``; or
        ``"uncertain"`` for a segment too short to tell. With B-allele fractions,
        ``minor_fraction``, ``copy_number``, ``minor_copy_number`` and ``loh`` follow; without
        them, ``copy_number`` does if ``purity`` is given.

    Examples
    --------
    >>> import pandas
    >>> ratios = np.random.default_rng(0).normal(np.repeat([0, 1, 0], 40), 0.1)
    >>> probes = pandas.DataFrame({"chrom": "7", "position": range(1, 121), "tumour": ratios})
    >>> segments = recp.copy_number(probes)["tumour"].segments()
    >>> segments[["group", "loc_start", "loc_end", "mean_tumour", "call"]].round(2)
      group  loc_start  loc_end  mean_tumour     call
    0     7          1       40        -0.01  neutral
    1     7         41       80         1.03     gain
    2     7         81      120         0.00  neutral
    """
    known = {"sex": sex, "purity": purity, "ploidy": ploidy, "neutral": neutral}
    named, notes = prepared(data, Knowledge.of(centre, **known), columns, by, options)
    if (losses := losses_among(notes)) and not quiet:
        warn(" ".join(losses))
    return analysed(named, notes, samples, executor, Running(n_jobs, progress), options)


def losses_among(notes: list[str]) -> list[str]:
    """Those that tell of something given and not used, and so are warnings too."""
    return [note for note in notes if re.search(r"(^|: )Left out |^\w+ is given for ", note)]


def prepared(
    data: Any, knowledge: Knowledge, columns: Any, by: str | None, options: dict[str, Any]
) -> tuple[dict[str, Profile], list[str]]:
    """The samples by name, and the notes on reading them."""
    if options.get("covariates") is None:  # As a result's settings have it.
        options.pop("covariates", None)
    known = inspect.signature(divisive).parameters.keys() - {"X", "groups", "covariates"}
    if unknown := options.keys() - known:
        raise TypeError(f"copy_number has no option {min(unknown)!r}. See those of recp.divisive.")
    Asked.of(divisive, options)  # A wrong value is raised once, and not for each sample.
    notes: list[str] = []
    named = named_samples(data, notes, knowledge, columns=columns, by=by)
    knowledge.require_matches()
    if gaps := sum(sample.gaps for sample in named.values()) * ("missing" not in options):
        notes.append(f"Left out {counted(gaps, 'row')} with no ratio.")
    return named, notes + knowledge.strangers()


def analysed(
    named: dict[str, Profile],
    notes: list[str],
    how: str,
    executor: Any,
    running: Running,
    options: dict[str, Any],
) -> Cohort:
    is_joint = checks.choice("samples", how, ("separate", "joint")) == "joint"
    cohort = cohort_of({})
    if is_joint and len(named) > 1:
        samples = aligned(list(named.values()))
        results = segment_jointly(samples, running, **options)
        for name, sample, result in zip(named, samples, results, strict=True):
            cohort[name] = summarised(result, [sample])
    elif len(named) == 1 and executor is None:  # It may have every thread.
        cohort |= {name: analyse(sample, *running, **options) for name, sample in named.items()}
    else:
        found = outcomes(named, analyse, options, executor, running)
        errors = [outcome.error for outcome in found.values() if outcome.error]
        if len(errors) == len(found):
            raise errors[0]
        cohort = cohort_of(found)
    own = [f"{name}: {n}" for name, each in cohort.items() for n in call_notes(findings_of(each))]
    vars(cohort)["notes"] = notes + own
    return cohort


def analyse(sample: Profile, n_jobs: int, progress: bool, **options: Any) -> Result:
    if sample.ratios.isna().all():
        raise ValueError(f"{sample.column!r} has no ratio with coverage. Check that sample.")
    running = Running(n_jobs, progress)
    result = segment(sample.ratios, sample.get("baf"), running, known=sample.known, **options)
    return summarised(result, [sample])
