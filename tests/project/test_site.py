"""The manual builds into a site, and a broken link stops that."""

import html
import inspect
import re
import shutil
import subprocess
import sys

import pytest

import haarfbm
from support import ROOT, run

pytestmark = pytest.mark.site

BUILD = [sys.executable, "-m", "mkdocs", "build"]


def test_the_reference_has_the_docstring_of_every_public_name(tmp_path):
    run(*BUILD, "--site-dir", tmp_path, cwd=ROOT)
    page = (tmp_path / "docs/reference.html").read_text("utf-8")
    words = " ".join(html.unescape(re.sub("<[^>]*>", "", page)).split())
    for name in set(haarfbm.__all__) - {"reference"}:
        assert f'id="haarfbm.{name}"' in page
        assert (
            " ".join(inspect.getdoc(getattr(haarfbm, name)).replace("`", "").split()[:5]) in words
        )
    assert 'id="haarfbm.SamplePath.maximum"' in page
    assert 'href="docs/guide.html"' in (tmp_path / "index.html").read_text("utf-8")
    assert (tmp_path / "examples/c/barrier.c").exists()


def test_each_kind_of_broken_link_fails_the_build(tmp_path):
    for name in ("docs", "python", "examples", "cpp/include"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("mkdocs.yml", "README.md", "CHANGELOG.md"):
        shutil.copy(ROOT / name, tmp_path)
    broken = {
        "docs/guide.md": ["no_page.md", "data.md#no-heading", "../examples/no_script.py"],
        "README.md": ["docs/images/no_picture.png"],
    }
    for name, links in broken.items():
        with open(tmp_path / name, "a") as page:
            page.writelines(f"\n[text]({link})\n" for link in links)
    result = subprocess.run(BUILD, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode != 0
    assert "4 warnings" in result.stdout + result.stderr
    assert all(
        name in result.stderr for name in ("no_page", "no-heading", "no_script", "no_picture")
    )
