from crying import person

from mien.animation import pose
from mien.animation.anatomy import Anatomy
from mien.animation.tears import Tears, with_tears


def redness(mesh):
    return mesh.colors[:, 0] / mesh.colors[:, 1] - 1


def test_the_lids_and_nose_redden_and_the_chin_and_forehead_do_not():
    face, skin = Anatomy(person()), pose(person(), {"tears": 1}, 0).meshes["skin"]
    at_landmarks = redness(skin)[person().landmarks[:, 0]]
    assert at_landmarks[[30, 31, 35]].min() > 0.15
    assert redness(skin)[face.lid("lower", "left")].min() > 0.3
    assert at_landmarks[8] == 0
    assert not redness(skin)[face.points[:, 1] > face.landmark(19)[1] + 10].any()
    assert 0.4 < skin.colors.min() < skin.colors.max() == 1


def test_only_the_white_of_the_eye_that_cries_reddens():
    eyes = pose(person(), {"tears.left": 1}, 0).meshes["eyes"]
    left = eyes.vertices[:, 0] > 0
    assert not redness(eyes)[~left].any()
    assert redness(eyes)[left].max() > 0.3
    assert redness(eyes)[left][eyes.vertices[left, 2].argmax()] < 0.02


def test_a_face_that_has_dried_stays_flushed_and_shares_its_texture():
    calm = pose(person(), {}, 0)
    after = with_tears(calm, person(), 0, {}, Tears({}, {}, flush={"left": 0.5}))
    assert "tears" not in after.meshes
    assert redness(after.meshes["skin"]).max() > 0.1
    assert after.meshes["skin"].material is calm.meshes["skin"].material
