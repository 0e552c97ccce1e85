"""Channels on a whole head, measured on the subdivided meshes that `pose` gives."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import trimesh

from mien.animation import morph_weights, pose, rigged
from mien.animation.recipes import RECIPES, spelt_out
from mien.geometry.mesh.displaced_subdivision import build_levels
from mien.head import load_head, save_head
from mien.jobs.simulate import invent_person
from mien.performance.channels import CHANNELS, EMOTIONS, VISEMES
from mien.template import ARKIT_NAMES

MM = 0.001


@cache
def person():
    return invent_person(3).head


def both(**weights):
    return spelt_out(
        {n if n in {*ARKIT_NAMES, *RECIPES} else n + "*": w for n, w in weights.items()}
    )


def skin(channels, level=0):
    return pose(person(), channels, level).meshes["skin"].vertices


def travel(channels):
    """(68, 3) millimetres that the landmarks move."""
    head = person()
    moved = (skin(channels) - head.skin.vertices)[head.landmarks]
    return np.einsum("lc,lcd->ld", head.landmark_weights, moved) / MM


def gaps(channels, upper, lower):
    """Millimetres from a lower margin up to the upper, along its middle three fifths."""
    vertices, loops = skin(channels), person().skin.loops
    top, bottom = (v[np.argsort(v[:, 0])] for v in (vertices[loops[upper]], vertices[loops[lower]]))
    x = top[0, 0] + np.linspace(0.2, 0.8, 13) * np.ptp(top[:, 0])
    return (np.interp(x, *top.T[:2]) - np.interp(x, *bottom.T[:2])) / MM


def refined(chosen):
    """The vertices of level 1 that lie wholly among the chosen control vertices."""
    return build_levels(person().skin.triangles, 1)[0].spread(chosen * 1.0) == 1


def lids_in_eye(channels):
    """Millimetres by which the left lids' skin sinks into the eyeball."""
    head = person()
    outside = head.skin.regions["socket.left"] == 0
    outside[head.skin.loops["lid.upper.left"]] = outside[head.skin.loops["lid.lower.left"]] = False
    reach = np.linalg.norm(skin(channels, 1)[refined(outside)] - head.eye_centres[0], axis=1)
    return (head.eye_radius - reach.min()) / MM


def lips_in_teeth(channels, other=None):
    """Millimetres that a ray out from the lips' skin goes before it leaves a tooth."""
    head, meshes = person(), pose(other or person(), channels, 1).meshes
    outside = (head.skin.regions["mouth"] > 0.3) & (head.skin.regions["mouth_cavity"] == 0)
    lips, teeth = meshes["skin"].vertices[refined(outside)], meshes["teeth"]
    outwards = (lips - head.parts["teeth"].vertices.mean(axis=0) + (0, 0, 0.02)) * (1, 0, 1)
    solid = trimesh.Trimesh(teeth.vertices / MM, teeth.triangles, process=False)
    hits, rays, _ = solid.ray.intersects_location(lips / MM, outwards, multiple_hits=False)
    return np.linalg.norm(hits.reshape(-1, 3) - lips[rays] / MM, axis=1).max(initial=0)


def random_poses(names, count):
    rng = np.random.default_rng(0)
    return [
        both(**{str(n): rng.uniform(0.4, 1) for n in rng.choice(names, 4)}) for _ in range(count)
    ]


def test_the_rig_keeps_the_heads_shapes_first_and_leaves_room():
    names = list(rigged(person()).skin.shapes)
    assert names[:52] == list(person().skin.shapes)
    assert {*VISEMES} < {*names} and len(names) < 90
    assert list(rigged(rigged(person())).skin.shapes) == names


def test_every_channel_moves_the_face():
    rest = pose(person(), level=0).meshes
    groups = [group for kind, group in CHANNELS.items() if kind not in ("wrinkles", "tears")]
    for name in (name for group in groups for name in group if name != "viseme_sil"):
        meshes = pose(person(), {name: 10 if "." in name else 1}, 0).meshes
        assert max(np.abs(meshes[n].vertices - rest[n].vertices).max() for n in rest) > MM, name


