"""Read a scan from a file."""

from pathlib import Path

import numpy as np
from PIL import Image

from mien.errors import InputError
from mien.scan.scan import Scan, ScanTexture


def read_scan(path: str | Path, texture: str | Path | None = None) -> Scan:
    """Read a scan in the file's own coordinates."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    data = path.read_bytes()
    if data.startswith(b"Cyberware"):
        return _cyberware(data, texture)
    if path.suffix == ".pcd":
        return _pcd(data)
    import trimesh

    mesh = next(iter(trimesh.load_scene(path, process=False).dump()))
    points = np.asarray(mesh.vertices)
    if not hasattr(mesh, "faces"):
        return Scan(points, colors=np.asarray(mesh.colors)[:, :3] if len(mesh.colors) else None)
    faces = np.asarray(mesh.faces)
    if getattr(mesh.visual, "uv", None) is None:
        return Scan(points, faces)
    material = mesh.visual.material
    image = getattr(material, "baseColorTexture", None) or material.image
    uv = mesh.visual.uv * [1, -1] + [0, 1]
    images = (np.asarray(image.convert("RGB")),)
    return Scan(points, faces, texture=ScanTexture(images, uv[faces], np.zeros(len(faces), int)))


def _pcd(data):
    from mien.scan.lzf import decompress

    head, body = data.split(b"DATA binary_compressed\n")
    count = int(head.split(b"POINTS")[1])
    packed, size = np.frombuffer(body, "<u4", 2)
    columns = decompress(np.frombuffer(body, np.uint8, packed, 8), int(size)).reshape(-1, count, 4)
    points = columns[:3].view("<f4")[..., 0].T
    keep = np.isfinite(points).all(1)
    return Scan(points[keep], colors=columns[3, keep, 2::-1] if len(columns) > 3 else None)


def _cyberware(data, texture):
    head, body = data.split(b"DATA=\n", 1)
    keys = dict(line.split("=", 1) for line in head.decode().splitlines()[1:])
    nlg, nlt = int(keys["NLG"]), int(keys["NLT"])
    samples = np.frombuffer(body, ">i2").reshape(nlg, nlt).T
    lt, lg = np.nonzero(samples > 0)
    r = samples[lt, lg] * 2.0 ** int(keys["RSHIFT"]) * 1e-6
    t = lg * int(keys["LGINCR"]) * 1e-6
    y = (lt - nlt / 2) * int(keys["LTINCR"]) * 1e-6
    points = np.column_stack([r * np.sin(t), y, -r * np.cos(t)])
    grid = np.full(samples.shape, -1)
    grid[lt, lg] = np.arange(len(lt))
    after = np.roll(grid, -1, 1)
    quads = np.stack([grid[:-1], grid[1:], after[1:], after[:-1]], -1).reshape(-1, 4)
    faces = quads[(quads >= 0).all(1)][:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    colors = None
    if texture:
        image = Image.open(texture).convert("RGB").resize((nlt, nlg), Image.Resampling.BICUBIC)
        colors = np.asarray(image)[::-1][lg, lt]
    return Scan(points, faces, colors, grid=grid)
