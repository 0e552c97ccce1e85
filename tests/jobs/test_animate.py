"""Films and clips of a head with lips, teeth and lids."""

import av
import numpy as np
import pytest
from glb_reader import Glb, validator_complaints
from toy_head import toy_head

import mien
from mien.jobs.simulate import invent_person
from mien.render import Camera

TIMES = np.arange(13) / 10
GAPES = np.array([0, 0, 0.7, 0, 0.7, 0.7, 0, 0, 0, 0.7, 0, 0.7, 0])


@pytest.fixture(scope="module")
def head():
    return invent_person(3).head


@pytest.mark.parametrize("name", ["a.mp4", "a.webm", "a.gif"])
def test_the_mouth_is_open_where_the_curve_says_so(head, name, tmp_path):
    points = np.einsum("lc,lcd->ld", head.landmark_weights, head.skin.vertices[head.landmarks])
    mouth = Camera.aimed(points[62] - (0, 0.008, 0), field=0.04)
    take = mien.Performance.from_curves(TIMES, {"jawOpen": GAPES})
    mien.animate(head, take, tmp_path / name, start=0.1, fps=10, size=48, view=mouth, level=1)
    with av.open(tmp_path / name) as film:
        frames = list(film.decode(video=0))
    dark = np.array([np.mean(frame.to_ndarray(format="gray") < 40) for frame in frames])
    np.testing.assert_allclose([frame.time for frame in frames], TIMES[:11], atol=1e-3)
    np.testing.assert_array_equal(dark > 0.1, GAPES[1:12] > 0)


def test_an_engine_shows_speech_over_an_emotion_as_pose_does(head, tmp_path):
    channels = {"happiness": 0.7, "viseme_O": 0.8, "AU45": 0.6, "gaze.yaw": 9, "head.yaw": 25}
    take = mien.Performance.from_keys({0: {}, 1: channels})
    (path,) = mien.animate(head, take, tmp_path / "a.glb", fps=2)
    glb = Glb(path.read_bytes())
    assert validator_complaints(path.read_bytes()) == []
    assert "viseme_O" in glb.mesh["extras"]["targetNames"]
    for name, mesh in mien.pose(head, channels, 1).meshes.items():
        np.testing.assert_allclose(glb.played(name, 2), mesh.vertices[mesh.triangles], atol=2e-4)


@pytest.mark.parametrize("name", ["frames", "a.gif", "a.csv", "a.glb"])
def test_of_two_runs_to_one_path_only_one_succeeds(name, tmp_path):
    written, refusals = [], []

    def run(seconds, progress=None):
        take = mien.Performance.from_keys({0: {}, seconds: {"jawOpen": 1}})
        try:
            options = {"fps": 2, "size": 16, "level": 0, "progress": progress}
            written.extend(mien.animate(toy_head(), take, tmp_path / name, **options))
        except mien.InputError as error:
            refusals.append(str(error))

    run(1, lambda done, total: done == 1 and run(3))
    assert len(refusals) == 1
    assert sorted(path for path in tmp_path.rglob("*") if path.is_file()) == written