@pytest.mark.parametrize(
    "channels",
    [{"viseme_FF": 1}, {"viseme_O": 0.6, "happiness": 1, "AU45L": 0.8, "gaze.pitch": -15}],
)
def test_morph_targets_at_their_weights_give_the_pose(channels):
    full, weights = rigged(person()), morph_weights(person(), channels)
    assert all(0 < weight <= 1 for weight in weights.values())
    for name, part in {"skin": full.skin, **full.parts}.items():
        offsets = sum(w * part.shapes[n] for n, w in weights.items() if n in part.shapes)
        for head in (person(), full):
            posed = pose(head, channels, 0).meshes[name].vertices
            np.testing.assert_allclose(posed, part.vertices + offsets, atol=1e-9)


def test_a_viseme_alone_is_its_own_target():
    for name in VISEMES:
        assert morph_weights(person(), {name: 1}) == pytest.approx({name: 1})


def test_arkit_weights_that_cross_nothing_are_kept():
    smile = both(mouthSmile=0.6, jawOpen=0.3, eyeBlink=0.3, browInnerUp=0.5, eyeSquint=0.3)
    assert morph_weights(person(), smile) == smile


def test_a_heads_own_shape_is_a_channel_and_outranks_a_recipe(tmp_path):
    head = person()
    own = {"happiness": head.skin.shapes["jawLeft"], "Smirk": head.skin.shapes["mouthLeft"]}
    head = replace(head, skin=replace(head.skin, shapes={**head.skin.shapes, **own}))
    save_head(head, tmp_path / "head.mien")
    weights = morph_weights(load_head(tmp_path / "head.mien"), {"happiness": 0.5, "smirk": 0.25})
    assert weights == {"happiness": 0.5, "Smirk": 0.25}


def test_one_inner_brow_rises_alone():
    moved = travel({"AU1L": 1})
    assert moved[22, 1] > 4 and moved[21, 1] < 1 and abs(moved[26, 1]) < 0.5


def test_the_brows_knit():
    moved = travel({"AU4": 1})
    assert moved[21, 0] - moved[22, 0] > 4 and moved[[21, 22], 1].max() < -2


def test_tightened_lips_are_thinner_and_shut():
    moved = travel({"AU23": 1})
    assert moved[57, 1] - moved[51, 1] > 4
    assert gaps({"AU23": 1}, "lip.upper", "lip.lower").max() < 0.1


def test_lips_part_without_the_jaw_and_the_jaw_drops_by_degrees():
    assert gaps({"AU25": 1}, "lip.upper", "lip.lower").mean() > 2
    teeth = pose(person(), {"AU25": 1}, 0).meshes["teeth"].vertices
    np.testing.assert_array_equal(teeth, person().parts["teeth"].vertices)
    assert travel({"AU27": 1})[8, 1] < 2 * travel({"AU26": 1})[8, 1] < -10


@pytest.mark.parametrize(("yaw", "pitch"), [(20, 0), (-10, 0), (0, 15), (0, -20)])
def test_gaze_is_in_degrees(yaw, pitch):
    head = person()
    eyes = pose(head, {"gaze.yaw": yaw, "gaze.pitch": pitch}, 0).meshes["cornea"].vertices
    rest = head.parts["cornea"].vertices
    for centre in head.eye_centres:
        apex = np.linalg.norm(rest - centre - (0, 0, 0.02), axis=1).argmin()
        x, y, z = eyes[apex] - centre
        assert np.degrees(np.arctan2([x, y], z)) == pytest.approx([yaw, pitch], abs=0.5)


EYE_POSES = [
    both(eyeBlink=1, eyeSquint=1, eyeLookDown=1, eyeWide=1),
    both(eyeBlink=1, AU45=1, AU43=1),
    both(eyeBlink=0.6, eyeSquint=1, eyeLookDown=1, cheekSquint=1),
    both(eyeBlink=0.5, eyeWide=1),
    both(eyeLookDown=1, eyeWide=1, browDown=1),
    both(eyeBlink=1.5),
    *random_poses(["AU4", "AU5", "AU6", "AU7", "AU45", "AU61", "AU63", "AU64", *EMOTIONS], 40),
]


