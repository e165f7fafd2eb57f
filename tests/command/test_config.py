from pathlib import Path

import pytest

import haarfbm
from haarfbm._command import main

PLACES = {
    "include-dir": (haarfbm.get_include, "haarfbm/haarfbm.h"),
    "library": (haarfbm.get_library, ""),
    "cmake-dir": (haarfbm.get_cmake_dir, "haarfbmConfig.cmake"),
}


@pytest.mark.parametrize("name", PLACES)
def test_each_place_is_printed_bare_and_holds_its_file(name, capsys):
    place, file = PLACES[name]
    assert main(["config", f"--{name}"]) == 0
    assert capsys.readouterr().out == place() + "\n"
    assert Path(place(), file).is_file()


def test_with_no_option_all_are_printed_by_name(capsys):
    assert main(["config"]) == 0
    expected = [f"{name}: {place()}" for name, (place, _) in PLACES.items()]
    assert capsys.readouterr().out.splitlines() == expected


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--library --cmake-dir", "not allowed with"),
        ("--includedir", "did you mean --include-dir?"),
    ],
)
def test_refusals(words, message, capsys):
    assert main(["config", *words.split()]) == 2
    assert message in capsys.readouterr().err
