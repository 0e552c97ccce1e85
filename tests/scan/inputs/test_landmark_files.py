import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scan_files import rows, save

from mien.errors import InputError
from mien.scan import landmark_points, read_landmarks

NAMED = {"nose_tip": [0, 1.5, 9], "left_eye_outer": [4.5, 5, 6], "right_eye_outer": [-4.5, 5, 6]}
EXPECTED = dict(zip((30, 45, 36), NAMED.values(), strict=True))
CSV = "".join(rows([point], f"{name},", ",") for name, point in NAMED.items())
PP = (
    '<!DOCTYPE PickedPoints>\n<PickedPoints><DocumentData><User name="a"/></DocumentData>\n'
    + "".join(f'<point x="{x}" y="{y}" z="{z}" name="{n}"/>\n' for n, (x, y, z) in NAMED.items())
    + '<point x="0" y="0" z="0" active="0" name="chin"/></PickedPoints>'
)
FILES = [
    CSV,
    PP,
    json.dumps(NAMED),
    json.dumps({"landmarks": [{"Name": n, "position": p} for n, p in NAMED.items()]}),
    json.dumps([dict(zip(["label", *"xyz"], [n, *p], strict=True)) for n, p in NAMED.items()]),
    "Picked on 3 May\n\nName;X (mm);Y (mm);Z (mm)\n" + CSV.replace(",", ";").replace(".", ","),
    "name x y z\nTip of the nose 0 1.5 9\nouter left eye corner 4.5 5 6\nR-Eye-Outer -4.5 5 6",
    "z,y,x,label\n9,1.5,0,noseTip\n6,5,4.5,LEFTEYEOUTER\n6,5,-4.5,exocanthion_R\n",
    "31,0,1.5,9\n46,4.5,5,6\n37,-4.5,5,6\n",
    "".join(f"{at},{line}\n" for at, line in enumerate(CSV.split())),
]
ALL = np.random.default_rng(0).integers(-99, 99, (68, 3)) / 4


def as_lists(points):
    return {index: point.tolist() for index, point in points.items()}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("text", FILES, ids=range(len(FILES)))
def test_every_form_gives_the_same_points(tmp_path, text, encoding):
    assert as_lists(read_landmarks(save(tmp_path, {"a": text.encode(encoding)}))) == EXPECTED


def test_a_mapping_gives_the_same_points():
    assert as_lists(landmark_points(NAMED)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        rows(ALL),
        json.dumps({"landmarks": ALL.tolist(), "unit": "mm"}),
        rows(np.column_stack([range(68), ALL])),
        "id,x,y,z\n" + rows(np.column_stack([range(1, 69), ALL])[::-1], between=","),
    ],
    ids=range(4),
)
def test_all_68_need_no_names(tmp_path, text):
    assert as_lists(read_landmarks(save(tmp_path, {"a": text}))) == dict(enumerate(ALL.tolist()))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CSV.replace("nose_tip", "nose_tpi"), "'nose_tpi'. Did you mean nose_tip?"),
        (CSV.partition("\n")[2], "2 of the 3 or more"),
        (CSV + "31,1,2,3\n", "given twice"),
        ('{"chin": [1, 2, 3], "chin": [1, 2, 4]}', "given twice"),
        (CSV + "0,1,2,3\n", "iBUG numbers from 1 to 68"),
        (rows(np.column_stack([range(1, 6), ALL[:5]])), "numbered in order"),
        (rows(ALL[:67]), "67 of its 67 points have no name"),
        (CSV.replace("0,1.5,9", "0,5,6.01"), "one line"),
        (CSV.replace("1.5", "nan"), "'nose_tip' is not three finite"),
        (CSV.replace(".", ","), "line 1 is not a name and three numbers"),
        ("chin,1\n" + CSV, "line 1 is not a name and three numbers"),
        (PP[:-9], "cut off"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "entities"),
    ],
    ids=range(13),
)
def test_refusals_name_the_file_and_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"a\.txt: .*{cause}"):
        read_landmarks(save(tmp_path, {"a.txt": text}))


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    text=st.sampled_from(FILES),
    start=st.integers(0, 250),
    removed=st.sampled_from([0, 1, 5, 999]),
    new=st.binary(max_size=3) | st.text('0.,;"[]{}<>\n e-', max_size=3).map(str.encode),
)
def test_corruption_gives_points_or_an_input_error(tmp_path_factory, text, start, removed, new):
    data, start = text.encode(), start % len(text)
    path = save(tmp_path_factory.getbasetemp(), {"a": data[:start] + new + data[start + removed :]})
    try:
        points = read_landmarks(path)
    except InputError as error:
        assert str(error).startswith(str(path))
    else:
        assert set(points) <= set(range(68))
        assert np.isfinite(list(points.values())).all()
