"""The nearest ``trend`` and ``period`` to a model, and what each ``trend`` allows."""

import numpy as np

from recp._base.options import Period
from recp._kernels import kalman
from recp._model.model import LAGS, LINE, SMOOTH, WALK, Model
from recp._model.parts import Allowed

#: The 5% point of n(1 − ρ) if the series is a walk (Dickey and Fuller's).
_DICKEY_FULLER = 14.1
_FEW = 1 / 8  # Of many streams, a few always wander through steps that were too faint to place.
_NOISE = Allowed().least[LAGS:], Allowed().most[LAGS:]
#: The least and the most of each of the model's parts.
TREND_PARTS = {
    name: (least + _NOISE[0], most + _NOISE[1])
    for name, least, most in [
        ("auto", (0, 0, 0), (1, 1, 1)),
        ("none", (0, 0, 0), (0, 0, 0)),
        ("linear", (1, 0, 0), (1, 0, 0)),
        ("smooth", (1, 0, 1), (1, 0, 1)),
        ("walk", (1, 1, 0), (1, 1, 0)),
    ]
}


def trend_of(model: Model) -> str:
    """Of the streams that wander most."""
    parts, own, span = model.parts > 0, model.parameters, model.sample.span
    reach = max(span / 10, 1)  # What moves most in a tenth of the series gives the name.
    by_walk = own[:, kalman.WALK] * reach
    by_curve = own[:, kalman.SLOPE] * reach**3 / 3 + own[:, kalman.CURVATURE] * reach**5 / 20
    # An autoregression's coefficients sum to 1 − Π(1 − r) over its partial autocorrelations.
    returning = np.prod(1 - own[:, kalman.PARTIAL :], axis=1)
    is_unit_root = parts[:, LAGS] & (returning < min(_DICKEY_FULLER / span, 0.1))
    walks = (parts[:, WALK] & (by_walk >= by_curve)) | (is_unit_root & ~parts[:, SMOOTH])
    if walks.mean() > _FEW:
        return "walk"
    if parts[:, SMOOTH].mean() > _FEW:
        return "smooth"
    return "linear" if model.is_bent or parts[:, LINE].mean() > _FEW else "none"


def periods_of(model: Model, spacing: float) -> Period:
    """In rows of the series, of which ``spacing`` lie between two readings."""
    found = sorted({round(period * spacing, 8) for period, _ in model.regressors.harmonics})
    periods = tuple(int(each) if each == int(each) else float(each) for each in found)
    return periods if len(periods) > 1 else periods[0] if periods else None
