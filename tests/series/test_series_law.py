"""The series' exact covariance, its error, and the choice of N."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from haarfbm import HaarSeries, SamplePath, covariance, inner_product, terms_for
from series_error import largest_errors
from support import FALSE_ALARM, KINDS, assert_close, has_unit_variance
from weights import scale, series_weights

TIMES = np.array([0.1, 1 / 3, 0.7, 1.0])


def covariance_gap(hurst, terms, tail, as_printed=False):
    weights = series_weights(hurst, terms, TIMES, tail=tail)
    if as_printed:  # with the paper's extra term, on a normal of its own
        extra = float(scale(hurst, "fbm")) * ((TIMES + 1) ** (hurst - 0.5) - 1)
        weights = np.vstack([weights, extra])
    return covariance(hurst, TIMES[:, None], TIMES) - weights.T @ weights


def converges_at(rate, hurst, tail, as_printed=False):
    """What is missing must itself be a covariance, and fall like N^(-2 rate)."""
    early, late = (covariance_gap(hurst, terms, tail, as_printed) for terms in (63, 1023))
    measured = math.log(abs(early).max() / abs(late).max(), 16) / 2
    return np.linalg.eigvalsh(late).min() > -1e-12 and abs(measured - rate) < 0.04


@pytest.mark.parametrize("hurst", [0.05, 0.3, 0.5, 0.7, 0.9])
def test_covariance_converges_at_the_papers_rates(hurst):
    assert converges_at(min(hurst, 1 - hurst), hurst, "haar")


@pytest.mark.parametrize("hurst", [0.05, 0.3, 0.5, 0.7, 0.9])
def test_the_exact_tail_converges_at_rate_hurst(hurst):
    assert converges_at(hurst, hurst, "exact")


@pytest.mark.parametrize("hurst", [0.3, 0.7, 0.9])
def test_the_formula_as_printed_fails_that_test(hurst):
    assert not converges_at(min(hurst, 1 - hurst), hurst, "haar", as_printed=True)


@pytest.mark.parametrize("hurst", [0.001, 0.2, 0.5, 0.5 + 1e-9, 0.8, 0.999])
@pytest.mark.parametrize(
    "options", [{}, {"tail": "exact"}, {"kind": "riemann-liouville"}, {"horizon": 7.0}]
)
def test_error_std_is_the_missing_variance(hurst, options):
    times = np.r_[0, 1e-300, 1e-50, 1e-9, 0.25, 0.25 + 1e-12, TIMES] * options.get("horizon", 1)
    for terms in (0, 1, 2, 20, 63, 64, 700):
        error = HaarSeries(hurst, terms, **options).error_std(times)
        weights = series_weights(hurst, terms, times[1:], **options)
        if (
            not options
        ):  # the sums are accurate in absolute terms only, the inner products relatively
            n = np.arange(terms + 1)[:, None]
            parts = [inner_product(part, hurst, times[1:], n) for part in (1, 2, 3)]
            weights = float(scale(hurst, "fbm")) * np.vstack(
                [*parts[:2], (hurst - 0.5) * parts[2][1:]]
            )
        size = times[1:] ** hurst
        total = ((weights / size) ** 2).sum(axis=0) + (error[1:] / size) ** 2
        assert error[0] == 0
        assert_close(total[2 if options else 0 :], 1, 1e-8)


def test_error_std_follows_the_papers_scale():
    ratio = HaarSeries(0.1, 9, scale="paper").error_std(0.3) / HaarSeries(0.1, 9).error_std(0.3)
    assert ratio**2 == pytest.approx(1 / (math.gamma(1.2) * math.sin(0.1 * math.pi)))


@pytest.mark.parametrize("hurst", [0.5 + 1e-9, 0.7, 0.99])
def test_a_tiny_error_keeps_its_digits(hurst):
    """What one more level takes from the error's variance is that level's own sum of squares."""
    cells, t = 2**20, 0.7
    before, after = (
        HaarSeries(hurst, n - 1, tail="exact").error_std(t) for n in (cells, 2 * cells)
    )
    level = sum(
        (inner_product(part, hurst, t, np.arange(cells, 2 * cells)) ** 2).sum() for part in (1, 2)
    )
    assert before**2 - after**2 == pytest.approx(
        float(scale(hurst, "fbm")) ** 2 * level, rel=1e-7, abs=0
    )


def test_error_std_at_the_largest_size():
    assert HaarSeries(0.5, 2**30).error_std(0.5 + 2**-31) == pytest.approx(2**-16)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("hurst", "terms"), [(0.1, 100), (0.5, 6), (0.9, 1023)])
def test_the_series_of_a_path_has_the_stated_error(kind, hurst, terms):
    path = SamplePath(hurst, horizon=2.5, steps=3, size=4003, rng=1, kind=kind)
    series = path.series(terms)
    assert (series.horizon, series.tail, series.kind) == (path.span, "exact", kind)
    for t in (0.4, 2.4):
        errors = (path(t) - series(t)) / series.error_std(t)
        assert has_unit_variance(errors)
        assert not has_unit_variance(1.1 * errors)


def test_a_long_series_converges_to_its_path():
    path, times = SamplePath(0.7, size=9, rng=1), np.linspace(0.01, 1, 50)
    series = path.series(70_000)
    assert np.abs((path(times) - series(times)) / series.error_std(times)).max() < 6
    assert_close(path[8].series(70_000)(times), series(times)[8], 1e-12)


@pytest.mark.parametrize(("hurst", "tol"), [(0.3, 1.5), (0.5, 0.3), (0.7, 0.5)])
@pytest.mark.parametrize("tail", ["haar", "exact"])
def test_the_uniform_bound_holds_against_the_path(hurst, tol, tail):
    paths, terms = 300, terms_for(hurst, tol, tail=tail)
    allowed = stats.binom.isf(FALSE_ALARM, paths, 0.05)
    errors = largest_errors(hurst, terms, paths, refinement=32)[tail]
    assert (errors > tol).sum() <= allowed
    assert (errors > tol / 6).sum() > allowed


@given(st.floats(0.25, 0.75), st.floats(0.1, 1), st.integers(1, 1000), st.sampled_from(KINDS))
def test_the_bound_at_points_is_met_by_no_fewer_levels(hurst, tol, points, kind):
    terms = terms_for(hurst, tol, points=points, horizon=2, kind=kind)

    def bound(terms):
        times = 2 * np.r_[np.linspace(0, 1, 20), 1 - np.geomspace(1, 1e-4, 99) / (terms + 1)]
        times = np.r_[times, 2 - 2 * (1 - np.geomspace(1e-4, 1, 99)) / (terms + 1)]
        worst = HaarSeries(hurst, terms, horizon=2, kind=kind).error_std(times).max()
        return worst * stats.norm.isf(0.025 / points)

    assert bound(terms) <= tol
    assert terms == 0 or bound(terms // 2) > 0.99 * tol


def test_too_many_terms_points_to_the_exact_path():
    with pytest.raises(ValueError, match=r"tol = 0\.01 .*2\*\*30.*SamplePath"):
        terms_for(0.1, 0.01)
