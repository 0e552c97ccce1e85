import numpy as np
import pytest
from toy_head import EYE_CENTRES, EYE_RADIUS, JAW_DROP, toy_head

from mien.animation import pose
from mien.errors import InputError

HEAD = toy_head()


def test_shapes_add_up_on_skin_and_parts():
    frame, skin = pose(HEAD, {"jawOpen": 0.5, "mouthSmileLeft": 1}, level=0), HEAD.skin
    expected = skin.vertices + 0.5 * skin.shapes["jawOpen"] + skin.shapes["mouthSmileLeft"]
    np.testing.assert_allclose(frame.meshes["skin"].vertices, expected)
    lowered = HEAD.parts["teeth"].vertices - [0, JAW_DROP / 2, 0]
    np.testing.assert_allclose(frame.meshes["teeth"].vertices, lowered)
    np.testing.assert_array_equal(frame.meshes["eyes"].vertices, HEAD.parts["eyes"].vertices)


def test_default_level_is_the_finest_with_detail():
    meshes = pose(HEAD).meshes
    assert len(meshes["mouth"].triangles) == 16 * HEAD.skin.in_mouth.sum() > 0
    assert len(meshes["skin"].triangles) == 16 * (~HEAD.skin.in_mouth).sum()


def test_levels_beyond_the_detail_pass_through_it():
    finest = pose(HEAD).meshes["skin"].vertices
    beyond = pose(HEAD, level=3).meshes["skin"].vertices
    np.testing.assert_array_equal(beyond[: len(finest)], finest)


def test_part_normals_are_smooth_over_seams():
    eyes = pose(HEAD).meshes["eyes"]
    radial = (eyes.vertices - EYE_CENTRES[(eyes.vertices[:, 0] < 0) * 1]) / EYE_RADIUS
    assert np.sum(eyes.normals * radial, axis=1).min() > 0.99


@pytest.mark.parametrize("name", ["MouthSmileLeft", "mouthSmile_L"])
def test_other_tools_spellings(name):
    theirs, ours = (pose(HEAD, {n: 1}).meshes["skin"].vertices for n in (name, "mouthSmileLeft"))
    np.testing.assert_array_equal(theirs, ours)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"jawOpne": 1}, "Did you mean jawOpen"),
        ({"mouthSmile": 1}, "mouthSmileLeft and mouthSmileRight"),
        ({"jawOpen": np.nan}, "jawOpen is nan"),
        ({"jawOpen": np.inf}, "jawOpen is inf"),
        ({"jawOpen": 80}, "1 is the full shape"),
        ({"jawOpen": 1, "JawOpen": 0}, "twice"),
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises(InputError, match=message):
        pose(HEAD, weights)


@pytest.mark.parametrize("level", [-1, 5])
def test_bad_level(level):
    with pytest.raises(InputError, match="0 to 4"):
        pose(HEAD, level=level)
