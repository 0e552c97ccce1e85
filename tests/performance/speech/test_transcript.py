import pytest

from mien.errors import InputError
from mien.performance.speech.transcript import dialogue, read_transcript

SRT = """1
00:00:01,000 --> 00:00:02,500
{\\an8}<i>Café for</i>
2

2
00:00:03,000 --> 00:00:04,000
[door shuts]
ANN: you & me.
"""
VTT = """WEBVTT - a title

NOTE not said
nor this

opening
00:01.000 --> 00:02.500 align:start
<v Bob>Café <00:01.500>for

00:02.500 --> 00:03.000
Café for
2

NOTE again

00:03.000 --> 00:04.000
you &amp; me.
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("name", "content"), [("a.srt", SRT), ("a b.VTT", VTT), ("a.txt", "Café for 2 you & me.")]
)
def test_only_the_dialogue_of_a_file_is_kept(tmp_path, name, content, encoding):
    path = tmp_path / name
    path.write_text(content, encoding, newline="\r\n")
    assert " ".join(dialogue(read_transcript(str(path))).split()) == "Café for 2 you & me."


def test_words_are_themselves_and_a_missing_file_is_refused(tmp_path):
    assert read_transcript("Hello there.") == "Hello there."
    with pytest.raises(InputError, match=r"gone\.srt.*Check the path"):
        read_transcript(str(tmp_path / "gone.srt"))


def test_an_empty_file_is_refused(tmp_path):
    (tmp_path / "a.txt").touch()
    with pytest.raises(InputError, match="empty"):
        read_transcript(str(tmp_path / "a.txt"))
