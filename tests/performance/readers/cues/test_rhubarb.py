import pytest

from mien.errors import InputError

CUES = [("0.00", "0.20", "X"), ("0.20", "0.50", "D"), ("0.50", "0.54", "A"), ("0.54", "0.9", "F")]


def document(sound):
    cues = [dict(zip(("start", "end", "value"), cue, strict=True)) for cue in CUES]
    return {"metadata": {"soundFile": sound}, "mouthCues": cues}


def test_tsv_and_json_agree(read):
    table = read("".join(f"{start}\t{shape}\n" for start, _, shape in CUES) + "0.90\tX\n")
    listed = read(document(None))
    assert table.duration == listed.duration == 0.9
    for time, viseme in ((0.3, "aa"), (0.5, "PP"), (0.75, "U")):
        assert table.at(time) == pytest.approx(listed.at(time))
        assert table.at(time)[f"viseme_{viseme}"] > 0.95


def test_only_a_sound_beside_the_file_is_heard(read, tmp_path):
    (tmp_path / "other").mkdir()
    for name in ("here.wav", "other/there.wav"):
        (tmp_path / name).touch()
    assert read(document("C:\\takes\\here.wav")).sounds == (tmp_path / "here.wav",)
    elsewhere = read(document(str(tmp_path / "other/there.wav")))
    assert elsewhere.sounds == ()
    assert "there.wav" in elsewhere.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [("0\tX\n1\tQ\n2\tX", "line 2 has the shape 'Q'"), ("0\tX\n2\tA\n1\tX", "line 2 runs from 2")],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def as_xml(prologue=""):
    cues = "".join(f'<mouthCue start="{a}" end="{b}">{shape}</mouthCue>' for a, b, shape in CUES)
    return (
        f'<?xml version="1.0" encoding="utf-8"?>{prologue}<rhubarbResult><metadata>'
        f"<soundFile>a &amp; b.wav</soundFile></metadata><mouthCues>{cues}</mouthCues>"
        "</rhubarbResult>"
    )


def test_xml_is_as_json(read, tmp_path):
    (tmp_path / "a & b.wav").touch()
    take, listed = read(as_xml().encode("utf-16")), read(document(None))
    assert (take.duration, take.sounds) == (0.9, (tmp_path / "a & b.wav",))
    assert [take.at(time / 10) for time in range(9)] == [listed.at(time / 10) for time in range(9)]


def test_xml_that_is_cut_off_or_declares_entities_is_refused(read):
    with pytest.raises(InputError, match="faulty or cut off"):
        read(as_xml()[:-30])
    with pytest.raises(InputError, match="document type"):
        read(as_xml('<!DOCTYPE r [<!ENTITY shape "A">]>').replace(">A<", ">&shape;<"))
