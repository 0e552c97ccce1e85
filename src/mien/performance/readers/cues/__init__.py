"""Readers of timed mouth shapes and phones, which are blended as speech is."""
