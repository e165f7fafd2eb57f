"""Each example at a small size. Seeded, with room for sampling error."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import anomalous_diffusion
import cluster
import euler_convergence
import extremes
import nile
import realised_variance
import rough_bergomi
import series_error
import smiles
import sobol_points
import survival
import varying_hurst
from support import SIGMAS, coloured_share


def shows_data(figure):
    """Whether each panel has a curve or a histogram, of finite numbers."""

    def shapes(axes):
        return [x.get_xydata() for x in axes.lines] + [x.get_path().vertices for x in axes.patches]

    return bool(figure.axes) and all(
        any(np.isfinite(points).all(axis=1).sum() > 2 for points in shapes(axes))
        for axes in figure.axes
    )


def test_empty_axes_are_no_picture(tmp_path):
    figure, (left, right) = plt.subplots(1, 2)
    figure.savefig(tmp_path / "empty.png")
    assert coloured_share(tmp_path / "empty.png") == 0
    left.plot([1, 2, 3])
    right.plot([np.nan] * 3)
    assert not shows_data(figure)
    plt.close(figure)


@pytest.fixture
def run_and_draw(tmp_path):
    def run(example, *size):
        result = example.run(*size)
        example.draw(result, tmp_path / "picture.png")
        assert shows_data(plt.gcf())
        assert coloured_share(tmp_path / "picture.png") > 0.001
        return result

    yield run
    plt.close("all")


def test_the_smiles_pass_through_the_published_points(run_and_draw):
    for rho, smile in run_and_draw(smiles).items():
        strikes, published = np.transpose(list(smiles.PUBLISHED[rho].items()))
        value, error = (
            100 * np.interp(strikes, smiles.LOG_STRIKES, x)
            for x in (smile.implied_volatility, smile.volatility_stderr)
        )
        grid_bias = 0.4 * (rho < 0) * (strikes > 0)  # of the published call
        assert error.max() < 0.1
        assert (abs(value - published) < 0.05 + grid_bias + SIGMAS * error).all()


def test_the_calibration_recovers_its_parameters_from_a_file_and_prices_in_money(
    run_and_draw, tmp_path
):
    """Over noises and seeds, the parameters' deviations are under a sixth of these bounds."""
    rough_bergomi.simulated_quotes().to_csv(tmp_path / "quotes.csv")
    desk = run_and_draw(rough_bergomi, tmp_path / "quotes.csv", 20_000)
    model, truth = desk.calibration.model, rough_bergomi.TRUTH
    assert model.hurst == pytest.approx(truth.hurst, abs=0.015)
    assert model.eta == pytest.approx(truth.eta, abs=0.1)
    assert model.rho == pytest.approx(truth.rho, abs=0.025)
    expiry, discount = rough_bergomi.EXPIRY, np.exp(-rough_bergomi.RATE * rough_bergomi.EXPIRY)
    call = discount * 4000 * np.exp(0.03 * expiry) * truth.options(expiry, 0, rng=1).call
    vix_call = 100 * discount * np.maximum(100 * truth.vix(expiry, 200_000, rng=1) - 20, 0).mean()
    prices = desk.prices
    assert prices["call"][0] == pytest.approx(call, abs=SIGMAS * prices["call"][1])
    assert prices["VIX call"][0] == pytest.approx(vix_call, abs=SIGMAS * prices["VIX call"][1])
    assert 0.7 * prices["call"][0] < prices["down-and-out call"][0] < 0.98 * prices["call"][0]


def test_sobol_points_in_haar_order_cut_the_variance_fifty_times(run_and_draw):
    """The gain is about 120. Were the 48 prices normal, it would seem under 50 once in 10^6."""
    variances = {name: curve[-1] ** 2 for name, curve in run_and_draw(sobol_points, 48).items()}
    plain = sobol_points.calls(*sobol_points.BOTH.sample(20_000, rng=1)).var() / 4096
    assert plain / variances["Sobol, haar order"] > 50
    assert plain / variances["Monte Carlo"] < 50


def test_euler_converges_at_its_rate(run_and_draw):
    rates = {h: euler_convergence.rate(x) for h, x in run_and_draw(euler_convergence, 16).items()}
    assert rates == pytest.approx({h: 2 * h - 1 for h in (0.6, 0.75, 0.9)}, abs=0.06)


@pytest.mark.filterwarnings("ignore:::trackpy")
def test_the_cameras_tracks_give_their_exponent_where_the_line_is_biased(run_and_draw):
    results = run_and_draw(anomalous_diffusion, 200)
    for exponent, found in results.items():
        assert abs(found.pooled - exponent) < 0.15  # five standard errors
        assert abs(found.ours.mean() - exponent) < 0.15
    assert results[1.5].line.mean() < 1.4 < results[1.5].ours.mean()


def test_survival_has_exponent_one_less_hurst(run_and_draw):
    found = {h: survival.exponent(share) for h, share in run_and_draw(survival, 20_000).items()}
    assert found == pytest.approx({h: 1 - h for h in (0.4, 0.5, 0.75)}, abs=0.06)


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


def test_only_the_plain_model_misses_the_roughness_of_realised_variance(run_and_draw):
    intervals = [each.interval(0.999) for each in run_and_draw(realised_variance).fits.values()]
    assert [low < 0.1 < high for low, high in intervals] == [False, True, True]


def test_the_niles_hidden_years_lie_in_their_band(run_and_draw):
    study = run_and_draw(nile)
    low, high = nile.band(study, study.years[study.is_hidden])
    hidden = study.flow[study.is_hidden]
    assert np.sum((low < hidden) & (hidden < high)) >= hidden.size - 2
    assert (high - low).max() < np.ptp(study.flow)
