import numpy as np
import pytest

from haarfbm import HaarSeries, TruncationWarning
from support import KINDS, assert_same_bits


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", ["standard", "paper"])
def test_it_warns_just_where_a_tenth_of_the_variance_is_left_out(kind, scale):
    def hurst(t):
        return 0.05 + t / 20

    options = {"horizon": 7, "kind": kind, "tail": "exact", "rng": 1}
    times = np.linspace(0.1, 7, 60)
    shares = HaarSeries(hurst, 255, **options).error_std(times) ** 2 / times ** (2 * hurst(times))
    assert 5 < np.sum(shares > 0.1) < 55
    series = HaarSeries(hurst, 255, scale=scale, **options)
    assert series(np.r_[0, times[shares <= 0.1]])[0] == 0
    for t, share in zip(times[shares > 0.1], shares[shares > 0.1], strict=True):
        with pytest.warns(TruncationWarning, match=f"{share:.0%} .* t = {t:g},.*Sampler"):
            series(t)


def test_it_warns_once_at_the_callers_line_and_gives_the_values():
    series = HaarSeries(lambda t: np.where(t < 0.9, 0.9, 0.05), 63, rng=1, tail="exact")
    times = np.linspace(0.5, 1, 30_000)
    for call in (series.parts, series):
        with pytest.warns(TruncationWarning) as caught:
            values = call(times)
        assert [warning.filename for warning in caught] == [__file__]
    constant = HaarSeries(0.05, 63, rng=1, tail="exact")  # which does not warn
    assert_same_bits(values[-9:], constant(times[-9:], method="direct"))
