"""Exact fractional Brownian motion, at any time and any resolution.

`sample` and `noise` give paths on a grid. `SamplePath` is one exact path as a function of time.
`HaarSeries` is the truncated series of Hong, Man, Birget and Lun.
"""

from haarfbm import _core, reference
from haarfbm._formulas import covariance, inner_product, terms_for
from haarfbm._info import Info, info
from haarfbm._path import SamplePath
from haarfbm._process import OffTreeWarning
from haarfbm._sample import noise, sample
from haarfbm._series import HaarSeries

__version__: str = _core.version

__all__ = [
    "HaarSeries",
    "Info",
    "OffTreeWarning",
    "SamplePath",
    "covariance",
    "info",
    "inner_product",
    "noise",
    "reference",
    "sample",
    "terms_for",
]
