"""Whole tasks, from files to files, that any front end can run."""
