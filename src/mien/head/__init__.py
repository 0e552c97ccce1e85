"""The Head and the Frame, and the file that stores a Head."""
