"""What docs/recipes.md claims, of its own code. Statistical checks also see a wrong variant."""

import math
import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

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


@pytest.mark.parametrize(("hurst", "horizon", "side"), [(0.3, 8, -1), (0.5, 2, 0), (0.8, 8, 1)])
def test_walls_attract_or_repel_where_folding_does_not(page, hurst, horizon, side):
    def excess_at_walls(x):
        near = int(np.sum(abs(x - 0.5) > 0.45))
        is_even = stats.binomtest(near, x.size, 0.1).pvalue > FALSE_ALARM
        return 0 if is_even else np.sign(near - x.size / 10)

    assert excess_at_walls(page.between_walls(hurst, 2000, horizon, 10_000)) == side
    free = 0.5 + haarfbm.Sampler(hurst, 1, horizon=horizon).sample(10_000, rng=1)[:, 1]
    assert excess_at_walls(1 - abs(1 - free % 2)) == 0


def test_antithetic_and_multilevel_agree_and_gain(page):
    def agrees(price):
        return abs(price - page.antithetic.mean()) < SIGMAS * math.hypot(
            page.error, stats.sem(page.antithetic)
        )

    assert agrees(page.price)
    assert not agrees(page.levels[0].mean())
    assert page.antithetic.var() < page.plain.var() / 2
    assert page.levels[-1].var() < page.levels[1].var() / 100


def test_nested_branches_remember_the_whole_past(page):
    def fits(centre):
        return has_unit_variance((page.inner.value.mean(axis=1) - centre) / error)

    error = np.sqrt(page.inner.value.var(axis=1, ddof=1).mean() / 200)
    assert fits(page.scenarios.forecast(50))
    assert not fits(page.scenarios.value)
    assert abs(page.worth.mean() - 1 / math.sqrt(2 * math.pi)) < SIGMAS * stats.sem(page.worth)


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
