import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from mien.performance.coarticulation import DOMINANCE, Segment, articulate

SOUNDS = st.lists(st.tuples(st.sampled_from(list(DOMINANCE)), st.floats(0.01, 0.3)), max_size=12)


def spoken(*sounds):
    bounds = np.cumsum([0.2, *(seconds for _, seconds in sounds)]).tolist()
    segments = list(map(Segment, [viseme for viseme, _ in sounds], bounds, bounds[1:]))
    return segments, articulate(segments, bounds[-1])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(SOUNDS, st.sampled_from([24, 25, 30]))
def test_every_closure_is_whole_on_some_frame_and_weights_never_pile_up(sounds, fps):
    segments, mouth = spoken(*sounds)
    frames = {at / fps: mouth.at(at / fps) for at in range(int(mouth.duration * fps) + 3)}
    assert all(0 <= sum(pose.values()) <= 1 + 1e-9 for pose in frames.values())
    for segment in segments:
        near = [pose for at, pose in frames.items() if segment.start - 0.06 <= at <= segment.end]
        assert segment.viseme != "PP" or max(pose["viseme_PP"] for pose in near) > 0.9999


def test_the_next_vowel_shows_through_a_consonant_and_rounding_comes_earliest():
    _, coo = spoken(("kk", 0.1), ("U", 0.2))
    _, key = spoken(("kk", 0.1), ("I", 0.2))
    assert coo.at(0.25)["viseme_U"] > 0.5 > key.at(0.25)["viseme_I"] > 0.2


def test_the_mouth_comes_to_rest_after_the_end():
    _, mouth = spoken(("aa", 0.3))
    assert sum(mouth.at(9).values()) == 0
