"""Tracks by dense algebra: simulated tables, the likelihood, and the posterior on a fine grid."""

import numpy as np
from scipy import linalg, optimize, special, stats

import haarfbm


def simulate(hurst, count, points, error=0.0, axes=2, missing=0.0, seed=0, **law):
    """(positions, tracks, frames), with a scale of 1 a frame."""
    rng = np.random.default_rng(seed)
    paths = haarfbm.Sampler(hurst, points - 1, horizon=points - 1, **law).sample(
        (axes, count), rng=rng
    )
    positions = paths.reshape(axes, -1).T + 10 * rng.random((count, axes)).repeat(points, axis=0)
    tracks, frames = np.indices((count, points)).reshape(2, -1)
    is_kept = rng.random(tracks.size) >= missing
    positions = positions + np.reshape(error, (-1, 1)) * rng.normal(size=positions.shape)
    return positions[is_kept], tracks[is_kept], frames[is_kept]


def covariances_of_steps(hurst, frames, sizes=1.0, **law):
    """Of the signal, and of errors with those sizes."""
    lags, places = np.unique(abs(np.subtract.outer(frames, frames)), return_inverse=True)
    halves = haarfbm.variogram(hurst, lags, **law)[places].reshape(frames.size, -1) / 2
    errors = np.diag(np.broadcast_to(np.square(sizes), frames.shape))
    return [np.diff(np.diff(x, axis=0), axis=1) for x in (-halves, errors)]


def pooled_likelihood(table, hurst, scale, error, **law):
    """With the residuals. The table is in the order of tracks and frames."""
    positions, tracks, frames = table
    total, residuals = 0.0, np.full(positions.shape, np.nan)
    for label in np.unique(tracks):
        rows = np.flatnonzero(tracks == label)
        if rows.size < 2:
            continue
        sizes = np.broadcast_to(error, tracks.shape)[rows]
        signal, errors = covariances_of_steps(hurst, frames[rows], sizes, **law)
        root = np.linalg.cholesky(scale**2 * signal + errors)
        z = residuals[rows[1:]] = linalg.solve_triangular(
            root, np.diff(positions[rows], axis=0), lower=True
        )
        total += stats.norm.logpdf(z).sum() - z.shape[1] * np.log(root.diagonal()).sum()
    return total, residuals


def quantiles_of(edges, masses, probabilities):
    return np.interp(probabilities, np.r_[0, masses.cumsum()], edges)


def posterior(positions, frames, exposure=0.0, error="fit", hursts=(0, 1), rows=200):
    """H's median and 95% interval, and the medians of the diffusion and the error.

    For each H, one eigenbasis serves every share of the error, which is spaced in its logit.
    """
    edges, logits = np.linspace(*hursts, rows + 1), np.linspace(-18, 20, 1521)
    share, rest = special.expit(logits), special.expit(-logits)
    steps, is_fitted = np.diff(positions, axis=0), isinstance(error, str)
    is_exact = not is_fitted and not np.any(error)
    size = 1.0 if is_fitted or is_exact else np.sqrt(np.mean(np.square(error)))
    if is_exact:
        share, rest = np.array([1e-300]), np.ones(1)
    weights, signals, noises = np.empty((3, rows, share.size))
    for row, hurst in enumerate((edges[1:] + edges[:-1]) / 2):
        sizes = 1.0 if is_fitted or is_exact else error / size
        signal, errors = covariances_of_steps(hurst, frames, sizes, exposure=exposure)
        first = haarfbm.variogram(hurst, 1, exposure=exposure)
        values, vectors = linalg.eigh(signal / first, errors / 2)
        variances = rest[:, None] * values + share[:, None]
        squares = (1 / variances) @ np.square(vectors.T @ steps).sum(axis=1)
        total = squares / steps.size if is_fitted or is_exact else 2 * size**2 / share
        weights[row] = (
            np.log(share * rest if is_fitted else rest)
            - (
                steps.shape[1] * np.log(variances).sum(axis=1)
                + steps.size * np.log(total)
                + squares / total
            )
            / 2
        )
        signals[row], noises[row] = total * rest / first, total * share / 2
    masses = special.softmax(weights)

    def median(centres):
        order = np.argsort(centres[masses > 1e-9])
        each, mass = centres[masses > 1e-9][order], masses[masses > 1e-9][order]
        if not (is_fitted or is_exact):
            return np.interp(0.5, mass.cumsum() - mass / 2, each)

        def excess(log):
            return (
                mass @ special.gammaincc(steps.size / 2, steps.size / 2 * each / np.exp(log)) - 0.5
            )

        return np.exp(optimize.brentq(excess, np.log(each[0]) - 1, np.log(each[-1]) + 1, xtol=1e-4))

    found = quantiles_of(edges, masses.sum(axis=1), [0.5, 0.025, 0.975])
    return [
        *found,
        median(signals) / 2,
        np.sqrt(median(noises)) if is_fitted else size * (not is_exact),
    ]


def long_posterior(positions, frames, near, exposure=0.0):
    """H's median and 95% interval from `log_likelihood`, on a grid of H and of the logarithm of the
    error's ratio. `near` is a range of H that holds the posterior."""
    edges = np.linspace(*near, 31)
    hursts, logs = (edges[1:] + edges[:-1])[:, None] / 2, np.linspace(-12, 12, 33)
    count = np.diff(positions, axis=0).size

    def weights_at(logs):
        def height(scale):
            errors = (scale * np.exp(logs / 2))[..., None]
            options = {"scale": scale, "error": errors, "exposure": exposure}
            batches = [np.broadcast_to(x, (*errors.shape[:-1], x.size)) for x in positions.T]
            return sum(haarfbm.log_likelihood(hursts, x, frames, **options) for x in batches)

        at_one = height(1.0)
        squares = (height(2.0) - at_one + count * np.log(2)) * 8 / 3
        odds = (
            2
            * np.exp(logs)
            / np.array([[haarfbm.variogram(h, 1, exposure=exposure)] for h in hursts[:, 0]])
        )
        return at_one + squares / 2 - count / 2 * np.log(squares) + np.log(odds / (1 + odds) ** 2)

    coarse = weights_at(logs)
    is_near = coarse > coarse.max(axis=1, keepdims=True) - 12
    low, high = (f(np.where(is_near, logs, np.nan), axis=1) for f in (np.nanmin, np.nanmax))
    fine = np.linspace(low - 0.75, high + 0.75, 40, axis=1)
    masses = special.softmax(weights_at(fine) + np.log(fine[:, 1:2] - fine[:, :1])).sum(axis=1)
    assert masses[0] < 2e-3 or near[0] == 0
    assert masses[-1] < 2e-3 or near[1] == 1
    return quantiles_of(edges, masses, [0.5, 0.025, 0.975])
