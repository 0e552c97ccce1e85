import subprocess
import sys

import pytest

LOADING_AMID_MESSAGES = """
import os, sys, threading, time
import ai_edge_litert.interpreter
from mien.vision.networks import _network

sys.platform = sys.argv[1]
names = ["face_detection_short_range.tflite", "face_landmark.tflite", "iris_landmark.tflite"]
loaders = [threading.Thread(target=_network, args=(name,)) for name in names]
for loader in loaders:
    loader.start()
count = 0
while any(loader.is_alive() for loader in loaders):
    os.write(2, b"message %d\\n" % count)
    count += 1
    time.sleep(0.0001)
os.write(2, b"message %d\\n" % count)
print(count + 1)
"""


@pytest.mark.parametrize("platform", sorted({sys.platform, "win32"}))
def test_loading_the_networks_loses_no_message_and_adds_none(platform):
    command = [sys.executable, "-c", LOADING_AMID_MESSAGES, platform]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    expected = [f"message {number}" for number in range(int(done.stdout))]
    assert sorted(done.stderr.splitlines()) == sorted(expected)
