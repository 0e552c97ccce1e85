"""Decode the images that a scan names, and put them on its triangles."""
