import numpy as np

from mien.export.model.texture_atlas import Atlas
from mien.head import Material


def test_tiles_fill_the_atlas_and_do_not_overlap():
    atlas = Atlas.of({"a": 64, "b": 300, "c": 128, "d": 128, "e": 0, "f": 128})
    uses = np.zeros(atlas.size[::-1], int)
    for left, top, side in atlas.tiles.values():
        uses[top : top + side, left : left + side] += 1
    assert atlas.size == (512, 256) and uses.max() == 1
    assert uses.sum() == 256**2 + 3 * 128**2 + 64**2 + 32**2


def test_each_material_shows_at_its_own_coordinates():
    halves = np.zeros((64, 64, 3), np.uint8)
    halves[:32], halves[32:] = (200, 0, 0), (0, 0, 200)
    materials = {"a": Material(texture=halves), "b": Material((0, 0.5, 0, 1), roughness=0.2)}
    atlas = Atlas.of({"a": 64, "b": 64})
    joined = atlas.material(materials)

    def at(image, name, *uv):
        column, row = (atlas.placed(name, np.array(uv)) * image.shape[1::-1]).astype(int)
        return image[row, column].tolist()

    assert at(joined.texture, "a", 1, 0) == [200, 0, 0]
    assert at(joined.texture, "a", 0, 1) == [0, 0, 200]
    assert at(joined.texture, "b", 0, 0) == [0, 188, 0]
    assert at(joined.roughness_map, "b", 0.5, 0.5) == 51
