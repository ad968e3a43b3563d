"""Centring and scaling that survive huge offsets, extreme units and outliers."""

from collections.abc import Sequence

import numpy as np

from recp._base.arrays import thinned
from recp._base.types import Floats, Ints
from recp._kernels.columns import standardise

_ABSURD = 1e4  # Times the usual range.
_SAMPLE_ROWS = 8000  # Spread over the whole series: time against the error of a quantile.


def to_unit_range(values: Floats) -> tuple[Floats, int]:
    """Divide, exactly, by the power of two that brings all into [−1, 1]; give its exponent."""
    exponent = int(np.frexp(np.abs(values).max())[1])
    return np.ldexp(values, -exponent), exponent


def columns_to_unit_range(values: Floats) -> tuple[Floats, Ints]:
    """`to_unit_range` of each column alone."""
    exponents = np.frexp(np.fmax.reduce(np.abs(values)))[1]
    return np.ldexp(values, -exponents), exponents


def tamed(values: Floats) -> tuple[Floats, Ints]:
    """`columns_to_unit_range`, in which no absurd value takes the others' digits. NaN stays."""
    # NumPy reduces a few long columns many times sooner if each is contiguous.
    values, exponents = columns_to_unit_range(np.asfortranarray(values))
    sample, shares = thinned(values, _SAMPLE_ROWS), (0.05, 0.5, 0.95)
    has_gaps = np.isnan(sample).any()
    low, middle, high = np.nanquantile(values, shares, 0) if has_gaps else quantiles(sample, shares)
    reach = np.where(high > low, _ABSURD * (high - low), 2)
    values, more = columns_to_unit_range(values.clip(middle - reach, middle + reach))
    return values, exponents + more


def distinct(values: Floats) -> tuple[Ints, Ints]:
    """The columns that vary and repeat no other, or else the first; and each one's place among
    them, which is −1 for a constant. NaN is passed over.
    """
    columns = np.asfortranarray(values).T
    varies = np.fmax.reduce(columns, axis=1) > np.fmin.reduce(columns, axis=1)
    varies[0] |= not varies.any()
    firsts: dict[object, int] = {}
    sources = np.full(len(columns), -1)
    for place in np.flatnonzero(varies).tolist():
        key = columns[place].tobytes() if len(columns) > 1 else b""
        sources[place] = firsts.setdefault(key, len(firsts))
    return np.unique(np.where(varies, sources, len(firsts)), return_index=True)[1][
        : len(firsts)
    ], sources


def normalised(values: Floats) -> tuple[Floats, int]:
    """`to_unit_range` of the columns less their medians."""
    halves = values / 2  # Differences of halves cannot overflow.
    scaled, exponent = to_unit_range(halves - median(halves))
    return scaled, exponent + 1


def quantiles(values: Floats, shares: Sequence[float]) -> list[Floats]:
    """Of each column, as `numpy.quantile` gives them, at a fraction of its overhead."""
    ordered, found = np.sort(values.T), []
    for share in shares:
        below, part = divmod(share * (len(values) - 1), 1)
        low, high = ordered[..., int(below)], ordered[..., int(below) + (part > 0)]
        found.append(low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part))
    return found


def median(values: Floats) -> Floats:
    return quantiles(values, (0.5,))[0]


def standardised(values: Floats) -> Floats:
    """Columns less their medians, over their interquartile ranges."""
    columns = np.ascontiguousarray(columns_to_unit_range(values)[0].T, float)
    standardise(columns, np.sort(columns))
    return columns.T


def varying_columns(values: Floats) -> Floats:
    """Without the constant columns, which would only add grid noise; one is kept if all are."""
    varies = (values != values[0]).any(axis=0)
    if varies.all():
        return values
    return values[:, varies] if varies.any() else values[:, :1]
