"""VRM avatars: a GLB of the humanoid, with the extension of VRM 1.0 or of 0.x."""
