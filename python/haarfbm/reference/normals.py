"""From a key and a place to two normals, as format version 1 defines it."""

from __future__ import annotations

import math

FRESH, ROOT, TAIL, SERIES = range(4)  # the streams

_WORD = 2**32
_MANTISSA = 2**52


def philox(counter: int, key: int, rounds: int = 10) -> tuple[int, int, int, int]:
    """Philox4x32. Word 0 of the counter and of the key is the least significant."""
    x0, x1, x2, x3 = (counter >> shift & _WORD - 1 for shift in (0, 32, 64, 96))
    k1, k0 = divmod(key, _WORD)
    for _ in range(rounds):
        high0, low0 = divmod(0xD2511F53 * x0, _WORD)
        high2, low2 = divmod(0xCD9E8D57 * x2, _WORD)
        x0, x1, x2, x3 = high2 ^ x1 ^ k0, low2, high0 ^ x3 ^ k1, low0
        k0, k1 = (k0 + 0x9E3779B9) % _WORD, (k1 + 0xBB67AE85) % _WORD
    return x0, x1, x2, x3


def random_bits(
    key: int, path: int, stream: int, level: int, cell: int, pair: int
) -> tuple[int, int]:
    """The two 64-bit words that belong to a place."""
    counter = cell % 2**64 | path << 64 | pair << 112 | stream << 115 | level << 117
    x0, x1, x2, x3 = philox(counter, key)
    return x0 * _WORD + x1, x2 * _WORD + x3


def box_muller(low: int, high: int) -> tuple[float, float]:
    u = (low % _MANTISSA + 0.5) / _MANTISSA
    v = high % _MANTISSA / _MANTISSA
    radius = math.sqrt(-2 * math.log(u)) * (-1 if high >> 63 else 1)
    angle = math.pi * (v - 0.5)
    return radius * math.cos(angle), radius * math.sin(angle)


def normal_pair(
    key: int, path: int, stream: int, level: int, cell: int, pair: int = 0
) -> tuple[float, float]:
    """Normals 2 pair and 2 pair + 1 of a cell."""
    return box_muller(*random_bits(key, path, stream, level, cell, pair))
