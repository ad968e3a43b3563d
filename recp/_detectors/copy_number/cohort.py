"""`recp.cohort`."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas

from recp._detectors.copy_number.segment_tables import samples_in, stacked
from recp._results.frequencies import Frequencies
from recp._results.report.calls import CODES


def cohort(results: Any, *, threshold: float = 0.2, progress: bool = True) -> Frequencies:
    """For each stretch of the genome, the share of samples with a gain and with a loss.

    Samples may have different probes. Each covers a chromosome from its first probe to its last,
    and its call changes halfway between two segments.

    Parameters
    ----------
    results
        What `copy_number` returns, or `load` reads of it; or a list or generator of those, or of
        single results. Only the segments are kept, so a generator needs the memory of one file.
        Segments made elsewhere do too: a SEG or CNS file, or DNAcopy's output as a data frame.
    threshold
        Segments that come without calls are gained or lost if they lie so far from 0.
    progress
        Show a progress bar in a terminal or a notebook, if it takes long.

    Returns
    -------
    pandas.DataFrame
        ``chromosome``, ``start`` and ``end`` of each stretch, as a SEG file has them; ``gain``
        and ``loss``, the shares, which include amplifications and deep losses; and ``samples``,
        how many cover it. Its ``plot(ax=None)`` draws the shares over a heat map of the samples,
        and returns the upper axes. Its ``matrix(values="levels")`` gives regions × samples.

    Examples
    --------
    >>> import pandas
    >>> rng = np.random.default_rng(0)
    >>> probes = pandas.DataFrame({"chrom": "7", "position": range(1, 121)})
    >>> for name, size in {"a": 0.6, "b": 0.6, "c": -1, "d": 0}.items():
    ...     probes[name] = rng.normal(np.repeat([0, size, 0], 40), 0.1)
    >>> recp.cohort(recp.copy_number(probes))
      chromosome  start  end  gain  loss  samples
    0          7      1   40   0.0  0.00        4
    1          7     41   80   0.5  0.25        4
    2          7     81  120   0.0  0.00        4
    """
    return frequencies(samples_in(results, threshold, progress))


def frequencies(samples: Iterable[tuple[Any, ...]]) -> Frequencies:
    """Of what `stacked` takes."""
    segments, names, unit = stacked(samples)
    runs = [_runs(part) for _, part in segments.groupby("chromosome", sort=False)]
    shares = pandas.concat(map(_shares, runs), ignore_index=True)
    shares["start"] += unit
    if unit:
        shares = shares.astype({"start": np.int64, "end": np.int64})
    return Frequencies.of(shares, pandas.concat(runs, ignore_index=True), names, segments)


def _runs(segments: pandas.DataFrame) -> pandas.DataFrame:
    """Of one chromosome: for each sample, the stretches of one call."""
    codes = segments["call"].map(CODES)
    segments = segments[["sample", "chromosome", "start", "end"]].assign(call=codes)
    breaks = np.diff(segments[["sample", "call"]], axis=0).any(axis=1)
    return segments[np.r_[True, breaks]].assign(end=segments["end"].to_numpy()[np.r_[breaks, True]])


def _shares(runs: pandas.DataFrame) -> pandas.DataFrame:
    edges = np.union1d(runs["start"], runs["end"])
    firsts, lasts = (np.searchsorted(edges, runs[name]) for name in ("start", "end"))

    def count(which: Any) -> np.ndarray:
        opened, closed = (np.bincount(at[which], minlength=len(edges)) for at in (firsts, lasts))
        return np.asarray(np.cumsum(opened - closed)[:-1])

    calls, covering = runs["call"].to_numpy(), count(slice(None))
    table = {"chromosome": runs["chromosome"].iloc[0], "start": edges[:-1], "end": edges[1:]}
    for name, which in (("gain", calls > 0), ("loss", calls < 0)):
        table[name] = count(which) / np.maximum(covering, 1)
    return pandas.DataFrame(table | {"samples": covering})[covering > 0]
