"""Synthetic heads and simulated scans of them, each with its ground truth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from mien.animation import pose
from mien.compute.arrays import Bools, Floats, Ints, Pixels
from mien.fitting.assembly import SKIN_ROUGHNESS, assemble_head
from mien.fitting.core.correspondences import ramp
from mien.fitting.core.proxy import region
from mien.fitting.rig import build_rig
from mien.fitting.texture import plain_skin
from mien.geometry.image.bilinear import sample_image
from mien.geometry.mesh.displaced_subdivision import build_levels, displaced
from mien.geometry.mesh.operators import unit, vertex_normals
from mien.geometry.noise import noise
from mien.geometry.points.surfels import sample_triangles
from mien.geometry.spatial.mesh_queries import ray_scene
from mien.geometry.transforms import similarity, transform
from mien.head import Frame, Head, Mesh
from mien.head.head import Material
from mien.jobs.torso import torso
from mien.scan import Scan
from mien.template import load_template
from mien.template.ibug import landmarks_on

LEVELS = 2
IDENTITY_SPREAD = 0.9  # Deviations along each of the template's modes.
# Lopsidedness that no mode holds: the width and the height of its swellings, in metres.
SWELLINGS = ((0.05, 0.0009), (0.018, 0.00025))
TONES = ((226, 184, 162), (200, 152, 122), (168, 118, 88), (124, 84, 62))
TEXTURE_SIZE = 1024  # Finer than the points of a dense scan.
SEEN_MESHES = ("skin", "mouth", "eyes", "teeth", "gums", "tongue")  # No scanner resolves lashes.
HAIR_COLOR = np.array([62.0, 44.0, 33.0])

# The scanner's stations, as degrees of yaw and pitch from straight ahead.
ALL_ROUND = (*((yaw, 10) for yaw in range(0, 360, 45)), (0, 70), (-35, -30), (35, -30))
FRONT = ((0, 0),)
GRAZING = 0.2  # Cosine below which a surface returns no light.
HOLE_RADII = (0.003, 0.008)
PILOT_POINTS = 5_000  # Enough to tell what share of the surface is seen.


@dataclass(frozen=True, eq=False)
class Person:
    """A made-up head in head space.

    Attributes:
        head: Neutral and bald.
        frame: In the expression that is scanned.
        hair: (V,) the height of the hair over each vertex of the frame's skin.
        worn: Textured meshes that are scanned too, such as a shirt.
    """

    head: Head
    frame: Frame
    hair: Floats
    worn: Sequence[Mesh] = ()

    @property
    def surface(self) -> Floats:
        """(V, 3) the posed skin, in the order of a fit's surface."""
        return self.frame.meshes["skin"].vertices


@dataclass(frozen=True, eq=False)
class Simulation:
    """A point cloud in millimetres, its subject, and the 4×4 similarity that leads back to them."""

    scan: Scan
    person: Person
    scan_to_head: Floats

    @property
    def landmarks(self) -> Floats:
        """(68, 3) the true landmarks, in the scan's coordinates."""
        return transform(landmarks_on(self.person.surface), np.linalg.inv(self.scan_to_head))


def invent_person(
    seed: int,
    *,
    expression: Mapping[str, float] | None = None,
    size: float = 1.0,
    hair: float = 0.0,
    shoulders: bool = False,
) -> Person:
    """One seed is one person, of `size` times the template's, with `hair` metres of hair."""
    generator, template = np.random.default_rng(seed), load_template()
    control = size * _identity(generator)
    rig, levels = build_rig(template, control, {}), build_levels(template.triangles, LEVELS)
    tone = TONES[generator.integers(len(TONES))]
    texture = plain_skin(template, control, landmarks_on(control), TEXTURE_SIZE, tone)
    materials = {"skin": Material(roughness=SKIN_ROUGHNESS, texture=texture), **rig.materials}
    head = assemble_head((), rig, materials)
    scalp = region("scalp") * (1 - region("ear"))
    for level in levels:
        scalp = level.refine @ scalp
    heights = displaced(control, levels, ())[:, 1] / size
    crown = 0.35 + 0.65 * ramp(heights, (0.0, 0.12))  # Short at the sides.
    worn = [torso(control[template.loops["neck"]], np.array(tone, np.uint8))] if shoulders else []
    return Person(head, pose(head, expression, LEVELS), hair * crown * ramp(scalp, (0.5, 1)), worn)


