"""Exact fractional Brownian motion, at any time and any resolution.

`Sampler` draws many paths at times fixed in advance. `SamplePath` is one exact path as a function
of time, and `sample` and `noise` are short for its grids. `HaarSeries` is the truncated series of
Hong, Man, Birget and Lun. `fit` estimates H from data, and `SamplePath.given` leads a path
through them.
"""

import importlib
from typing import TYPE_CHECKING

from haarfbm import _core, adapters
from haarfbm._bergomi.calibration import Calibration
from haarfbm._bergomi.forward_variance import ForwardVariance
from haarfbm._bergomi.model import RoughBergomi, SimulatedPaths
from haarfbm._bergomi.prices import OptionPrices, PriceWarning, implied_volatility
from haarfbm._data.advice import FitWarning
from haarfbm._data.fit import fit
from haarfbm._data.likelihood import log_likelihood
from haarfbm._data.result import Fit
from haarfbm._info import Info, info
from haarfbm._law import brownian_covariance, covariance, noise_covariance, variogram
from haarfbm._locations import get_cmake_dir, get_include, get_library
from haarfbm._path.conditioned import ConditionedPath
from haarfbm._path.one_call import noise, sample
from haarfbm._path.readers import OffTreeWarning
from haarfbm._path.sample_path import SamplePath
from haarfbm._path.searches import LongSearchWarning
from haarfbm._path.snapped import SnappedPath
from haarfbm._sampler.sampler import Sampler
from haarfbm._sampler.stream import Stream
from haarfbm._series.haar_series import HaarSeries, TruncationWarning
from haarfbm._series.terms import inner_product, terms_for
from haarfbm._shared import pickles as _pickles
from haarfbm._tracks.each_track import TrackFits, fit_tracks
from haarfbm._tracks.pooled import PooledFit, fit_pooled
from haarfbm._tracks.populations import Populations, fit_populations

if TYPE_CHECKING:
    from haarfbm import reference
else:

    def __getattr__(name: str) -> object:
        if name != "reference":
            raise AttributeError(f"module 'haarfbm' has no attribute {name!r}")
        return importlib.import_module("haarfbm.reference")


__version__: str = _core.version

__all__ = [
    "Calibration",
    "ConditionedPath",
    "Fit",
    "FitWarning",
    "ForwardVariance",
    "HaarSeries",
    "Info",
    "LongSearchWarning",
    "OffTreeWarning",
    "OptionPrices",
    "PooledFit",
    "Populations",
    "PriceWarning",
    "RoughBergomi",
    "SamplePath",
    "Sampler",
    "SimulatedPaths",
    "SnappedPath",
    "Stream",
    "TrackFits",
    "TruncationWarning",
    "adapters",
    "brownian_covariance",
    "covariance",
    "fit",
    "fit_pooled",
    "fit_populations",
    "fit_tracks",
    "get_cmake_dir",
    "get_include",
    "get_library",
    "implied_volatility",
    "info",
    "inner_product",
    "log_likelihood",
    "noise",
    "noise_covariance",
    "reference",
    "sample",
    "terms_for",
    "variogram",
]

_pickles.keep_names(__all__)
