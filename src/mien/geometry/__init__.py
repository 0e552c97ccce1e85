"""Array mathematics that knows nothing of faces."""
