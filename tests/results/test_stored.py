"""What was stored comes back as it was. Never remake the references."""

import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import recp
from recp._base.fit import Profile
from tests.results.stored import cases, later_cases
from tests.support import ROOT, reference, run_python

#: By format and name: the detector, the data and the options.
CASES = {(2, name): ("divisive", *case) for name, case in cases().items()}
CASES |= {(3, name): case for name, case in later_cases().items()}
DOCUMENTS = {version: reference(f"backgrounds-{version}.json") for version in (2, 3)}
COVERAGES = 0.3, 0.8, 0.95, 0.999


def pickled(version, name):
    return pickle.loads((ROOT / f"tests/reference/backgrounds-{version}.pickle").read_bytes())[name]


def loaded(document, folder, case=None):
    (path := folder / "result.json").write_text(json.dumps(document))
    data = {"data": case[1], "covariates": case[2].get("covariates")} if case else {}
    return recp.load(path, **data)


def column(document, name):
    return [np.nan if each[name] is None else each[name] for each in document["change_points"]]


def both_answers(result, document):
    return [(result, document)] + [(result.regimes, document["regimes"])] * bool(
        document["regimes"]
    )


def assert_same_changes(result, document):
    assert result.change_points.tolist() == column(document, "index")
    assert result.views == column(document, "view")
    np.testing.assert_array_equal(result.p_values, column(document, "p_value"))
    np.testing.assert_array_equal(result.statistics, column(document, "statistic"))
    assert json.loads(json.dumps(result.settings)) == document["settings"]


def assert_usable(result, X):
    fitted = np.asarray(result.fitted())
    assert fitted.shape == np.shape(X)
    assert np.nanvar(X - fitted) <= 1.01 * np.nanvar(X, axis=0).mean()
    assert set(result.explain()["change"]) == set(result.change_points)
    for each in (result, result.regimes):
        first, last = each.confidence_intervals(0.8).T
        assert ((first <= each.change_points) & (each.change_points <= last)).all()
    assert result.plot(Figure().subplots()).lines


@pytest.mark.parametrize("has_data", [False, True])
@pytest.mark.parametrize("key", CASES, ids=str)
def test_old_json_gives_back_all_that_it_holds(key, has_data, tmp_path):
    document = DOCUMENTS[key[0]][key[1]]["document"]
    result = loaded(document, tmp_path, CASES[key] if has_data else None)
    for each, own in both_answers(result, document):
        assert_same_changes(each, own)
        assert each.confidence_intervals().tolist() == column(own, "interval")
        again = json.loads(each.to_json())
        assert column(again, "what_changed") == column(own, "what_changed")
        assert again["segments"] == own["segments"]
    if has_data:
        assert_usable(result, CASES[key][1])


@pytest.mark.parametrize("key", CASES, ids=str)
def test_an_old_pickle_warns_once_of_what_it_never_held(key):
    result, document = pickled(*key), DOCUMENTS[key[0]][key[1]]["document"]
    result = pickle.loads(pickle.dumps(result))  # That works nothing out.
    for each, own in both_answers(result, document):
        assert_same_changes(each, own)
    with warnings.catch_warnings(record=True, action="always") as said:
        assert_usable(result, CASES[key][1])
    assert ["older recp" in str(each.message) for each in said] == [True]


def test_an_old_pickle_keeps_its_coefficients():
    stored = pd.DataFrame(DOCUMENTS[3]["regression"]["document"]["segments"]).filter(like="_0")
    pd.testing.assert_frame_equal(pickled(3, "regression").segments()[stored.columns], stored)


@pytest.mark.parametrize("name", later_cases())
def test_format_4_opens_whole(name, tmp_path):
    document, case = reference("backgrounds-4.json")[name]["document"], later_cases()[name]
    for result in (pickled(4, name), loaded(document, tmp_path, case)):
        assert json.loads(result.to_json()) == document
    assert_usable(pickled(4, name), case[1])


@pytest.mark.parametrize("name", later_cases())
def test_a_stored_result_needs_no_model(name, tmp_path, monkeypatch):
    detector, X, options = case = later_cases()[name]
    result = getattr(recp, detector)(X, **options)
    monkeypatch.setattr(recp, "_refit", None, raising=False)
    document, again = json.loads(result.to_json()), pickle.loads(pickle.dumps(result))
    for other in (again, loaded(document, tmp_path), loaded(document, tmp_path, case)):
        assert repr(other) == repr(result)
        assert json.loads(other.to_json()) == document
        for own, its in ((result, other), (result.regimes, other.regimes)):
            for level in COVERAGES:
                assert np.array_equal(
                    own.confidence_intervals(level), its.confidence_intervals(level)
                )
    for own, its in ((result, again), (result.regimes, again.regimes)):
        np.testing.assert_array_equal(its.fitted(), own.fitted())
        np.testing.assert_array_equal(its.innovations(), own.innovations())
        pd.testing.assert_frame_equal(its.explain(None), own.explain(None), check_exact=True)
        its.plot(Figure().subplots(), profile=True)


def test_opening_a_pickle_imports_no_model(tmp_path):
    (path := tmp_path / "result").write_bytes(pickle.dumps(recp.divisive(cases()["line"][0])))
    script = f"""
import pickle, sys
result = pickle.load(open({str(path)!r}, "rb"))
repr(result), result.explain(), result.segments(), result.confidence_intervals(0.5)
print(len(result.change_points), [name for name in sys.modules if "recp._model" in name])
"""
    assert run_python("-c", script).stdout.strip() == "1 []"


@given(st.lists(st.floats(0, 60), max_size=40), st.integers(0, 40), st.floats(0.01, 0.999999))
def test_a_profile_keeps_every_interval_of_the_whole_curve(shortfalls, peak, confidence):
    curve = np.insert(np.array(shortfalls, float), min(peak, len(shortfalls)), 0)
    inside = np.flatnonzero(curve <= -np.log(1 - np.sqrt(confidence)))
    profile = Profile.of(np.arange(len(curve)), curve)
    assert profile.interval(confidence) == (inside[0], inside[-1])


def test_a_change_does_not_borrow_the_interval_of_one_that_was_merged_away():
    rows = np.arange(900)
    noise = np.random.default_rng(2).normal(size=900) * np.where(rows < 700, 1, 8)
    result = recp.divisive(0.02 * rows + 1.2 * (rows >= 250) + noise, min_effect=1.3)
    assert result.change_points == pytest.approx([700], abs=3)
    assert np.ptp(result.confidence_intervals()) < 10
