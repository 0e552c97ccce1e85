"""Shepard interpolation of colours given at scattered points of a surface."""

import math
from dataclasses import dataclass

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.compute.jit import kernel

SPACING_SAMPLE = 20_000  # Points enough to measure a cloud's spacing.
SPACING_NEIGHBOURS = 12
BUCKETS = 2**21
PRIMES = (73856093, 19349663, 83492791)  # Of the spatial hash of Teschner et al. 2003.
SOFTENING = 0.4  # In radii. A point's weight levels off within this, so it leaves no dot.


def spacing(points: Floats) -> float:
    """The side of the square of surface that a typical one of (N, 3) points has to itself."""
    from scipy.spatial import KDTree

    if len(points) <= SPACING_NEIGHBOURS:
        return 0.0
    count = min(len(points), SPACING_SAMPLE)
    sample = points[np.random.default_rng(0).choice(len(points), count, replace=False)]
    reach, _ = KDTree(sample).query(sample[:2000], [SPACING_NEIGHBOURS + 1])
    return float(np.median(reach)) * math.sqrt(math.pi / SPACING_NEIGHBOURS * count / len(points))


@dataclass(frozen=True, eq=False)
class ScatteredColors:
    """Shepard's interpolation within a radius, over a hashed grid.

    Attributes:
        samples: (N, 6) place, in cells two radii wide, and colour; sorted by bucket.
        starts: (BUCKETS + 1,) each bucket's first sample.
        radius: Beyond which a point counts for nothing.
    """

    samples: Floats
    starts: Ints
    radius: float

    @classmethod
    def of(cls, points: Floats, colors: Floats, radius: float) -> "ScatteredColors":
        samples = np.hstack([points / (2 * radius), colors], dtype=np.float32)
        cells = np.floor(samples[:, :3]).astype(np.int64) * PRIMES
        buckets = (cells[:, 0] ^ cells[:, 1] ^ cells[:, 2]) & (BUCKETS - 1)
        starts = np.zeros(BUCKETS + 1, np.int32)
        np.cumsum(np.bincount(buckets, minlength=BUCKETS), out=starts[1:])
        return cls(samples[np.argsort(buckets, kind="stable")], starts, radius)

    def sums(self, queries: Floats) -> Floats:
        """(S, 4) weighted sums of the colours about (S, 3) places, and of the weights.

        A point's weight is 1 at the point itself.
        """
        sums = np.empty((len(queries), 4), np.float32)
        _sum(self.samples, self.starts, np.float32(0.5 / self.radius) * queries.astype("f4"), sums)
        return sums


@kernel
def _sum(samples: Floats, starts: Ints, queries: Floats, sums: Floats) -> None:
    zero, one, four = np.float32(0), np.float32(1), np.float32(4)
    softening = np.float32(SOFTENING**-2)
    for q in range(len(queries)):
        x, y, z = queries[q, 0], queries[q, 1], queries[q, 2]
        i, j, k = math.floor(x - 0.5), math.floor(y - 0.5), math.floor(z - 0.5)
        red = green = blue = total = zero
        for cell in range(8):
            bucket = (i + (cell >> 2)) * PRIMES[0] ^ (j + (cell >> 1 & 1)) * PRIMES[1]
            bucket = (bucket ^ (k + (cell & 1)) * PRIMES[2]) & (BUCKETS - 1)
            for s in range(np.uint32(starts[bucket]), np.uint32(starts[bucket + 1])):
                dx, dy, dz = samples[s, 0] - x, samples[s, 1] - y, samples[s, 2] - z
                squared = four * (dx * dx + dy * dy + dz * dz)
                root = max(one - squared, zero) / (one + squared * softening)  # With no branch.
                weight = root * root
                red += weight * samples[s, 3]
                green += weight * samples[s, 4]
                blue += weight * samples[s, 5]
                total += weight
        sums[q, 0], sums[q, 1], sums[q, 2], sums[q, 3] = red, green, blue, total
