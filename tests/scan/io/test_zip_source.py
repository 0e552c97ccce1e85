import stat
import struct
import zipfile

import pytest
import scan_files as made
from scan_files import image, read, textured_obj, zipped

from mien.errors import InputError


def test_a_phone_apps_zip(tmp_path):
    files = {f"Scan 1/mesh/{name}": data for name, data in textured_obj("../Tex/a.png").items()}
    files |= {
        "Scan 1/tex/a.png": image(),
        "Scan 1/cameras.csv": "1,2,3\n" * 500,
        "__MACOSX/Scan 1/._head.obj": bytes(4096),
    }
    made.assert_is_textured(read(tmp_path, {"download": zipped(files)}))
    assert [path.name for path in tmp_path.iterdir()] == ["download"]


def test_of_several_scans_the_choice_is_stated(tmp_path):
    scan = read(
        tmp_path, {"a.zip": zipped({"a.stl": made.ascii_stl(), "b.GLB": made.Gltf().glb()})}
    )
    assert "2 scans, and 'b.GLB' was read" in scan.warnings[0]


@pytest.mark.parametrize(("name", "data"), [("a", made.pcd("binary")), ("a.csv", "1,2,3\n" * 5)])
def test_a_scan_with_no_telling_name_is_found(tmp_path, name, data):
    assert len(read(tmp_path, {"a.zip": zipped({"a.txt": "Hi\n" * 99, name: data})}).points) == 5


def test_members_that_lead_outside_are_passed_over(tmp_path):
    link = zipfile.ZipInfo("skin.png")
    link.external_attr = stat.S_IFLNK << 16
    files = textured_obj("../skin.png") | {"../skin.png": image(), "/skin.png": image(), link: "a"}
    scan = read(tmp_path, {"in/a.zip": zipped(files), "skin.png": image(), "in/skin.png": image()})
    assert "not in the scan's folder" in scan.warnings[0]


def listing_changed(offset, form, value):
    data = bytearray(zipped({"a.stl": made.binary_stl()}))
    struct.pack_into(form, data, data.index(b"PK\1\2") + offset, value)
    return bytes(data)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped({"a.blend": "x"}), "no scan that mien reads, only files such as 'a.blend'"),
        (zipped({}), "no scan"),
        (zipped({"a.stl": made.binary_stl()[:-1]}), "'a.stl': it is cut off"),
        (zipped({"a.stl": made.binary_stl()}, zipfile.ZIP_BZIP2), "other than Deflate"),
        (listing_changed(8, "<H", 1), "password"),
        (listing_changed(24, "<I", 4_200_000_000), "unpacks to 4,200 MB"),
        (listing_changed(24, "<I", 3_000_000_000), "holds less than it lists"),
    ],
    ids=range(7),
)
def test_refusals(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, {"a.zip": data})
