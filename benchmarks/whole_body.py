"""Write a simulated whole body with hair: python benchmarks/whole_body.py FILE.obj

It is in metres, with one 8192×8192 texture, of which the head and shoulders take the top half.
"""

import sys
from pathlib import Path

import numpy as np
import trimesh
from PIL import Image

from mien.jobs.simulate import HAIR_COLOR, invent_person

TILE = 4096
LIMBS = (
    ((0.2, 0.36, 0.11), (0, -0.55, -0.02)),
    *(((0.05, 0.33, 0.05), (x, -0.52, -0.02)) for x in (-0.23, 0.23)),
    *(((0.08, 0.45, 0.08), (x, -1.15, -0.02)) for x in (-0.1, 0.1)),
)


def write_body(path: Path) -> None:
    person = invent_person(0, hair=0.02, shoulders=True)
    skin, eyes, torso = person.frame.meshes["skin"], person.frame.meshes["eyes"], person.worn[0]
    half = TILE // 2
    image = Image.new("RGB", (2 * TILE,) * 2, tuple(HAIR_COLOR.astype(int).tolist()))
    pieces = []
    for mesh, left, side in ((skin, 0, TILE), (eyes, TILE, half), (torso, TILE + half, half)):
        tile = Image.fromarray(mesh.material.texture).convert("RGB").resize((side, side))
        image.paste(tile, (left, 0))
        uv = (mesh.corner_uv.clip(0.01, 0.99) * side + (left, 0)) / (2 * TILE)
        pieces.append([mesh.vertices, mesh.triangles, uv])
    pieces[0][0] = skin.vertices + person.hair[:, None] * skin.normals
    pieces[0][2][person.hair[skin.triangles].min(axis=1) > 0.001] = 0.75
    for radii, centre in LIMBS:
        limb = trimesh.creation.icosphere(5)
        pieces.append([limb.vertices * radii + centre, limb.faces, np.full((20480, 3, 2), 0.75)])
    image.save(path.with_suffix(".jpg"))
    path.with_suffix(".mtl").write_text(f"newmtl body\nmap_Kd {path.stem}.jpg\n")
    with path.open("w") as file:
        file.write(f"mtllib {path.stem}.mtl\nusemtl body\n")
        for vertices, triangles, uv in pieces:
            np.savetxt(file, vertices, "v %.5f %.5f %.5f")
            np.savetxt(file, uv.reshape(-1, 2) * (1, -1) + (0, 1), "vt %.5f %.5f")
            corners = np.arange(-triangles.size, 0).reshape(-1, 3)
            faces = np.stack([triangles - len(vertices), corners], axis=2).reshape(-1, 6)
            np.savetxt(file, faces, "f %d/%d %d/%d %d/%d")


if __name__ == "__main__":
    write_body(Path(sys.argv[1]))
