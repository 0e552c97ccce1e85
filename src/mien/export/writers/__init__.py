"""One writer for each 3D format. `export/formats.py` lists them."""