def test_lids_pass_through_neither_the_eye_nor_each_other():
    shut = gaps(both(eyeBlink=1), "lid.upper.left", "lid.lower.left").min()
    for channels in EYE_POSES:
        assert lids_in_eye(channels) < 0, channels
        assert gaps(channels, "lid.upper.left", "lid.lower.left").min() > shut - 0.6, channels


@pytest.mark.parametrize("under", [*EMOTIONS, "AU5", "AU63", "AU64"])
def test_a_blink_shuts_the_eye_over_anything(under):
    assert gaps({under: 1, "AU45": 1}, "lid.upper.left", "lid.lower.left").max() < 0.1


MOUTH_POSES = [
    *({emotion: 1, viseme: 1} for emotion in ("happiness", "fear") for viseme in VISEMES),
    both(jawOpen=1, mouthClose=1),
    both(jawOpen=0.2, mouthClose=1),
    both(mouthSmile=1, happiness=1, AU12=1, AU14=1, AU20=1),
    both(mouthRollLower=1, mouthRollUpper=1, mouthSmile=1, mouthPress=1),
    *random_poses([f"AU{n}" for n in (10, 12, 14, 15, 17, 18, 20, 23, 24, 26, 28, 29, 30)], 30),
]


def test_lips_stay_outside_the_teeth():
    for channels in MOUTH_POSES:
        assert lips_in_teeth(channels) == 0, channels


def test_lips_make_room_where_the_plain_sum_of_shapes_would_not():
    channels = dict.fromkeys(["mouthDimpleLeft", "mouthRollUpper", "jawRight", "jawForward"], 1)

    def with_sum(mesh):
        total = sum((mesh.shapes.get(name, 0) for name in channels), 0 * mesh.vertices)
        return replace(mesh, shapes={"sum": total})

    head = person()
    plain = replace(head, skin=with_sum(head.skin), parts={"teeth": with_sum(head.parts["teeth"])})
    assert lips_in_teeth({"sum": 1}, plain) > 1
    assert lips_in_teeth(channels) == 0


def test_the_mouth_is_never_pulled_much_wider_than_a_full_smile():
    smile, everything = travel({"AU12": 1}), travel({"AU12": 1, "AU14": 1, "AU20": 1})
    assert smile[54, 0] < everything[54, 0] < smile[54, 0] + 3


@pytest.mark.parametrize("jaw", [0, 0.2, 0.6, 1])
def test_mouth_close_stops_where_the_lips_meet(jaw):
    between = gaps({"jawOpen": jaw, "mouthClose": 1}, "lip.upper", "lip.lower")
    assert between.min() > -1.5 and between.max() < 0.1


@pytest.mark.parametrize("under", [*EMOTIONS, "jawOpen", "AU12", "AU22", "AU25", "viseme_aa"])
def test_lips_shut_on_p_over_anything(under):
    between = gaps({under: 1, "viseme_PP": 1}, "lip.upper", "lip.lower")
    assert between.min() > -3 and between.max() < 0.1


def test_happiness_is_the_scanned_smile_after_saving_and_loading(tmp_path):
    scanned = {"mouthSmileLeft": 0.6, "mouthSmileRight": 0.9, "jawOpen": 0.05}
    save_head(replace(person(), scan_expression=scanned | {"eyeBlinkLeft": 1}), tmp_path / "h.mien")
    weights = morph_weights(load_head(tmp_path / "h.mien"), {"happiness": 1})
    assert {n: w for n, w in weights.items() if n.startswith(("mouth", "jaw"))} == scanned
    assert "eyeBlinkLeft" not in weights


@pytest.mark.parametrize("scanned", [{"jawOpen": 0.5}, {"mouthSmileLeft": 1}, both(mouthSmile=0.3)])
def test_a_scan_without_a_whole_smile_keeps_the_stock_happiness(scanned):
    head = replace(person(), scan_expression=scanned)
    assert morph_weights(head, {"happiness": 1}) == morph_weights(person(), {"happiness": 1})
