import base64
import io
from dataclasses import replace

import numpy as np
import pytest
from crying import person
from PIL import Image

from mien.export.model.humanoid import humanoid_model
from mien.export.writers.glb import model_glb
from mien.head import Material

pytestmark = pytest.mark.slow

SIZE = 320
PAINTS = {"skin": (0.2, 0, 0, 1), "eyes": (0, 0.3, 0, 1)}  # The shirt is blue.


@pytest.fixture(scope="module")
def viewer(open_page, folder):
    """Calls a function of in_talkinghead.js, which shows a head with no scanned shoulders."""
    paints = {name: Material(color, roughness=1) for name, color in PAINTS.items()}
    head = replace(person(), materials={**person().materials, **paints})
    (folder / "avatar.glb").write_bytes(model_glb(humanoid_model(head, 0)))
    with open_page("in_talkinghead.js", "three", "@met4citizen/talkinghead") as page:

        def call(name, value=None):
            return page.evaluate(f"value => viewer.{name}(value)", value)

        page.mouse.click(1, 1)  # A browser plays no sound before a click.
        call("load", {"url": "avatar.glb", "size": SIZE})
        yield call


class Picture:
    """Which pixels are drawn, which show skin, eyes and shirt, and where the bones are."""

    def __init__(self, viewer):
        shot = viewer("picture")
        self.pixels = np.asarray(Image.open(io.BytesIO(base64.b64decode(shot["png"]))), int)
        self.drawn = self.pixels[..., 3] > 0
        colors = self.pixels[..., :3]
        vivid = self.drawn & (np.ptp(colors, axis=2) > 25)
        self.skin, self.eyes, self.shirt = (vivid & (colors.argmax(axis=2) == k) for k in range(3))
        self.bones = shot["bones"]
        self.between_eyes = np.mean([self.bones[n]["pixel"] for n in ("LeftEye", "RightEye")], 0)


def show(viewer, view):
    viewer("call", ["setView", view])
    viewer("call", ["makeEyeContact", 3000])
    viewer("run", {"seconds": 1.5})
    return Picture(viewer)


@pytest.mark.parametrize(("view", "least_skin"), [("head", 0.15), ("upper", 0.03)])
def test_a_view_shows_the_whole_face_on_a_bust_that_leaves_the_picture(viewer, view, least_skin):
    picture = show(viewer, view)
    assert picture.skin.mean() > least_skin
    assert not picture.skin[0].any() and not picture.skin[:, [0, -1]].any()
    left, right = (np.array(picture.bones[name]["pixel"]) for name in ("LeftEye", "RightEye"))
    assert picture.between_eyes[1] + 2.2 * np.linalg.norm(left - right) < SIZE  # Under the chin.
    assert np.abs(picture.between_eyes / SIZE - 0.5).max() < 0.25
    assert picture.shirt[-1].mean() > 0.4
    x, y = picture.between_eyes.astype(int)
    assert picture.drawn[y:, x].all()  # No gap at the neck.


def test_it_stands_on_the_floor_with_its_arms_down(viewer):
    places = {name: bone["place"] for name, bone in show(viewer, "upper").bones.items()}
    for side, sign in (("Left", 1), ("Right", -1)):
        assert abs(places[f"{side}ToeBase"][1]) < 0.1
        assert places[f"{side}Hand"][1] < places[f"{side}Arm"][1] - 0.35
        assert sign * (places[f"{side}Arm"][0] - places["Neck"][0]) > 0.12


def test_eye_contact_meets_the_camera(viewer):
    angles = []
    for pose in ("side", "hip", "straight"):
        viewer("pose", pose)
        show(viewer, "head")
        angles += viewer("gaze")
    assert np.mean(angles) < 10


def test_it_blinks_unasked_and_the_lids_hide_the_eyes(viewer):
    shapes = ["eyeBlinkLeft", "eyeBlinkRight"]
    weights = np.array(viewer("run", {"seconds": 20, "shapes": shapes}))
    assert weights.max(axis=0).min() > 0.9 and np.median(weights) < 0.3
    seen = []
    for weight in (0, 1, None):
        for shape in shapes:
            viewer("call", ["setFixedValue", shape, weight])
        seen.append(show(viewer, "head").eyes.sum())
    assert seen[0] > 80 and seen[1] < 0.05 * seen[0]


def test_speak_audio_parts_the_lips(viewer):
    def open_mouth():
        """How many pixels about the lips show teeth or the dark of the mouth."""
        picture = Picture(viewer)
        x, y = picture.between_eyes.astype(int)
        mouth = np.s_[y + 45 : y + 85, x - 20 : x + 20]
        return (~picture.skin[mouth] | (picture.pixels[mouth][..., 1] > 120)).sum()

    viewer("pose", "straight")
    show(viewer, "head")
    shut = open_mouth()
    viewer("speak", {"viseme": "aa", "seconds": 1})
    weights = (viewer("run", {"seconds": 0.1, "shapes": ["viseme_aa"]})[-1][0] for _ in range(15))
    assert any(weight > 0.25 for weight in weights)  # It stops at the first.
    assert open_mouth() > shut + 50
    assert viewer("run", {"seconds": 2, "shapes": ["viseme_aa"]})[-1][0] < 0.01
