"""Find the face in a scan, and the landmarks that constrain its registration."""
