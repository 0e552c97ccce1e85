"""Compiles `mien.template`'s data from pinned wheels. It runs at build time only.

It may import NumPy, SciPy, Pillow, `mien.template` and `mien.geometry.mesh.operators`, and nothing
else.
"""
