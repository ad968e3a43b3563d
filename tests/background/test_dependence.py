import numpy as np
import pytest

import recp
from benchmarks import scenarios
from recp._dependence.blocks import choose_blocks
from recp._dependence.drift import drifts
from tests.support import near


def share_with_blocks(draw, count=40):
    return np.mean(
        [choose_blocks(draw(np.random.default_rng(s)), 20).size > 1 for s in range(count)]
    )


@pytest.mark.parametrize("name", scenarios.NULLS)
def test_independent_rows_get_single_rows(name):
    assert share_with_blocks(scenarios.NULLS[name]) <= 0.15


@pytest.mark.parametrize("name", ["mean_1d", "variance_1d", "volatility_20d", "dirichlet_20d"])
def test_changes_are_not_taken_for_dependence(name):
    assert share_with_blocks(lambda rng: scenarios.CHANGES[name](rng)[0]) <= 0.25


@pytest.mark.parametrize("name", scenarios.DEPENDENT_NULLS)
def test_dependent_rows_get_blocks(name):
    assert share_with_blocks(scenarios.DEPENDENT_NULLS[name]) >= 0.85


@pytest.mark.parametrize(
    ("draw", "reason"), [(scenarios.ar1, "in level"), (scenarios.garch, "volatility")]
)
def test_the_result_says_why_and_repeats(rng, draw, reason):
    X = draw(rng, 900) + np.repeat([0, 2, 0], 300)[:, None]
    result = recp.divisive(X)
    assert result.block_size > 1
    assert reason in result.block_reason
    assert near(result.change_points, [300, 600], 10)
    again = recp.divisive(X, **result.settings)
    assert (again.to_frame().equals(result.to_frame()), again.rejected) == (True, result.rejected)


def test_the_papers_statistics_warn_of_a_series_that_wanders(rng):
    with pytest.warns(UserWarning, match="trend='auto'"):
        recp.divisive(rng.normal(size=1000).cumsum(), ranks="marginal")


def test_a_trend_in_stairs_is_told_from_real_stairs(rng):
    noise, bounds = rng.normal(size=(600, 1)), np.arange(0, 601, 100)
    assert drifts(noise + np.arange(600)[:, None] / 50, bounds)
    assert not drifts(noise + np.arange(600)[:, None] // 100 * 2, bounds)
