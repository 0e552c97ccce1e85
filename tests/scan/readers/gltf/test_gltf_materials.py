import numpy as np
import pytest
from scan_files import BLUE, GREEN, GREY, QUARTERS, RED, UV, Gltf, flat, image, read, shown

from mien.geometry.image.srgb import to_linear

REPEAT, CLAMP, MIRROR = 10497, 33071, 33648
BLACK, WHITE = [0, 0, 0], [255] * 3


def textured(*images):
    document = Gltf()
    document.tree["images"] = [{"bufferView": document.view(each)} for each in images]
    document.tree["textures"] = [{"source": at} for at in range(len(images))]
    return document


def light(color):
    return to_linear(np.array(color, np.uint8))


def pbr(index=None, factor=1):
    slot = {} if index is None else {"baseColorTexture": {"index": index}}
    return {"pbrMetallicRoughness": slot | {"baseColorFactor": [factor] * 3 + [1]}}


GLOW = {"emissiveTexture": {"index": 1}, "emissiveFactor": [1, 1, 1]}
GLOSS = {"KHR_materials_pbrSpecularGlossiness": {"diffuseTexture": {"index": 1}}}
STRONG = {"KHR_materials_emissive_strength": {"emissiveStrength": 4}}


@pytest.mark.parametrize(
    ("material", "color"),
    [
        (pbr(0, 0) | GLOW, BLUE),
        (pbr(1, 0.1) | GLOW, BLUE),
        (pbr(2) | GLOW, BLUE),
        (pbr() | GLOW, BLUE),
        (pbr(0) | GLOW | {"emissiveFactor": BLACK}, RED),
        (pbr(0) | GLOW | {"extensions": {"KHR_materials_unlit": {}}}, RED),
        (pbr(None, 0) | GLOW | {"emissiveFactor": [0.25] * 3, "extensions": STRONG}, BLUE),
        (pbr(None, 0) | {"emissiveFactor": light(GREEN).tolist()}, GREEN),
        (pbr(0) | {"extensions": GLOSS}, BLUE),
    ],
    ids=range(9),
)
def test_base_colour_emission_and_specular_glossiness(tmp_path, material, color):
    document = textured(flat(RED), flat(BLUE), flat(BLACK))
    document.tree["materials"] = [material]
    scan = read(tmp_path, {"a.glb": document.glb()})
    assert (shown(scan), scan.warnings) == ([color] * 6, ())


@pytest.mark.parametrize("across", [REPEAT, CLAMP, MIRROR])
@pytest.mark.parametrize("down", [REPEAT, CLAMP, MIRROR])
def test_wrapping_follows_the_specification_inside_triangles_too(tmp_path, across, down):
    random, document = np.random.default_rng(1), textured(image(QUARTERS))
    uv = random.uniform(-3, 3, (40, 1, 2)) + random.uniform(-0.6, 0.6, (40, 3, 2))
    document.attributes["POSITION"] = document.accessor(random.random((120, 3)))
    document.attributes["TEXCOORD_1"] = document.accessor(uv.reshape(-1, 2))
    document.material["baseColorTexture"]["texCoord"] = 1
    del document.primitive["indices"]
    document.tree["textures"][0]["sampler"] = 0
    document.tree["samplers"] = [{"wrapS": across, "wrapT": down}]
    scan = read(tmp_path, {"a.glb": document.glb()})
    rules = {
        REPEAT: lambda x: x % 1,
        CLAMP: lambda x: x.clip(0, 0.999),
        MIRROR: lambda x: 1 - abs(x % 2 - 1),
    }
    for weights in random.dirichlet([2, 2, 2], 5):
        u, v = (weights @ uv).T
        expected = QUARTERS[(8 * rules[down](v)).astype(int), (8 * rules[across](u)).astype(int)]
        assert shown(scan, weights) == expected.tolist()


