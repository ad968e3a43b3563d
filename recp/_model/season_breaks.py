"""A season that changes abruptly: in its size, in its phase, or in its shape."""

import math
from typing import NamedTuple

import numpy as np

from recp._base.fit import Profile, Shift
from recp._base.shares import Test
from recp._base.tuning import TUNING
from recp._base.types import Floats
from recp._model.cosines import cosines, rows_of
from recp._model.look import Look
from recp._model.scan import Scan
from recp._model.seasons import frequencies_of, waves
from recp._model.streams import log_sum_exp
from recp._scans.neighbours import local_variances

_MOST_BREAKS = 3
_GRADUAL = 0.2  # Of the rows: a change that takes so long is the season evolving.
_LEAST_ROWS = 12  # On each side, and a cycle of the strongest harmonic.


class _Option(NamedTuple):
    #: The regressors that begin at the break.
    regressors: Floats
    #: Of a break at each row, if the season were otherwise steady.
    gains: Floats
    #: The most that they gain if they come in gradually.
    alternative: float


def with_season_breaks(look: Look, test: Test) -> tuple[Look, list[Shift]]:
    """Each must beat a season that evolves, which is what the look has taken it for."""
    found: list[Shift] = []
    while look.peaks is not None and len(found) < _MOST_BREAKS:
        column, tried = int(np.log(look.peaks).sum(axis=1).argmax()), []
        for regressors, gains, alternative in (options := _options(look, column)):
            if gains.max() > max(TUNING.decisive + len(regressors), alternative):
                mass = np.exp(gains - gains.max()).cumsum()
                row = int(np.searchsorted(mass, mass[-1] / 2))
                added = regressors * (np.arange(len(gains)) >= row)
                other = look.refitted(np.vstack([look.design, added]))
                penalty = gains.max() - log_sum_exp(gains) + math.log(len(gains) * len(options))
                changed = other.scores - look.scores
                evidence = changed[column] - math.log(len(changed)) - penalty - TUNING.abrupt
                tried.append((evidence, row, other, gains, regressors))
        if not tried:
            break
        evidence, row, other, gains, regressors = max(tried, key=lambda each: each[0])
        if (p_value := test.markov_p_value(evidence)) > test.level:
            break
        sizes = other.sizes[column, len(look.design) : len(other.design)]
        base = waves(frequencies := frequencies_of(look.seasons), look.stretch.times)
        before = other.sizes[column, : len(base)] @ base
        words = _described(before, before + sizes @ regressors, frequencies, base)
        profile = Profile.of(np.arange(len(gains)), gains.max() - gains)
        found.append(Shift(row, p_value, evidence, "season", profile, words=words))
        look = other
    return look, found


def _options(look: Look, column: int) -> list[_Option]:
    """The season itself, its derivative, and all of its waves."""
    fit, times, frequencies = look.first_fit, look.stretch.times, frequencies_of(look.seasons)
    base, count = waves(frequencies, times), len(frequencies)
    a, b = sizes = look.sizes[column, : 2 * count].reshape(2, -1)
    shapes = np.vstack(
        [sizes.ravel() @ base, np.r_[b * frequencies, -a * frequencies] @ base, base]
    )
    scan, roots = Scan.of(fit), np.sqrt(fit.streams.bands.spread(fit.band_precisions[column]))
    residuals = rows_of(scan.residuals[column] / scan.roots[column] * roots)
    known = ~np.isnan(look.stretch.values[column])
    # In loud rows, the season's size is less sure.
    weights = known / np.sqrt(local_variances(residuals[None], known[None])[0])
    residuals, whitened = residuals * weights, rows_of(cosines(shapes) * roots) * weights
    sums, squares = (np.cumsum(each, axis=1) - each for each in (whitened * residuals, whitened**2))
    shares = squares / (squares[:, -1:] + 1e-300)
    totals, n = squares[:, -1:] + 1e-300, len(times)
    centred = (sums - shares * sums[:, -1:]) / np.sqrt(2 * totals * residuals.var() + 1e-300)
    abrupt = np.square(centred) / (shares * (1 - shares) + 1e-3)
    margin = max(_LEAST_ROWS, 1 / frequencies[np.hypot(a, b).argmax()])
    abrupt[:, (times < margin) | (times > times[-1] + 1 - margin)] = 0
    # A ramp is the mean of the steps within it.
    width, running = int(n * _GRADUAL) + 1, np.cumsum([centred, shares], axis=2)
    means, middles = (running[:, :, width:] - running[:, :, :-width]) / width
    gradual = np.square(means) / np.maximum(middles * (1 - middles) - width / n / 6, 0.02)
    return [
        _Option(shapes[own], abrupt[own].sum(axis=0), gradual[own].sum(axis=0).max())
        for own in np.s_[:1, 1:2, 2:]
    ]


def _described(before: Floats, after: Floats, frequencies: Floats, base: Floats) -> str:
    """Both seasons run through all the rows. ``base`` holds their waves."""
    old, new = (np.array([1, 1j]) @ (base @ each).reshape(2, -1) for each in (before, after))
    ratio = np.linalg.norm(new) / (np.linalg.norm(old) + 1e-300)
    periods = [1 / frequencies[np.abs(each).argmax()] for each in (old, new)]
    lags = np.linspace(-periods[0] / 2, periods[0] / 2, 201)
    alike = (np.exp(2j * np.pi * np.outer(lags, frequencies)) @ (old * new.conj())).real
    alike /= np.linalg.norm(old) * np.linalg.norm(new) + 1e-300
    lag, is_sized = lags[alike.argmax()], abs(math.log(ratio + 1e-300)) > 0.2
    if is_sized and (alike[len(lags) // 2] > 0.9 or ratio < 0.2):
        return f"size of the season ×{ratio:.2g}"
    if alike.max() > 0.9 and abs(lag) > periods[0] / 100:
        rows = f"{abs(lag):.2g}"
        return f"season {rows} row{'s' * (rows != '1')} {'later' if lag > 0 else 'earlier'}"
    if abs((multiple := max(periods) / min(periods)) - round(multiple)) > 0.1:
        return f"cycle of {periods[0]:.3g} rows to {periods[1]:.3g}"
    return "shape of the season"
