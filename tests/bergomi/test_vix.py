"""The VIX. Each statistical check is seeded, with a false alarm of about 1e-6."""

import numpy as np
import pytest
from scipy import integrate, special

from haarfbm import RoughBergomi
from known_prices import has_mean

pytestmark = pytest.mark.parametrize("precision", ["double", "single"])


def test_the_published_vix_future_and_call(precision):
    """From Bourgey's rough-bergomi notebooks. The call has three digits."""
    vix = RoughBergomi(0.1, 0.3, 0, 0.235**2, precision=precision).vix(0.5, 10**6, rng=1)
    assert has_mean(vix, 0.2340228)
    assert not has_mean(vix, 0.235)
    assert has_mean(np.maximum(vix - 0.2340228, 0), 0.00854)


@pytest.mark.parametrize(("hurst", "expiry"), [(0.05, 0.01), (0.1, 0.5), (0.5, 1.0), (0.8, 2.0)])
def test_the_vix_squared_has_its_first_two_moments(hurst, expiry, precision, isa):
    eta, window, xi = 0.4, 0.2, lambda t: 0.04 + 0.03 * (t > expiry + 0.07)

    def second_moment(count):
        x, weights = special.roots_sh_legendre(count)
        lags = np.r_[0.07 * x**3, 0.07 + 0.13 * x]
        weights = np.r_[0.21 * x**2 * weights, 0.13 * weights] * xi(expiry + lags) / window

        def products(log_past):
            kernel = (lags + np.exp(log_past)) ** (hurst - 0.5)
            return 2 * hurst * np.exp(log_past) * np.outer(kernel, kernel)

        covariance = integrate.quad_vec(products, -40, np.log(expiry))[0]
        return weights @ np.exp(eta**2 * covariance) @ weights

    def squares(eta):
        model = RoughBergomi(hurst, eta, 0, xi, precision=precision)
        return model.vix(expiry, 200_000, window=window, rng=1, dtype=float) ** 2

    mean = 0.04 + 0.03 * 0.13 / window
    assert has_mean(squares(eta), mean)
    assert has_mean((squares(eta) - mean) ** 2, second_moment(20) - mean**2)
    assert not has_mean((squares(1.04 * eta) - mean) ** 2, second_moment(20) - mean**2)
