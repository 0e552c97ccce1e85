"""The studio: a page served to this machine alone, on which a head is seen, moved and saved."""
