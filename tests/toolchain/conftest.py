import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from support import ROOT, run


@pytest.fixture(scope="session")
def source(tmp_path_factory):
    """The working tree's files, committed to a repository of their own."""
    copy = tmp_path_factory.mktemp("source")
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    run("git", "init", "-b", "main", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "commit",
        "-m",
        "copy",
        cwd=copy,
    )
    return copy


@pytest.fixture(scope="session")
def new_folder(source):
    """Makes build folders, all equally far from the source so that ccache can share objects."""
    (source / "build").mkdir(exist_ok=True)
    return lambda: Path(tempfile.mkdtemp(dir=source / "build"))


@pytest.fixture(scope="session")
def wheel(source, tmp_path_factory):
    place = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", place, source)
    (file,) = place.glob("*.whl")
    return file


@pytest.fixture
def folder(new_folder):
    return new_folder()
