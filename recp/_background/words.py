"""The background in a sentence."""

import numpy as np

from recp._background.background import Background
from recp._kernels import kalman
from recp._model.model import AVERAGED, EVOLVING, LAGS
from recp._model.sample import autocorrelations

_TRENDS = {
    "none": "a level",
    "linear": "a straight line",
    "smooth": "a smooth curve",
    "walk": "a random walk",
}
_HEAVY = 1 / 6  # Student's law with six degrees of freedom has twice the normal's kurtosis.
DRIFT = "A slow drift or autocorrelation, with no change, fits nearly as well"


def sentence(background: Background, *, filtered: bool, clustering: bool) -> str:
    """What it is, and how to overrule what was not given."""
    asked, words, overruling = background.asked, _TRENDS[background.trend], []
    if filtered and background.shapes:
        rows = round(background.shapes.length * background.spacing)
        return (
            f"a shape that repeats about every {rows:,} rows; whole cycles are compared. "
            "Overrule with trend='none', period=None"
        )
    if asked.trend == "auto" and background.trend != "none":
        overruling.append("trend='none'")
    if background.period is not None:
        words += f" with {_season(background)}"
        overruling += ["period=None"] * (asked.period == "auto")
    if not background.is_level:
        powers = background.stretch.scaled.transform.powers
        scales = [name for name, p in (("logarithms", 0), ("square roots", 0.5)) if p in powers]
        some = " of some columns" * (len(set(powers)) > 1)
        words += f", in {' and '.join(scales)}{some}" * bool(scales)
    traits = []
    if filtered and background.sampled.model.parts[:, LAGS].any():
        traits.append(f"is {autocorrelation(background)}")
        if rows := round(background.sampled.model.parts[:, AVERAGED].max() * background.spacing):
            traits[-1] += f", as in a moving average of {rows} rows"
    if (filtered or not background.is_level) and _has_heavy_tails(background):
        traits.append("has heavy tails")
    traits += ["comes in clusters of high and low volatility"] * clustering
    words += f"; the noise {_joined(traits)}" if traits else ", under independent noise"
    held = len(background.series.values) - len(background.kept)
    cells = 0 if background.carried is None else background.carried.sum()
    if counts := [f"{k:,} {name}" for k, name in ((held, "rows"), (cells, "cells")) if k]:
        words += f". {_joined(counts)} repeat the one before; a value carried forward counts once"
    return words + f". Overrule with {', '.join(overruling)}" * bool(overruling)


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _season(background: Background) -> str:
    model, periods = background.stretch.model, np.atleast_1d(background.period or ()).tolist()
    names = [f"{period:g}" for period in periods if period not in background.times.trading_days]
    what = "an evolving season" if model.parts[:, EVOLVING].any() else "a season"
    found = [f"{what} of {_joined(names)} rows"] if names else []
    return " and ".join(found + ["a trading-day effect"] * (len(names) < len(periods)))


def _has_heavy_tails(background: Background) -> bool:
    return bool(np.median(background.stretch.model.parameters[:, kalman.TAILS]) > _HEAVY)


def autocorrelation(background: Background) -> str:
    """Of what the trend and the season leave, in the stream and at the lag where it is largest."""
    stretch = background.stretch
    noise = np.nan_to_num(stretch.noise[stretch.model.parts[:, LAGS] > 0])
    reach = 4 * noise.std(axis=1, keepdims=True)
    found = autocorrelations(noise.clip(-reach, reach), int(stretch.model.parts[:, LAGS].max()))
    stream, lag = np.unravel_index(np.abs(found).argmax(), found.shape)
    most = "up to " * (len(stretch.model.parts) > 1)
    return f"autocorrelated ({most}{found[stream, lag]:.2f} at lag {lag + 1})"
