"""Tears through the commands' own paths."""

from importlib.resources import files

import numpy as np
from crying import person, take
from glb_reader import Glb

from mien import animate, pose, read_performance
from mien.jobs.playback import play
from mien.performance.channels import mirrored


def test_a_still_shows_tears_only_on_the_side_asked_for():
    assert "tears" not in pose(person(), {"tears": 0}, 0).meshes
    for channels, sign in (({"tears.left": 1}, 1), (mirrored({"tears.left": 1}), -1)):
        assert (sign * pose(person(), channels, 0).meshes["tears"].vertices[:, 0] > 0).all()


def test_a_film_starts_dry_and_its_seed_decides_its_tears():
    def lowest(seed):
        first, *_, last = play(person(), take(seconds=3), 0, seed=seed)
        assert "tears" not in first.frame.meshes
        return np.min(last.frame.meshes["tears"].vertices[:, 1])

    assert lowest(0) == lowest(0) != lowest(1)


def test_the_example_reaches_a_glb_with_wells_tears_and_drops(tmp_path):
    performance = read_performance(files("mien.performance") / "examples" / "crying.toml")
    (path,) = animate(person(), performance, tmp_path / "crying.glb", fps=4, level=0)
    names = {node["name"] for node in Glb(path.read_bytes()).json["nodes"]}
    assert {"well.left", "well.right", "tear.left.1", "tear.right.1", "drop.left.1"} <= names
