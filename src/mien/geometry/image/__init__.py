"""Images: rasterisation, splatting, sampling, colour spaces and PNG."""
