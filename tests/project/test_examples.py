"""Each example at a small size. Seeded, with room for sampling error."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import anomalous_diffusion
import cluster
import euler_convergence
import extremes
import nile
import rough_bergomi
import series_error
import survival
import varying_hurst
from support import SIGMAS


@pytest.fixture
def run_and_draw(tmp_path):
    def run(example, *size):
        result = example.run(*size)
        example.draw(result, tmp_path / "picture.png")
        assert plt.imread(tmp_path / "picture.png").std() > 0.01
        return result

    yield run
    plt.close("all")


def test_rough_bergomi_reproduces_the_published_smile(run_and_draw):
    for point, (value, error) in run_and_draw(rough_bergomi, 40_000, 2)[0].items():
        assert error < 0.3
        assert abs(value - rough_bergomi.PUBLISHED[point]) < 0.05 + SIGMAS * error


def test_sobol_points_in_haar_order_cut_the_variance_fifty_times():
    """The gain is about 120. Were the 48 prices normal, it would seem under 50 once in 10^6."""
    variances = {name: curve[-1] ** 2 for name, curve in rough_bergomi.errors_by_work(48).items()}
    model = rough_bergomi.EASY_MODEL
    paths = model.sampler().with_brownian.sample(20_000, rng=1)
    plain = rough_bergomi.prices(*model.integrals(*paths), rough_bergomi.EASY_RHO, 0).var() / 4096
    assert plain / variances["Sobol, haar order"] > 50
    assert plain / variances["Monte Carlo"] < 50


def test_euler_converges_at_its_rate(run_and_draw):
    for hurst, errors in run_and_draw(euler_convergence, 16).items():
        assert euler_convergence.rate(errors) == pytest.approx(2 * hurst - 1, abs=0.06)


def test_mean_squared_displacement_has_slope_twice_hurst(run_and_draw):
    for hurst, tracks in run_and_draw(anomalous_diffusion, 60, 300).items():
        assert tracks.slope == pytest.approx(2 * hurst, abs=0.04)


def test_survival_has_exponent_one_less_hurst(run_and_draw):
    for hurst, share in run_and_draw(survival, 20_000).items():
        assert survival.exponent(share) == pytest.approx(1 - hurst, abs=0.06)


def test_a_rising_hurst_smooths_the_path(run_and_draw):
    times, paths = run_and_draw(varying_hurst, 400)
    assert np.diff(paths[0, :100]).std() > 5 * np.diff(paths[0, -100:]).std()
    middles, measured = varying_hurst.measured_hurst(times, paths)
    np.testing.assert_allclose(measured, varying_hurst.hurst(middles), atol=0.03)


def test_the_maximum_falls_with_hurst_and_its_time_goes_to_the_ends(run_and_draw):
    maxima = run_and_draw(extremes, 1000, 2**14)
    assert all(np.diff([values.mean() for values, _ in maxima.values()]) < 0)
    values, _ = maxima[0.5]
    assert abs(values.mean() - np.sqrt(2 / np.pi)) < 0.005 + SIGMAS * values.std() / 1000**0.5
    assert maxima[0.3][1].std() < maxima[0.5][1].std() < maxima[0.7][1].std()


def test_the_exact_tail_beats_the_haar_tail(run_and_draw):
    curves = run_and_draw(series_error, 8, 10)
    assert curves[0.8, "exact"][255] < curves[0.8, "exact"][7] / 5
    assert curves[0.8, "exact"][255] < curves[0.8, "haar"][255] / 3


def test_the_cluster_gives_the_maxima_of_one_process(run_and_draw):
    paths = cluster.haarfbm.sample(0.3, 1000, size=20, rng=1)
    expected = np.maximum.accumulate(paths, axis=1)[:, 100::100].mean(axis=0)
    np.testing.assert_allclose(run_and_draw(cluster, 20, 1000), expected)


def test_the_niles_hidden_years_lie_in_their_band(run_and_draw):
    study = run_and_draw(nile)
    low, high = nile.band(study, study.years[study.is_hidden])
    hidden = study.flow[study.is_hidden]
    assert np.sum((low < hidden) & (hidden < high)) >= hidden.size - 2
    assert (high - low).max() < np.ptp(study.flow)
