import os

import numpy as np
import pytest
from scan_files import binary_stl, cyberware, image, obj, ply, rows, save, zipped

from mien.batch.discovery import find_scans
from mien.errors import InputError

CLOUD = np.random.default_rng(0).normal(size=(1500, 3))
RANGES = cyberware(np.full((8, 8), 9000))
SCANS = {
    "a.obj": obj(),
    "A.PLY": "ply",
    "empty.glb": b"",
    "deep/er/a.obj": obj(),
    "cyberware/subject": RANGES,
    "cyberware/subject.001": RANGES,
    "unnamed mesh": rows(CLOUD, "v "),
    "unnamed solid": binary_stl(),
    "cloud.txt": rows(CLOUD),
    "summary.csv": "x,y,z\n" + rows(CLOUD, between=","),
    "semicolons.csv": rows(CLOUD, between=";").replace(".", ",").encode("utf-16"),
    "labelled.csv": "part,x,y,z\n" + rows(CLOUD, "skin,", ","),
    "phone.zip": zipped({"model/a.obj": obj(), "model/skin.png": image()}),
    "cut off.zip": zipped({"a.obj": obj()})[:60],
    "lone.fbx": "Kaydara FBX",
    "lone2.e57": "ASTM-E57",
}
OTHERS = {
    "a.mtl": "newmtl skin",
    "a.fbx": "Kaydara FBX",
    "a.3mf": zipped({"3D/a.model": "<model/>"}),
    "a.zip": zipped({"a.fbx": "Kaydara FBX"}),
    "a.e57": "ASTM-E57",
    "a.obj.bak": obj(),
    "a.obj~": rows(CLOUD, "v "),
    "skin.png": image(),
    "buffer.bin": binary_stl(),
    "cyberware/subject.color": image(kind="SGI"),
    "a.landmarks.csv": "nose_tip,1,2,3\n",
    "measurements.csv": rows(CLOUD[:68], between=","),
    "subjects.csv": "name,age,height,weight\n" + rows(CLOUD, "Anna,", ","),
    "README": "Changes\nv 1.2 has more scans\n",
    "notes.txt": "Scanned on 1 2 2026.\n" * 2000,
    "photos.zip": zipped({"front.png": image()}),
}
UNSEEN = {
    "._a.obj": b"\0\5\26\7",
    ".git/a.obj": obj(),
    "__MACOSX/a.obj": obj(),
    "a-head/head.mien": b"",
    "a-head/head.glb": b"",
    "a-head/fitted.ply": b"",
    "earlier/.mien-batch/lock": b"",
    "earlier/fits/a.obj/fitted.ply": b"",
}


def test_scans_are_told_from_all_that_lies_among_them(tmp_path):
    save(tmp_path, SCANS | OTHERS | UNSEEN)
    found = find_scans(tmp_path)
    assert sorted(found.scans) == sorted(SCANS)
    assert found.others.total() == len(OTHERS) + 1  # And head.mien.


@pytest.mark.posix
def test_links_are_followed_once_and_never_round_a_loop_or_into_results(tmp_path):
    files = ("scans/z/a.obj", "far/b.obj", "beside/c.obj", "out/fits/a/fitted.ply")
    save(tmp_path, dict.fromkeys((*files, "out/.mien-batch/lock"), "v"))
    links = {"alias": "z", "z/loop": "..", "up": "..", "far": "../far", "self": "self"}
    for name, target in (links | {"results": "../out/fits", "lost.ply": "nowhere"}).items():
        (tmp_path / "scans" / name).symlink_to(target)
    assert sorted(find_scans(tmp_path / "scans").scans) == ["far/b.obj", "lost.ply", "z/a.obj"]


@pytest.mark.posix
def test_pipes_are_not_waited_on(bench):
    bench.add("a.xyz", 1)
    for name in ("pipe", "pipe.zip", "pipe.ply"):
        os.mkfifo(bench.scans / name)
    assert bench.run()["statuses"] == {"unreadable": 2, "ok": 1}


@pytest.mark.parametrize(
    ("name", "message"),
    [("none", "Check the path"), ("a.ply", "mien fit"), ("notes", "holds no scans")],
)
def test_what_is_no_folder_of_scans_is_refused(tmp_path, name, message):
    save(tmp_path, {"a.ply": ply(), "notes/a.txt": "Nothing yet."})
    with pytest.raises(InputError, match=message):
        find_scans(tmp_path / name)
