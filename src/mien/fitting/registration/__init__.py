"""Register the template to a scan: alignment, morphable model, non-rigid ICP and detail."""
