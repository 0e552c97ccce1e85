"""Textured meshes of simulated people, spoilt as a phone's photogrammetry spoils them.

The mesh is the outermost surface along rays from the middle of the head. So, as in a real scan,
whatever is worn is fused to the skin, and nothing behind it is recorded.
"""

from dataclasses import replace

import numpy as np
import trimesh
from scipy import ndimage
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from trimesh import creation

from mien.geometry.image.bilinear import sample_image
from mien.geometry.mesh.grid_mesh import lattice_triangles
from mien.geometry.noise import noise
from mien.geometry.spatial.mesh_queries import ray_scene
from mien.geometry.transforms import similarity, transform
from mien.head import Frame
from mien.jobs.simulate import SEEN_MESHES, Simulation, invent_person
from mien.render import Camera, render_frame
from mien.scan import Scan
from mien.scan.scan import ScanTexture
from mien.template.ibug import landmarks_on

CENTRE = np.array([0.0, -0.02, 0.0])
TEXTURE = (700, 1100)
LUMP_WIDTH = 0.02
DARK_SKIN = (0.5, 0.45, 0.42)


def directions(rows, columns):
    """(rows, columns, 3) from the crown to the neck, and twice as close on the face as behind."""
    down, around = np.meshgrid(np.linspace(0, 1, rows), np.linspace(-1, 1, columns), indexing="ij")
    polar = 2.75 * (down + 0.05 * np.sin(2 * np.pi * down))
    yaw = np.pi * around - 0.45 * np.sin(np.pi * around)
    return np.stack([np.sin(polar) * np.sin(yaw), np.cos(polar), np.sin(polar) * np.cos(yaw)], -1)


def outermost(person, props, rays):
    """The radius and colour of what each ray meets last. `props` are meshes with their colours."""
    meshes = [person.frame.meshes[name] for name in SEEN_MESHES]
    parts = [(m.vertices, m.triangles) for m in meshes] + [(m.vertices, m.faces) for m, _ in props]
    whole = trimesh.util.concatenate([trimesh.Trimesh(*part, process=False) for part in parts])
    flat = rays.reshape(-1, 3)
    hits = ray_scene(whole.vertices, whole.faces).run(
        (CENTRE + 0.4 * flat).astype("f4"), -flat.astype("f4"), output=1
    )
    owners, colors = hits["primID"].copy(), np.zeros((len(flat), 3))
    weights = np.column_stack([1 - hits["u"] - hits["v"], hits["u"], hits["v"]])
    for (_, triangles), paint in zip(parts, [*meshes, *(c for _, c in props)], strict=True):
        own = (owners >= 0) & (owners < len(triangles))
        if isinstance(paint, tuple):
            colors[own] = paint
        else:
            uv = np.einsum("nc,ncd->nd", weights[own], paint.corner_uv[owners[own]])
            colors[own] = sample_image(paint.material.texture, uv)[:, :3]
        owners -= len(triangles)
    radii = np.where((hits["primID"] >= 0) & (hits["tfar"] < 0.39), 0.4 - hits["tfar"], np.nan)
    return radii.reshape(rays.shape[:2]), colors.reshape(rays.shape)


def blurred(points, dense, deviation):
    """Each point at the Gaussian mean of the dense surface about it."""
    distances, near = KDTree(dense).query(points, 400)
    weights = np.exp(-0.5 * (distances**2 - distances[:, :1] ** 2) / deviation**2)
    return np.einsum("nk,nkd->nd", weights, dense[near]) / weights.sum(axis=1, keepdims=True)


def phone_scan(
    person, seed=0, *, triangles=24_000, blur_mm=0.0, lumps_mm=0.0, exposure=1.0, props=()
):
    """A Simulation whose scan is a textured mesh in millimetres, turned at random.

    `blur_mm` is the Gaussian's full width at half its height, and `lumps_mm` their deviation.
    `exposure` multiplies the sRGB colours, and may differ by channel.
    """
    generator = np.random.default_rng(seed)
    rows = round(np.sqrt(triangles / 3)) + 1
    columns = triangles // (2 * (rows - 1)) + 1
    rays = directions(rows, columns)
    radii = outermost(person, props, rays)[0]
    index = np.where(np.isfinite(radii), np.arange(radii.size).reshape(radii.shape), -1)
    points = (CENTRE + np.nan_to_num(radii)[..., None] * rays).reshape(-1, 3)
    rays, fine = rays.reshape(-1, 3), directions(*TEXTURE)
    depths, colors = outermost(person, props, fine)
    if blur_mm:
        dense = (CENTRE + depths[..., None] * fine)[::2, ::2].reshape(-1, 3)
        moved = blurred(points, dense[np.isfinite(dense[:, 0])], blur_mm / 2355) - points
        points += np.einsum("nd,nd->n", moved, rays)[:, None] * rays
    points += lumps_mm / 1000 * noise(points + generator.random(3), LUMP_WIDTH)[:, None] * rays
    faces = lattice_triangles(index[::-1], closed=False)
    grid = np.stack(np.meshgrid(np.linspace(0, 1, columns), np.linspace(0, 1, rows)), -1)
    uv = (grid.reshape(-1, 2) * (np.array(TEXTURE[::-1]) - 1) + 0.5) / TEXTURE[::-1]
    image = ndimage.gaussian_filter(colors, 0.7, axes=(0, 1)) * exposure
    image = (image + generator.normal(0, 1.5, image.shape)).clip(0, 255).astype(np.uint8)
    turn = Rotation.from_quat(generator.standard_normal(4)).as_matrix()
    to_scan = similarity(turn, 1000, generator.uniform(-0.3, 0.3, 3))
    texture = ScanTexture((image,), uv[faces], np.zeros(len(faces), int))
    scan = Scan(transform(points, to_scan), faces, texture=texture)
    return Simulation(scan, person, np.linalg.inv(to_scan))


