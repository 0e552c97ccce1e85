"""`mien edit`: take an artist's colours, maps and sculpts into a head."""
