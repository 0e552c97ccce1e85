"""Wavefront OBJ, with its material library and images."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mien.compute.arrays import Floats, Ints
from mien.export.model.maps import detail_maps
from mien.export.model.model import Body
from mien.export.model.polygons import polygon_corners
from mien.export.model.seams import distinct_uv
from mien.export.output import Output
from mien.export.side_names import side_stem
from mien.export.writers.map_files import map_files, map_name, skin_map_paths
from mien.head import Frame, Material

# Blender reads a normal map from `map_Bump` alone, and other tools from `norm`.
MAP_KEYS = {"roughness": ("map_Pr",), "occlusion": ("map_Ka",), "normal": ("norm", "map_Bump")}


def write_frame(frame: Frame, output: Output) -> None:
    normal_maps = output.normal_maps or detail_maps(frame, output.finest)
    body = Body("head", frame.meshes, normal_maps=normal_maps)
    output.write_all(obj_files(body, output.path, quads=output.quads))


def obj_outputs(path: Path) -> list[Path]:
    stem = side_stem(path)
    return [path, path.with_name(f"{stem}.mtl"), *skin_map_paths(path, stem)]


def obj_files(body: Body, path: Path, *, quads: bool = False) -> dict[Path, bytes]:
    """The .obj at `path`, and beside it an .mtl and the materials' maps."""
    stem = side_stem(path)
    library, images = [], map_files(body, path, stem)
    for name, mesh in body.meshes.items():
        library += _material_lines(name, mesh.material, map_name(stem, name, "color"))
        for role, keys in MAP_KEYS.items():
            image = map_name(stem, name, role)
            if name in body.normal_maps if role == "normal" else path.with_name(image) in images:
                library += [f"{key} {image}" for key in keys]
        library.append("")
    return {
        path: "".join([f"mtllib {stem}.mtl\n", *_geometry_lines(body, quads)]).encode(),
        path.with_name(f"{stem}.mtl"): "\n".join(library).encode(),
        **images,
    }


def _geometry_lines(body: Body, quads: bool) -> Iterator[str]:
    """Meshes that share their vertices become one object, so the skin stays in one piece."""
    written, first_vertex, next_vertex, next_uv = None, 1, 1, 1
    for name, mesh in body.meshes.items():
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
        indices = np.dstack([vertices, corners + next_uv, vertices]).reshape(-1, 3)
        for polygons in polygon_corners(mesh, quads=quads):
            yield _rows("f" + " %d/%d/%d" * polygons.shape[1] + "\n", indices[polygons])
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
    return lines
