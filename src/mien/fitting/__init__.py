"""Scan to Head."""
