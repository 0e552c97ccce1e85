"""Geometry processing on arrays. Nothing here knows of faces."""
