import numpy as np
import pytest
import scan_files as made
from scan_files import POINTS, Gltf, read

from mien.errors import InputError


def scan_of(folder, document):
    return read(folder, {"a.glb": document.glb()})


def test_a_skin_places_quantised_points_and_the_nodes_own_matrix_does_not(tmp_path):
    document, shares = Gltf(), np.array([[1], [0.6], [0.2], [0], [0.4]])
    first = np.eye(4)[:1]
    document.attributes |= {
        "POSITION": document.accessor(np.rint(POINTS / 4 * 32767), "<i2", normalized=True),
        "JOINTS_0": document.accessor(np.zeros((5, 4)), "u1"),
        "WEIGHTS_0": document.accessor(np.rint(255 * shares * first), "u1", normalized=True),
        "JOINTS_1": document.accessor(np.ones((5, 4)), "u1"),
        "WEIGHTS_1": document.accessor((1 - shares) * first),
    }
    inverse = [4, 0, 0, 0, 0, 4, 0, 0, 0, 0, 4, 0, 0, 0, 7, 1]
    inverses = document.accessor(np.array([inverse] * 2))
    document.tree["skins"] = [{"joints": [1, 2], "inverseBindMatrices": inverses}]
    document.tree["nodes"] = [
        {"mesh": 0, "skin": 0, "scale": [9, 9, 9]},
        {"translation": [1, 0, 0], "children": [2]},
        {"translation": [0, 2, 0]},
    ]
    expected = POINTS + [1, 0, 7] + (1 - shares) * [0, 2, 0]
    np.testing.assert_allclose(scan_of(tmp_path, document).points, expected, atol=1e-3)


def test_a_skin_that_moves_nothing_leaves_a_lone_mesh_where_its_node_puts_it(tmp_path):
    document = Gltf()
    document.attributes["JOINTS_0"] = document.accessor(np.zeros((5, 4)), "u1")
    document.attributes["WEIGHTS_0"] = document.accessor(np.full((5, 4), 0.25))
    document.tree["skins"] = [{"joints": [1]}]
    document.tree["nodes"] = [{"mesh": 0, "skin": 0, "scale": [9, 9, 9]}, {"mesh": 0}]
    np.testing.assert_allclose(scan_of(tmp_path, document).points, 9 * POINTS)
    document.tree["scenes"] = [{"nodes": [0, 1]}]
    np.testing.assert_allclose(scan_of(tmp_path, document).points, np.vstack([POINTS, POINTS]))


def test_default_morph_weights_of_the_mesh_or_else_the_node(tmp_path):
    document = Gltf()
    document.tree["accessors"].append({"componentType": 5126, "count": 5, "type": "VEC3"})
    document.primitive["targets"] = [{"POSITION": 3}, {"POSITION": document.accessor(POINTS)}]
    document.tree["meshes"][0]["weights"] = [1, 0.5]
    np.testing.assert_allclose(scan_of(tmp_path, document).points, 1.5 * POINTS)
    document.tree["nodes"][0]["weights"] = [0, 1]
    np.testing.assert_allclose(scan_of(tmp_path, document).points, 2 * POINTS)


def test_instances_are_placed_within_their_node_and_are_limited(tmp_path):
    document = Gltf()
    attributes = {
        "TRANSLATION": document.accessor(np.array([[0, 0, 0], [5, 0, 0]])),
        "ROTATION": document.accessor(np.array([[0, 0, 0, 1], [0, 0, 1, 0]])),
    }
    extensions = {"EXT_mesh_gpu_instancing": {"attributes": attributes}}
    document.tree["nodes"][0] |= {"scale": [2, 2, 2], "extensions": extensions}
    expected = 2 * np.vstack([POINTS, POINTS * [-1, -1, 1] + [5, 0, 0]])
    np.testing.assert_allclose(scan_of(tmp_path, document).points, expected)
    document.tree["accessors"][attributes["TRANSLATION"]]["count"] = 10**7
    with pytest.raises(InputError, match="over 100,000 parts"):
        scan_of(tmp_path, document)


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"scenes": [{"nodes": [1]}, {"nodes": [0]}], "scene": 1}, "2 scenes"),
        ({"scenes": [{}, {"nodes": [0]}]}, None),
        ({"scenes": [{"nodes": [0, 2]}]}, None),
        ({"scenes": [{"nodes": [0, 1]}]}, "levels of detail"),
        ({"extensionsRequired": ["X_secret"]}, "'X_secret'"),
    ],
)
def test_what_is_shown(tmp_path, change, warning):
    document = Gltf()
    hidden = {"KHR_node_visibility": {"visible": False}}
    document.tree["meshes"].append({"primitives": [{"attributes": {"POSITION": 0}}]})
    nodes = [{"mesh": 0, "name": "HeadLOD0"}, {"mesh": 1, "name": "HeadLOD1"}]
    document.tree |= {"nodes": [*nodes, {"mesh": 1, "extensions": hidden}]} | change
    scan = scan_of(tmp_path, document)
    made.assert_is_the_mesh(scan)
    assert [warning in each for each in scan.warnings] == [True] * bool(warning)
