"""Maximise a score that has many peaks, by the cross-entropy method."""

from collections.abc import Callable

import numpy as np

from mien.geometry.arrays import Floats

ELITE_SHARE = 0.08
WIDENING = 1.3  # Of the elite's covariance, so that the search does not close in too soon.


def climb(
    score: Callable[[Floats], Floats],
    count: int,
    trials: int,
    generations: int,
    caution: float,
    starts: Floats | None = None,
) -> Floats:
    """The best `count` parameters, each in deviations from its usual value. Always the same.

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
