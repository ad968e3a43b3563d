"""The gain of one joint shock, against SciPy's densities."""

import numpy as np
import pytest
from scipy import stats

from recp._kernels import kalman
from recp._model import smoothing
from recp._model.joint_tails import joint_gains
from recp._model.model import KINK, STEP, Shift
from recp._model.parts import white_noise
from recp._model.sample import Sample


def test_the_gain_is_the_ratio_of_the_densities(rng):
    values = rng.standard_t(4, (3, 200))
    values[:, [50, 120]] = 12
    unchanged = white_noise(Sample.of(values)).fitted()
    model = unchanged.with_shifts([Shift(50, STEP, np.ones(3)), Shift(120, KINK, np.ones(3))])
    errors, tails = (
        smoothing.run(unchanged).standardised[:, 50],
        unchanged.parameters[:, kalman.TAILS],
    )
    joint = stats.multivariate_t(np.zeros(3), df=1 / tails.mean()).logpdf(errors)
    expected = joint - stats.t.logpdf(errors, 1 / tails).sum()
    assert expected > 5
    assert joint_gains(model, unchanged) == pytest.approx([expected, 0])
