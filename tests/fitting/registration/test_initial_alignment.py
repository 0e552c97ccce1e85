"""Finding a head wherever it is, and refusing all else."""

from pathlib import Path

import numpy as np
import pytest
from fit_truth import ROUGH_MM, in_head_space, landmark_error_mm, located
from PIL import Image
from props import NON_HEADS, box, egg
from typer.testing import CliRunner

from mien import NoHeadError
from mien.cli.commands import app
from mien.geometry.transforms import transform
from mien.jobs.simulate import scan_person
from mien.scan import Scan
from mien.vision.networks import Detection


def table():
    return [
        box(0.9, 0.03, 0.6, count=90_000, at=(0.2, -0.15, 0)),
        egg(0.06, 0.06, 0.06, count=4000, at=(0.35, -0.07, 0.1)),
    ]


def body():
    limbs = [egg(0.05, 0.33, 0.05, at=(x, -0.48, -0.02)) for x in (-0.24, 0.24)]
    limbs += [egg(0.08, 0.45, 0.08, at=(x, -1.1, -0.02)) for x in (-0.1, 0.1)]
    shoulders = egg(0.24, 0.08, 0.1, at=(0, -0.19, -0.03))
    return [shoulders, egg(0.19, 0.33, 0.12, count=50_000, at=(0, -0.45, -0.02)), *limbs]


def room():
    walls = box(3, 2.4, 3, count=300_000, at=(0.6, -0.35, 0.7))
    return [walls, box(0.8, 0.7, 0.6, at=(1.2, -1.2, 0)), *body()]


@pytest.mark.slow
@pytest.mark.parametrize("scene", [table, body, room])
def test_a_head_is_found_in_a_scene(simulation, scene):
    props = transform(np.vstack(scene()), np.linalg.inv(simulation.scan_to_head))
    landmarks, _ = located(Scan(np.vstack([simulation.scan.points[:40_000], props])))
    assert landmark_error_mm(landmarks, simulation) < ROUGH_MM


def test_silhouettes_find_the_head_with_the_detector_off(simulation, monkeypatch):
    nothing = Detection(score=-99.0, centre=np.zeros(2), width=1.0, roll=0.0)
    monkeypatch.setattr("mien.fitting.landmarks.face_search.detect_face", lambda _: nothing)
    landmarks, found_by = located(Scan(simulation.scan.points[:30_000]))
    assert found_by == "silhouette"
    assert landmark_error_mm(landmarks, simulation) < ROUGH_MM


@pytest.mark.slow
@pytest.mark.parametrize("name", NON_HEADS)
def test_what_is_no_head_is_refused(name):
    with pytest.raises(NoHeadError):
        located(Scan(np.array(NON_HEADS[name]())))


@pytest.mark.slow
def test_the_back_of_a_head_is_refused(simulation):
    behind = scan_person(simulation.person, points=30_000, views=[(150, 10), (210, 10)])
    assert (
        in_head_space(behind, behind.scan.points)[:, 2].max()
        < simulation.person.surface[:, 2].max() - 0.01
    )
    with pytest.raises(NoHeadError):
        located(behind.scan)


def test_a_refusal_exits_with_3_says_what_to_try_and_writes_nothing(tmp_path):
    np.savetxt(path := tmp_path / "carton.xyz", box(0.1, 0.2, 0.07, count=3000))
    result = CliRunner().invoke(app, ["fit", str(path), "-o", str(tmp_path / "out")])
    assert result.exit_code == 3
    assert all(words in result.stderr for words in ("carton.xyz", "No head", "--landmarks"))
    assert list(tmp_path.iterdir()) == [path]
    picture = Path(result.stderr.rsplit("saw it: ", 1)[1].strip())
    with Image.open(picture) as image:
        assert np.asarray(image).std() > 10
    picture.unlink()
