"""What docs/recipes.md claims, of its own code. Statistical checks also see a wrong variant."""

import math
import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import toeplitz

import haarfbm
from support import FALSE_ALARM, ROOT, SIGMAS, has_unit_variance

TEXT = (ROOT / "docs/recipes.md").read_text("utf-8")


@pytest.fixture(scope="module")
def page():
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", TEXT, re.DOTALL)), names)
    return SimpleNamespace(**names)


@pytest.fixture(autouse=True)
def _same_seed(page):
    page.rng.bit_generator.state = np.random.default_rng(2).bit_generator.state


def variance_of(weights, hurst, dt):
    """Of a combination of increments."""
    steps = toeplitz(haarfbm.noise_covariance(hurst, np.arange(weights.size)))
    return weights @ steps @ weights * dt ** (2 * hurst)


@pytest.mark.parametrize(("hurst", "horizon", "side"), [(0.3, 8, -1), (0.5, 2, 0), (0.8, 8, 1)])
def test_walls_attract_or_repel_where_folding_does_not(page, hurst, horizon, side):
    def excess_at_walls(x):
        near = int(np.sum(abs(x - 0.5) > 0.45))
        is_even = stats.binomtest(near, x.size, 0.1).pvalue > FALSE_ALARM
        return 0 if is_even else np.sign(near - x.size / 10)

    assert excess_at_walls(page.between_walls(hurst, 2000, horizon, 10_000)) == side
    free = 0.5 + haarfbm.Sampler(hurst, 1, horizon=horizon).sample(10_000, rng=1)[:, 1]
    assert excess_at_walls(1 - abs(1 - free % 2)) == 0


def blur_variance(hurst):
    return (2 ** (2 * hurst + 2) - 4) / ((2 * hurst + 1) * (2 * hurst + 2))


def excess_of_blur(hurst, m):
    triangle = np.convolve(np.ones(m), np.ones(m)) / m
    return variance_of(triangle, hurst, 1 / m) / blur_variance(hurst) - 1


def test_the_table_of_subsamples():
    rows = [re.search(rf"\| {name} \|(.*)\|", TEXT)[1].split("|") for name in ("H", "m for 1%")]
    for hurst, m in zip(map(float, rows[0]), map(int, rows[1]), strict=True):
        assert 0 < excess_of_blur(hurst, m) <= 0.01 < excess_of_blur(hurst, m - 1)
    assert excess_of_blur(0.1, 64) / excess_of_blur(0.1, 128) == pytest.approx(2**1.2, rel=0.01)


def test_blurred_frames_have_their_variance(page):
    def fits(m):
        return has_unit_variance(
            np.diff(page.blurred(0.1, 2, m, 10_000)) / blur_variance(0.1) ** 0.5
        )

    assert fits(256)
    assert not fits(4)


def test_ornstein_uhlenbecks_stationary_variance(page):
    rate, dt, steps = 2.0, 0.05, 100
    ours = page.ornstein_uhlenbeck(np.eye(steps), rate, dt)[:, -1]
    euler = (1 - rate * dt) ** np.arange(steps)

    def worst(weights):
        return max(
            abs(variance_of(weights, h, dt) * 2 * rate ** (2 * h) / math.gamma(2 * h + 1) - 1)
            for h in np.linspace(0.05, 0.95, 19)
        )

    claims = re.search(r"within\s([\d.]+)% .* up to ([\d.]+)% off", TEXT).groups()
    assert [100 * worst(ours), 100 * worst(euler)] == pytest.approx(
        list(map(float, claims)), rel=0.1
    )


def test_antithetic_and_multilevel_agree_and_gain(page):
    def agrees(price):
        return abs(price - page.antithetic.mean()) < SIGMAS * math.hypot(
            page.error, stats.sem(page.antithetic)
        )

    assert agrees(page.price)
    assert not agrees(page.levels[0].mean())
    assert page.antithetic.var() < page.payoff(page.paths).var() / 2
    assert page.levels[-1].var() < page.levels[1].var() / 100


def test_a_training_sets_steps_have_one_size(page):
    assert page.tracks.dtype == np.float32
    assert has_unit_variance(np.diff(page.tracks)[:, 50].astype(float))
    ends = page.tracks[:, -1].astype(float)
    assert has_unit_variance(ends / 100**page.labels)
    assert not has_unit_variance(ends / 100 ** page.labels[::-1])


def test_negative_times_are_tied_to_positive_ones(page):
    def fits(before, after):
        pairs = ((before, 1), (after, 2), (after - before, 3))
        return all(has_unit_variance(x / lag**0.3) for x, lag in pairs)

    before, after = page.two_sided[:, 0], page.two_sided[:, -1]
    assert fits(before, after)
    assert not fits(before[::-1], after)


def test_components_have_their_correlation(page):
    def fits(paths):
        first, second = paths[:, :, 50].T / 0.5**0.3
        return has_unit_variance(second) and has_unit_variance((second - 0.8 * first) / 0.6)

    assert fits(page.correlated)
    assert not fits(page.independent)
