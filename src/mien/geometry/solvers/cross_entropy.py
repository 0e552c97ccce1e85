"""Maximise a score that has many peaks, by the cross-entropy method."""

from collections.abc import Callable

import numpy as np
from scipy.special import softmax

from mien.compute.arrays import Floats

ADAPTATION = 0.5  # The share of the way that a covariance moves in one generation.
ELITE_SHARE = 0.08
WIDENING = 1.3  # Of the elite's covariance, so that the search does not close in too soon.


def maximise(
    score: Callable[[Floats], Floats],
    count: int,
    trials: int,
    generations: int,
    caution: float,
    starts: Floats | None = None,
) -> Floats:
    """Maximise a score over `count` parameters by the cross-entropy method, deterministically.

    Each parameter is in standard deviations from its usual value.

    `score` takes (trials, count) and returns (trials,). Each squared deviation costs `caution`.
    The search runs from each of (S, count) `starts`, or else from the usual values.
    """
    generator = np.random.default_rng(0)

    def worth(tried: Floats) -> Floats:
        scores: Floats = score(tried) - caution * (tried**2).sum(axis=1)
        return scores

    def summit(mean: Floats) -> Floats:
        covariance = np.eye(count)
        for _ in range(generations):
            tried = generator.multivariate_normal(mean, covariance, trials, method="cholesky")
            elite = tried[np.argsort(-worth(tried))[: int(ELITE_SHARE * trials)]]
            mean, covariance = elite.mean(axis=0), WIDENING * np.cov(elite.T) + 1e-3 * np.eye(count)
        return mean

    summits = np.array([summit(s) for s in (np.zeros((1, count)) if starts is None else starts)])
    return np.asarray(summits[worth(summits).argmax()])


def posterior_mean(
    score: Callable[[Floats], Floats], count: int, trials: int, temperatures: Floats, caution: float
) -> Floats:
    """As `maximise`, but the trials are weighted by `exp(score / temperature)` and not picked.

    The result changes smoothly with the score, and stays near the usual values along any direction
    that the score leaves open. There is one generation for each of the falling temperatures.
    """
    half = np.linalg.qr(np.random.default_rng(0).standard_normal((trials // 2, count)))[0]
    normal = np.sqrt(len(half)) * np.vstack([half, -half])  # Of exactly unit covariance.
    mean, covariance = np.zeros(count), np.eye(count)
    for temperature in temperatures:
        tried = mean + normal @ np.linalg.cholesky(covariance).T
        worth = score(tried) - caution * (tried**2).sum(axis=1)
        weights = softmax(worth / temperature)
        mean = weights @ tried
        covariance += ADAPTATION * (np.cov(tried.T, aweights=weights, ddof=0) - covariance)
    return mean
