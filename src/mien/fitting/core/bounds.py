"""Limits on blendshape weights, which the landmarks give and the solvers keep to."""

from collections.abc import Mapping
from typing import TypeAlias

Bounds: TypeAlias = Mapping[str, tuple[float, float]]
"""The least and greatest weight of each shape. Those left out are zero."""
