"""Readers of the frames that capture apps and speech services write."""
