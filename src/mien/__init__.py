"""Turn a 3D scan of a head into a textured, rigged head."""
