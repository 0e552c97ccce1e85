"""`mien capture`: from a video of a face to a performance."""