def scan_person(
    person: Person,
    seed: int = 0,
    *,
    points: int = 300_000,
    noise_mm: float = 0.15,
    views: Sequence[tuple[float, float]] = ALL_ROUND,
    holes: int = 6,
    colored: bool = True,
) -> Simulation:
    """The points that show from any of the views, with noise and holes, turned at random."""
    generator, surface = np.random.default_rng(seed), _Surface.of(person)
    pilot = surface.seen(PILOT_POINTS, views)[0]
    # A fifth more than is wanted makes up for the holes, and for the error of the pilot.
    places, owners, weights = surface.seen(int(1.2 * points * PILOT_POINTS / len(pilot)), views)
    whole = _clear_of_holes(places, generator.choice(pilot, holes), generator)
    kept = generator.permutation(np.flatnonzero(whole))[:points]
    colors = surface.colors(places[kept], owners[kept], weights[kept]) if colored else None
    turn = Rotation.from_quat(generator.standard_normal(4)).as_matrix()
    to_scan = similarity(turn, 1000, generator.uniform(-0.3, 0.3, 3))
    recorded = transform(places[kept], to_scan) + generator.normal(0, noise_mm, (len(kept), 3))
    return Simulation(Scan(recorded, colors=colors), person, np.linalg.inv(to_scan))


def _identity(generator: np.random.Generator) -> Floats:
    template = load_template()
    weights = generator.normal(0, IDENTITY_SPREAD, len(template.modes))
    vertices: Floats = template.vertices + np.tensordot(weights, template.modes, 1)
    for width, height in SWELLINGS:
        shifts = generator.uniform(0, 1, (3, 3))
        vertices += height * np.column_stack([noise(vertices + s, width) for s in shifts])
    return vertices


def _clear_of_holes(points: Floats, centres: Floats, generator: np.random.Generator) -> Bools:
    clear = np.ones(len(points), bool)
    for centre in centres:
        clear &= np.linalg.norm(points - centre, axis=1) > generator.uniform(*HOLE_RADII)
    return clear


@dataclass(frozen=True, eq=False)
class _Surface:
    """All of a person's meshes as one, with (V,) the height of the hair at each vertex."""

    meshes: Sequence[Mesh]
    vertices: Floats
    triangles: Ints
    hair: Floats

    @classmethod
    def of(cls, person: Person) -> "_Surface":
        meshes = [*(person.frame.meshes[name] for name in SEEN_MESHES), *person.worn]
        starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
        triangles = np.vstack([m.triangles + s for m, s in zip(meshes, starts, strict=False)])
        vertices = np.vstack([mesh.vertices for mesh in meshes])
        hair = np.pad(person.hair, (0, len(vertices) - len(person.hair)))
        tufts = hair * (1 + 0.05 * _combed(vertices, 0.012))
        vertices += tufts[:, None] * vertex_normals(vertices, triangles)
        return cls(meshes, vertices, triangles, hair)

    def seen(self, count: int, views: Sequence[tuple[float, float]]) -> tuple[Floats, Ints, Floats]:
        """Those of `count` samples that a view shows, with their triangles and barycentrics."""
        scene = ray_scene(self.vertices, self.triangles)
        cloud, owners, weights = sample_triangles(self.vertices, self.triangles, count)
        origins = (cloud.points + 2e-5 * cloud.normals).astype(np.float32)  # Past rounding error.
        seen = np.zeros(count, bool)
        for yaw, pitch in np.radians(views):
            towards = unit(np.array([np.sin(yaw), np.tan(pitch), np.cos(yaw)]))
            lit = np.flatnonzero(~seen & (cloud.normals @ towards > GRAZING))
            rays = np.tile(towards.astype(np.float32), (len(lit), 1))
            seen[lit] = scene.run(origins[lit], rays, query="OCCLUDED") < 0
        return cloud.points[seen], owners[seen], weights[seen]

    def colors(self, points: Floats, owners: Ints, weights: Floats) -> Pixels:
        colors, first = np.zeros((len(points), 3)), 0
        for mesh in self.meshes:
            own = np.flatnonzero((owners >= first) & (owners < first + len(mesh.triangles)))
            uv = np.einsum("nc,ncd->nd", weights[own], mesh.corner_uv[owners[own] - first])
            assert mesh.material.texture is not None
            colors[own] = sample_image(mesh.material.texture, uv)[:, :3]
            first += len(mesh.triangles)
        height = (weights * self.hair[self.triangles[owners]]).sum(1)
        strands = _combed(points, 1e-3)
        cover = ramp(height * np.exp(0.3 * strands), (0, 0.001))[:, None]
        colors += cover * (HAIR_COLOR * (1 + 0.18 * strands[:, None]) - colors)
        return np.clip(np.rint(colors), 0, 255).astype(np.uint8)


def _combed(points: Floats, width: float) -> Floats:
    """(N,) noise that is drawn out from the brow to the nape."""
    return noise(points * (1, 0.3, 0.12), width)
