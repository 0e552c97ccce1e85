import pytest
from typer.testing import CliRunner

from mien.cli.commands import app


@pytest.mark.parametrize(
    "line",
    [
        "add-expression head.mien scan.ply --name grin",
        "loft scan.ply",
        "mask scan.ply",
        "photos front.jpg side.jpg",
    ],
)
def test_an_empty_output_is_refused_before_anything_is_read(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(app, [*line.split(), "-o", ""])
    assert result.exit_code == 2
    assert "empty" in result.stderr
