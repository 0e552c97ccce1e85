"""Spatial indices and queries: nearest neighbours, closest points, rays, collisions."""
