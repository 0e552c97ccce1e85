"""Tracks recorded from known poses must bring those poses back."""

import json
import struct

import numpy as np
import pytest
from marker_takes import FACE, INNER, OUTER, TALK, csv_text, landmarks, person, take, trc_text
from scipy.spatial.transform import Rotation
from toy_head import toy_head
from typer.testing import CliRunner

import mien
from mien.animation.anatomy import Anatomy
from mien.animation.markers import bind
from mien.cli.commands import app
from mien.performance.track import Track

LAYOUTS = {"8": OUTER, "inner": INNER, "16": OUTER + INNER, "face": OUTER + FACE}
LAYOUTS["all"] = OUTER + INNER + FACE
ELSEWHERE = Rotation.from_euler("xyz", [100, -40, 160], degrees=True).as_matrix()


@pytest.fixture
def follow(tmp_path):
    def follower(points, **options):
        (tmp_path / "take.csv").write_text(csv_text(points))
        return mien.follow_markers(person(), tmp_path / "take.csv", **options)

    return follower


def misses(following, chosen, poses=TALK):
    """(K, L, 3) millimetres between the lip landmarks as played and as recorded."""
    lips = [landmark for landmark in chosen if landmark >= 48]
    played = [
        landmarks(following.head, following.performance.at(k / 10)) for k in range(len(poses))
    ]
    return np.array(played)[:, lips] - take(lips, poses)


def check_matched(vectors):
    """Each marker moves its own landmark. One matched to a neighbour leaves 5 mm or more."""
    assert np.linalg.norm(vectors, axis=-1).max() < 2


@pytest.mark.parametrize("layout", ["8", "inner", "face"])
def test_the_skin_under_each_lip_marker_follows_it_within_a_millimetre(layout):
    points = take(LAYOUTS[layout])
    times = np.arange(len(points)) / 10
    binding = bind(person(), Track(tuple(map(str, LAYOUTS[layout])), times, points))
    lips = binding.placement.lips
    moves = binding.moves(times, points)
    poses = [dict(zip(binding.channels, row, strict=True)) for row in binding.values(moves)]
    skins = [mien.pose(binding.head, pose, 0).meshes["skin"].vertices for pose in poses]
    played = np.array([binding.placement.blend[:lips] @ (skin - skins[0]) for skin in skins])
    off = played / Anatomy(person()).millimetre - moves[:, :lips]
    assert np.linalg.norm(off, axis=-1).max() < 1


@pytest.mark.parametrize("layout", ["8", "16", "face", "all"])
def test_the_lips_are_matched_in_any_unit_frame_and_order(follow, layout):
    chosen = np.random.default_rng(0).permutation(LAYOUTS[layout])
    following = follow(take(chosen) @ ELSEWHERE / 25.4 + 40)
    assert len(following.report["lips"]) == np.sum(chosen >= 48)
    check_matched(misses(following, chosen))


@pytest.mark.parametrize("layout", ["8", "16"])
@pytest.mark.parametrize("up", [1, -1])
def test_a_flat_track_gets_depth_from_the_vowels(follow, layout, up):
    poses = [{}, *({f"viseme_{vowel}": 1} for vowel in ("aa", "I", "U", "O"))]
    following = follow(take(LAYOUTS[layout], poses)[..., :2] * (3, 3 * up) + 500)
    check_matched(misses(following, LAYOUTS[layout], poses))


def test_the_face_is_solved_to_arkit_weights(follow):
    performance = follow(take(LAYOUTS["face"])).performance
    for time, name in ((2, "jawOpen"), (3, "mouthSmileLeft"), (5, "browInnerUp")):
        assert performance.at(time / 10)[name] == pytest.approx(TALK[time][name], abs=0.2)
    assert performance.at(0.3)["mouthSmileRight"] < 0.05


def test_head_motion_is_removed_and_a_gap_is_bridged_on_the_moving_head(follow):
    turns = Rotation.from_rotvec(np.arange(6)[:, None] * [0.1, -0.15, 0.05]).as_matrix()
    points = take(LAYOUTS["face"]) @ turns + 20 * np.arange(6)[:, None, None]
    points[1, 6] = np.nan
    following = follow(points)
    check_matched(misses(following, OUTER))
    assert "bridged" in following.performance.warnings[0]


def test_a_take_may_begin_with_the_mouth_open(follow):
    poses = [{"jawOpen": 0.5}, {}, {"jawOpen": 0.2}]
    check_matched(misses(follow(take(OUTER, poses)), OUTER, poses))


def test_a_mirror_moves_the_smile_across(follow):
    pose = follow(take(OUTER), mirror=True).performance.at(0.3)
    assert pose["mouthSmileRight"] > 0.5 > 0.05 > pose["mouthSmileLeft"]


@pytest.mark.parametrize("axes", [2, 3])
def test_a_map_places_markers_that_make_no_ring(follow, tmp_path, axes):
    chosen = (48, 51, 54, 57, 8, 0, 16, 27)
    places = [*chosen[:5], "rigid", "rigid", "rigid"]
    (tmp_path / "map").write_text("".join(f"m{m} = {place}\n" for m, place in enumerate(places)))
    points = take(chosen)
    points[:, 5:] = points[0, 5:]  # On a frame, as the nose's bridge rises with the brows.
    points = (points * (1, -1, -1) + 9 * np.arange(6)[:, None, None])[..., :axes]
    with pytest.raises(mien.InputError, match=r"take\.csv: no eight markers .* `marker_map`"):
        follow(points)
    check_matched(misses(follow(points, marker_map=tmp_path / "map"), chosen)[..., :axes])


def test_a_head_without_lips_is_refused(tmp_path):
    (tmp_path / "take.trc").write_text(trc_text(take(OUTER)))
    with pytest.raises(mien.InputError, match="no lips"):
        mien.follow_markers(toy_head(), tmp_path / "take.trc")


def test_the_command_reports_what_thinning_saves_and_fits_a_glb(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mien.save_head(person(), "head.mien")
    poses = [{"jawOpen": 0.3 * (1 - np.cos(k / 7))} for k in range(21)]
    (tmp_path / "take.trc").write_text(trc_text(take(OUTER + INNER, poses)))
    command = "animate head.mien take.trc -o take.glb --level 0 --keep-every 5 --json"
    result = CliRunner().invoke(app, command.split())
    (report,) = json.loads(result.stdout)["markers"]
    assert report["kept_frames"] == 5
    assert report["bytes_saved"] == 4 * (21 * (1 + 48) - 5 * (1 + 96))
    assert 0 < report["lip_rms_mm"] < 0.1
    assert "bytes saved" in result.stderr
    glb = (tmp_path / "take.glb").read_bytes()
    (mesh,) = json.loads(glb[20 : 20 + struct.unpack_from("<I", glb, 12)[0]])["meshes"]
    assert "lipMarkers1X" in mesh["extras"]["targetNames"]
    assert len(mesh["primitives"][0]["targets"]) <= 128
