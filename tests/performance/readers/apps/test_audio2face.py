import pytest

from mien.errors import InputError

EXPORT = {
    "exportFps": 20,
    "trackPath": "C:\\takes\\line.wav",
    "facsNames": ["tongueTipUp", "jawOpen", "mouthClose"],
    "weightMat": [[0, -0.01, 0], [0.1, 0.2, 0], [0, 0.4, 0.25]],
}
TABLE = (
    ",timeCode,blendShapes.TongueTipUp,blendShapes.JawOpen,blendShapes.MouthClose\n"
    "0,0.0,0,-0.01,0\n1,0.05,0.1,0.2,0\n2,0.1,0,0.4,0.25\n"
)


@pytest.mark.parametrize("content", [EXPORT, TABLE])
def test_both_forms_give_arkit_weights(read_known, content):
    take = read_known(content)
    assert take.duration == 0.1
    assert [take.at(time)["jawOpen"] for time in (0, 0.05)] == [0, 0.2]
    assert "tongueTipUp".casefold() in take.warnings[0].casefold()


def test_an_export_has_its_sound_and_a_heads_own_shapes(read, tmp_path):
    (tmp_path / "line.wav").touch()
    take = read(EXPORT, extra_channels=["tongueTipUp"], rate=10)
    assert (take.sounds, take.warnings) == ((tmp_path / "line.wav",), ())
    assert take.at(0.1)["tongueTipUp"] == 0.1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (EXPORT | {"weightMat": [[0, 0, 0], [0]]}, "frame 2: it is no list of 3"),
        (EXPORT | {"weightMat": []}, "no frames"),
        (EXPORT | {"facsNames": ["jawDrop", "a", "b"]}, "Export its 52 shapes"),
        (TABLE[:-10], "line 4 ends after"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
