"""The series behind ``reference/backgrounds-N.*``, which hold what format N kept of them.

The values come from the legacy generator, whose stream NumPy has frozen. They are arrays, as
pandas' own pickles do not open in its older versions.
"""

import numpy as np
from scipy.signal import lfilter


def cases():
    """By name, the data and the options."""
    normal, t = np.random.RandomState(0).standard_normal, np.arange(160)
    step, wave = 1.0 * (t >= 90), np.sin(np.pi * t / 6)
    gappy = (0.1 * t + 6 * step)[:, None] + normal((160, 2))
    gappy[20:30, 0] = gappy[::17, 1] = np.nan
    several = np.c_[0.1 * t + 6 * step, -0.2 * np.abs(t - 50), 0 * t] + normal((160, 3))
    volatility = np.repeat([1, 4, 1, 3, 0.7, 4, 1, 5], 75)
    return {
        "level": (4 * step + normal(160), {}),
        "line": (0.1 * t + 6 * step + normal(160), {}),
        "kink": (0.3 * np.abs(t - 90) + normal(160), {"trend": "linear"}),
        "walk": (15 * step + normal(160).cumsum(), {"trend": "walk"}),
        "season": (5 * wave + 5 * step + normal(160), {}),
        "two seasons": (5 * (wave + (t % 7 < 2) + step) + normal(160), {"period": (7, 12)}),
        "logarithms": (np.exp(0.02 * t + 0.4 * (wave + step) + 0.04 * normal(160)), {}),
        "autocorrelation": (9 * step + lfilter([1], [1, -0.6], normal(160)), {}),
        "clustering": (volatility * normal(600), {}),
        "several columns": (several, {}),
        "gaps": (gappy, {"missing": "keep"}),
        "dropped rows": (gappy, {"missing": "drop"}),
    }


def later_cases():
    """From format 3 on. By name, the detector, the data and the options."""
    normal, t = np.random.RandomState(1).standard_normal, np.arange(160)
    step, market = 1.0 * (t >= 90), normal(160)
    kept = ("level", "kink", "walk", "logarithms", "clustering", "gaps")
    return {name: ("divisive", *cases()[name]) for name in kept} | {
        "regression": ("divisive", (1 + 2 * step) * market + normal(160), {"covariates": market}),
        "papers": ("divisive", 3 * step + normal(160), {"ranks": "halton"}),
        "merges": ("agglomerative", 0.1 * t + 6 * step + normal(160), {"trend": "linear"}),
        "windows": ("sliding_window", 3 * step + normal(160), {"window": 20, "statistic": "ks"}),
    }
