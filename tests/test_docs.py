"""The vignettes and the README run, and print what they say they print."""

import doctest
import os
import re

import matplotlib
import pytest

import recp
from tests.support import ROOT, shared

PAGES = [ROOT / "README.md", *sorted((ROOT / "vignettes").glob("*.md"))]
PAGES += [ROOT / "docs" / "index.md", ROOT / "docs" / "recipes.md"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    text = page.read_text()
    if re.search(r"RECP_DATA_DIR\"|load_(djia|acgh)\(", text):
        monkeypatch.setenv("RECP_DATA_DIR", str(shared("data")))
    matplotlib.use("Agg")
    (tmp_path / "figures").mkdir()
    monkeypatch.chdir(page.parent if os.environ.get("RECP_KEEP_FIGURES") else tmp_path)
    code = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(code, {}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.attempted > outcome.failed == 0


@pytest.mark.parametrize(
    "page", [*PAGES[:-2], *(ROOT / "docs").glob("*.md")], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", ["Result", "detect_many"])
def test_docstrings_that_pytest_does_not_collect(name):
    # These claim the public module as theirs, for pickles' sake, which hides them from doctest.
    example = doctest.DocTestParser().get_doctest(
        getattr(recp, name).__doc__, {"recp": recp}, name, None, 0
    )
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted > outcome.failed == 0
