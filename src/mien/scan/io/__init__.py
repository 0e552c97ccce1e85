"""What the scan readers share: files, limits, numbers, colours and scene graphs."""
