"""An artist's changes to a fitted head: colours, and sculpts that come back by vertex order."""
