import numba

from mien.jobs.progress import announcing_compilation


def test_compiling_is_announced_once_and_only_when_it_happens():
    double, halve = numba.njit(lambda x: 2 * x), numba.njit(lambda x: x / 2)
    cold, warm = [], []
    for said in (cold, warm):
        with announcing_compilation(said.append):
            halve(double(1))
    assert (len(cold), len(warm)) == (1, 0)
