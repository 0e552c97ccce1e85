import numba
import numpy as np

from mien.compute import simd


def exercise(floats, codes, marks, results):
    a, b = simd.load(floats, 3), simd.load(codes, 1)
    picked = simd.gather(floats, 25, 2 - 3 * simd.ramp())
    mixed = simd.where((a < 0.5) & (picked > -1), a * b + 1, simd.sqrt(b) / 4 - picked)
    simd.store(results, 1, a > 0, mixed)
    simd.fill(marks, 2, b < 100, 2**24 + 1)
    bounded = simd.minimum(simd.maximum(a, -0.25), simd.same(0.75))
    simd.scatter(results, 10, 2 * simd.ramp(), bounded)
    results[0] = simd.lane(picked, 5)


def test_compiled_lanes_give_what_numpy_gives_to_the_bit():
    random = np.random.default_rng(0)
    floats = random.normal(size=(8, 4)).astype(np.float32)
    floats[1, 1] = np.nan
    codes = random.integers(0, 256, 12, np.uint8)
    plain, compiled = ((np.zeros(12, np.int32), np.full(26, 7, np.float32)) for _ in range(2))
    exercise(floats, codes, *plain)
    numba.njit(exercise)(floats, codes, *compiled)
    assert set(plain[0]) == {0, 2**24 + 1}
    for ours, expected in zip(compiled, plain, strict=True):
        np.testing.assert_array_equal(ours, expected)
