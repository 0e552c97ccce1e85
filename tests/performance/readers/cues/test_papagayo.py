import pytest

from mien.errors import InputError

VOICE = (
    "\tVoice 1\n\tmy map\n\t1\n\t\tmy map\n\t\t2\n\t\t17\n\t\t2\n"
    "\t\t\tmy 2 5 2\n\t\t\t\t2 MBP\n\t\t\t\t4 AI\n"
    "\t\t\tmap 12 17 3\n\t\t\t\t12 MBP\n\t\t\t\t14 E\n\t\t\t\t16 FV\n"
)
PROJECT = "lipsync version 1\nC:\\takes\\line.wav\n10\n25\n3\n\tMute\n\t\n\t0\n" + 2 * VOICE


@pytest.mark.parametrize(
    ("labels", "visemes"),
    [
        ("X A E D X", "PP O aa"),
        ("rest MBP E AI rest", "PP E aa"),
        ("rest MBP EHSZ AA rest", "PP E aa"),
        ("rest M UW1 AE rest", "PP U aa"),
    ],
)
def test_switches_of_each_set_count_frames_from_one(read_known, shapes, labels, visemes):
    text = "MohoSwitch1\n" + "".join(f"{1 + 6 * n} {v}\n" for n, v in enumerate(labels.split()))
    take, faster = read_known(text), read_known(text, rate=48)
    assert (take.duration, faster.duration, faster.warnings) == (1, 0.5, ())
    assert "24 a second" in take.warnings[0]
    assert shapes(take, 0.37, 0.62, 0.87) == visemes


def test_a_project_rests_between_words_and_has_its_sound(read_known, shapes, tmp_path):
    (tmp_path / "line.wav").touch()
    take = read_known(PROJECT)
    assert (take.duration, take.sounds) == (2.5, (tmp_path / "line.wav",))
    assert shapes(take, 0.05, 0.3, 0.5, 0.9, 1.3, 1.5, 1.7, 2.2) == "sil PP aa sil PP E FF sil"
    assert "2 voices" in take.warnings[0]


def test_a_project_cut_at_any_line_is_refused(read):
    lines = PROJECT.splitlines(keepends=True)
    for count in range(1, len(lines)):
        with pytest.raises(InputError, match="cut off"):
            read("".join(lines[:count]))


@pytest.mark.parametrize(
    ("rows", "message"),
    [("", "no mouth cues"), ("1 X\n4", "line 3 has '4'"), ("1 X\n4 A\n6 ZZ", "line 4 .* 'ZZ'")],
)
def test_faulty_switches_are_named(read, rows, message):
    with pytest.raises(InputError, match=message):
        read("MohoSwitch1\n" + rows)
