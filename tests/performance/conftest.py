import json

import pytest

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
