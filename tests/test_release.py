"""Programs and files made for a release keep working. Add to the references; never remake them."""

import inspect
import pickle

import pandas as pd
import pytest

import recp
from recp._cli import parser
from tests.support import ROOT, reference

REFERENCE = ROOT / "tests" / "reference"
#: The old default, given explicitly, keeps its meaning.
MOVED_TO_AUTO = {("divisive", "min_size"), ("agglomerative", "min_size")}


def promised(kind):
    parts = [reference(path.name).get(kind, {}) for path in REFERENCE.glob("interface*.json")]
    return {name: value for part in parts for name, value in part.items()}


def public_names():
    """Each with its parameters, as [name, kind, default]."""
    found = {name: getattr(recp, name) for name in recp.__all__}
    for home, owner in list(found.items()):
        if inspect.ismodule(owner) or inspect.isclass(owner):
            found |= {f"{home}.{name}": v for name, v in vars(owner).items() if name[0] != "_"}
    return {
        name: list(map(described, inspect.signature(value).parameters.values()))
        if inspect.isfunction(value)
        else []
        for name, value in found.items()
    }


def described(parameter):
    default = parameter.default
    shown = None if default is parameter.empty else getattr(default, "__name__", repr(default))
    return [parameter.name, parameter.kind.name, shown]


def flags():
    """Each with its choices."""
    commands = parser.build()._subparsers._group_actions[0].choices
    return {
        prefix + flag: list(each.choices or [])
        for command, prefix in (("detect", ""), ("effect", "effect "))
        for each in commands[command]._actions
        for flag in each.option_strings
    }


def test_released_calls_still_fit():
    now = public_names()
    for name, released in promised("names").items():
        released = [[*e[:2], "'auto'"] if (name, e[0]) in MOVED_TO_AUTO else e for e in released]
        positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[name][: len(positional)] == positional, name
        assert [each for each in released if each not in now[name]] == [], name
        assert [each for each in now[name] if each not in released and not each[2]] == [], name


def test_released_flags_still_parse():
    now = flags()
    for flag, choices in promised("flags").items():
        assert set(choices) <= set(now[flag]), flag


def test_nothing_became_public_by_accident():
    assert (set(public_names()), set(flags())) == (set(promised("names")), set(promised("flags")))


def test_every_kind_of_value_pickled_by_version_0_1_opens():
    values = pickle.loads((REFERENCE / "values-1.pickle").read_bytes())
    merged, slid, grouped = (values["cohort"][name] for name in ("merged", "slid", "grouped"))
    assert list(merged.cut(1).change_points) == list(merged.merges["boundary"][-1:]) == [8]
    assert (slid.trace[8], slid.threshold, len(slid.change_points)) == (1, 0.5, 1)
    assert len(slid.with_threshold(1).change_points) == 0
    assert list(grouped.segments()["group"]) == ["a", "b"]
    assert "empty" in str(values["cohort"].errors["failed"])
    assert values["rejected"].row == grouped.rejected.row
    assert (values["test"].statistic, values["scores"].precision) == (1, 0.5)
    assert isinstance(values["too large"], MemoryError)


@pytest.mark.parametrize("method", ["divisive", "agglomerative", "sliding_window"])
def test_json_of_format_1_opens(method):
    result = recp.load(REFERENCE / "results-1.json")[method]
    assert (result.method, result.settings["seed"]) == (method, 0)
    assert list(result.labels) == [pd.Timestamp("2020-01-09")]
    assert list(result.segments()["length"]) == [7, 8]
    assert result.confidence_intervals().tolist() == [[8, 8]]
    assert list(result.membership) == [0, -1, *[0] * 6, *[1] * 8]


def test_a_pickle_of_format_1_opens():
    result = pickle.loads((REFERENCE / "result-1.pickle").read_bytes())
    assert list(result.change_points) == [8]
    with pytest.warns(UserWarning, match="older recp"):
        assert list(result.explain()["kind"]) == ["location"]
