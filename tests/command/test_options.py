"""The command as a newcomer types it."""

import io
import re

import numpy as np
import pytest

import haarfbm
from haarfbm._command import main
from support import assert_close, assert_same_bits


@pytest.fixture
def table(capsys):
    def printed(words):
        assert main([*words.split(), "--seed", "1"]) == 0
        return np.loadtxt(io.StringIO(capsys.readouterr().out), delimiter=",", skiprows=1).T

    return printed


@pytest.mark.parametrize(
    "words",
    [
        "sample --hurst .3 --steps 1e3",
        "sample --Hurst .3 --STEPS=1_000 --paths 1.0",
        "--hurst .3 --steps 1000",
        "--hurst .3 sample --steps 1000 -o -",
    ],
)
def test_each_spelling_gives_the_same_path(table, words):
    assert_same_bits(table(words)[1], haarfbm.sample(0.3, 1000, rng=1))


@pytest.mark.parametrize(
    ("words", "per_unit"), [("--horizon 100", 1), ("--dt 0.1", 10), ("--horizon 0.1", 1000)]
)
def test_times_are_the_nearest_doubles(table, words, per_unit):
    times, values = table(f"sample --hurst .3 --steps 100 {words}")
    assert_same_bits(times, np.arange(101) / per_unit)
    assert_same_bits(values, haarfbm.sample(0.3, 100, horizon=100 / per_unit, rng=1))


@pytest.mark.parametrize("terms", ["", "--terms 20"])
def test_jobs_share_out_one_seeds_paths(table, terms):
    words = f"sample --hurst .3 --steps 50 {terms}"
    whole = table(f"{words} --paths 5")
    assert_same_bits(table(f"{words} --paths 2 --first 3 --threads 1")[1:], whole[4:])


@pytest.mark.parametrize("name", ["a.npy", "a.csv"])
def test_a_file_that_cannot_fit_is_refused_before_any_work(name, tmp_path, capsys):
    assert main(["--hurst", ".3", "--steps", "1e14", "-o", str(tmp_path / name)]) == 2
    assert "--output must fit in the free space" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_noise_is_each_steps_change(table, tmp_path):
    words = "sample --hurst .3 --steps 50 --dt 1 --paths 2"
    expected = haarfbm.noise(0.3, 50, horizon=50, size=2, rng=1)
    assert_same_bits(table(f"{words} --noise"), [np.arange(50), *expected])
    of_series = np.diff(table(f"{words} --terms 99")[1:])
    assert_close(table(f"{words} --terms 99 --noise")[1:], of_series, 1e-12)
    files = ["-o", str(tmp_path / "a.npy"), "--plot", str(tmp_path / "a.png")]
    assert main([*words.split(), "--noise", "--seed", "1", *files]) == 0
    assert_same_bits(np.load(tmp_path / "a.npy"), expected)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("sample --hurts .3 --steps 9", "did you mean --hurst?"),
        ("sample --steps 9", "required: --hurst"),
        ("sample --hurst .3 --steps 9 --first 2", "--first needs the --seed"),
        ("sample --hurst .3 --steps 9 --first -1 --seed 1", "--first must be from 0"),
        ("sample --hurst .3 --steps 9 --threads 0", "threads must be"),
        ("sample --hurst .3 --steps 2.5", "--steps: must be a whole number"),
        ("sample --hurst .3 --steps 1e999999999", "--steps: must be a whole number"),
        ("sample --hurst .3 --steps 9 --dt 0", "--dt must"),
        ("sample --hurst .3 --steps 9 --dt nan", "--dt must"),
        ("sample --hurst .3 --steps 0 --dt 1", "steps must"),
        ("sample --hurst .3 --steps 9 --dt 1 --horizon 2", "not allowed with"),
        ("simple", "invalid choice"),
        ("", "required: {sample"),
    ],
)
def test_a_refusal_names_its_cause(capsys, words, cause):
    assert main(words.split()) == 2
    assert cause in capsys.readouterr().err


def test_the_help_explains_h_and_its_three_examples_run(capsys, tmp_path, monkeypatch):
    with pytest.raises(SystemExit):
        main(["sample", "--help"])
    text = capsys.readouterr().out
    assert "H = 0.5 is Brownian motion" in text
    monkeypatch.chdir(tmp_path)
    assert [main(line.split()) for line in re.findall(r"^  haarfbm (.*)", text, re.M)] == [0] * 3
    assert len(list(tmp_path.iterdir())) == 3
