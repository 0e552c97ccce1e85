"""Upright RGB frames and their times, from a file, a pipe or a camera."""
