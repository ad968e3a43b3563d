"""Both routes from R. rpy2 runs in a child process, since an embedded R takes over its signals."""

import importlib.util
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recp
from recp._r import codec
from tests.support import ROOT, SHARED, run_python, shared, unavailable


def need_r(*packages):
    script = "; ".join(f"loadNamespace('{name}')" for name in ("base", *packages))
    if (
        not shutil.which("Rscript")
        or subprocess.run(["Rscript", "-e", script], capture_output=True).returncode
    ):
        unavailable(f"needs R, with {', '.join(packages) or 'base'}")


def in_rpy2(script):
    need_r("testthat")
    if importlib.util.find_spec("rpy2") is None:
        unavailable("needs rpy2")
    run = run_python("-c", script)
    assert run.returncode == 0, run.stdout + run.stderr
    return run


@given(
    st.lists(st.floats(), min_size=2, max_size=6),
    st.text(st.characters(min_codepoint=1, codec="utf-8")),
)
def test_the_codec_reads_what_it_writes(numbers, text):
    matrix = np.array([numbers, numbers[::-1]])
    found = codec.decode(
        codec.encode({"a": matrix, "b": {"text": text, "none": None, "m": matrix}})
    )
    np.testing.assert_array_equal(found["b"]["m"], matrix)
    assert (found["b"]["text"], found["b"]["none"]) == (text, None)


def test_the_r_package_passes_r_cmd_check(tmp_path):
    need_r("reticulate", "testthat", "rmarkdown", "clue", "energy", "xts", "broom", "ggplot2")
    need_r("Biobase", "DNAcopy", "SummarizedExperiment")
    options = {"cwd": tmp_path, "capture_output": True, "text": True}
    options["env"] = os.environ | {"RETICULATE_PYTHON": sys.executable, "CI": "true"}
    options["env"]["RECP_DATA_DIR"] = str(shared("data"))  # The check loads the data sets.
    built = subprocess.run(["R", "CMD", "build", ROOT / "r_bridge"], **options)
    assert built.returncode == 0, built.stdout + built.stderr
    (archive,) = tmp_path.glob("*.tar.gz")
    # Building ran the vignette. With no repositories, the check asks no server about packages.
    (tmp_path / "profile").write_text(f"options(repos = c(CRAN = '{tmp_path.as_uri()}'))\n")
    (tmp_path / "src/contrib").mkdir(parents=True)
    (tmp_path / "src/contrib/PACKAGES").touch()
    options["env"]["R_PROFILE_USER"] = str(tmp_path / "profile")
    check = subprocess.run(
        ["R", "CMD", "check", "--no-manual", "--no-vignettes", archive], **options
    )
    assert "Status: OK" in check.stdout, check.stdout


def test_the_packages_own_tests_pass_in_an_embedded_session(monkeypatch):
    if (SHARED / "data").exists():
        monkeypatch.setenv("RECP_DATA_DIR", str(SHARED / "data"))
    in_rpy2("""
import recp.r
from rpy2.robjects import r
recp.r.install()
recp.r.install()
r('testthat::test_dir("r_bridge/tests/testthat", reporter = "check")')
""")


def test_python_passes_r_objects_and_gets_r_lists():
    run = in_rpy2("""
import numpy, pytest, recp.r
from rpy2.robjects import r, ListVector
found = recp.r.re_divisive(r("Nile"), min_size=10, k=1)
assert isinstance(found, ListVector) and list(found.rx2("dates")) == [1899]
steps = numpy.repeat([[0, 1], [5, 2]], 10, axis=0)
assert list(recp.r.e_divisive(steps, min_size=5).rx2("estimates")) == [1, 11, 21]
for penalty in (r("function(cps) 1e3 * length(cps)"), lambda cps: 1e3 * len(cps)):
    assert len(recp.r.e_agglo(steps, penalty=penalty).rx2("estimates")) == 21
assert recp.r.get_within(1, r("data.frame(a = c(0, 4))"))[0] == 2
assert recp.r.get_between(1, [0, 4], [5])[0] == 6
assert list(recp.r.re_agglo(steps, min_size=5, k=1).rx2("estimates")) == [1, 11, 21]
assert list(recp.r.re_window(steps, 5, "ks", threshold=0.5).rx2("estimates")) == [1, 11, 21]
for name in ("e_cp3o", "e_cp3o_delta", "ks_cp3o", "ks_cp3o_delta"):
    assert list(getattr(recp.r, name)(steps, 1, 5).rx2("estimates")) == [11]
grouped = recp.r.re_divisive(steps, groups=["a"] * 10 + ["b"] * 10)
assert list(grouped.rx2("segments").rx2("group")) == ["a", "b"]
assert list(recp.r.kcpa(steps, L=3, C=1)) == [1, 11, 21]
with pytest.raises(ValueError, match="one of 'ACGH', 'DJIA'"):
    recp.r.recp_data("DJIa")
assert recp.r.re_test(steps[:10], steps[10:]).rx2("p.value")[0] < 0.01
assert recp.r.computestatistic(steps[:10], steps[10:])[0] > 1
with pytest.raises(ValueError, match="row 2"):
    recp.r.e_divisive(r("c(1, NA)"))
with pytest.warns(UserWarning, match="at least 60"):
    recp.r.e_divisive(steps)
""")
    assert "Traceback" not in run.stderr


