"""Point clouds: surfels, projection, interpolation and range maps."""
