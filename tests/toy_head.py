"""A small Head with one of everything: an egg with a neck hole, two eyes and a row of teeth."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from mien.geometry.mesh.displaced_subdivision import build_levels
from mien.head import (
    FINISHES,
    Head,
    JointWeights,
    Material,
    Part,
    Skeleton,
    Skin,
    default_skin_weights,
    skeleton_of,
    skin_weights,
)

RADII = np.array([0.075, 0.11, 0.09])
EYE_CENTRES = np.array([[0.03, 0.025, 0.074], [-0.03, 0.025, 0.074]])
EYE_RADIUS = 0.012
JAW_DROP = 0.02


def globe(rings: int, columns: int, last_latitude: float = np.pi):
    """Unit vertices, triangles and UVs of a grid from the north pole, with a seam at the back."""
    v, u = np.mgrid[: rings + 1, : columns + 1] / np.array([rings, columns])[:, None, None]
    down, around = last_latitude * v, 2 * np.pi * (u - 0.5)
    points = np.dstack([np.sin(down) * np.sin(around), np.cos(down), np.sin(down) * np.cos(around)])
    index = np.arange(u.size).reshape(u.shape)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    lower = np.dstack([a, b, c])[: rings - (last_latitude == np.pi)]
    triangles = np.vstack([lower.reshape(-1, 3), np.dstack([a, c, d])[1:].reshape(-1, 3)])
    used, triangles = np.unique(triangles, return_inverse=True)
    return points.reshape(-1, 3)[used], triangles.reshape(-1, 3), np.c_[u.ravel(), v.ravel()][used]


def toy_skin(rings: int = 8, columns: int = 12) -> Skin:
    split, triangles, uv = globe(rings, columns, last_latitude=0.85 * np.pi)
    _, first, weld = np.unique(split.round(9) + 0, axis=0, return_index=True, return_inverse=True)
    vertices, corner_uv, triangles = split[first] * RADII, uv[triangles], weld.ravel()[triangles]
    x, y, z = vertices.T
    centres = vertices[triangles].mean(axis=1)
    fine, detail = vertices, []
    for depth, level in enumerate(build_levels(triangles, 2)):
        fine = level.spread(fine)
        detail.append(0.001 / (1 + depth) * np.sin(100 * (1 + depth) * fine[:, 1]))
    return Skin(
        vertices=vertices,
        triangles=triangles,
        corner_uv=corner_uv,
        in_mouth=np.linalg.norm(centres - [0, -0.045, 0.08], axis=1) < 0.03,
        detail=tuple(detail),
        shapes={
            "jawOpen": np.outer((y < -0.04) & (z > 0.01), [0, -JAW_DROP, 0]),
            "mouthSmileLeft": np.outer((x > 0.01) & (y < 0) & (z > 0.04), [0.004, 0.006, 0]),
            "mouthSmileRight": np.outer((x < -0.01) & (y < 0) & (z > 0.04), [-0.004, 0.006, 0]),
            "tongueOut": np.zeros_like(vertices),
        },
        generic=vertices * 0.9,
        regions={"face": np.clip(z / RADII[2], 0, 1), "ear.left": (x > 0.07) * 1.0},
        loops={"neck": np.flatnonzero(np.isclose(y, y.min()))},
    )


def toy_head(rings: int = 8, columns: int = 12) -> Head:
    ball, triangles, uv = globe(6, 8)
    eyes = Part(
        np.vstack([centre + EYE_RADIUS * ball for centre in EYE_CENTRES]),
        np.vstack([triangles, triangles + len(ball)]),
        np.vstack([uv, uv]),
        {},
    )
    jaw = {"jawOpen": np.tile([0, -JAW_DROP, 0], (len(ball), 1))}
    teeth = Part(ball * [0.02, 0.005, 0.01] + [0, -0.05, 0.06], triangles, uv, jaw)
    card = np.array([[0.02, 0.04, 0.09], [0.04, 0.04, 0.09], [0.03, 0.045, 0.1]])
    lashes = Part(card, np.array([[0, 1, 2]]), np.array([[0, 1], [1, 1], [0.5, 0]]), {})
    rows, cols = np.mgrid[:32, :32]
    ramp = np.dstack([120 + 4 * cols, 90 + 4 * rows, np.full_like(rows, 80)]).astype(np.uint8)
    hairs = np.dstack([ramp // 8, 255 * (cols % 2)]).astype(np.uint8)
    skin = toy_skin(rings, columns)
    return Head(
        skin=skin,
        parts={"eyes": eyes, "teeth": teeth, "lashes": lashes},
        materials={
            "skin": Material(texture=ramp, roughness=0.6),
            "mouth": Material(color=(0.2, 0.02, 0.02, 1.0)),
            "eyes": Material(texture=255 - ramp[::4, ::4], roughness=0.1),
            "teeth": Material(color=(0.9, 0.85, 0.75, 1.0), roughness=0.3),
            "lashes": Material(texture=hairs, double_sided=True),
        },
        landmarks=skin.triangles[:68],
        landmark_weights=np.tile([0.5, 0.25, 0.25], (68, 1)),
        eye_centres=EYE_CENTRES,
        eye_radius=EYE_RADIUS,
    )


def on_joints(skull):
    """Weights that go from the root, through the neck, to the head as `skull` goes from 0 to 1."""
    up = skull.clip(0, 1)
    return JointWeights.from_dense(np.c_[(1 - up) ** 2, 2 * up * (1 - up), up**2])


def toy_hair(skin: Skin, rings: int) -> Part:
    """A bob with a seam at the back, whose ends stay with the chest, and a beard on the jaw."""
    low, high = skin.vertices.min(axis=0), skin.vertices.max(axis=0)
    ball, triangles, uv = globe(rings, 2 * rings, last_latitude=0.8 * np.pi)
    _, up, ahead = ball[triangles].mean(axis=1).T
    used, triangles = np.unique(triangles[(up > 0.55) | (ahead < 0.1)], return_inverse=True)
    waves = 1 + 0.02 * np.sin(16 * np.pi * uv[used, :1]) * (1 - ball[used, 1:2] ** 2)
    bob = (
        (low + high) / 2 + (0, 0.01, -0.005) + ball[used] * waves * (high - low) * (0.66, 0.58, 0.6)
    )
    outside = skin.triangles[~skin.in_mouth]
    drops = -skin.shapes["jawOpen"][outside, 1].max(axis=1)
    on_chin, beard = np.unique(outside[drops > 0.8 * drops.max()], return_inverse=True)
    vertices = np.vstack([bob, skin.vertices[on_chin] + (0, -0.003, 0.003)])
    return Part(
        vertices,
        np.vstack([triangles.reshape(-1, 3), beard.reshape(-1, 3) + len(bob)]),
        np.vstack([uv[used], 0.5 + skin.vertices[on_chin, :2]]),
        {"jawOpen": np.vstack([0 * bob, skin.shapes["jawOpen"][on_chin]])},
        on_joints(np.r_[(ball[used, 1] + 0.7) / 0.6, np.ones(len(on_chin))]),
    )


def toy_body(skin: Skin, rings: int) -> Part:
    """Shoulders with a seam at the back, that hang from the neck's rim and share its weights."""
    loop = skin.loops["neck"]
    centre = skin.vertices[loop].mean(axis=0)
    x, _, z = (skin.vertices[loop] - centre).T
    _, triangles, uv = globe(rings, 2 * rings, last_latitude=0.5 * np.pi)
    used, triangles = np.unique(triangles[(uv[triangles, 1] > 0).all(axis=1)], return_inverse=True)
    angle, down = 2 * np.pi * (uv[used, 0] - 0.5), (rings * uv[used, 1:] - 1) / (rings - 1)
    at_rim = np.c_[skin.vertices[loop], default_skin_weights(skin)[loop]]
    at_rim = np.array([np.interp(angle, np.arctan2(x, z), c, period=2 * np.pi) for c in at_rim.T]).T
    outline = centre + np.c_[0.2 * np.sin(angle), np.full_like(angle, -0.04), 0.11 * np.cos(angle)]
    spread = np.sin(np.pi / 2 * down)
    vertices = at_rim[:, :3] * (1 - spread) + spread * outline - (0, 0.1, 0) * down**4
    weights = JointWeights.from_dense(at_rim[:, 3:])
    return Part(vertices, triangles.reshape(-1, 3), uv[used], {}, weights)


