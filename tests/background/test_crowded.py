"""Wide tables in which the ranks' changes stand in for the model's."""

import numpy as np
import pytest
from recp._background.crowded import _log_innovation_variances

import recp
from benchmarks.scenarios import ar1
from recp._results.result import findings_of
from tests.support import at_most, generators

N, D = 600, 10
UNCHANGED = {
    "autocorrelated columns": lambda rng: ar1(rng, N, D, 0.4),
    "a common factor": lambda rng: ar1(rng, N, 1, 0.8) + rng.normal(size=(N, D)),
    "lines": lambda rng: np.outer(np.arange(N) / 50, rng.normal(size=D)) + rng.normal(size=(N, D)),
}


@pytest.mark.parametrize("name", UNCHANGED)
def test_stairs_that_the_ranks_cut_into_a_background_are_no_changes(name):
    results = [recp.divisive(UNCHANGED[name](rng), n_jobs=1) for rng in generators(4)]
    assert not any(findings_of(each).details.get("crowded") for each in results)
    assert sum(len(each.change_points) > 0 for each in results) <= at_most(0.07, 4)


def test_many_true_steps_take_the_quick_way(rng):
    X = np.repeat(2 * rng.normal(size=(20, D)), 30, axis=0) + rng.normal(size=(N, D))
    result = recp.divisive(X)
    assert findings_of(result).details["crowded"]
    assert set(range(30, N, 30)) <= set(result.change_points)


@pytest.mark.parametrize("phi", [0, 0.5, 0.95])
def test_the_spectrum_gives_the_variance_of_the_innovations(rng, phi):
    logs = _log_innovation_variances(3 * ar1(rng, 4000, D, phi))
    assert logs.mean() == pytest.approx(np.log(9), abs=0.05)
