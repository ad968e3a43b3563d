"""A break at a known row, measured against the background and its other breaks."""

from dataclasses import replace

import numpy as np

from recp._base.fit import Intervention
from recp._base.types import Floats
from recp._model.analysis import Analysis, analysed
from recp._model.breaks import GRADUAL, SHORTEST, Break
from recp._model.components import Components
from recp._model.cosines import rows_of
from recp._model.look import Look
from recp._model.scan import Scan
from recp._model.streams import POWERS, Average
from recp._model.stretches import Task
from recp._scans.neighbours import local_variances

_DRAWS = 40  # Backgrounds, at even steps through the posterior.


def regressors(times: Floats, first: int, stop: int, shape: str) -> Floats:
    """Terms × rows: a step, a slope, or both, from the row ``first`` until ``stop``."""
    step = 1.0 * (first <= (rows := np.arange(len(times)))) * (rows < stop)
    slope = step * (times - times[first - 1])
    return np.array({"step": [step], "slope": [slope], "both": [step, slope]}[shape])


def intervention(analysis: Analysis, task: Task, first: int, stop: int, shape: str) -> Intervention:
    """Of the only column. The rows are the stretch's own.

    Breaks that are found without the effect bend to make up for it, and those found beside it may
    leave it one of theirs. Each set has half of the weight.
    """
    look = analysis.look
    stretch, design = look.stretch, regressors(look.stretch.times, first, stop, shape)
    own = slice(last := POWERS + len(stretch.covariates), last + len(design))
    stretch = replace(stretch, covariates=np.vstack([stretch.covariates, design]))
    look = Look.at(stretch, look.choices, look.scale, look.seasons)
    if stop - first < 2 * SHORTEST:  # So brief an effect would be clipped as an outlier.
        excess, limits = look.outliers
        look = replace(look)
        vars(look)["outliers"] = excess * ~design.any(axis=0), limits

    def is_the_effect(each: Break) -> bool:
        """It may have begun a little sooner or later, or taken a few rows."""
        if each.covariate is not None or (each.is_kink and shape == "step"):
            return False
        n = len(stretch)
        reach = max(GRADUAL, n / 25) if each.is_kink else SHORTEST
        edges = [Break(row - 1, row, False, each.moved) for row in (first, stop) if row < n]
        return any(each.overlaps(edge, reach) for edge in edges)

    averages = [
        look.fine_streams.average(
            [b for b in each.components.average.breaks if not is_the_effect(b)]
        )
        for each in (analysis, analysed(look, task.allowed, task.shares, 1.0))
    ]
    (one, earlier), (other, later) = (_averaged(each, own) for each in averages)
    sizes = (one + other) / 2
    covariance = (earlier + later) / 2 + np.outer(one - sizes, one - sizes)
    parts = Components(look, averages[1])
    course = parts.trend[0] + parts.season[0] - sizes @ design
    controls = (course - parts.trend[0] - parts.periodic[0])[first:stop].mean()
    level = parts.trend[0, first] + controls
    return Intervention(look.scale.transform, design, sizes, covariance, course, level)


def _averaged(average: Average, own: slice) -> tuple[Floats, Floats]:
    """The posterior mean of some coefficients, and their covariance, which holds how far the
    backgrounds disagree. It allows for the variance near them.
    """
    streams, bank = average.streams, average.streams.bank
    drawn = np.searchsorted(average.posteriors[0].cumsum(), (np.arange(_DRAWS) + 0.5) / _DRAWS)
    drawn, counts = np.unique(drawn, return_counts=True)
    tiled = {
        name: getattr(streams, name).repeat(len(drawn), 0)
        for name in ("responses", "floors", "takes")
    }
    breaks = [each._replace(moved=np.ones(len(drawn), bool)) for each in average.breaks]
    precisions = streams.bands.spread(bank.precisions.T[drawn]) * streams.damping
    scan = Scan(replace(streams, **tiled), breaks, precisions, bank.degrees[drawn])
    weights, sizes, duals = counts / _DRAWS, scan.sizes[:, own], scan.inverses[:, :, own]
    influences = rows_of(duals.swapaxes(1, 2) @ scan.basis)
    innovations = rows_of(scan.residuals)
    local = local_variances(innovations) / (innovations.var(axis=1, keepdims=True) + 1e-300)
    # A calm stretch earns no trust, for the background's slow part need not be calmer there.
    influences *= np.sqrt(np.maximum(local, 1))[:, None] * scan.scales[:, None, None]
    mean = weights @ sizes
    spreads = influences @ influences.swapaxes(1, 2) + np.einsum(
        "mi,mj->mij", sizes - mean, sizes - mean
    )
    return mean, np.tensordot(weights, spreads, 1)