@pytest.mark.parametrize(
    ("pixels", "colors", "expected"),
    [
        (WHITE, [RED] * 3, RED),
        (RED, [[188] * 3] * 3, [147, 26, 26]),
        (WHITE, [RED, GREEN, BLUE], RED),
        (QUARTERS, [[188] * 3, WHITE, WHITE], [147, 26, 26]),
    ],
    ids=range(4),
)
def test_vertex_colours_multiply_the_texture(tmp_path, pixels, colors, expected):
    document = textured(image(np.full((8, 8, 3), pixels, np.uint8)))
    document.attributes |= {
        "POSITION": document.accessor(np.eye(3)),
        "TEXCOORD_0": document.accessor(np.array([[0.2, 0.2], [0.9, 0.2], [0.2, 0.9]])),
        "COLOR_0": document.accessor(light(colors)),
    }
    del document.primitive["indices"]
    scan = read(tmp_path, {"a.glb": document.glb()})
    np.testing.assert_allclose(shown(scan, (0.998, 0.001, 0.001)), [expected], atol=2)
    assert scan.warnings == ()


def test_emission_on_other_coordinates_is_a_warning(tmp_path):
    document = textured(flat(RED), flat(BLUE))
    document.tree["materials"][0] |= GLOW | {"emissiveTexture": {"index": 1, "texCoord": 1}}
    document.attributes["TEXCOORD_1"] = document.attributes["TEXCOORD_0"]
    assert read(tmp_path, {"a.glb": document.glb()}).warnings == ()
    document.attributes["TEXCOORD_1"] = document.accessor(UV / 2)
    assert "emissive" in read(tmp_path, {"a.glb": document.glb()}).warnings[0]


def test_different_tints_on_the_same_texels_are_a_warning(tmp_path):
    document = textured(image(QUARTERS))
    document.attributes |= {
        "POSITION": document.accessor(np.vstack([np.eye(3), -np.eye(3)])),
        "TEXCOORD_0": document.accessor(np.vstack([UV[:3], UV[:3]])),
        "COLOR_0": document.accessor(light([RED] * 3 + [BLUE] * 3)),
    }
    del document.primitive["indices"]
    assert "on 50% of its triangles" in read(tmp_path, {"a.glb": document.glb()}).warnings[0]


def test_a_grey_part_stays_grey_and_an_invisible_one_is_dropped(tmp_path):
    document = textured(flat(RED))
    clear = {"pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0]}, "alphaMode": "BLEND"}
    document.tree["materials"] += [pbr(None, float(light(GREY)[0])), clear]
    document.tree["meshes"][0]["primitives"] += [
        document.primitive | {"material": n} for n in (1, 2)
    ]
    scan = read(tmp_path, {"a.glb": document.glb()})
    assert shown(scan) == [RED] * 6 + [GREY] * 6
    assert ["5 of the scan's 15 points were dropped" in each for each in scan.warnings] == [True]


@pytest.mark.parametrize("codec", ["webp", "etc1s", "uastc"])
def test_webp_and_ktx2_textures(tmp_path, codec):
    pixels = QUARTERS.repeat(8, 0).repeat(8, 1)
    name, data = "EXT_texture_webp", image(pixels, "WEBP")
    if codec != "webp":
        encode = pytest.importorskip("alktx2").encode_bytes_to_ktx2
        name, data = "KHR_texture_basisu", encode(image(pixels), mime="png", codec=codec, threads=1)
    document = textured(data, data[:90])
    document.tree["textures"] = [{"extensions": {name: {"source": 0}}}]
    document.tree["extensionsRequired"] = [name]
    scan = read(tmp_path, {"a.glb": document.glb()})
    np.testing.assert_allclose(scan.texture.images[0][16::32, 16::32], QUARTERS[::4, ::4], atol=8)
    assert scan.warnings == ()
    document.tree["textures"] = [{"extensions": {name: {"source": 1}}}]
    assert "is damaged" in read(tmp_path, {"a.glb": document.glb()}).warnings[0]
