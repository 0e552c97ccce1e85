"""A recording of English speech as a moving mouth."""

from mien.performance.speech.lipsync import read_speech

__all__ = ["read_speech"]
