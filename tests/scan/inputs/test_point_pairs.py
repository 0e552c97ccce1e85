import numpy as np
import pytest

from mien import InputError
from mien.scan.inputs.point_pairs import point_pairs, read_point_pairs

WANTED = np.full((2, 68, 2), np.nan)
WANTED[:, 30], WANTED[0, 36], WANTED[1, 8] = [(10.5, 20), (30, 40)], (50, 60), (70, 80)


@pytest.mark.parametrize(
    "text",
    [
        "nose_tip,10.5,20,30,40\nright_eye_outer,50,60,,\nchin,,,70,80",
        "right_eye_outer,50,60\nnose_tip,10.5,20,30,40\nchin,?,?,70,80",
        "Mine\r\n\r\nNose tip;10,5;20;30;40\r\nR eye outer;50;60;;\r\nmenton;;;70;80\r\n",
        "# pixels\nnose tip 10.5 20 30 40\nright eye outer 50 60 - -\nchin - - 70 80",
        "Side X,Side Y,Name,x_front,y_front\n30,40,31,10.5,20\n,,37,50,60\n70,80,9,,",
        '{"noseTip": [10.5, 20, 30, 40], "37": {"front": [50, 60]}, "chin": [null, [70, 80]]}',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_spelling_gives_the_same_pairs(tmp_path, text, encoding):
    (tmp_path / "p.csv").write_bytes(text.encode(encoding))
    np.testing.assert_array_equal(read_point_pairs(tmp_path / "p.csv"), WANTED)


def test_a_mapping_gives_them_too():
    named = {"nose_tip": (10.5, 20, 30, 40), "37": (50, 60, None, None), "chin": (None, (70, 80))}
    np.testing.assert_array_equal(point_pairs(named), WANTED)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("nose_tip,1,2,3", "both numbers"),
        ("nose_tip,1,5,2,5,3,4", "decimal commas"),
        ("nose_tip,1,2,3,4\nnose,1,2,3,4", "twice"),
        ("nose_top,1,2,3,4", "Did you mean nose_tip"),
        ("nose_tip,1,2,3,4\nchin,1,2,x,4", "line 2"),
        ('{"chin": {"front": [1, 2], "sdie": [3, 4]}}', "chin"),
        ('{"chin": [1, 2', "cut off"),
        ("{}", "no points"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, cause):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=rf"p\.csv: .*{cause}"):
        read_point_pairs(tmp_path / "p.csv")
