"""Helpers that several test files share."""

import functools
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
from scipy import stats

import haarfbm

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"
ISAS = ["baseline", "avx2", "avx512"]
KINDS = ["fbm", "riemann-liouville"]

# Every statistical check is seeded, and a right generator would fail it with this chance.
FALSE_ALARM = 1e-6
SIGMAS = stats.norm.isf(FALSE_ALARM / 2)

#: `fit`, with nothing left for it to choose.
named_fit = functools.partial(
    haarfbm.fit,
    drift=0.0,
    restricted=False,
    error=0.0,
    exposure=0.0,
    reversion=0.0,
    outliers="keep",
)


def assert_close(actual, expected, tolerance):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)


def assert_same_bits(actual, expected):
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    assert actual.tobytes() == expected.tobytes()


def assert_same_but_for_rounding(actual, expected):
    """As a path that is drawn alone is to the same path in a batch."""
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    assert_close(actual, expected, (1e-12 if actual.itemsize == 8 else 1e-5) * abs(expected).max())


def has_unit_variance(normals):
    """For independent draws of mean 0, by the chi-squared law of their squares."""
    low, high = stats.chi2.interval(1 - FALSE_ALARM, normals.size)
    return low < np.sum(normals**2) < high


def looks_normal(z):
    """Chi-squared over bins that reach 4.5 standard deviations on both sides."""
    edges = np.r_[-np.inf, np.arange(-4.5, 4.6, 0.25), np.inf]
    counts = np.histogram(z, edges)[0]
    return stats.chisquare(counts, z.size * np.diff(stats.norm.cdf(edges))).pvalue > FALSE_ALARM


def scan(path, level, n=None):
    """The first passage, read off the full grid."""
    values = path.grid(n)
    reached = values >= level if level > 0 else values <= level
    times = path.horizon * (reached.argmax(axis=-1) / (values.shape[-1] - 1))
    return np.where(reached.any(axis=-1), times, np.inf)


def coloured_share(picture):
    """Of a picture's pixels. Axes, grids and labels are grey, so only data count."""
    from matplotlib.image import imread

    return (np.ptp(imread(picture)[..., :3], axis=-1) > 0.3).mean()


def run(*command, env=None, timeout=1800, **options):
    """The standard output of a command that must succeed."""
    result = subprocess.run(
        [str(word) for word in command],
        env={**os.environ, **(env or {})},
        timeout=timeout,
        capture_output=True,
        text=True,
        **options,
    )
    assert result.returncode == 0, result.stdout[-4000:] + result.stderr[-4000:]
    return result.stdout


def run_python(code, timeout=120, **options):
    return run(sys.executable, "-c", textwrap.dedent(code), timeout=timeout, **options)
