"""What mpmath does slowly and the exact references do often."""

from functools import lru_cache, wraps

import mpmath


def remembered(function):
    """For each precision apart."""
    cached = lru_cache(maxsize=20_000)(lambda _precision, *arguments: function(*arguments))
    return wraps(function)(lambda *arguments: cached(mpmath.mp.prec, *arguments))


power = remembered(mpmath.power)
hyp2f1 = remembered(mpmath.hyp2f1)


def forward(factor, vector):
    """Solves a lower triangle, whose rows end at the diagonal."""
    solved = []
    for row, value in zip(factor, vector, strict=True):
        solved.append((value - mpmath.fdot(row[:-1], solved)) / row[-1])
    return solved


def cholesky(entry, size):
    factor = []
    for i in range(size):
        row = forward(factor, [entry(i, j) for j in range(i)])
        factor.append([*row, mpmath.sqrt(entry(i, i) - mpmath.fdot(row, row))])
    return factor
