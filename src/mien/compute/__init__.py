"""Array types, Numba kernels, SIMD, threads and caching. It knows no geometry."""