def test_install_serves_a_notebook_cell():
    pytest.importorskip("IPython")
    run = in_rpy2("""
import recp.r
from IPython import InteractiveShell
shell = InteractiveShell.instance()
shell.run_line_magic("load_ext", "rpy2.ipython")
recp.r.install()
shell.run_cell_magic("R", "", "cat(e.divisive(matrix(rep(0:1, each = 40)))$estimates)")
""")
    assert "1 41 81" in run.stdout


@pytest.mark.parametrize(
    ("setup", "advice"),
    [
        ("os.environ.update(PATH='', R_HOME='')", "apt install r-base-dev"),
        ("os.environ.update(R_HOME='r'); sys.modules['rpy2'] = None", "recp-changepoints[r]"),
    ],
)
def test_a_missing_r_or_rpy2_is_named(setup, advice):
    run = run_python("-c", f"import os, sys, recp; {setup}; recp.r.install()")
    assert advice in run.stderr.splitlines()[-1]


@pytest.mark.parametrize(("version", "fitting"), [("4.2.2", "==3.5.17"), ("4.6.0", ">=3.6.7")])
def test_an_rpy2_that_does_not_start_is_replaced_whole(tmp_path, version, fitting):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/R").write_text(f"#!/bin/sh\necho R version {version}\n")
    (tmp_path / "bin/R").chmod(0o755)
    (tmp_path / "rpy2.py").write_text("raise OSError('undefined symbol')")
    setup = f"os.environ['R_HOME'] = {str(tmp_path)!r}; sys.path.insert(0, os.environ['R_HOME'])"
    advice = run_python("-c", f"import os, sys, recp; {setup}; recp.r.install()").stderr
    assert "uninstall -y rpy2 rpy2-rinterface rpy2-robjects && " in advice
    assert advice.endswith(f'install "rpy2{fitting}"\n')


def test_files_that_r_saves_are_read_with_their_dates(tmp_path):
    need_r("xts")
    script = """
    days <- as.Date("2020-01-01") + 0:2; x <- c(1.5, NA, 0.5)
    saveRDS(data.frame(day = days, x, who = factor("a")), "frame.rds")
    times <- as.POSIXct(format(days), "Asia/Tokyo")
    saveRDS(data.frame(times, x), "times.rds", compress = "xz")
    saveRDS(xts::xts(cbind(x), days), "xts.rds", version = 2)
    saveRDS(zoo::zoo(x, days), "zoo.rds", compress = FALSE)
    saveRDS(matrix(x, dimnames = list(format(days), "x")), "matrix.rds")
    monthly <- ts(x, 2020, frequency = 12); other <- 1:3 / 2
    save(monthly, other, file = "two.RData")
    """
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    for path in tmp_path.glob("*.rds"):
        frame = recp.read(path, quiet=True)
        np.testing.assert_array_equal(frame, [[1.5], [np.nan], [0.5]], path.name)
        assert list(frame.index.day) == [1, 2, 3], path.name
    with pytest.raises(ValueError, match="Choose one with --part"):
        recp.read(tmp_path / "two.RData")
    assert list(recp.read(tmp_path / "two.RData", part="monthly").index.month) == [1, 2, 3]
