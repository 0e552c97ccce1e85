import json

import pytest

from mien.errors import InputError


def batch(first, *jaws):
    """The maker numbers jawOpen 18, mouthSmileLeft 24 and tongueOut 52, from 1."""
    frames = [{18: jaw, 24: 0.3, 52: 0.1, 53: 0.9} for jaw in jaws]
    rows = [[frame.get(place, 0) for place in range(1, 56)] for frame in frames]
    return {"FrameIndex": first, "BlendShapes": rows}


BATCHES = [batch(2, 0.4, 0.6), batch(0, 0, 0.2)]
EVENTS = [{"visemeId": 0, "animation": text} for text in ("", *map(json.dumps, BATCHES))]


@pytest.mark.parametrize("content", [BATCHES, "\n".join(map(json.dumps, BATCHES)), EVENTS])
def test_batches_are_joined_at_sixty_frames_a_second(read_known, content):
    take = read_known(content)
    moving = {name: value for name, value in take.at(0.05).items() if value}
    assert moving == {"jawOpen": 0.6, "mouthSmileLeft": 0.3, "tongueOut": 0.1}
    assert (take.duration, take.at(1 / 60)["jawOpen"]) == (0.05, 0.2)


def test_faults_are_named(read):
    with pytest.raises(InputError, match="overlap"):
        read(BATCHES * 2)
    with pytest.raises(InputError, match="batch 1: frame 1: it is no list of 55"):
        read({"FrameIndex": 0, "BlendShapes": [[0, 1]]})
