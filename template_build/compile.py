"""From MakeHuman's body to the Template, step by step."""

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.geometry.mesh.operators import vertex_areas
from mien.template import ARKIT_NAMES, Template
from template_build import contacts, people
from template_build.atlas import lay_out
from template_build.expressions import FLIP, refined, symmetric
from template_build.makehuman import MakeHuman
from template_build.regions import find_regions
from template_build.topology import Topology, cut_head

LEFT_EAR_CANAL = 12216
# MakeHuman's average head is 217 mm from chin to crown, and an adult's about 226.
ENLARGEMENT = 1.04
# A millimetre over a real eye's: a ball has no corneal bulge, and the lids must lie on it.
EYE_RADIUS = 0.013
# The mouth cavity is smoothed behind the rings that are the lips and their inner side.
LIP_RINGS = 13
CAVITY_ROUNDS = 2
JAW_SHAPES = ("jawForward", "jawLeft", "jawRight", "jawOpen")
# Texels are shared out with the lids well down and the lips parted, so that both have enough.
ATLAS_POSE = {"eyeBlinkLeft": 0.7, "eyeBlinkRight": 0.7, "jawOpen": 0.1}
# How much the modes care for an area off the face, beside one on it.
SKULL_IMPORTANCE = 0.1


def compile_template(human: MakeHuman) -> Template:
    topology = cut_head(human)
    body = people.average_adult(human)
    body = (body - body[LEFT_EAR_CANAL] * (0, 1, 1)) * ENLARGEMENT
    average = symmetric(body[topology.source], topology.mirror)
    vertices, eye_centre = _at_rest(average, topology)
    units = {name: human.face_unit(name)[topology.source] * ENLARGEMENT for name in ARKIT_NAMES}
    regions = find_regions(vertices, topology, human)
    shapes = refined(units, vertices, topology, regions)
    posed = vertices + sum(weight * shapes[name] for name, weight in ATLAS_POSE.items())
    return Template(
        vertices=vertices,
        triangles=topology.triangles,
        corner_uv=lay_out(posed, topology, regions["face"]),
        mirror=topology.mirror,
        modes=_modes(human, average, topology, regions),
        shapes=shapes,
        regions=regions,
        loops=_loops(topology),
        eye_centres=np.stack([eye_centre, eye_centre * FLIP]),
        eye_radius=EYE_RADIUS,
        openings=topology.openings,
        jaw_motions=_jaw_motions(human, body),
    )


def _at_rest(average: Floats, topology: Topology) -> tuple[Floats, Floats]:
    """The head with its lips and lids in contact, and the centre of its left eye."""
    mouth, left, right = (topology.openings[name] for name in ("mouth", "eye.left", "eye.right"))
    vertices = contacts.lips_together(average, mouth)
    vertices = contacts.smaller_cavity(vertices, mouth, topology.beyond["mouth"])
    deep = topology.beyond["mouth"].copy()
    deep[mouth.rings[-LIP_RINGS:]] = False
    vertices = topology.blur(deep, CAVITY_ROUNDS) @ vertices
    centre = contacts.eye_centre(vertices[left.rim], EYE_RADIUS)
    vertices = contacts.lids_on_ball(vertices, left, centre, EYE_RADIUS)
    vertices = contacts.lids_on_ball(vertices, right, centre * FLIP, EYE_RADIUS)
    return symmetric(vertices, topology.mirror), centre


def _modes(
    human: MakeHuman, average: Floats, topology: Topology, regions: dict[str, Floats]
) -> Floats:
    areas = vertex_areas(average, topology.triangles)
    heads = people.random_heads(human, topology.source)
    offsets = (
        np.stack([people.aligned(h, average, areas * regions["face"]) for h in heads]) - average
    )
    seen = 1 - regions["mouth_cavity"] - regions["socket.left"] - regions["socket.right"]
    features = regions["face"] + (regions["ear.left"] + regions["ear.right"]) / 2
    # The root of the area favours lids, lips and nostrils, where the mesh is fine for a reason.
    importance = np.sqrt(areas) * seen * np.maximum(features, SKULL_IMPORTANCE)
    evening = topology.evening()
    modes = np.stack([evening @ mode for mode in people.principal_modes(offsets, importance)])
    return contacts.closing(modes, topology.openings["mouth"], average)


def _loops(topology: Topology) -> dict[str, Ints]:
    loops = {"neck": topology.neck}
    names = {"eye.left": "lid.{}.left", "eye.right": "lid.{}.right", "mouth": "lip.{}"}
    for key, name in names.items():
        opening = topology.openings[key]
        loops[name.format("upper")] = opening.rim[opening.upper]
        loops[name.format("lower")] = opening.rim[opening.lower]
    return loops


def _jaw_motions(human: MakeHuman, body: Floats) -> dict[str, Floats]:
    teeth = np.unique(human.groups["helper-lower-teeth"])
    return {
        name: people.rigid_fit(
            body[teeth], (body + human.face_unit(name) * ENLARGEMENT)[teeth], np.ones(len(teeth))
        )
        for name in JAW_SHAPES
    }
