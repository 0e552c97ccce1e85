import json

import pytest

from mien.jobs.info import describe
from mien.performance import read_performance


@pytest.fixture
def read(tmp_path):
    """Read text, bytes or a JSON value from a file whose name gives nothing away."""

    def read(content, **options):
        content = content if isinstance(content, str | bytes) else json.dumps(content)
        path = tmp_path / "take"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_performance(path, **options)

    return read


@pytest.fixture
def shapes():
    """The strongest viseme of a take at each of some times, or `sil` at rest."""

    def shapes(take, *times):
        poses = [take.at(time) | {"viseme_sil": 0.3} for time in times]
        return " ".join(max(pose, key=pose.get).removeprefix("viseme_") for pose in poses)

    return shapes


@pytest.fixture
def read_known(read, tmp_path):
    """As `read`, for a file that `mien info` must describe as the same take."""

    def read_known(content, **options):
        take = read(content, **options)
        facts = describe(tmp_path / "take")
        assert (facts["kind"], facts["channels"]) == ("performance", list(take.channels))
        return take

    return read_known
