"""Exact fractional Brownian motion, at any time and any resolution.

`Sampler` draws many paths at times fixed in advance. `SamplePath` is one exact path as a function
of time, and `sample` and `noise` are short for its grids. `HaarSeries` is the truncated series of
Hong, Man, Birget and Lun.
"""

from haarfbm import _core, reference
from haarfbm._info import Info, info
from haarfbm._law import covariance
from haarfbm._path.one_call import noise, sample
from haarfbm._path.readers import OffTreeWarning
from haarfbm._path.sample_path import SamplePath
from haarfbm._sampler.sampler import Sampler
from haarfbm._series.haar_series import HaarSeries
from haarfbm._series.terms import inner_product, terms_for
from haarfbm._shared import pickles as _pickles

__version__: str = _core.version

__all__ = [
    "HaarSeries",
    "Info",
    "OffTreeWarning",
    "SamplePath",
    "Sampler",
    "covariance",
    "info",
    "inner_product",
    "noise",
    "reference",
    "sample",
    "terms_for",
]

_pickles.keep_names(__all__)
