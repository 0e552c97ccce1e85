"""One reader for each scan format. `scan/formats.py` lists them."""
