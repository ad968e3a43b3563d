"""Explanations of a series, each with its changes, and a cost by which they compare.

The cost is −2·log-likelihood, with a charge for every cut and parameter.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from recp._background import autoregression
from recp._background.autoregression import Autoregression
from recp._background.noise import local_volatility, noise_sizes, without_wild_rows
from recp._background.pilot import Pilot, cut_charge
from recp._base.arrays import thinned
from recp._base.types import Floats, Ints
from recp._kernels.size_scan import WILD
from recp._ranks.scaling import median, quantiles

#: In χ²: what Dickey and Fuller's test of a walk asks at 5%.
_DICKEY_FULLER = 8.2
#: Charges in χ². One lag needs about 2.4 standard errors. A walk and a line must be clearly better.
_LAG_CHARGE, _WALK_CHARGE, _LINE_CHARGE = 5.5, _DICKEY_FULLER + 5.5, 15.0
#: Autocorrelation beyond this looks like a walk, whether or not it is one.
WANDERING = 0.95
_PROOF = 2.5  # Standard errors: `short_segments_1d` against `ar1_100_rows`.
_LINE_ROWS = 6  # A shorter piece gets a level: a line would only fit its wild rows.
#: A walk seems to return by less than the first over its rows, 99 times in 100; or by less than
#: the second, if noise lies on it.
_SURE_PULL, _LEAST_PULL = 22.0, 0.03
_WILD_SQUARE = 16.0  # No row costs more than one of 4σ.
#: Of a column's span. Sums of squares keep too few digits to see steps in less noise.
_FINEST_NOISE = 1e-4
_MOST_REFITS = 4  # Of cuts and autocorrelation in turn; they seldom move after two.
#: Standard errors added to the autocorrelation, whose own error the permutations do not see:
#: power against `false_alarms dependent`.
_CAUTION = 0.8


@dataclass(frozen=True)
class Fit:
    trend: str
    #: Of the pilot's segments.
    bounds: Ints
    #: Their levels or lines; for a walk, its drift in each row.
    pieces: Floats
    noise: Autoregression
    #: What is left, in units of each column's noise; 0 where a cell is missing.
    innovations: Floats
    cost: float
    #: The part of the cost that is for cuts and parameters.
    charges: float


@dataclass(frozen=True)
class Sample:
    """A series without its season."""

    #: With gaps bridged, only so that filters can run over them.
    values: Floats
    present: np.ndarray
    times: Floats
    #: The first row of each group, and the number of rows.
    edges: Ints
    #: See `noise.redundancy`. It stays as it is when a season is taken out, so that costs compare.
    redundancy: float
    #: The columns that have a say in the background; see `fluent_columns`.
    fluent: np.ndarray

    @cached_property
    def telling(self) -> np.ndarray:
        telling: np.ndarray = self.present & self.fluent
        return telling

    @cached_property
    def calm(self) -> Floats:
        # Where the series wanders, its own turns must not pass for wild rows.
        slack = 1 + max(self.rough_correlation, 0) / 2
        return without_wild_rows(self.values, self.known_steps, slack * self.volatility)

    @cached_property
    def steps(self) -> Floats:
        return np.diff(self.values, axis=0)

    @cached_property
    def known_steps(self) -> np.ndarray:
        known: np.ndarray = self.present[1:] & self.present[:-1]
        return known

    @cached_property
    def sizes(self) -> Floats:
        steps = self.steps - median(self.steps[:2000])
        return np.maximum(noise_sizes(steps, self.known_steps), _FINEST_NOISE * self.span)

    @cached_property
    def span(self) -> Floats:
        low, high = quantiles(thinned(self.values, 2000), (0.02, 0.98))
        return high - low

    @cached_property
    def volatility(self) -> Floats:
        return local_volatility(self.values, None if self.present.all() else ~self.present)

    @cached_property
    def weights(self) -> Floats:
        return self.present / np.square(self.volatility)

    def differenced(self) -> "Sample":
        """Each step as if it took one unit of time. A group's first row has none."""
        gaps = np.abs(np.diff(self.times))[:, None].clip(min=0.1)
        drift = np.median(self.steps / gaps, axis=0)
        steps = np.vstack([drift, (self.steps - drift * gaps) / np.sqrt(gaps) + drift])
        present = self.present & np.roll(self.present, 1, axis=0)
        steps[self.edges[:-1]], present[self.edges[:-1]] = drift, False
        return replace(self, values=steps, present=present)

    @cached_property
    def rough_correlation(self) -> float:
        """At lag one, from that of the steps, which changes hardly touch."""
        steps = ((self.steps - self.steps.mean(axis=0)) / self.sizes).clip(-2 * WILD, 2 * WILD)
        steps *= self.known_steps & self.fluent
        return 1 + 2 * float((steps[1:] * steps[:-1]).sum() / (np.square(steps).sum() + 1e-200))


