import numpy as np
import pytest
from assimp_reader import imported, library, text
from browser import missing
from exported import FPS, KEYS, SHAPES, TAKE, assert_shows, head, ours, shape_names, write

import mien

pytestmark = pytest.mark.slow


def opened(tmp_path_factory, name, writer=write):
    if not library():
        missing("assimp 5.2 (Debian 12's libassimp5)")
    writer(folder := tmp_path_factory.mktemp("assimp"), name)
    return imported(folder / name)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with opened(tmp_path_factory, "head.fbx") as found:
        yield found


def test_every_shape_has_its_name(rig):
    for material in ours("head.fbx", {}):
        assert rig.shape_names(material) == shape_names()


def test_the_head_has_its_size_and_shapes_pose_it(rig):
    assert_shows(rig.corners({}, {}), "head.fbx", {})
    for shape in SHAPES:
        assert_shows(rig.corners({shape_names().index(shape): 1}, {}), "head.fbx", {shape: 1})


def test_a_shape_turns_the_normals(rig):
    rest, posed = (ours("head.fbx", channels)["skin"] for channels in ({}, {"jawOpen": 1}))
    assert np.abs(posed.normals - rest.normals).max() > 0.2
    normals = rig.morphed("skin", {shape_names().index("jawOpen"): 1}, "normals")
    np.testing.assert_allclose(
        normals.reshape(-1, 3, 3), posed.normals[posed.triangles], atol=0.011
    )


def test_every_image_is_embedded(rig):
    looks = [mesh.material for mesh in ours("head.fbx", {}).values()]
    colors = sum((look.texture is not None) + look.translucent for look in looks)
    roughnesses = sum(look.roughness_map is not None for look in looks)
    assert rig.scene.texture_count == colors + roughnesses + 1


def test_the_clip_plays(tmp_path_factory):
    with opened(tmp_path_factory, "clip.fbx") as found:
        assert [text(clip) for clip in found.animations] == ["clip"]
        for key in KEYS:
            assert_shows(found.corners(*found.key(key / FPS)), "clip.fbx", TAKE.at(key / FPS))


def test_a_posed_head_stands_as_it_was_posed(tmp_path_factory):
    channels = {"happiness": 0.8, "head.yaw": 10}

    def posed(folder, name):
        mien.export_frame(mien.pose(head(), channels, 1), folder / name)

    with opened(tmp_path_factory, "posed.fbx", posed) as found:
        assert_shows(found.corners({}, {}), "posed.fbx", channels)
