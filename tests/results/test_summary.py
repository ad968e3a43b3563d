"""The tables and figures for a paper."""

import re
import shutil
import subprocess
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import recp
from recp._results import least_squares
from recp._results.report.summary import with_error
from recp._results.result import findings_of
from tests.results.test_diagnostics import with_changes
from tests.support import steps

ODD = r"a_b & 5% $x^2$ #1 {\end} ~<i>|[*]"


@pytest.fixture
def result(rng):
    frame = pd.DataFrame(steps(rng, (0, 6)), pd.date_range("2020", periods=120), [ODD, "b"])
    return recp.divisive(frame * [1, 0.01], level=0.01)


def with_an_edge(result):
    regimes = with_changes(result, (30, "spread"), (60, "step"), details={"regimes": "level"})
    return with_changes(result, (60, "step"), regimes=findings_of(regimes))


def test_the_frames(result):
    (change,) = result.summary().to_frame().to_dict("records")
    assert (change["label"], change["kind"]) == (pd.Timestamp("2020-03-01"), "level")
    assert change["interval_first_label"] <= change["label"] <= change["interval_last_label"]
    means = result.segments()[change["measure"].replace("level of ", "mean_")]
    assert change["size"] == pytest.approx(means[1] - means[0], rel=0.02)
    assert result.summary().to_frame("segments").equals(result.segments())
    with pytest.raises(ValueError, match="'changes', 'segments'"):
        result.summary().to_frame("both")


def test_standard_errors_cover_a_step_and_a_ratio(rng):
    scores = []
    for _ in range(100):
        y = rng.normal(size=200) * np.repeat([1, 3], 100) + np.repeat([0, 2], 100)
        plain = recp.divisive(y, ranks="none", block_size=1, n_changes=0)
        sizes = [findings_of(with_changes(plain, (100, v))) for v in ("step", "volatility")]
        _, *numbers = zip(*(each.descriptions()[0].size for each in sizes), strict=True)
        scores.append((np.array(numbers[0]) - [2, 3]) / numbers[1])
    assert np.std(scores, axis=0) == pytest.approx([1.05, 1.05], abs=0.25)


def test_every_form_has_the_dates_and_escapes_names(result):
    summary = result.summary()
    for text in (repr(summary), summary._repr_html_(), summary.to_latex(), summary.to_markdown()):
        assert all(part in text for part in ("2020-03-01 to 2020-03-01", "2020-02-29", "0.005"))
    assert "<i>" not in summary._repr_html_()
    assert r"a\_b \& 5\% \$x\textasciicircum{}2\$ \#1" in summary.to_latex()
    for table in re.findall(r"(?m)(?:^\|.*\n)+", summary.to_markdown()):
        assert len({len(re.findall(r"(?<!\\)\|", line)) for line in table.splitlines()}) == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles(result, tmp_path, rng):
    none = recp.divisive(rng.normal(size=50), n_changes=0)
    many = recp.detect_many({"[a": steps(rng), "*": steps(rng, d=1)})
    body = "".join(each.summary().to_latex() for each in (with_an_edge(result), none, many))
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "paper.tex").write_text(head + body + r"\end{document}", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


@pytest.mark.parametrize(
    ("estimate", "error", "text"),
    [
        (-0.2512, 0.0463, "-0.251 (0.046)"),
        (1234.5, 210, "1,234 (210)"),
        (2.0, 0.0, "2.0000 (0.0000)"),
        (3e-12, 1e-13, "3e-12 (1e-13)"),
        (0.0, 0.0, "0 (0)"),
        (12.34, np.nan, "12.3"),
        (np.nan, np.nan, ""),
    ],
)
def test_an_estimate_is_rounded_to_its_error(estimate, error, text):
    assert with_error(estimate, error) == text


def test_many_series_share_one_table(rng):
    named = {"up": steps(rng, (0, 9), d=1), ("flat", 1): np.zeros(60), "empty": []}
    with pytest.warns(UserWarning, match="empty"):
        cohort = recp.detect_many(named, level=0.01)
    assert cohort.to_frame()[["series", "index", "kind"]].to_numpy().tolist() == [
        ["up", 60, "level"]
    ]
    assert list(cohort.summary().to_frame("segments")["series"]) == ["up", "up", ("flat", 1)]
    assert "1 change point in 2 series" in repr(cohort.summary())
    assert "'empty' failed" in cohort.summary().to_markdown()
    assert recp.detect_many({}).to_frame().empty
    with pytest.raises(TypeError, match="gave a int for 'up'"):
        recp.detect_many({"up": [1]}, lambda series: 1).to_frame()


def test_the_correlations_of_errors_are_those_of_the_sandwich(rng):
    x = 3 + rng.normal(size=200)
    y = x * np.repeat([1, 4], 100) + rng.normal(size=200)
    findings = findings_of(recp.bai_perron(y, x, n_changes=1))
    found = least_squares.correlations(findings.series, findings.fixed, np.array([0, 100, 200]))
    design = np.c_[np.ones(100), x[100:]]
    solver = np.linalg.pinv(design)
    scores = solver * (y[100:] - design @ solver @ y[100:])
    weights = (1 - np.abs(np.subtract.outer(*[np.arange(100)] * 2)) / 5).clip(0)
    covariance = scores @ weights @ scores.T
    assert found[2, 3] == pytest.approx(covariance[0, 1] / covariance.diagonal().prod() ** 0.5)
    assert not found[:2, 2:].any()


def boxes(texts):
    return [each.get_window_extent() for each in texts if each.get_text()]


@pytest.mark.parametrize("step", ["h", "D", "W", "MS", "QS", "YS"])
def test_a_small_figure_is_legible(rng, step):
    y = pd.Series(steps(rng, (0, 6), d=1)[:, 0], pd.date_range("1900", periods=120, freq=step))
    figure = Figure((3.5, 2.4), layout="constrained")
    ax = with_an_edge(recp.divisive(y)).plot(figure.subplots())
    ax.set_title("A title as wide as the figure")
    FigureCanvasAgg(figure).draw()
    key, dates = ax.get_legend().get_window_extent(), boxes(ax.get_xticklabels())
    assert not key.overlaps(ax.title.get_window_extent())
    assert key.x0 >= ax.bbox.x0
    assert len(dates) >= 2
    assert not any(a.overlaps(b) for a, b in pairwise(dates))


@pytest.mark.parametrize("size", [(9, 4.3), (3.5, 2.4)])
def test_a_heat_map_names_all_of_22_columns(rng, size):
    names = [f"country {i}" for i in range(22)]
    result = recp.divisive(pd.DataFrame(steps(rng, d=22), columns=names), ranks="none")
    ax = result.plot(Figure(size, layout="constrained").subplots())
    assert [each.get_text() for each in ax.get_yticklabels()] == names
