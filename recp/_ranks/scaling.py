"""Centring and scaling that survive huge offsets, extreme units and outliers."""

import numpy as np

from recp._base.types import Floats, Ints


def to_unit_range(values: Floats) -> tuple[Floats, int]:
    """Divide, exactly, by the power of two that brings all into [−1, 1]; give its exponent."""
    exponent = int(np.frexp(np.abs(values).max())[1])
    return np.ldexp(values, -exponent), exponent


def columns_to_unit_range(values: Floats) -> tuple[Floats, Ints]:
    """`to_unit_range` of each column alone."""
    exponents = np.frexp(np.abs(values).max(axis=0))[1]
    return np.ldexp(values, -exponents), exponents


def normalised(values: Floats) -> tuple[Floats, int]:
    """`to_unit_range` of the columns less their medians."""
    halves = values / 2  # Differences of halves cannot overflow.
    scaled, exponent = to_unit_range(halves - np.median(halves, axis=0))
    return scaled, exponent + 1


def standardised(values: Floats) -> Floats:
    """Columns less their medians, over their interquartile ranges."""
    scaled = columns_to_unit_range(values)[0]
    lower, middle, upper = np.quantile(scaled, [0.25, 0.5, 0.75], axis=0)
    centred = scaled - middle
    # A column that is mostly one value has no interquartile range.
    fallback = np.sqrt(np.square(centred).mean(axis=0))
    spread = np.where(upper > lower, upper - lower, np.where(fallback > 0, fallback, 1))
    result: Floats = centred / np.maximum(spread, 1e-200)
    return result


def varying_columns(values: Floats) -> Floats:
    """Without the constant columns, which would only add grid noise; one is kept if all are."""
    varies = (values != values[0]).any(axis=0)
    if varies.all():
        return values
    return values[:, varies] if varies.any() else values[:, :1]
