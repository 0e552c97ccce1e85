"""What every stage of a fit shares: the proxy mesh, samples, correspondences and metrics."""
