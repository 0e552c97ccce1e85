"""Named channels over time."""
