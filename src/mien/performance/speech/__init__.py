"""Lip sync: visemes from a recording of English speech."""

from mien.performance.speech.lipsync import read_speech

__all__ = ["read_speech"]
