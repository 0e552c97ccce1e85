import weakref

import numpy as np

from mien.compute.array_cache import cached_by_identity


def test_a_result_lasts_just_as_long_as_its_arrays():
    total = cached_by_identity(lambda a, b: a + b)
    a, b = np.ones(3), np.ones(3)
    result = weakref.ref(total(a, b))
    assert total(a, b) is result()
    assert total(a, b.copy()) is not result()
    del b
    assert result() is None