def with_skin(person, **changes):
    meshes = person.frame.meshes
    return replace(person, frame=Frame({**meshes, "skin": replace(meshes["skin"], **changes)}))


def tinted(person, tint):
    material = person.frame.meshes["skin"].material
    texture = (material.texture * tint).astype(np.uint8)
    return with_skin(person, material=replace(material, texture=texture))


def with_full_lips(person):
    """Lips half as tall again and 3 mm further out, with a crease beneath the lower one."""
    vertices = person.surface.copy()
    x, y, z = (vertices - landmarks_on(vertices)[62]).T
    near = np.exp(-((x / 0.024) ** 2) - (y / 0.016) ** 2 - (z / 0.03) ** 2)
    vertices[:, 1] += 0.6 * y * near
    vertices[:, 2] += 0.004 * near * np.abs(np.tanh(y / 0.003))
    return with_skin(person, vertices=vertices)


def glasses(person, color=(25, 22, 24)):
    marks = landmarks_on(person.surface)
    left, right = (marks[eye].mean(axis=0) for eye in (slice(42, 48), slice(36, 42)))
    front, parts = marks[27, 2] + 0.005, []
    for x, y, _ in (left, right):
        rim = creation.torus(0.021, 0.002).apply_scale((1.15, 0.85, 1))
        parts.append(rim.apply_translation((x, y, front)))
        hinge, tip = (x + np.sign(x) * 0.026, y + 0.006, front), (np.sign(x) * 0.083, y, 0.0)
        elbow = (np.sign(x) * 0.075, y + 0.006, front - 0.012)
        parts += [creation.cylinder(0.002, segment=s) for s in ((hinge, elbow), (elbow, tip))]
    bridge = [(x, left[1] + 0.006, front) for x in (-0.008, 0.008)]
    return trimesh.util.concatenate([*parts, creation.cylinder(0.002, segment=bridge)]), color


def ellipsoid(radii, centre, color):
    return creation.icosphere(4).apply_scale(radii).apply_translation(centre), color


def microphone(person):
    """A black ball beside the corner of the mouth."""
    corner = landmarks_on(person.surface)[54]
    return ellipsoid([0.009] * 3, corner + np.array([0.02, -0.006, 0.002]), (20, 20, 22))


def hand(person):
    """Something the colour of skin, pressed to the right cheek."""
    marks = landmarks_on(person.surface)
    color = np.median(person.frame.meshes["skin"].material.texture, axis=(0, 1))
    return ellipsoid((0.016, 0.03, 0.022), (marks[3] + marks[48]) / 2, tuple(color))


def fringe(person, color=(70, 45, 30)):
    """Hair 7 mm thick, from the crown to just above the brows."""
    skin = person.frame.meshes["skin"]
    height = skin.vertices[:, 1] - landmarks_on(person.surface)[19, 1] - 0.006
    thickness = 0.007 * np.clip(height / 0.003, 0, 1)[:, None]
    covered = skin.triangles[(height[skin.triangles] > 0).all(axis=1)]
    return trimesh.Trimesh(skin.vertices + thickness * skin.normals, covered), color


def spoilt(seed):
    """A person and a scan, with each fault drawn at random."""
    generator, person = np.random.default_rng([seed, 1]), invent_person(seed)
    dark, full, worn, dim, coarse = generator.random(5) < 1 / 3
    person = tinted(person, DARK_SKIN) if dark else person
    person = with_full_lips(person) if full else person
    return phone_scan(
        person,
        seed,
        triangles=2000 if coarse else 24_000,
        blur_mm=generator.uniform(4, 8),
        lumps_mm=generator.uniform(1, 2),
        exposure=generator.uniform(0.3, 0.5) if dim else 1.0,
        props=[glasses(person)] if worn else [],
    )


def printed(person, thing):
    """A Scan of a life-size portrait on a poster, a box, a cushion or a ball."""
    picture = render_frame(person.frame, 512, Camera((0, 0, 0.08), 0.3))
    if thing == "poster":
        mesh = trimesh.Trimesh(
            [(x, y, 0) for y in (-1, 1) for x in (-1, 1)], [(0, 1, 3), (0, 3, 2)]
        )
        mesh.apply_scale(0.15)
    elif thing == "box":
        mesh = creation.box((0.19, 0.26, 0.19))
    else:
        radii = (0.15, 0.15, 0.06) if thing == "cushion" else (0.085, 0.115, 0.095)
        mesh = creation.icosphere(4).apply_scale(radii)
    uv = 0.5 + mesh.triangles[..., :2] * (1, -1) / 0.3
    texture = ScanTexture((picture,), uv, np.zeros(len(uv), int))
    return Scan(np.array(mesh.vertices), np.array(mesh.faces), texture=texture)
