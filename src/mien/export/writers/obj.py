"""Wavefront OBJ, with its material library and images."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.export.model.seams import distinct_uv
from mien.export.output import Output
from mien.export.side_names import side_stem
from mien.geometry.image.png import png_bytes
from mien.head import Frame, Material


def write_frame(frame: Frame, output: Output) -> None:
    output.write_all(obj_files(frame, output.path))


def obj_files(frame: Frame, path: Path) -> dict[Path, bytes]:
    """The .obj at `path`, and beside it an .mtl and an image for each textured material."""
    stem = side_stem(path)
    library, images = [], {}
    for name, mesh in frame.meshes.items():
        image = f"{stem}_{name}.png"
        library += _material_lines(name, mesh.material, image)
        if mesh.material.texture is not None:
            images[path.with_name(image)] = png_bytes(mesh.material.texture)
    return {
        path: "".join([f"mtllib {stem}.mtl\n", *_geometry_lines(frame)]).encode(),
        path.with_name(f"{stem}.mtl"): "\n".join(library).encode(),
        **images,
    }


def _geometry_lines(frame: Frame) -> Iterator[str]:
    """Meshes that share their vertices become one object, so the skin stays in one piece."""
    written, first_vertex, next_vertex, next_uv = None, 1, 1, 1
    for name, mesh in frame.meshes.items():
        if mesh.vertices is not written:
            written, first_vertex = mesh.vertices, next_vertex
            next_vertex += len(mesh.vertices)
            yield f"o {name}\n"
            yield _rows("v %.7f %.7f %.7f\n", mesh.vertices)
            yield _rows("vn %.4f %.4f %.4f\n", mesh.normals)
        uv, corners = distinct_uv(mesh.corner_uv)
        yield _rows("vt %.6f %.6f\n", np.c_[uv[:, 0], 1 - uv[:, 1]])
        yield f"usemtl {name}\ns 1\n"
        vertices = mesh.triangles + first_vertex
        yield _rows(
            "f" + " %d/%d/%d" * 3 + "\n", np.dstack([vertices, corners + next_uv, vertices])
        )
        next_uv += len(uv)


def _rows(pattern: str, values: Floats | Ints) -> str:
    return pattern * len(values) % tuple(values.ravel().tolist())


def _material_lines(name: str, material: Material, image: str) -> list[str]:
    red, green, blue, opacity = material.color
    lines = [
        f"newmtl {name}",
        f"Kd {red:.4f} {green:.4f} {blue:.4f}",
        "Ks 0.2 0.2 0.2",
        f"Ns {1000 * (1 - material.roughness) ** 2:.1f}",  # Blender's relation to roughness.
        f"d {opacity:.4f}",
        "illum 2",
    ]
    if material.texture is not None:
        lines.append(f"map_Kd {image}")
        if material.texture.shape[2] == 4:
            lines.append(f"map_d {image}")
    return [*lines, ""]