def dressed(head: Head, rings: int = 12) -> Head:
    """The head with hair and a body."""
    rows, columns = np.mgrid[:64, :64]
    brown = np.dstack([110 + abs(columns - 32), 70 + rows // 4, 40 + 0 * rows]).astype(np.uint8)
    blue = np.dstack([60 + rows, 90 + abs(columns - 32), 170 + 0 * rows]).astype(np.uint8)
    parts = {"hair": toy_hair(head.skin, rings), "body": toy_body(head.skin, rings)}
    materials = {
        "hair": Material(roughness=0.8, texture=brown, double_sided=True, finish=FINISHES["hair"]),
        "body": Material(roughness=0.9, texture=blue, double_sided=True, finish=FINISHES["cloth"]),
    }
    return replace(head, parts=head.parts | parts, materials=head.materials | materials)


def on_four_joints(head: Head) -> Head:
    """With a `chest` between root and neck, and every joint's axes turned at rest."""
    old = skeleton_of(head)
    rest = np.insert(old.rest, 1, np.eye(4), axis=0)
    rest[1, 1, 3], rest[0, 1, 3] = -0.2, -0.5
    rest[:, :3, :3] = Rotation.random(4, rng=1).as_matrix()

    def moved(weights):
        return JointWeights(weights.joints + 1, weights.weights)

    return replace(
        head,
        skeleton=Skeleton(("root", "chest", "neck", "head"), (-1, 0, 1, 2), rest),
        skin=replace(head.skin, weights=moved(skin_weights(head))),
        parts={
            n: replace(p, weights=p.weights and moved(p.weights)) for n, p in head.parts.items()
        },
    )
