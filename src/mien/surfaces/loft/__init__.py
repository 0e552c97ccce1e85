"""A surface from a few contours (Moubaraki, Tanaka and Kitamura 1993, chapter 3)."""
