"""The server, as a page meets it but with no browser."""

import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from studio_client import eventually, running
from toy_head import JAW_DROP, toy_head
from websockets.exceptions import InvalidStatus

import mien
from mien.studio import server
from mien.studio.inbox import MOST_BYTES

ELSEWHERE = "elsewhere.invalid"  # Only ever a header's text; every request goes to the studio.


@pytest.fixture(scope="module")
def head_path(tmp_path_factory):
    path = tmp_path_factory.mktemp("head") / "toy.mien"
    mien.save_head(toy_head(), path)
    return path


@pytest.fixture(scope="module")
def studio(tmp_path_factory, head_path):
    with running(tmp_path_factory.mktemp("studio"), head_path, "--port", 0) as started:
        yield started


@pytest.fixture
def tab(studio):
    with studio.tab() as opened:
        opened.hear("finished")
        yield opened


def lowest(frame):
    return frame["meshes"][0]["position"].reshape(-1, 3)[:, 1].min()


def test_the_page_may_load_nothing_from_elsewhere(studio):
    response = studio.request("GET", "/")
    assert b"<canvas" in response.content
    assert response.getheader("Content-Security-Policy").startswith("default-src 'self';")
    assert response.getheader("Cache-Control") == "no-store"
    assert b"Three.js" in studio.request("GET", "/three.js").content[:200]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": ELSEWHERE},
        {"Host": "127.0.0.1"},
        {"Origin": f"http://{ELSEWHERE}"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
    ],
)
def test_a_foreign_request_is_refused(studio, headers):
    assert studio.request("GET", "/main.js", **headers).status == 403


@pytest.mark.parametrize("origin", [None, "null", f"http://{ELSEWHERE}", "http://127.0.0.1"])
def test_a_foreign_websocket_is_refused(studio, origin):
    with pytest.raises(InvalidStatus, match="403"), studio.socket(origin):
        pass


def test_a_foreign_name_is_refused_even_if_its_origin_agrees(studio):
    host = f"{ELSEWHERE}:{studio.port}"
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
    upgrade["Sec_WebSocket_Key"] = "AAAAAAAAAAAAAAAAAAAAAA=="
    response = studio.request("GET", "/socket", Host=host, Origin=f"http://{host}", **upgrade)
    assert response.status == 403


@pytest.mark.parametrize(
    "path",
    ["/../routes.py", "/%2e%2e/routes.py", "/view", "/docs", "/template.npz", "/tabs/a/files/b"],
)
def test_no_other_file_is_served(studio, path):
    assert studio.request("GET", path).status == 404


def test_a_file_is_not_served_by_its_path(studio, head_path):
    assert studio.request("GET", f"/{head_path}").status == 404


def test_an_upload_needs_an_origin_and_a_tab(studio, tab):
    assert studio.request("POST", f"/tabs/{tab.token}/files", b"").status == 403
    assert studio.request("POST", "/tabs/guess/files", b"", Origin=studio.origin).status == 404


def test_an_upload_past_the_limit_is_refused_before_it_comes(studio, tab):
    size = {"Content_Length": str(MOST_BYTES + 1), "Origin": studio.origin}
    response = studio.request("POST", f"/tabs/{tab.token}/files?name=big.ply", **size)
    assert (response.status, b"big.ply" in response.content) == (413, True)


def test_a_failure_names_the_file_and_keeps_the_head(studio, tab):
    name = "../<b>scan</b>.ply"
    assert tab.upload(name, b"ply\nnonsense").status == 204
    assert not any("scan" in path.name for path in studio.files())
    failure = tab.ask("open", "finished")["failure"]
    assert failure.startswith(name) and str(studio.scratch) not in failure
    assert eventually(lambda: not studio.files())
    assert tab.ask("posed", "frame")["meshes"]


@pytest.mark.parametrize(
    ("kind", "fields", "words"),
    [
        ("posed", {"pose": {"jawOpne": 1}}, "Did you mean jawOpen"),
        ("key", {"time": -1, "pose": {}}, "greater than or equal to 0"),
        ("key", {"time": 1, "pose": {"jawOpen": 50}}, "from -10 to 10"),
        ("download", {"name": "../head.glb"}, "cannot use"),
        ("load", {"example": "../hello"}, "no such example"),
        ("played", {"time": 1e6}, "less than or equal to"),
        ("dance", {}, "cannot use"),
    ],
)
def test_a_senseless_request_is_explained(tab, kind, fields, words):
    problem = tab.ask(kind, "problem", **fields)
    assert words in problem["text"] and problem["request"] == kind
    assert tab.ask("undo", "timeline")["keys"] == []


