"""Readers of the other inputs: landmarks, point pairs, contours and photographs."""
