"""The same sampler, paths and series in plain Python, written to be read.

It uses the standard library alone and shares no code with the core, so each checks the other. It
handles one path at once, checks no input, and is very slow.
"""

from .conditioned import ConditionedPath
from .normals import normal_pair, philox
from .path import SamplePath
from .sampler import Sampler
from .series import HaarSeries, inner_product
from .tables import Tables, tables_for

__all__ = [
    "ConditionedPath",
    "HaarSeries",
    "SamplePath",
    "Sampler",
    "Tables",
    "inner_product",
    "normal_pair",
    "philox",
    "tables_for",
]
