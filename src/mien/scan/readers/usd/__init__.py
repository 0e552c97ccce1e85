"""The reader of USD and USDZ."""
