"""Where the face is in a scan."""
