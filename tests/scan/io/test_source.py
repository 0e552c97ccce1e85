import pytest
from scan_files import Gltf, image, read, save, textured_obj

from mien.errors import InputError


@pytest.mark.parametrize(
    "reference",
    ["../private.png", "..\\private.png", "{}/private.png", "link.png", "up/private.png", "\0"],
)
@pytest.mark.posix
def test_references_never_leave_the_folder(tmp_path, reference):
    private, folder = save(tmp_path, {"private.png": image()}), tmp_path / "scan"
    folder.mkdir()
    (folder / "link.png").symlink_to(private)
    (folder / "up").symlink_to(tmp_path)
    scan = read(folder, textured_obj(reference.format(tmp_path)))
    assert scan.texture is None
    assert "not in the scan's folder" in scan.warnings[0]


def test_a_uri_is_not_followed(tmp_path):
    document = Gltf()
    outside = save(tmp_path, {"a.bin": document.binary})
    with pytest.raises(InputError, match="not in its folder"):
        read(tmp_path / "scan", {"a.gltf": document.gltf(outside.as_uri())})


@pytest.mark.posix
def test_a_link_within_the_folder_is_followed(tmp_path):
    (tmp_path / "skin.png").symlink_to(save(tmp_path, {"store/1.png": image()}))
    assert read(tmp_path, textured_obj()).texture is not None
