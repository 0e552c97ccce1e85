"""Run by Blender's Python: import each file, and store its polygons beside it by material."""

import sys
from pathlib import Path

import bpy
import numpy as np
from in_blender import look, values

IMPORTERS = {".obj": "obj_import", ".fbx": "fbx_import", ".usdz": "usd_import"}

for path in map(Path, sys.argv[1:]):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    getattr(bpy.ops.wm, IMPORTERS[path.suffix])(filepath=str(path))
    found = {}
    for thing in (thing for thing in bpy.data.objects if thing.type == "MESH"):
        mesh, world = thing.data, np.array(thing.matrix_world)
        sizes = values(mesh.polygons, "loop_total", kind=np.int32).ravel()
        slots = values(mesh.polygons, "material_index", kind=np.int32).ravel()
        rows = values(mesh.loops, "vertex_index", kind=np.int32).ravel()
        points = values(mesh.vertices, "co", 3)[rows] @ world[:3, :3].T + world[:3, 3]
        corners = np.hstack([points, values(mesh.uv_layers[0].uv, "vector", 2)])
        for index, slot in enumerate(thing.material_slots):
            found[slot.name] = corners[slots.repeat(sizes) == index]
            found[f"{slot.name} sizes"] = sizes[slots == index]
    images = look(bpy.data.materials["skin"])
    maps = [name for name in ("Base Color", "Normal", "Roughness") if images[name]]
    np.savez(f"{path}.npz", maps=maps, **found)
