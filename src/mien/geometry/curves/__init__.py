"""Curves, and the surfaces made from them: B-splines, homotopies and sweeps."""
