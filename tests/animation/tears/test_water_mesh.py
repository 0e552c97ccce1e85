from dataclasses import replace

import numpy as np
import pytest
import trimesh
from crying import heights_mm, person, take
from toy_head import toy_head

from mien.animation import pose
from mien.animation.anatomy import Anatomy
from mien.animation.tears import TearEmitter, Tears, with_tears
from mien.animation.tears.base_surfaces import grid_triangles
from mien.animation.tears.dripping import drips, drop_placement, drop_shape
from mien.animation.tears.emission import ARRIVAL, LIFE, RELEASE, TRACKS
from mien.animation.tears.water_mesh import water_surfaces
from mien.head import FINISHES, Material, Part
from mien.performance.patterns import SIDES


def water(tears, channels=None, level=1):
    frame = pose(person(), channels, level)
    return with_tears(frame, person(), level, channels or {}, tears).meshes["tears"]


def area(mesh):
    return trimesh.Trimesh(mesh.vertices, mesh.triangles, process=False).area


@pytest.mark.parametrize("level", [0, 1, 2])
def test_running_tears_stay_on_a_face_that_talks_and_turns(level):
    emitter, heights = TearEmitter(), []
    for time, channels in take(fps=2):
        tears = emitter.at(time, channels)
        if running := {place: age for place, age in tears.ages.items() if not drips(age)}:
            mesh = water(replace(tears, wells={}, ages=running), channels, level)
            points = np.vstack([mesh.vertices, mesh.vertices[mesh.triangles].mean(axis=1)])
            heights.extend(heights_mm(points, pose(person(), channels, level).meshes["skin"]))
    assert min(heights) > 0
    assert 1 < max(heights) < 2


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("side", SIDES)
def test_every_track_goes_down_from_the_lid_past_the_lips_to_the_jaw(side, seed):
    face, skin = Anatomy(person()), person().skin
    lid, lips = face.points[face.lid("lower", side)], face.lip_line
    for index in range(TRACKS):
        base = water_surfaces(person(), 0, seed).track(side, index).base
        line = base.of(skin.vertices)[:, base.shape[1] // 2] / face.millimetre
        assert np.linalg.norm(lid - line[0], axis=1).min() < 2.5
        assert (np.diff(line[6:, 1]) < 0.05).all()
        assert np.linalg.norm(lips[:, None] - line, axis=2).min() > 3
        assert face.landmark(8)[1] - 5 < line[-1, 1] < lips[:, 1].min() - 10


def test_a_tear_lengthens_and_then_its_trail_dries():
    areas = [area(water(Tears({}, {("left", 0): age}))) for age in (0.3, 2, ARRIVAL, 8.5, LIFE)]
    assert areas[0] < areas[1] < areas[2] > areas[3] > areas[4] == pytest.approx(0, abs=1e-9)


def test_the_trail_is_a_flat_film_behind_a_bead():
    skin, track = (
        pose(person(), {}, 1).meshes["skin"],
        water_surfaces(person(), 1, 0).track("left", 0),
    )
    rows = track.wet_rows(3)
    top, _ = track.shell(skin, 3, rows)
    heights = heights_mm(top[:, top.shape[1] // 2].copy(), skin)
    widths = 1000 * np.linalg.norm(top[:, 0] - top[:, -1], axis=1)
    trail = rows < rows[-1] - 15
    assert np.median(heights[trail] / widths[trail]) < 0.15
    assert heights[~trail].max() > 3 * np.median(heights[trail])


def test_a_trail_has_no_outline_is_uneven_and_fades():
    skin = pose(person(), {}, 1).meshes["skin"]
    track = water_surfaces(person(), 1, 0).track("left", 0)
    rows = track.along[30:-30]
    (top, fresh), (_, old) = (track.shell(skin, age, rows) for age in (ARRIVAL, 7))
    assert fresh[:, [0, -1]].max() < 0.01
    assert fresh[:, 4].min() > 0.5
    assert 0 < old.sum() < 0.6 * fresh.sum()
    widths = np.linalg.norm(top[:, 0] - top[:, -1], axis=1)
    assert widths.max() > 1.5 * widths.min()


@pytest.mark.parametrize(
    ("low", "high"), [(-0.004, 0.0), (-1, -0.02)], ids=["rim of glasses", "hair over the jaw"]
)
def test_tears_stay_off_what_lies_on_the_cheek(low, high):
    skin = pose(person(), {}, 1).meshes["skin"]
    levels = skin.vertices[skin.triangles, 1].mean(axis=1)
    lifted = Part(skin.vertices + 5e-4 * skin.normals, skin.triangles, skin.vertices[:, :2], {})
    worn = lifted.with_triangles(skin.triangles[(low < levels) & (levels < high)])
    materials = {**person().materials, "hair": Material(finish=FINISHES["hair"])}
    dressed = replace(person(), parts={**person().parts, "hair": worn}, materials=materials)

    def gap_mm(head):
        frame, wet = pose(head, {}, 1), []
        for age in np.arange(0.5, RELEASE, 0.1):
            mesh = with_tears(frame, head, 1, {}, Tears({}, {("left", 0): age})).meshes["tears"]
            corners = mesh.vertices[mesh.triangles]
            sized = np.ptp(corners, axis=1).any(axis=1)
            wet.append(corners[sized & mesh.colors[mesh.triangles, 3].any(axis=1)].mean(axis=1))
        return np.abs(heights_mm(np.concatenate(wet), worn)).min()

    assert gap_mm(person()) < 0.05
    assert gap_mm(dressed) > 0.5


@pytest.mark.parametrize("channels", [{}, {"head.yaw": 40, "head.pitch": -20}])
def test_a_well_lies_along_its_lid_and_faces_out(channels):
    mesh, skin = (
        water(Tears({"right": 1}, {}), channels),
        pose(person(), channels, 1).meshes["skin"],
    )
    margin = skin.vertices[person().skin.loops["lid.lower.right"]]
    assert np.linalg.norm(mesh.vertices[:, None] - margin, axis=2).min(axis=1).max() < 0.0035
    assert mesh.normals[:, 2].mean() > 0.2


def test_a_drop_is_closed_stretches_as_it_hangs_and_falls_freely():
    shape = drop_shape()
    drop = trimesh.Trimesh(shape.reshape(-1, 3), grid_triangles(*shape.shape[:2]), validate=True)
    assert drop.is_watertight
    assert drop.volume > 0
    skin = pose(person(), {"head.roll": 20}, 1).meshes["skin"]
    track = water_surfaces(person(), 1, 0).track("left", 0)
    ages = (ARRIVAL + 0.2, RELEASE, RELEASE + 0.2)
    (_, young), (hung, long), (fallen, free) = (drop_placement(track, skin, age) for age in ages)
    assert young[1] / young[0] < long[1] / long[0] > free[1] / free[0]
    assert free.prod() == pytest.approx(long.prod())
    np.testing.assert_allclose(fallen - hung, [0, -9.81 * 0.2**2 / 2, 0], atol=3e-4)


def test_a_dry_frame_and_a_head_with_no_lids_are_left_alone():
    frame = pose(person(), {}, 0)
    assert with_tears(frame, person(), 0, {"jawOpen": 1}) is frame
    assert with_tears(frame, toy_head(), 0, {"tears": 1}) is frame