def fluent_columns(steps: Floats) -> np.ndarray:
    """Those that move in most rows, if any do. Least squares misreads the others' rare values."""
    moving: np.ndarray = (steps != 0).mean(axis=0) > 0.5
    return moving | ~moving.any()


class Fitter:
    """The best explanation of one sample as levels, as lines or as a walk."""

    def __init__(self, sample: Sample, trend: str) -> None:
        self._whole, self.trend = sample, trend
        self.sample = sample = sample.differenced() if trend == "walk" else sample
        self.sizes = sample.sizes
        self._times = sample.times if trend == "linear" else None
        self._plain = Pilot(sample.calm / sample.sizes, sample.weights, self._times)

    def best(self) -> Fit:
        """White noise with many cuts, or dependent noise with few: each is tried."""
        sample = self.sample
        d = sample.values.shape[1]
        bounds = self._plain.bounds(sample.edges, sample.redundancy)
        white, noise = Autoregression.white(d), self._noise(bounds)
        fits = [self._fit(bounds, white)]
        if len(bounds) == len(sample.edges):
            fits += [self._fit(bounds, noise)] if noise.parameters else []
        else:
            fits.append(self._fit(sample.edges, white))
            if self._may_replace_cuts(noise):
                fits.append(self._refitted(sample.edges, self._noise(sample.edges)))
                fits += [self._refitted(bounds, noise)] if noise.parameters else []
            elif noise.coefficients[:1].sum() < 0:  # That explains no cut away.
                fits.append(self._fit(bounds, noise))
        return min(fits, key=lambda fit: fit.cost)

    def _may_replace_cuts(self, between_cuts: Autoregression) -> bool:
        """Many steps look like a long memory, so it must show from one row to the next too."""
        (n, d), first = self.sample.values.shape, between_cuts.coefficients[:1]
        error = math.sqrt(self.sample.redundancy / (n * d))
        # A missed step adds to what is left between the cuts, so that counts for less.
        of_one, of_all = first.max(initial=0) * math.sqrt(n) / 2, first.sum() / d / error / 1.5
        return max(of_one, of_all, self.sample.rough_correlation / error / 2**0.5) > _PROOF

    def may_wander(self) -> bool:
        """Whether, without any cut, the series returns too slowly to rule a walk out."""
        pull = 1 - float(np.median(self._noise(self.sample.edges).persistence[self.sample.fluent]))
        return pull < max(_SURE_PULL / len(self.sample.values), _LEAST_PULL)

    def is_a_walk(self, fit: Fit, walk: Fit) -> bool:
        """Whether ``fit`` is ``walk`` by another name: uncut, wandering, and not surely better."""
        wanders = (fit.noise.persistence[self.sample.fluent] > WANDERING).all()
        lead = (walk.cost - _WALK_CHARGE) - (fit.cost - _LAG_CHARGE)
        return bool(len(fit.bounds) == len(self.sample.edges) and wanders and lead < _DICKEY_FULLER)

    def cautious_noise(self, fit: Fit) -> Autoregression:
        return self._noise(fit.bounds, _CAUTION) if fit.noise.parameters else fit.noise

    def _refitted(self, bounds: Ints, noise: Autoregression) -> Fit:
        sample = self.sample
        for _ in range(_MOST_REFITS):
            whitened = without_wild_rows(
                noise.filtered(sample.calm), sample.known_steps, sample.volatility
            )
            steps = np.diff(whitened, axis=0)
            whitened /= np.maximum(
                noise_sizes(steps - steps.mean(axis=0), sample.known_steps), sample.sizes / 10
            )
            cuts = Pilot(whitened, sample.weights, self._times).bounds(
                sample.edges, sample.redundancy
            )
            if np.array_equal(cuts, bounds):
                break
            bounds, noise = cuts, self._noise(cuts)
        return self._fit(bounds, noise)

    def _residuals(self, bounds: Ints) -> tuple[Floats, Floats]:
        pieces = self._plain.fitted(bounds)
        for short in np.flatnonzero(np.diff(bounds) < _LINE_ROWS) if self.trend == "linear" else ():
            rows = slice(*bounds[short : short + 2])
            pieces[rows] = pieces[rows].mean(axis=0)
        return pieces, (self.sample.calm / self.sample.sizes - pieces) * self.sample.telling

    def residuals_of(self, values: Floats, bounds: Ints) -> Floats:
        """What pieces between ``bounds`` would leave of other ``values``, or of their steps."""
        if self.trend == "walk":
            values = np.diff(values, axis=0, prepend=values[:1])
        pieces = Pilot(values, self.sample.weights, self._times).fitted(bounds)
        result: Floats = (values - pieces) * self.sample.telling
        return result

    def _noise(self, bounds: Ints, caution: float = 0.0) -> Autoregression:
        sample = self.sample
        # Rows are left out by their own size alone. Levelling or weighing them by their
        # neighbours would correlate them.
        rest = sample.values / sample.sizes - self._residuals(bounds)[0]
        reach = np.sqrt(_WILD_SQUARE * _variances(rest * sample.telling, sample.telling))
        kept = sample.telling & (np.abs(rest) < reach)
        centres = Pilot(rest.clip(-reach, reach), kept.astype(float), None).fitted(bounds)
        residuals = (rest - centres) * kept
        terms = (len(bounds) - 1) * (1 if self._times is None else 2)
        return autoregression.fitted(residuals, terms, sample.redundancy, caution)

    def _fit(self, bounds: Ints, noise: Autoregression) -> Fit:
        sample, whole, linear = self.sample, self._whole, self._times is not None
        n, d = sample.values.shape
        pieces, residuals = self._residuals(bounds)
        innovations = noise.filtered(residuals) * sample.telling
        counted = whole.telling & np.roll(whole.present, 1, axis=0)
        counted[whole.edges[:-1]] = False  # As for a walk, so that all costs are of the same rows.
        variances = _variances(innovations / whole.volatility * counted, counted)
        variances = variances * sample.sizes**2 + np.square(1e-3 * whole.sizes)
        cost = (counted.sum(axis=0) * np.log(variances)).sum()
        cost += 2 * (np.log(whole.volatility) * counted).sum()
        cuts, terms = len(bounds) - len(sample.edges), (len(bounds) - 1) * (1 + linear)
        charges = 2 * (d - 1) * terms / whole.redundancy  # Akaike's, for columns that do not move.
        charges += cuts * cut_charge(n, cuts) + linear * (cuts + 1) * cut_charge(n, cuts) / 2
        charges += linear * _LINE_CHARGE
        charges += _LAG_CHARGE * noise.parameters + _WALK_CHARGE * (self.trend == "walk")
        cost = float(cost / whole.redundancy + charges)
        return Fit(self.trend, bounds, pieces * sample.sizes, noise, innovations, cost, charges)


def _variances(residuals: Floats, present: np.ndarray) -> Floats:
    """Of columns whose noise is 1 or more, with the wild rows drawn in."""
    squares, counts = np.square(residuals), np.maximum(present.sum(axis=0), 1)
    variances, reach = 2 * median(thinned(squares, 2000)), np.ones(squares.shape[1])
    for _ in range(3):
        if np.array_equal(reach, reach := _WILD_SQUARE * np.maximum(variances, 1).round(1)):
            break
        variances = np.minimum(squares, reach).sum(0) / counts
    return variances