def test_keys_play_move_and_are_undone(tab):
    tab.ask("key", "timeline", time=0, pose={})
    tab.ask("key", "timeline", time=2, pose={"jawOpen": 1}, ease="linear")
    assert tab.ask("played", "frame", time=0.5)["pose"] == {"jawOpen": 0.25}
    second = tab.ask("poseVectors", "poseVectors", second=1)
    jaw = second["poseVectors"].reshape(second["fps"] + 1, -1)[:, 0]
    np.testing.assert_allclose(jaw, np.linspace(0.5, 1, len(jaw)), atol=1e-6)
    assert tab.ask("move", "timeline", time=2, to=1)["duration"] == 1
    assert len(tab.ask("move", "timeline", time=0)["keys"]) == 1
    assert tab.ask("clear", "timeline")["keys"] == []
    assert tab.ask("undo", "timeline")["keys"] == [{"time": 1, "ease": "linear"}]


def test_two_tabs_share_nothing_and_a_closed_one_leaves_nothing(studio, tab, tmp_path):
    with studio.tab() as other:
        other.hear("finished")
        other.ask("key", "timeline", time=1, pose={"jawOpen": 1})
        assert tab.ask("played", "frame", time=1)["pose"] == {}
        url = other.ask("download", "download", name="timeline.toml")["url"]
        (tmp_path / "keys.toml").write_bytes(studio.request("GET", url).content)
        assert mien.read_performance(tmp_path / "keys.toml").at(1) == {"jawOpen": 1}
        assert studio.request("GET", url.replace(other.token, tab.token)).status == 404
    assert eventually(lambda: not studio.files())
    assert studio.request("GET", url).status == 404


def test_a_cancelled_drop_and_an_earlier_download_are_removed(studio, tab):
    tab.upload("face.ply", b"ply")
    tab.ask("cancel", "finished")
    assert eventually(lambda: not studio.files())
    urls = []
    for name in ("head.glb", "head.mien"):
        urls.append(tab.ask("download", "download", name=name)["url"])
        tab.hear("finished")
    assert eventually(lambda: [path.name for path in studio.files()] == ["head.mien"])
    assert [studio.request("GET", url).status for url in urls] == [404, 200]


@pytest.mark.skipif(sys.platform != "linux", reason="It counts processes in /proc.")
def test_cancelling_or_closing_stops_the_work(studio):
    pid = studio.process.pid

    def workers():
        return Path(f"/proc/{pid}/task/{pid}/children").read_text().split()

    with studio.tab() as tab:
        tab.hear("finished")
        tab.socket.send('{"type": "demo"}')
        assert eventually(workers)
        tab.ask("cancel", "finished")
        assert not workers()
        tab.socket.send('{"type": "demo"}')
        assert eventually(workers)
    assert eventually(lambda: not workers())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.posix
def test_a_stream_is_followed_until_a_signal_removes_the_uploads(tmp_path, head_path, number):
    with running(tmp_path, head_path, "--stream", "--port", 0) as studio, studio.tab() as tab:
        assert tab.hear("live")["pose"] == {}
        studio.stream("nonsense", '{"time": 3, "JawOpen": 1}')
        pose = tab.hear("live")["pose"]
        drop = lowest(tab.ask("live", "frame")) - lowest(tab.ask("live", "frame", pose=pose))
        assert drop == pytest.approx(JAW_DROP, abs=0.005)
        tab.upload("face.ply", b"ply")
        assert studio.files()
        studio.process.send_signal(number)
        assert studio.process.wait() == 0
        assert not list(studio.scratch.iterdir())
    assert (tmp_path / "log").read_text().startswith("Warning: Skipped line 1")
    assert "Traceback" not in (tmp_path / "log").read_text()


def test_the_usual_port_gives_way_but_a_chosen_one_does_not(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        monkeypatch.setattr(server, "USUAL_PORT", port)
        with server.listen(None) as other:
            assert other.getsockname()[0] == "127.0.0.1" and other.getsockname()[1] != port
        with pytest.raises(mien.InputError, match=f"Port {port} is in use"):
            server.listen(port)


def test_a_missing_extra_gives_the_command():
    code = "import sys; sys.modules['uvicorn'] = None; from mien.cli import main; main()"
    result = subprocess.run([sys.executable, "-c", code, "studio"], capture_output=True, text=True)
    assert result.returncode == 2 and 'pip install ".[studio]"' in result.stderr
