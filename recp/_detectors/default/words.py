"""The background in a sentence."""

import numpy as np

from recp._base.fit import Fit
from recp._base.options import Asked
from recp._base.types import Floats

_TRENDS = {
    "none": "a level",
    "linear": "a straight line",
    "smooth": "a smooth curve",
    "walk": "a random walk",
}
DRIFT = "A slow drift or autocorrelation, with no change, fits nearly as well"


def sentence(fit: Fit, asked: Asked, values: Floats, *, clustering: bool = False) -> str:
    """What it is for these ``values``, and how to overrule what was not given."""
    traits, words, overruling = fit.traits, _TRENDS[fit.trend_name], []
    if traits.cycle:
        return (
            f"a shape that repeats about every {traits.cycle:,} rows; whole cycles are compared. "
            "Overrule with trend='none', period=None, block_size=1"
        )
    if asked.trend == "auto" and fit.trend_name != "none":
        overruling.append("trend='none'")
    if fit.period is not None:
        words += f" with {_season(fit)}"
        overruling += ["period=None"] * (asked.period == "auto")
    powers = fit.transform.powers
    if scales := [name for name, p in (("logarithms", 0), ("square roots", 0.5)) if p in powers]:
        words += f", in {' and '.join(scales)}" + " of some columns" * (len(set(powers)) > 1)
        words += " from a fitted floor or ceiling" * (
            not fit.transform.is_from_zero(values)[powers < 1].all()
        )
    noise = []
    if traits.autocorrelation:
        most = "up to " * (len(powers) > 1)
        noise.append("is autocorrelated ({}{:.2f} at lag {})".format(most, *traits.autocorrelation))
    noise += ["has heavy tails"] * traits.has_heavy_tails
    noise += ["comes in clusters of high and low volatility"] * clustering
    words += f"; the noise {_joined(noise)}" if noise else ", under independent noise"
    held = 0 if fit.readings is None else len(values) - len(fit.readings)
    if counts := [f"{k:,} {name}" for k, name in ((held, "rows"), (traits.carried, "cells")) if k]:
        words += f". {_joined(counts)} repeat the one before; a value carried forward counts once"
    return words + f". Overrule with {', '.join(overruling)}" * bool(overruling)


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _season(fit: Fit) -> str:
    periods = np.atleast_1d(fit.period or ()).tolist()
    names = [f"{period:.5g}" for period in periods if period not in fit.traits.trading_days]
    what = "an evolving season" if fit.traits.is_evolving else "a season"
    found = [f"{what} of {_joined(names)} rows"] if names else []
    return " and ".join(found + ["a trading-day effect"] * (len(names) < len(periods)))
