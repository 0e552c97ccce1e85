"""What the page is told about the files that it was given."""

import pytest
from scan_files import image, textured_obj, zipped
from toy_head import toy_head

import mien
from mien.jobs.progress import silent
from mien.jobs.viewer import open_head
from mien.jobs.viewer.uploads import Upload, renamed
from mien.jobs.viewer.wording import reworded

OBJ = textured_obj()


def opened(folder, files):
    kept = [Upload(name, folder / f"kept-{number}") for number, name in enumerate(files)]
    for file, content in zip(kept, files.values(), strict=True):
        file.path.write_bytes(content.encode() if isinstance(content, str) else content)
    return open_head.open_subject(kept, folder, silent)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"head.obj": OBJ["head.obj"]}, "Open the OBJ again, and choose its MTL and image too."),
        (OBJ, "'skin.png' was not among the files. Open the scan again"),
        (OBJ | {"skin.png": "damaged"}, "Open the scan again with a PNG or JPEG."),
        (OBJ | {"b.obj": OBJ["head.obj"], "skin.png": image()}, "open it without the others."),
    ],
)
def test_a_warning_says_what_to_do_on_the_page(tmp_path, monkeypatch, files, words):
    monkeypatch.setattr(
        open_head,
        "_shown_and_fitted",
        lambda scan, file, *_: " ".join(renamed(note, [file]) for note in scan.warnings),
    )
    text = opened(tmp_path, files)
    assert words in text and not any(word in text for word in ("zip", "`", "folder"))


@pytest.mark.parametrize(
    ("files", "start"),
    [
        ({"a.doc": b"\0\1", "b.doc": b"\0\2"}, "None of these files is a scan"),
        ({"a.ply": b"ply\nnonsense", "a.png": image()}, "'a.ply': "),
        ({"me.zip": zipped({"me.png": image()})}, "me.zip: A head takes two photographs, not 1"),
    ],
)
def test_a_failure_mentions_no_zip_of_the_studio_s_making(tmp_path, files, start):
    with pytest.raises(mien.InputError) as failure:
        opened(tmp_path, files)
    text = str(failure.value)
    assert text.startswith(start) and "zip" not in text.removeprefix(start)


@pytest.mark.parametrize(
    ("text", "instead"),
    [
        ("Eyes were taken to be shut. If not, say so with `eyes`.", "Eyes were taken to be shut."),
        ("Use a plainer background, or give `points`.", "Use a plainer background."),
        ("To keep it, give `units='cm'`.", "To keep it, set Unit to cm under Landmarks, and fit"),
    ],
)
def test_advice_names_only_what_the_page_has(text, instead):
    assert reworded(text).startswith(instead) and "`" not in reworded(text)


@pytest.mark.parametrize("packed", [False, True])
def test_photographs_are_found_among_a_system_s_own_files(tmp_path, monkeypatch, packed):
    given = []

    def fit_photos(*paths, progress):
        given.extend(path.read_bytes() for path in paths)
        return toy_head()

    monkeypatch.setattr(open_head, "fit_photos", fit_photos)
    files = {"front.jpg": b"front", "Thumbs.db": b"\0", "._side.JPG": b"\0", "side.JPG": b"side"}
    if packed:
        files = {"me.zip": zipped({f"me/{name}": data for name, data in files.items()})}
    assert opened(tmp_path, files).name == "front.jpg and side.JPG"
    assert given == [b"front", b"side"]
