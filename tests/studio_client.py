"""A studio started as its user would start it, and a page's side of its websocket."""

import http.client
import json
import os
import re
import struct
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import numpy as np
from websockets.sync.client import connect

PATIENCE = 240  # Seconds; enough for a fit that must compile its kernels first.


@dataclass(frozen=True)
class Studio:
    process: subprocess.Popen
    port: int
    scratch: Path

    @property
    def origin(self):
        return f"http://127.0.0.1:{self.port}"

    def files(self):
        return [Path(folder, name) for folder, _, names in os.walk(self.scratch) for name in names]

    def request(self, method, path, body=None, **headers):
        """The response, with its `content`."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
        response = connection.getresponse()
        response.content = response.read()
        connection.close()
        return response

    def socket(self, origin):
        address = f"ws://127.0.0.1:{self.port}/socket"
        return connect(address, origin=origin, max_size=None, proxy=None, ping_interval=None)

    @contextmanager
    def tab(self):
        with self.socket(self.origin) as socket:
            yield Tab(self, socket)

    def stream(self, *lines):
        self.process.stdin.write("".join(f"{line}\n" for line in lines))
        self.process.stdin.flush()


class Tab:
    def __init__(self, studio, socket):
        self.studio, self.socket = studio, socket
        self.token = self.hear("hello")["token"]

    def hear(self, kind):
        while (message := unpacked(self.socket.recv(PATIENCE)))["type"] != kind:
            assert message["type"] != "problem" and not message.get("failure"), message
        return message

    def ask(self, kind, answer, **request):
        self.socket.send(json.dumps({"type": kind, **request}))
        return self.hear(answer)

    def upload(self, name, content):
        path = f"/tabs/{self.token}/files?name={quote(name, safe='')}"
        return self.studio.request("POST", path, content, Origin=self.studio.origin)


@contextmanager
def running(folder, *arguments):
    """A studio that works in an empty folder, and keeps its temporary files there too."""
    scratch = folder / "scratch"
    scratch.mkdir()
    command = [sys.executable, "-m", "mien", "studio", "--no-browser", *map(str, arguments)]
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            cwd=scratch,
            env=os.environ | {"TMPDIR": str(scratch)},
        ) as process,
    ):
        try:
            address = re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())
            assert address, (folder / "log").read_text()
            yield Studio(process, int(address[1]), scratch)
        finally:
            process.terminate()


def unpacked(data):
    (length,) = struct.unpack_from("<I", data)

    def revived(value):
        if "$array" not in value:
            return value
        kind, start, count = value["$array"]
        return np.frombuffer(data, kind, count, 4 + length + start)

    return json.loads(data[4 : 4 + length], object_hook=revived)


def eventually(condition):
    for _ in range(20 * PATIENCE):
        if condition():
            return True
        time.sleep(0.05)
    return False
