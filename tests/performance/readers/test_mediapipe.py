import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mien.errors import InputError
from mien.performance.channels import CHANNELS


def categories(score, key="categoryName"):
    return [{key: "_neutral", "score": 0.5}, {key: "jawOpen", "score": score}]


LAYOUTS = {
    "python": lambda s: {"face_blendshapes": [categories(s, "category_name")]},
    "javascript": lambda s: {"faceBlendshapes": [{"categories": categories(s), "headIndex": -1}]},
    "protobuf": lambda s: {"classification": categories(s, "label")},
    "bare": categories,
    "named": lambda s: {"blendshapes": {"_neutral": 0, "jawOpen": s}},
    "flat": lambda s: {"jawOpen": s},
    "scores": lambda s: [0] * 25 + [s] + [0] * 26,
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_in_each_container(read, layout):
    frames = [layout(0.2), layout(0.6)]
    for performance in (
        read(frames, rate=10),
        read({"fps": 10, "frames": frames}),
        read("\n".join(map(json.dumps, frames)), rate=10),
    ):
        assert performance.at(0.05)["jawOpen"] == pytest.approx(0.4)
        assert not performance.warnings


@pytest.mark.parametrize(
    ("clock", "step"), [("timestampMs", 40), ("time", 0.04), ("timestamp", 40)]
)
def test_clocks_and_frames_without_a_face(read, clock, step):
    faces = [[categories(0)], [], [categories(1)]]
    performance = read(
        [{clock: (9 + at) * step, "faceBlendshapes": f} for at, f in enumerate(faces)]
    )
    assert performance.at(0.04) == pytest.approx({"jawOpen": 0.5})
    assert "1 of 3 frames" in performance.warnings[-1]


def test_the_matrix_by_rows_or_columns_gives_the_heads_angles(read):
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_euler("YXZ", [20, -10, -5], degrees=True).as_matrix()
    matrix[2, 3] = -40
    expected = {"jawOpen": 0, "head.yaw": 20, "head.pitch": 10, "head.roll": 5}
    for saved in (matrix.tolist(), {"rows": 4, "data": matrix.T.ravel().tolist()}):
        frame = {"faceBlendshapes": [categories(0)], "facialTransformationMatrixes": [saved]}
        assert read(frame).at(0) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ([{"jawOpen": 0}, {"jawOpen": "wide"}], "frame 2: jawOpen is 'wide'"),
        ([{"jawOpen": 0, "time": 0}, {"jawOpen": 1}], "frame 2 has no time"),
        ([{"jawOpen": 0, "matrix": [1, [2], 3, 4]}], "frame 1.*not 16 numbers"),
        ({"landmarks": [1, 2]}, "output_face_blendshapes"),
        ('[{"jawOpen": 0},\n{"jaw', "line 2.*cut off"),
        ("[" * 5000 + "]" * 5000, "too deep"),
    ],
    ids=["word", "untimed", "ragged", "other", "cut", "deep"],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "layout",
    [
        lambda names, rows: {"fps": 10, "names": names, "frames": rows},
        lambda names, rows: {"blendShapeNames": names, "weights": rows, "times": [3, 3.1]},
        lambda names, rows: {"names": names, "data": rows, "timestamps_ms": [0, 100]},
        lambda names, rows: {"columns": ["t", *names], "data": [[0, *rows[0]], [0.1, *rows[1]]]},
        lambda names, rows: {
            "names": names,
            "frames": [{"time": at / 10, "scores": row} for at, row in enumerate(rows)],
        },
        lambda names, rows: [
            {"time_us": at * 1e5, "names": names, "values": row} for at, row in enumerate(rows)
        ],
    ],
)
@pytest.mark.parametrize("count", [2, 52])
def test_names_give_the_order_of_bare_scores(read, layout, count):
    names, scores = list(CHANNELS["arkit"][::-1][:count]), np.linspace(0, 1, count).tolist()
    performance = read(layout(names, [[0] * count, scores]))
    assert (performance.duration, performance.warnings) == (pytest.approx(0.1), ())
    assert performance.at(1) == dict(zip(names, scores, strict=True))


def test_names_that_do_not_fit_are_reported(read):
    assert "'horns'" in read({"names": ["jawOpen", "horns"], "frames": [[1, 1]]}).warnings[0]
    with pytest.raises(InputError, match="frame 1: it has 52 values for 1 names"):
        read({"names": ["jawOpen"], "frames": [[0] * 52]})


def test_vrm_names_count_where_there_are_no_others(read):
    assert read([{"A": 0.5, "Joy": 1}]).at(0) == {"viseme_aa": 0.5, "happiness": 1}
    assert read([{"jawOpen": 0.5, "happy": 1, "i": 7}]).at(0) == {"jawOpen": 0.5}
