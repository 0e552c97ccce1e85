"""A made-up person of known albedo is scanned under a strong side light."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import mien
from mien.fitting.parts.part_colors import delit
from mien.fitting.texture.canvas import Canvas
from mien.fitting.texture.color_transfer import color_source
from mien.fitting.texture.delighting import estimate_lighting
from mien.geometry.image.bilinear import sample_image
from mien.geometry.image.srgb import to_linear, to_srgb
from mien.geometry.mesh.displaced_subdivision import build_levels, displaced
from mien.geometry.mesh.operators import unit, vertex_normals
from mien.geometry.spatial.mesh_queries import ray_scene
from mien.head.head import Material, Part
from mien.jobs.simulate import invent_person
from mien.template import load_template

TEMPLATE = load_template()
CONTROL = TEMPLATE.vertices.astype(float)
LEVELS = build_levels(TEMPLATE.triangles, 1)
CANVAS = Canvas(TEMPLATE, CONTROL, LEVELS, displaced(CONTROL, LEVELS, ()))
FACE = (CANVAS.region("face") > 0.9) & (CANVAS.region("socket") + CANVAS.region("mouth") == 0)
LIPS = CANVAS.region("lips") > 0.9
FRECKLES = FACE & (np.random.default_rng(0).random(len(FACE)) < 0.02)


def lit(albedo, vertices, triangles, way=(1, 0.3, 0.6), key=1.2, gloss=0.15):
    """A warm lamp with hard shadows and a Blinn-Phong highlight, and a cool fill."""
    normals, way = vertex_normals(vertices, triangles), unit(np.array(way, float))
    starts, rays = (vertices + 5e-4 * normals).astype("f4"), np.tile(way, (len(vertices), 1))
    clear = ray_scene(vertices, triangles).run(starts, rays.astype("f4"), query="OCCLUDED") < 0
    direct = key * (clear * np.maximum(normals @ way, 0))[:, None]
    shine = gloss * np.maximum(normals @ unit(way + np.eye(3)[2]), 0)[:, None] ** 40
    light = direct * (1.03, 1, 0.95) + (0.38, 0.4, 0.43)
    return to_srgb(to_linear(albedo) * light + direct * shine)


def albedo_of(tone):
    tints = np.where(LIPS[:, None], (0.9, 0.7, 0.75), np.where(FRECKLES[:, None], 0.8, 1))
    return (tone * tints).astype(np.uint8)


def delighted(colors, amount=1.0):
    source = color_source(mien.Scan(CANVAS.vertices, CANVAS.triangles, colors), np.eye(4), CANVAS)
    lighting = estimate_lighting(CANVAS, source, amount)
    return lighting.removed_from(source)(CANVAS.vertex_spots)[0], lighting


def error(colors, albedo, where=FACE):
    return np.abs(colors - albedo.astype(float))[where].mean()


@cache
def side_lit(tone=(200, 152, 122), way=(1, 0.3, 0.6)):
    return albedo_of(tone), lit(albedo_of(tone), CANVAS.vertices, CANVAS.triangles, way)


@pytest.mark.parametrize("case", [(), ((110, 75, 58), (-1, 0.6, 0.7))])
def test_half_of_the_error_goes_and_lips_and_freckles_stay(case):
    albedo, scanned = side_lit(*case)
    colors, _ = delighted(scanned)
    assert error(colors, albedo) < 0.5 * error(scanned, albedo)
    assert (
        error(colors, albedo) < error(delighted(scanned, 0.5)[0], albedo) < error(scanned, albedo)
    )
    skin = np.median(colors[FACE], axis=0)
    assert np.median(colors[FRECKLES], axis=0) / skin == pytest.approx([0.8] * 3, abs=0.04)
    assert np.median(colors[LIPS], axis=0) / skin == pytest.approx([0.9, 0.7, 0.75], abs=0.08)


def test_an_evenly_lit_scan_keeps_its_colours():
    albedo = side_lit()[0]
    assert error(delighted(albedo)[0], albedo) < 2


def test_highlights_go():
    albedo = albedo_of((110, 75, 58))
    matte, shiny = (lit(albedo, CANVAS.vertices, CANVAS.triangles, gloss=g) for g in (0, 0.15))
    shines = FACE & (shiny[:, 2] > matte[:, 2] + 20)
    left = error(delighted(shiny)[0], delighted(matte)[0], shines)
    assert left < 0.5 * error(shiny, matte, shines)


@pytest.mark.parametrize("side", [1, -1])
def test_a_body_meets_the_neck_in_one_colour(side):
    scanned = side_lit()[1]
    colors, lighting = delighted(scanned)
    at = np.argmax(side * CANVAS.vertices[:, 0] * (CANVAS.region("neck") > 0.9))
    corners = CANVAS.vertices[at] + 0.001 * np.eye(3)
    scrap = Part(corners, np.array([[0, 1, 2]]), np.eye(3)[:, :2], {})
    material = delit(Material(texture=np.tile(scanned[at], (8, 8, 1))), scrap, lighting)
    assert material.texture[2, 2] == pytest.approx(colors[at], abs=4)
    assert np.abs(colors[at] - scanned[at]).max() > 10


def at_vertices(mesh):
    uv = np.zeros((len(mesh.vertices), 2))
    uv[mesh.triangles] = mesh.corner_uv
    return np.rint(sample_image(mesh.material.texture, uv)[:, :3]).astype(np.uint8)


@pytest.mark.slow
def test_a_whole_fit_loses_half_of_the_error():
    skin = invent_person(3).frame.meshes["skin"]
    albedo = at_vertices(skin)
    scanned = lit(albedo, skin.vertices, skin.triangles)
    head = mien.fit(
        mien.Scan(skin.vertices, skin.triangles, scanned), texture_size=512, delight=1
    ).head
    colors = at_vertices(replace(skin, material=head.materials["skin"]))
    canvas = Canvas(TEMPLATE, CONTROL, build_levels(TEMPLATE.triangles, 2), skin.vertices)
    face = (canvas.region("face") > 0.9) & (canvas.region("socket") + canvas.region("mouth") == 0)
    assert error(colors, albedo, face) < 0.5 * error(scanned, albedo, face)
    assert head.materials["skin"].roughness_map is not None
