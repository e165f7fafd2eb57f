"""The benchmark's own parts. Nothing here asserts a speed."""

import sys
from importlib.util import find_spec

import numpy as np
import pytest

import baselines
import bergomi_cases
import contenders
import fit_accuracy
import haarfbm
import law_cases
import price_accuracy
import report
import rivals
import stream_cases
import track_cases
from support import ROOT, assert_close, run
from timing import Job, Ratio, Row

needs_peers = pytest.mark.skipif(
    not all(map(find_spec, ["ducc0", "pyfftw", "randompack"])),
    reason="needs bench/requirements.txt",
)


def test_a_contender_passes_the_variance_check_and_a_wrong_law_fails_it():
    times, rng = np.sort(np.random.default_rng(0).random(100)), np.random.default_rng(1)
    factor = rivals.cholesky_factor(0.1, times)
    cholesky = Job(lambda: rivals.one_path_by_cholesky(factor, rng))
    assert contenders.checked(cholesky, times) is cholesky
    wrong = Job(lambda: haarfbm.sample(0.11, 1000, rng=rng))
    assert contenders.checked(wrong, np.linspace(0, 1, 1001)) == "wrong variance"


@needs_peers
@pytest.mark.parametrize("paths", [1, 501])
@pytest.mark.parametrize("name", [contenders.US, contenders.TREE, *contenders.TUNED])
def test_the_tuned_rivals_pass_it(name, paths):
    assert isinstance(contenders.entered(contenders.MAKERS[name], paths, 130), Job)


@needs_peers
def test_the_other_rivals_pass_theirs():
    hursts, times = np.random.default_rng(1).uniform(0.05, 0.95, 2000), np.linspace(0, 1, 101)
    by_row = Job(lambda: rivals.davies_harte_by_row(hursts, 100, rivals.Team(2)))
    assert contenders.checked(by_row, times, hursts) is by_row
    hybrid = Job(rivals.HybridScheme(0.1, 50, 30_000, 2).sample)
    assert contenders.checked_pair(hybrid) is hybrid
    assert (
        contenders.checked_pair(Job(rivals.HybridScheme(0.2, 50, 30_000, 2).sample))
        == "wrong variance"
    )


@needs_peers
@pytest.mark.parametrize("law", law_cases.LAWS, ids=lambda law: law.name)
def test_the_rivals_of_other_laws_pass_theirs(law):
    assert all(isinstance(job, Job) for job in law_cases.contenders(law, 2000, 130).values())


@needs_peers
def test_the_rivals_in_float32_pass_theirs():
    jobs = stream_cases.contenders(2000, 130)
    assert {name for name, job in jobs.items() if job.call().dtype != np.float32} == {"double"}


def test_the_simulated_market_calibrates_but_not_exactly():
    result = haarfbm.RoughBergomi.calibrate(*bergomi_cases.simulated_quotes(6, 600), rng=1)
    assert result.model.xi.times.size == 6
    assert 0.8 < result.used.mean() < 0.95
    assert 0.001 < result.rmse < 0.01


@needs_peers
def test_the_rivals_smile_is_ours_but_for_the_bias_of_its_grid():
    """The rival's errors are under 0.08 points, so 0.4 makes a false alarm of about 1e-6."""
    strikes = bergomi_cases.strikes_of(1, 0, 1.5, 2)
    prices, _ = bergomi_cases.rival_smile(strikes, paths=40_000).call()
    ours = haarfbm.RoughBergomi(*bergomi_cases.PARAMETERS).options(1, strikes, rng=1)
    bias = price_accuracy.implied_volatilities(prices, strikes) - ours.implied_volatility
    assert_close(100 * bias, [0, 1.04], 0.4)


def test_the_numpy_grid_has_our_medians():
    assert track_cases.grid_difference(track_cases.table_of(100)) < 0.003


def test_the_estimators_of_the_accuracy_table_find_h_in_plain_fbm():
    cells = fit_accuracy.row("plain", 1000, 0.7, 10, np.random.default_rng(1))
    medians = [
        float(x) for name, x in zip(fit_accuracy.COLUMNS, cells, strict=True) if "median" in name
    ]
    assert_close(medians, [0.7, 0.7], 0.04)


def test_the_noise_covariance_does_not_cancel():
    covariance = baselines.noise_covariance(0.95, 2**22)
    assert covariance[-1] == pytest.approx(0.95 * 0.9 * (2**22 - 1) ** -0.1, rel=1e-12)
    assert_close(covariance[20], (21**1.9 + 19**1.9) / 2 - 20**1.9, 1e-12)


def test_each_peer_has_a_line_and_a_missing_one_is_shown(monkeypatch):
    monkeypatch.setitem(sys.modules, "stochastic_rs", None)
    absent = contenders.entered(contenders.MAKERS["stochastic-rs"], 1, 100)
    table = report.table([Row("work", "ns", {"us": 2.0, "gone": absent, "peer": 5.0})])
    assert table.startswith("| job (ns) |")
    assert table.splitlines()[2:] == [
        "| work | us | 2.00 | gone | missing |  |",
        "| the same | us | 2.00 | peer | 5.00 | 2.50 |",
    ]


def test_each_ratio_is_against_the_best_of_its_own_group():
    ratios = [Ratio("packages", ["a", "b"]), Ratio("tuned", ["c"])]
    row = Row("work", "ns", {"us": 2.0, "a": 9.0, "b": 8.0, "c": 1.0}, ratios)
    assert report.table([row]).endswith("| 9.00 | 8.00 | 1.00 | 4.00 | 0.500 |")


def test_the_command_writes_a_table_and_a_picture(tmp_path):
    options = ["--only", "routes", "--rounds", 1, "--output", tmp_path]
    printed = run(sys.executable, ROOT / "bench" / "run.py", *options)
    assert "with_brownian" in printed
    assert "blas" in printed.lower()
    assert {file.name for file in tmp_path.iterdir()} == {"speed.json", "speed.md", "speed.png"}
