import numpy as np
import pytest
import scan_files as made
from scan_files import COLORS, POINTS, TRIANGLES
from scene_files import assert_corners, by_corner, threemf, threemf_model, threemf_object

from mien import InputError

PALETTE = "".join(f'<m:color color="#{bytes(color).hex()}FF"/>' for color in COLORS)


def read(folder, resources, *build, more=()):
    return made.read(folder, {"a.3mf": threemf(threemf_model(resources, *build), more)})


def test_items_and_components_in_other_models_are_placed(tmp_path):
    component = (
        '<component objectid="1" p:path="/3D/b.model" transform="0 1 0 -1 0 0 0 0 1 0 0 0"/>'
    )
    scan = read(
        tmp_path,
        f'<object id="1"><components>{component}</components></object>',
        '<item objectid="1"/><item objectid="1" transform="1 0 0 0 1 0 0 0 1 7 0 0"/>',
        more={"3D/b.model": threemf_model(threemf_object(), "")},
    )
    turned = (POINTS[:, [1, 0, 2]] * [-1, 1, 1])[TRIANGLES]
    assert_corners(scan, [*turned, *np.add(turned, [7, 0, 0])])


def test_colours_at_corners(tmp_path):
    scan = read(
        tmp_path, f'<m:colorgroup id="2">{PALETTE}</m:colorgroup>{threemf_object(by_corner)}'
    )
    np.testing.assert_array_equal(scan.colors, COLORS)


def test_an_objects_layered_material(tmp_path):
    groups = (
        '<basematerials id="4"><base displaycolor="#808080"/></basematerials>'
        f'<m:colorgroup id="5">{PALETTE}</m:colorgroup>'
        '<m:multiproperties id="2" pids="4 5"><m:multi pindices="0 3"/></m:multiproperties>'
    )
    scan = read(tmp_path, groups + threemf_object(attributes='pid="2" pindex="0"'))
    np.testing.assert_array_equal(scan.colors, [COLORS[3]] * 5)


@pytest.mark.parametrize(
    "resources",
    [
        '<m:compositematerials id="2"/>' + threemf_object(by_corner),
        threemf_object(by_corner),
        threemf_object(lambda *_: 'paint_color="8"'),
    ],
    ids=["mixture", "absent", "painted"],
)
def test_unread_colour_is_a_warning(tmp_path, resources):
    assert "colour was left out" in read(tmp_path, resources).warnings[0]


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><model/>', "document type"),
        (threemf_model(threemf_object())[:400], "ends early"),
        (threemf_model(""), "refers to one that is absent"),
        (threemf_model('<object id="1"><component objectid="1"/></object>'), "holds itself"),
    ],
    ids=range(4),
)
def test_faults_are_named(tmp_path, model, cause):
    with pytest.raises(InputError, match=cause):
        made.read(tmp_path, {"a.3mf": threemf(model)})
