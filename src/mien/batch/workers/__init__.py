"""The worker processes of a batch, on this machine or on a Dask cluster."""
