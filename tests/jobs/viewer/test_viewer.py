import json
import wave
import zipfile
from dataclasses import replace

import av
import numpy as np
import pytest
from crying import person
from marker_takes import OUTER, take, trc_text
from scan_files import IMAGE, image, textured_obj, zipped
from studio_client import unpacked
from toy_head import dressed, toy_head

import mien
from mien.export.model.seams import cut_at_seams
from mien.geometry.transforms import transform
from mien.jobs.playback import play
from mien.jobs.progress import silent
from mien.jobs.viewer import downloads, gpu_scan
from mien.jobs.viewer.downloads import Order, write_download
from mien.jobs.viewer.gpu_head import GpuHead
from mien.jobs.viewer.open_head import open_subject
from mien.jobs.viewer.open_performances import read_takes
from mien.jobs.viewer.packet import packet
from mien.jobs.viewer.player import Player
from mien.jobs.viewer.shape_table import ShapeTable
from mien.jobs.viewer.uploads import Upload
from mien.performance import Key
from mien.performance.timeline import Timeline
from mien.scan.scan import ScanTexture

KEYS = (Key(0), Key(0.2, {"jawOpen": 1}))


class ShownError(Exception):
    """Stops the work once the scan has been shown."""


def dropped(folder, files):
    kept = [Upload(name, folder / f"kept-{number}") for number, name in enumerate(files)]
    for file, content in zip(kept, files.values(), strict=True):
        file.path.write_bytes(content.encode() if isinstance(content, str) else content)
    return kept


def shown(folder, files):
    def tell(note):
        if not isinstance(note, str):
            raise ShownError(*note)

    with pytest.raises(ShownError) as stop:
        open_subject(dropped(folder, files), folder, tell)
    return stop.value.args[1]


def tone(path):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes((8000 * np.sin(np.arange(8000) / 3)).astype("<i2").tobytes())
    return path.read_bytes()


def test_a_packet_keeps_arrays_of_every_kind():
    arrays = [np.arange(3, dtype=np.uint8), np.ones(1, np.float16), np.eye(2).T, np.arange(5)]
    message = unpacked(packet({"text": "é", "arrays": arrays}))
    assert [array.tolist() for array in message["arrays"]] == [a.ravel().tolist() for a in arrays]


@pytest.mark.parametrize("form", ["loose", "zip", "unnamed texture"])
def test_a_scan_finds_its_texture(tmp_path, form):
    files = textured_obj() | {"skin.png": image()}
    if form == "zip":
        files = {"scan.zip": zipped(files)}
    elif form == "unnamed texture":
        files = {"head.obj": files["head.obj"], "other.png": image()}
    (piece,) = shown(tmp_path, files).pieces
    np.testing.assert_array_equal(piece["texture"]["pixels"][..., :3], IMAGE)


def test_a_scan_s_images_share_one_allowance(monkeypatch):
    monkeypatch.setattr(gpu_scan, "MOST_TEXELS", 200)
    texture = ScanTexture((np.zeros((64, 64, 3), np.uint8),) * 2, np.zeros((2, 3, 2)), np.arange(2))
    scan = mien.Scan(np.eye(3), np.array([[0, 1, 2], [2, 1, 0]]), texture=texture)
    assert [piece["texture"]["size"] for piece in gpu_scan.view_of(scan).pieces] == [(10, 10)] * 2


def test_a_far_off_scan_is_shown_at_a_head_s_size(monkeypatch):
    monkeypatch.setattr(gpu_scan, "MOST_POINTS", 500)
    points = np.random.default_rng(0).random((2000, 3)) * (300, 200, 0) + 5e6
    view = gpu_scan.view_of(mien.Scan(points))
    seen = view.pieces[0]["position"]
    assert len(seen) <= 500 and 0.1 < np.abs(seen).max() < 0.15
    back = transform(seen.astype(np.float32).astype(float), view.to_scan)
    assert np.linalg.norm(back[:, None] - points, axis=2).min(axis=1).max() < 1e-3


def test_a_head_is_known_under_any_name(tmp_path):
    mien.save_head(toy_head(), tmp_path / "head.mien")
    files = dropped(tmp_path, {"copy.zip": (tmp_path / "head.mien").read_bytes()})
    assert "jawOpen" in open_subject(files, tmp_path, silent).head.skin.shapes


def test_one_photograph_is_not_enough(tmp_path):
    with pytest.raises(mien.InputError, match="two photographs, not 1"):
        open_subject(dropped(tmp_path, {"me.png": image()}), tmp_path, silent)


def test_cues_keep_the_sound_that_came_with_them(tmp_path):
    cues = {"metadata": {"soundFile": "a.wav"}, "mouthCues": [{"start": 0, "end": 1, "value": "D"}]}
    files = dropped(tmp_path, {"a.wav": tone(tmp_path / "a.wav"), "a.json": json.dumps(cues)})
    takes = read_takes(toy_head(), files, None, tmp_path, silent)
    whole = Timeline().with_loaded(takes.performances).whole
    assert whole.at(0.5)["viseme_aa"] > 0.5 and not takes.warnings
    with wave.open(str(whole.sounds[0])) as file:
        assert file.getnframes() / file.getframerate() == whole.duration
        assert np.frombuffer(file.readframes(9000), "<i2").max() == pytest.approx(8000, rel=0.05)


