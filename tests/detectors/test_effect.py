"""The effect at a known date."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import recp
from benchmarks.everyday import ar1
from recp._cli.main import main
from tests.support import at_least, at_most, generators, shared

T = np.arange(240)
MONTHS = pd.date_range("2000-01-01", periods=240, freq="MS")
BACKGROUNDS = {
    "autoregression": lambda rng: ar1(rng, 240, 0.7),
    "walk": lambda rng: rng.normal(size=240).cumsum(),
    "season on a line": lambda rng: 0.05 * T + 3 * np.sin(T * np.pi / 6) + rng.normal(size=240),
}


@pytest.mark.parametrize("name", BACKGROUNDS)
def test_intervals_cover_a_step_and_nothing_is_seldom_an_effect(name):
    series = [BACKGROUNDS[name](rng) for rng in generators(40)]
    assert sum(recp.effect(x, 130).p_value < 0.05 for x in series) <= at_most(0.06, 40)
    found = [recp.effect(x + 3 * (T >= 130), 130) for x in series]
    assert sum(e.interval[0] < 3 < e.interval[1] for e in found) >= at_least(0.94, 40)
    assert np.median([e.standard_error for e in found]) < 1.3


def test_among_independent_rows_it_is_the_difference_of_the_means(rng):
    x = rng.normal(size=240) + (T >= 100)
    found = recp.effect(x, 100, trend="none", period=None)
    assert found.estimate == pytest.approx(x[100:].mean() - x[:100].mean(), abs=0.03)
    assert found.standard_error == pytest.approx(np.sqrt(1 / 100 + 1 / 140), rel=0.25)


def test_a_slope_a_spell_and_another_change_are_told_apart(rng):
    x = rng.normal(size=240) + 8 * (T >= 50)
    assert recp.effect(x + 0.2 * (T - 149).clip(0), 150, shape="slope").estimate == pytest.approx(
        0.2, abs=0.02
    )
    spell = recp.effect(x - 4 * (T >= 150) * (T < 170), 150, until=170)
    assert (spell.estimate, spell.rows) == (pytest.approx(-4, abs=0.8), (150, 170))
    both = recp.effect(x + (T >= 150) * (5 + 0.1 * (T - 149)), 150, shape="both").to_frame()
    assert both["estimate"][["step", "slope"]].tolist() == pytest.approx([5, 0.1], rel=0.2)


def test_a_control_takes_what_it_shares(rng):
    control = rng.normal(size=240).cumsum() + 6 * (T >= 120)
    y = 2 * control + rng.normal(size=240)
    assert recp.effect(y, 120).estimate > 6
    assert abs(recp.effect(y, 120, covariates=control).estimate) < 1


def test_labels_and_rows_agree_and_a_pickle_keeps_all(rng):
    y = pd.Series(50 + rng.normal(size=240) - 5 * (T >= 120), MONTHS)
    found = recp.effect(y, "2010-01")
    assert found.estimate == recp.effect(y, 120).estimate
    assert found.relative == pytest.approx(-0.1, abs=0.01)
    stored = pickle.loads(pickle.dumps(found))
    assert repr(stored) == repr(found)
    assert "2010-01-01" in repr(found)
    course = stored.plot().lines[1].get_ydata()
    assert (len(course), course.mean()) == (120, pytest.approx(50, abs=0.5))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"at": "1990"}, "no row before"),
        ({"at": "2030"}, "no row from"),
        ({"at": "soon"}, "no label"),
        ({"at": 1983}, "as text"),
        ({"at": 100, "until": 90}, "too few rows"),
        ({"at": 100, "shape": "wave"}, "shape"),
    ],
)
def test_a_bad_date_or_shape_is_refused(rng, options, words):
    with pytest.raises(ValueError, match=words):
        recp.effect(pd.Series(rng.normal(size=240), MONTHS), **options)


def test_the_seat_belt_law_saved_a_fifth_of_the_drivers():
    table = pd.read_csv(shared("data/history.csv.gz"), parse_dates=["date"], index_col="date")
    found = recp.effect(np.log(table["value"][table["series"] == "driver casualties"]), "1983-02")
    assert (found.estimate, found.standard_error) == pytest.approx((-0.24, 0.045), abs=0.025)


def test_the_command_gives_the_same_and_draws_it(rng, tmp_path, capfd):
    y = pd.Series(rng.normal(size=240) + 2 * (T >= 120), MONTHS.rename("month"), name="y")
    y.to_csv(path := tmp_path / "y.csv")
    flags = ["--at", "2010-01", "--format", "json", "--plot", str(tmp_path / "y.png")]
    assert main(["effect", str(path), *flags]) == 0
    written = json.loads(capfd.readouterr().out)[0]
    assert written["estimate"] == pytest.approx(recp.effect(y, 120).estimate)
    assert (tmp_path / "y.png").read_bytes()[1:4] == b"PNG"
