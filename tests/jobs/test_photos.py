import json

import numpy as np
import pytest
import trimesh
from PIL import Image, ImageEnhance
from typer.testing import CliRunner

import mien
from mien.cli.commands import app
from mien.fitting.core.proxy import region
from mien.geometry.image.bilinear import sample_image
from mien.jobs.photos import fit_photos
from mien.jobs.simulate import invent_person
from mien.render import Camera
from mien.scan.inputs.landmark_names import INDEX_BY_NAME
from mien.template import load_template
from mien.template.ibug import landmarks_on

SIDE = 640
SEEDS = (1, 2, 3)
VIEWS = {"front": "front", "left": "left", "right": "right", "turned": (45.0, 0.0)}


def camera(view):
    return Camera.aimed(np.array([0, 0, 0.01]), 0.34, VIEWS[view])


@pytest.fixture(scope="module")
def studio(tmp_path_factory):
    """Gives a seed's head, and the paths of pictures of it."""
    folder, heads = tmp_path_factory.mktemp("studio"), {}

    def shoot(seed, *views):
        if seed not in heads:
            heads[seed] = invent_person(seed).head
        paths = [folder / f"{seed}-{view}.png" for view in views]
        for view, path in zip(views, paths, strict=True):
            if not path.exists():
                picture = mien.render_frame(mien.pose(heads[seed]), SIDE, camera(view))
                Image.fromarray(picture).save(path)
        return heads[seed], *paths

    return shoot


def run(*arguments):
    return CliRunner().invoke(app, ["photos", *map(str, arguments)])


def words(result):
    return " ".join(result.output.split())


def face_error(vertices, head):
    face = (region("face") > 0.5) & (region("socket", "mouth_cavity") == 0)
    truth = head.skin.vertices[face]
    placed = trimesh.registration.procrustes(vertices[face], truth, reflection=False)[1]
    return np.linalg.norm(placed - truth, axis=1).mean()


def test_no_face_is_exit_3_and_writes_nothing(tmp_path):
    Image.linear_gradient("L").save(tmp_path / "wall.png")
    result = run(tmp_path / "wall.png", tmp_path / "wall.png", "-o", tmp_path / "out")
    assert result.exit_code == 3
    assert "no face was found" in words(result)
    assert not (tmp_path / "out").exists()


def test_outputs_are_refused_before_the_photographs_are_read(tmp_path):
    (tmp_path / "head.glb").write_text("mine")
    result = run(tmp_path / "a.jpg", tmp_path / "b.jpg", "-o", tmp_path)
    assert result.exit_code == 2
    assert "--force" in result.output
    assert (tmp_path / "head.glb").read_text() == "mine"


def test_a_point_outside_its_photograph_is_refused(tmp_path):
    wall = tmp_path / "wall.png"
    Image.linear_gradient("L").save(wall)
    with pytest.raises(mien.InputError, match=r"\(300, 4\) lies outside its 256×256"):
        fit_photos(wall, wall, points={"chin": (1, 2, 300, 4)})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("views", "cause"),
    [
        (("front", "front"), "both show the face from the front"),
        (("left", "right"), "neither shows the face from the front"),
        (("front", "turned"), "only part of the way"),
    ],
)
def test_the_wrong_views_are_named(studio, views, cause):
    with pytest.raises(mien.InputError, match=cause):
        fit_photos(*studio(1, *views)[1:])


@pytest.mark.slow
def test_faces_come_30_percent_nearer_the_truth_than_the_template(studio):
    errors = []
    for seed in SEEDS:
        head, *paths = studio(seed, "front", "left" if seed % 2 else "right")
        made = fit_photos(*paths, texture_size=64)
        errors.append([face_error(v, head) for v in (made.skin.vertices, load_template().vertices)])
    made_error, generic_error = np.mean(errors, axis=0)
    assert made_error < 0.7 * generic_error


@pytest.mark.slow
def test_swapped_and_unevenly_exposed_photographs_give_an_evenly_coloured_head(studio, tmp_path):
    _, front, side = studio(2, "front", "right")
    dim, out = tmp_path / "dim.jpg", tmp_path / "out"
    ImageEnhance.Brightness(Image.open(side).resize((500, 500))).enhance(0.6).save(dim, quality=95)
    assert run(dim, front, "-o", out, "--texture-size", 256).exit_code == 0
    report, head = json.loads((out / "report.json").read_text()), mien.load_head(out / "head.mien")
    assert (report["profile"], report["front"]["file"]) == ("right", str(front))
    assert "swapped" in report["warnings"][0]
    assert report["profile_distance_mm"]["mean"] < 0.6
    assert len(trimesh.load(out / "head.glb").geometry) > 1
    x, y, _ = load_template().vertices[head.skin.triangles].mean(axis=1).T
    cheeks = (np.abs(y) < 0.015) & (region("face")[head.skin.triangles].min(axis=1) > 0.5)
    colors = sample_image(head.materials["skin"].texture, head.skin.corner_uv.mean(axis=1))
    places = (abs(abs(x) - 0.035) < 0.01, x > 0.055, x < -0.055)
    inner, *outer = (colors[cheeks & at].mean() for at in places)
    np.testing.assert_allclose(outer, inner, rtol=0.15)


@pytest.mark.slow
def test_points_alone_make_a_head_where_no_face_is_found(studio, tmp_path):
    head, paths, places = studio(1)[0], [], []
    for view in ("front", "left"):
        frame, lens = mien.pose(head), camera(view)
        viewed = lens.to_view(landmarks_on(head.skin.vertices))
        places.append(lens.project(viewed, (SIDE, SIDE))[:, :2])
        red, _, blue = mien.render_frame(frame, SIDE, lens).astype(int).transpose(2, 0, 1)
        paths.append(tmp_path / f"{view}.png")
        Image.fromarray(np.where(red > blue, 90, 230).astype(np.uint8)).save(paths[-1])
    half = {n: np.hstack(places)[at] for n, at in INDEX_BY_NAME.items() if "right" not in n}
    with pytest.warns(UserWarning, match="No ear"):
        made = fit_photos(*paths, points=half, texture_size=64)
    measured = [INDEX_BY_NAME[name] for name in half]
    found, true = (landmarks_on(each.skin.vertices)[measured] for each in (made, head))
    placed = trimesh.registration.procrustes(found, true, reflection=False)[1]
    assert np.linalg.norm(placed - true, axis=1).mean() < 0.001
    assert face_error(made.skin.vertices, head) < face_error(load_template().vertices, head)
