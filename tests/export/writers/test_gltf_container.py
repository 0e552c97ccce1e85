import numpy as np
import pytest
from glb_reader import Glb

from mien.export.writers.gltf_container import Document


def read(document):
    document.add("meshes", {"primitives": []})
    document.add("materials", {"name": "none"})
    return Glb(document.glb([]))


@pytest.mark.parametrize("dense", [False, True])
def test_a_sparse_accessor_has_no_view_for_a_reader_to_write_into(dense):
    document = Document()
    index = document.sparse(document.zeros(3, dense=dense), np.array([1]), np.array([[1, 2, 3]]))
    glb = read(document)
    assert "bufferView" not in glb.json["accessors"][index]
    assert glb.accessor(index).tolist() == [[0, 0, 0], [1, 2, 3], [0, 0, 0]]


@pytest.mark.parametrize("dense", [False, True])
def test_zeros_are_shared_and_have_either_a_view_or_a_listed_value(dense):
    document = Document()
    index = document.zeros(5, dense=dense)
    assert document.zeros(5, dense=dense) == index != document.zeros(5, dense=not dense)
    glb = read(document)
    entry = glb.json["accessors"][index]
    assert ("bufferView" in entry, "sparse" in entry) == (dense, not dense)
    assert glb.accessor(index).tolist() == [[0, 0, 0]] * 5
