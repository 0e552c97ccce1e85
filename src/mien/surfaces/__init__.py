"""Scan to B-spline mask or loft."""
