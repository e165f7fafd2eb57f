import mpmath
import numpy as np
import pytest
from mpmath import mpf

import haarfbm
from support import KINDS, SIGMAS

HURSTS = [1e-6, 0.01, 0.1, 0.3, 0.5 - 1e-9, 0.5, 0.7, 0.99, 1 - 1e-9]


@pytest.mark.parametrize("hurst", HURSTS)
@mpmath.workdps(60)
def test_riemann_liouville(hurst):
    h = mpf(hurst)
    for s in [1e-200, 1e-9, 0.3, 1.3, 1.4, 1.9, 2 - 1e-6, 2 - 4e-16]:
        series = mpmath.hyp2f1(0.5 - h, 1, h + 1.5, mpf(s) / 2)
        expected = float(2 * h / (h + 0.5) * mpf(s) ** (h + 0.5) * 2 ** (h - 0.5) * series)
        found = haarfbm.covariance(hurst, [s, 2], [2, s], kind="riemann-liouville")
        assert found == pytest.approx([expected] * 2, rel=1e-12, abs=0)
    ends = haarfbm.covariance(hurst, [0, 2], 2, kind="riemann-liouville")
    assert ends == pytest.approx([0, 4**hurst])


@pytest.mark.parametrize("hurst", HURSTS)
@mpmath.workdps(100)
def test_the_noise_does_not_cancel(hurst):
    lags = [0, 0.25 if hurst >= 0.01 else 0, 1, -1, 1.5, 2, 3, -40, 1e6, 2.0**48]
    expected = [
        float(
            sum(
                w * abs(mpf(lag) + d) ** (2 * mpf(hurst)) for d, w in ((-1, 0.5), (0, -1), (1, 0.5))
            )
        )
        for lag in lags
    ]
    assert haarfbm.noise_covariance(hurst, lags) == pytest.approx(expected, rel=1e-13, abs=1e-80)


@pytest.mark.parametrize("kind", KINDS)
def test_the_brownian_covariance_is_that_of_the_paths(kind):
    times, paths = np.arange(5) / 2, 200_000
    path, brownian = haarfbm.SamplePath(
        0.1, horizon=2, size=paths, rng=1, kind=kind
    ).with_brownian.grid(4)
    expected = haarfbm.brownian_covariance(0.1, times[:, None], times, kind=kind)
    bound = SIGMAS * np.sqrt(2 * 2**1.2 / paths)
    assert abs(path.T @ brownian / paths - expected).max() < bound
    assert abs(path.T @ brownian / paths - expected.T).max() > bound


def test_the_brownian_covariance_does_not_cancel():
    found = haarfbm.brownian_covariance(0.1, 2, 1e-30, kind="riemann-liouville")
    assert found == pytest.approx(np.sqrt(0.2) * 2**-0.4 * 1e-30, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("lag", lambda: haarfbm.noise_covariance(0.3, np.inf)),
        ("hurst", lambda: haarfbm.noise_covariance(1, [])),
        ("t", lambda: haarfbm.brownian_covariance(0.3, 1, -1)),
        ("s", lambda: haarfbm.covariance(0.3, np.nan, 1, kind="riemann-liouville")),
        ("kind", lambda: haarfbm.covariance(0.3, 1, 1, kind="other")),
    ],
)
def test_bad_input_is_named(name, call):
    with pytest.raises(ValueError, match=f"^{name} must"):
        call()
