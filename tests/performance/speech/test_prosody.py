import numpy as np

from mien.performance.speech import prosody
from mien.performance.speech.phones import Phone


def test_at_one_loudness_the_jaw_opens_further_on_the_stressed_vowel():
    phones = [Phone("AH", 0.1, 0.15), Phone("AE", 0.25, 0.45), Phone("AH", 0.55, 0.6)]
    loudness = prosody.Loudness.of(np.ones(70), 0.0, phones)
    vowels = prosody.stresses(phones, loudness)
    effort = prosody.effort(vowels, loudness)
    assert effort[35] > 1.4 * max(effort[12], effort[57])
    assert [0.25 < time < 0.45 for time, _ in prosody.accents(vowels)] == [True]