def test_markers_bring_their_own_head(tmp_path):
    files = dropped(tmp_path, {"take.trc": trc_text(take(OUTER))})
    takes = read_takes(person(), files, None, tmp_path, silent)
    assert set(takes.performances[0].channels) <= set(takes.head.skin.shapes)
    assert "lipMarkers1X" in takes.head.skin.shapes


def test_tears_are_the_film_s_however_a_time_is_reached():
    timeline = Timeline((Key(0), Key(0.5, {"tears": 1}), Key(3, {"tears": 1, "head.yaw": 20})))
    *_, last = play(person(), ((n / 30, timeline.whole.at(n / 30)) for n in range(61)))
    player = Player(GpuHead(person()), timeline)
    for time in (2.5, 1, 2):
        water = player.played(time)["water"]
    np.testing.assert_allclose(water["position"], cut_at_seams(last.frame.meshes["tears"]).vertices)


def test_the_gpu_gets_rows_only_for_what_moves():
    bare, head = toy_head(), dressed(toy_head(), 60)
    table, hair = ShapeTable.of(head), head.parts["hair"]
    assert len(table.rows) - len(ShapeTable.of(bare).rows) == hair.moving.sum() + 1
    assert (table.starts[-2:] >= 0).tolist() == [[True, False, False, False], [False] * 4]
    moves = table.rows[table.starts[-2, 0] + table.places["hair"], 0, :3]
    np.testing.assert_allclose(moves, hair.shapes["jawOpen"], atol=1e-5)


def written(folder, name, keys=KEYS):
    return write_download(toy_head(), Timeline(keys), Order(name, {}, (20, 0)), folder, silent)


def test_an_obj_comes_with_all_that_it_names(tmp_path):
    toy = toy_head()
    painted = dict.fromkeys(("mouth", "teeth"), toy.materials["skin"])  # As a fit's are.
    head, order = replace(toy, materials=toy.materials | painted), Order("head-obj.zip", {}, (0, 0))
    scan = mien.read_scan(write_download(head, Timeline(KEYS), order, tmp_path, silent))
    assert (scan.texture.triangle_image >= 0).all()
    assert scan.warnings == ()


@pytest.mark.parametrize(
    ("name", "mark"),
    [
        ("head.fbx", b"BlendShapeChannel"),
        ("animation.fbx", b"AnimationCurve"),
        ("avatar.vrm", b'"VRMC_vrm"'),
        ("avatar-0.vrm", b'"VRM"'),
        ("avatar.glb", b'"Armature"'),
    ],
)
def test_each_download_for_an_app_is_of_its_kind(tmp_path, name, mark):
    order = Order(name, {}, (0, 0), "head")
    assert mark in write_download(person(), Timeline(KEYS), order, tmp_path, silent).read_bytes()


def test_a_head_is_downloaded_whole(tmp_path):
    mien.save_head(toy_head(), tmp_path / "saved.mien")
    assert written(tmp_path, "head.mien").read_bytes() == (tmp_path / "saved.mien").read_bytes()


@pytest.mark.parametrize("name", ["head", "animation"])
def test_only_an_animation_moves(tmp_path, name):
    from pxr import Usd

    assert (b'"animations"' in written(tmp_path, f"{name}.glb").read_bytes()) == (name != "head")
    assert zipfile.is_zipfile(path := written(tmp_path, f"{name}.usdz"))
    assert (Usd.Stage.Open(str(path)).GetEndTimeCode() > 0) == (name != "head")


@pytest.mark.parametrize(("keys", "frames"), [(KEYS, 6), ((), 90)])
def test_a_film_plays_the_timeline_or_else_holds_the_pose(tmp_path, monkeypatch, keys, frames):
    monkeypatch.setattr(downloads, "FILM_SIZE", 32)
    with av.open(written(tmp_path, "film.mp4", keys)) as film:
        assert len(list(film.decode(video=0))) == frames


@pytest.mark.parametrize("name", ["posed.glb", "posed-obj.zip"])
def test_a_posed_mesh_adds_the_pose_to_the_take(tmp_path, name):
    (tmp_path / "take.csv").write_text("time,jawOpen\n0,0\n2,1\n")
    timeline = Timeline().with_loaded([mien.read_performance(tmp_path / "take.csv")])
    order = Order(name, {"jawOpen": 0.25}, (0, 0), time=1)
    scan = mien.read_scan(write_download(toy_head(), timeline, order, tmp_path, silent))
    skin = mien.pose(toy_head(), {"jawOpen": 0.75}).meshes["skin"].vertices
    assert scan.points[:, 1].min() == pytest.approx(skin[:, 1].min(), abs=1e-5)
