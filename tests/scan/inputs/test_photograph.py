import numpy as np
import pillow_heif
import pytest
from PIL import ExifTags, Image

from mien import InputError
from mien.scan.inputs.photograph import LONGEST_KEPT_SIDE, read_photograph

TAG = ExifTags.Base
PIXELS = np.random.default_rng(0).integers(0, 256, (120, 180, 3), np.uint8)


def saved(path, image, orientation=1, **tags):
    exif = Image.Exif()
    exif[TAG.Orientation] = orientation
    exif.get_ifd(ExifTags.IFD.Exif).update({TAG[name]: value for name, value in tags.items()})
    image.save(path, exif=exif.tobytes())
    return path


@pytest.mark.parametrize(("orientation", "turns"), [(1, 0), (6, 1), (3, 2), (8, 3)])
def test_exif_rotation_is_honoured(tmp_path, orientation, turns):
    path = saved(tmp_path / "a.png", Image.fromarray(np.rot90(PIXELS, turns)), orientation)
    np.testing.assert_array_equal(read_photograph(path).pixels, PIXELS)


@pytest.mark.parametrize(
    ("tags", "focal"),
    [
        ({"FocalLengthIn35mmFilm": 72}, 360),  # Twice the 36 mm that its 180 pixels span.
        ({"FocalLength": 36, "FocalPlaneXResolution": 100, "FocalPlaneResolutionUnit": 3}, 360),
        ({"FocalLengthIn35mmFilm": 0, "FocalLength": 4}, None),
        ({}, None),
    ],
)
def test_the_focal_length_is_in_pixels(tmp_path, tags, focal):
    path = saved(tmp_path / "a.jpg", Image.fromarray(PIXELS), **tags)
    assert read_photograph(path).focal == pytest.approx(focal)


def test_a_large_photograph_is_reduced_with_its_focal_length(tmp_path):
    path = saved(tmp_path / "a.jpg", Image.new("L", (6000, 4000)), FocalLengthIn35mmFilm=36)
    photograph = read_photograph(path)
    assert photograph.size.max() <= LONGEST_KEPT_SIDE
    assert photograph.focal / photograph.zoom == pytest.approx(6000, rel=1e-3)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_grey_becomes_three_channels(tmp_path, dtype):
    grey = PIXELS[..., 0].astype(dtype) * (np.iinfo(dtype).max // 255)
    Image.fromarray(grey).save(tmp_path / "a.png")
    np.testing.assert_array_equal(read_photograph(tmp_path / "a.png").pixels, PIXELS[..., [0] * 3])


def test_only_a_real_cutout_keeps_its_opacity(tmp_path):
    alpha = np.full(PIXELS.shape[:2], 255, np.uint8)
    Image.fromarray(np.dstack([PIXELS, alpha])).save(tmp_path / "opaque.png")
    alpha[:, :60] = 0
    Image.fromarray(np.dstack([PIXELS, alpha])).save(tmp_path / "cut.png")
    assert read_photograph(tmp_path / "opaque.png").opacity is None
    np.testing.assert_array_equal(read_photograph(tmp_path / "cut.png").opacity[..., 0], alpha)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"hello", "not an image"), (b"\0\0\0\x18ftypheic" + bytes(40), "HEIC")],
)
def test_what_is_no_image_is_refused_by_name(tmp_path, content, cause):
    (tmp_path / "a.jpg").write_bytes(content)
    with pytest.raises(InputError, match=rf"a\.jpg: .*{cause}"):
        read_photograph(tmp_path / "a.jpg")


def test_a_cut_off_file_is_refused(tmp_path):
    path = saved(tmp_path / "a.jpg", Image.fromarray(PIXELS))
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="cut off"):
        read_photograph(path)


def test_too_many_pixels_are_refused(tmp_path):
    Image.new("1", (12_000, 12_000)).save(tmp_path / "a.png")
    with pytest.raises(InputError, match="megapixels"):
        read_photograph(tmp_path / "a.png")


def heic(path, pixels, orientation=1, **options):
    """As an iPhone writes it: turned by the container, with the same turn in the EXIF."""
    exif = Image.Exif()
    exif[TAG.Orientation] = orientation
    exif.get_ifd(ExifTags.IFD.Exif)[TAG.FocalLengthIn35mmFilm] = 72
    size = pixels.shape[1::-1]
    pillow_heif.encode("RGB", size, pixels.tobytes(), path, exif=exif.tobytes(), **options)
    return path


@pytest.mark.parametrize("tile", [0, 64])
@pytest.mark.parametrize(("orientation", "turns"), [(1, 0), (6, 1), (3, 2), (8, 3)])
def test_heic_is_turned_once_and_has_its_focal_length(tmp_path, orientation, turns, tile):
    upright = np.full((120, 180, 3), 40, np.uint8)
    upright[:60, :90] = (200, 150, 120)
    path = heic(tmp_path / "a.HEIC", np.rot90(upright, turns), orientation, tile_size=tile)
    photograph = read_photograph(path)
    assert np.abs(photograph.pixels - upright.astype(int)).mean() < 3
    assert photograph.focal == pytest.approx(360)


def test_a_cut_off_or_oversized_heic_is_refused(tmp_path, monkeypatch):
    path = heic(tmp_path / "a.heic", PIXELS)
    (tmp_path / "cut.heic").write_bytes(path.read_bytes()[:-2000])
    with pytest.raises(InputError, match="damaged HEIC"):
        read_photograph(tmp_path / "cut.heic")
    monkeypatch.setattr("mien.scan.inputs.photograph.MOST_PIXELS", 10_000)
    with pytest.raises(InputError, match="megapixels"):
        read_photograph(path)
