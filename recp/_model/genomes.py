"""A genome has too many changes for the model's search, so the ranks' changes stand in."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from recp._base.arrays import even_edges, residuals
from recp._base.fit import Fit, Traits
from recp._base.tuning import TUNING
from recp._base.types import Change
from recp._model.bank import bank_of
from recp._model.cosines import bands_of, predicted_errors
from recp._model.gaps import LEAST_ROWS
from recp._model.readings import Readings
from recp._model.streams import Streams
from recp._scans.noise import without_outliers

#: Runs, spread over the genome, and their rows: time against the faintest wave that is seen.
_RUNS, _RUN_ROWS = 8, 1000


def waves_filtered(constant: Fit, readings: Readings, cuts: Sequence[Change]) -> Fit:
    """With one memory for all chromosomes, if what the ``cuts`` leave has any."""
    gaps, n = np.isnan(values := readings.whole.values), len(readings.rows)
    if n < LEAST_ROWS:
        return constant
    # A median would not see a change in the shares of two clusters, as of allele fractions.
    calm = without_outliers(np.nan_to_num(values.T), gaps.T)
    rest = residuals(
        calm, np.union1d(readings.edges, [each.row for each in cuts]).astype(np.intp)
    ).T
    sample = np.zeros(n, bool)
    for first in even_edges(max(n - _RUN_ROWS, 0), _RUNS - 1).tolist():
        sample[first : first + _RUN_ROWS] = True
    ranked, correlations = values.copy(), []
    for column, own in enumerate(rest):
        known = own[sample][~gaps[column, sample]]
        if len(known) < LEAST_ROWS or not np.ptp(known):
            continue
        bank = bank_of(len(known), ("none",), True)
        streams = Streams.of(
            known[None], np.arange(len(known) * 1.0), bank, known.var(keepdims=True) / 1e6
        )
        average, correlation = streams.average([]), known[1:] @ known[:-1] / (known @ known)
        # Each cut that was fitted leaves a little negative correlation.
        if correlation < 0 or average.log_posteriors[0, 0] > -TUNING.power:
            continue
        correlations.append(float(correlation))
        for start, stop in pairwise(readings.edges.tolist()):
            rows = start + np.flatnonzero(~gaps[column, start:stop])
            if len(rows) >= LEAST_ROWS:
                logs = np.log(average.band_precisions[0])
                logs = np.interp(bands_of(len(rows)).frequencies, streams.bands.centres, logs)
                ranked[column, rows] += predicted_errors(calm[rows, column], np.exp(logs))
                ranked[column, rows] -= calm[rows, column]
    if not correlations:
        return constant
    return replace(constant, traits=Traits(True, (max(correlations), 1)), ranked=ranked.T)
