"""The benchmark's own parts. Nothing here asserts a speed."""

import sys

import numpy as np
import pytest

import baselines
import contenders
import haarfbm
import report
from support import ROOT, assert_close, run
from timing import Job, Row


def test_baselines_pass_the_variance_check_and_a_wrong_law_fails_it():
    for paths in (1, 500):
        assert isinstance(contenders.entered(contenders.MAKERS["Davies-Harte"], paths, 130), Job)
    times, rng = np.sort(np.random.default_rng(0).random(100)), np.random.default_rng(1)
    cholesky = Job(lambda: baselines.cholesky_sample(0.1, times, 500, rng))
    assert contenders.checked(cholesky, times) is cholesky
    wrong = Job(lambda: haarfbm.sample(0.11, 1000, rng=rng))
    assert contenders.checked(wrong, np.linspace(0, 1, 1001)) == "wrong variance"


def test_the_noise_covariance_does_not_cancel():
    covariance = baselines.noise_covariance(0.95, 2**22)
    assert covariance[-1] == pytest.approx(0.95 * 0.9 * (2**22 - 1) ** -0.1, rel=1e-12)
    assert_close(covariance[20], (21**1.9 + 19**1.9) / 2 - 20**1.9, 1e-12)


def test_a_missing_peer_and_a_missed_target_are_shown(monkeypatch):
    monkeypatch.setitem(sys.modules, "stochastic_rs", None)
    absent = contenders.entered(contenders.MAKERS["stochastic-rs"], 1, 100)
    table = report.table([Row("work", "ns", {"us": 2.0, "gone": absent, "peer": 5.0}, 3)])
    assert table.endswith("| work | ns | 2.00 | missing | 5.00 | 2.50 | ≥ 3, **missed** |")


def test_the_command_writes_a_table_and_a_picture(tmp_path):
    options = ["--only", "routes", "--rounds", 1, "--output", tmp_path]
    printed = run(sys.executable, ROOT / "bench" / "run.py", *options)
    assert "with_brownian" in printed
    assert "blas" in printed.lower()
    assert {file.name for file in tmp_path.iterdir()} == {"speed.json", "speed.md", "speed.png"}
