"""The docs' code runs, their links lead somewhere, and they leave out no public name."""

import doctest
import inspect
import re
import sys

import numpy as np
import pandas as pd
import pytest

import haarfbm
import report
import track_movies
from bergomi_cases import simulated_quotes
from support import ROOT, coloured_share, run

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
CLASSES = {
    "sampler": haarfbm.Sampler,
    "path": haarfbm.SamplePath,
    "series": haarfbm.HaarSeries,
    "conditioned": haarfbm.ConditionedPath,
    "result": haarfbm.Fit,
    "clock": haarfbm.SnappedPath,
    "stream": haarfbm.Stream,
    "model": haarfbm.RoughBergomi,
    "prices": haarfbm.OptionPrices,
    "curve": haarfbm.ForwardVariance,
    "calibration": haarfbm.Calibration,
    "paths": haarfbm.SimulatedPaths,
    "fits": haarfbm.TrackFits,
    "found": haarfbm.Populations,
}
WITH_EXAMPLES = [
    name for name in haarfbm.__all__ if ">>>" in inspect.getdoc(getattr(haarfbm, name))
]


def pages_with(language):
    """Parametrises a test by each page's code in that language."""
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    code = {page.name: "\n".join(pattern.findall(page.read_text("utf-8"))) for page in PAGES}
    return pytest.mark.parametrize("code", [pytest.param(c, id=n) for n, c in code.items() if c])


@pages_with("python")
def test_scripts_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(code, names)
    assert names["haarfbm"] is haarfbm


def check_session(text, names):
    test = doctest.DocTestParser().get_doctest(text, names, "", "", 0)
    result = doctest.DocTestRunner().run(test)
    assert result.attempted > 0
    assert result.failed == 0


@pages_with("pycon")
def test_sessions_print_what_they_show(code):
    check_session(code, {})


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_docstrings_print_what_they_show(name):
    check_session(inspect.getdoc(getattr(haarfbm, name)), {"np": np, **vars(haarfbm)})


def test_the_readmes_calls_on_tables_run(capsys):
    names = {
        "haarfbm": haarfbm,
        "spots": pd.DataFrame(track_movies.movie(track_movies.BOUND_AND_FREE, 3000)),
        "quotes": dict(zip(["T", "K", "F", "bid", "ask"], simulated_quotes(4, 100), strict=True)),
    }
    exec(re.search(r"```py\n(.*?)```", PAGES[0].read_text("utf-8"), re.DOTALL)[1], names)
    assert "fraction" in capsys.readouterr().out
    assert names["smile"][0] > names["smile"][1] > 0.1


def test_the_readmes_first_command_draws_a_picture(tmp_path):
    arguments = re.search(r"bin/haarfbm (.*)", PAGES[0].read_text("utf-8"))[1].split()
    run(sys.executable, "-m", "haarfbm", *arguments, cwd=tmp_path)
    assert coloured_share(tmp_path / "paths.png") > 0.01


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\(([\w./-]+\.\w+)[#)]", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def undocumented(text):
    """A function or class must open a piece of code, and a member must follow its object."""
    owners = {r"(?:^|`)": haarfbm.__all__}
    owners[r"^adapters\."] = haarfbm.adapters.__all__
    for variable, owner in CLASSES.items():
        owners[rf"\b(?:{variable}|{owner.__name__})\."] = [
            *dir(owner),
            *inspect.get_annotations(owner),
        ]
    return [
        name
        for before, names in owners.items()
        for name in names
        if not name.startswith("_") and not re.search(rf"{before}{name}\b", text, re.MULTILINE)
    ]


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs/reference.md").read_text("utf-8")
    assert undocumented(text) == []
    assert undocumented(text.replace("path.at(", "path.atlas(")) == ["at"]


def test_troubleshooting_has_every_kind_of_warning():
    text = (ROOT / "docs/troubleshooting.md").read_text("utf-8")
    kinds = {name for name in haarfbm.__all__ if name.endswith("Warning")}
    assert set(re.findall(r"^#+ (\w+Warning)", text, re.MULTILINE)) == kinds


def test_the_citation_has_this_version():
    assert f"\nversion: {haarfbm.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_performance_page_shows_the_run_behind_its_picture():
    tables = report.for_the_manual(ROOT / "docs/speed.json")
    assert tables in (ROOT / "docs/performance.md").read_text("utf-8")
