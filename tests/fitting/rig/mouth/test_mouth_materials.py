import numpy as np
import pytest

from mien.fitting.rig.mouth.mouth_materials import mouth_materials, teeth_texture
from mien.fitting.rig.mouth.teeth import LOWER, UPPER, gums, teeth
from mien.fitting.rig.mouth.tongue import AT_REST, tongue
from mien.geometry.image.srgb import to_linear
from mien.template import load_template

TEMPLATE = load_template()
MATERIALS = mouth_materials(TEMPLATE)


def texels(image, uv):
    columns, rows = (uv * image.shape[1::-1]).astype(int).T
    return image[rows, columns]


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("teeth", teeth(UPPER)),
        ("teeth", teeth(LOWER)),
        ("gums", gums(UPPER)),
        ("tongue", tongue(AT_REST)),
    ],
)
def test_the_back_of_the_mouth_is_dark_and_matt_with_no_shadows(name, part):
    material, behind = MATERIALS[name], part.vertices[:, 2].max() - part.vertices[:, 2]
    front, back = part.uv[behind < 5], part.uv[behind > 35]
    light = to_linear(material.texture)
    assert texels(light, back).mean() < 0.2 * texels(light, front).mean()
    assert texels(material.roughness_map, back).mean() > 200
    assert texels(material.roughness_map, front).min() < 100


def test_the_cavity_is_pink_at_the_lips_and_dark_in_the_throat():
    inside = TEMPLATE.regions["mouth_cavity"][TEMPLATE.triangles].all(axis=1)
    depths = TEMPLATE.vertices[TEMPLATE.triangles[inside], 2].mean(axis=1)
    reds = texels(MATERIALS["mouth"].texture, TEMPLATE.corner_uv[inside].mean(axis=1))[:, 0]
    assert reds[depths.argmax()] > 140
    assert reds[depths.argmin()] < 40


@pytest.mark.parametrize("enamel", [(235, 225, 210), (150, 130, 90)])
def test_an_incisor_has_the_colour_asked_for_with_a_warmer_neck_and_a_greyer_edge(enamel):
    uv = UPPER.uv(np.array(4.0), np.array([0.3, 4, 9]))
    edge, middle, neck = texels(teeth_texture(enamel), uv).astype(float)
    np.testing.assert_allclose(middle, enamel, atol=6)
    assert edge[0] / edge[2] < middle[0] / middle[2] < neck[0] / neck[2]


def test_flesh_dims_with_the_exposure():
    dim = mouth_materials(TEMPLATE, exposure=0.3)
    for name in ("mouth", "gums", "tongue"):
        lights = [to_linear(each[name].texture).mean() for each in (dim, MATERIALS)]
        assert lights[0] / lights[1] == pytest.approx(0.3, abs=0.02)
