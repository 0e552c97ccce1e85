"""Run by Blender's Python: import a folder's head.obj, pull some skin, and export it again."""

import json
import math
import sys
from pathlib import Path

import bpy
from mathutils import Vector

folder = Path(sys.argv[1])
centre, reach, move = json.loads(sys.argv[2])
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.wm.obj_import(filepath=str(folder / "head.obj"))
skin = bpy.data.objects["skin"]
for vertex in skin.data.vertices:
    vertex.co += math.exp(-(vertex.co - Vector(centre)).length_squared / 2 / reach**2) * Vector(
        move
    )
bpy.ops.wm.obj_export(filepath=str(folder / "all.obj"), export_materials=False)

bpy.ops.object.select_all(action="DESELECT")
skin.select_set(True)
bpy.context.view_layer.objects.active = skin
bpy.ops.object.mode_set(mode="EDIT")
bpy.ops.mesh.select_all(action="SELECT")
bpy.ops.mesh.tris_convert_to_quads()
bpy.ops.object.mode_set(mode="OBJECT")
skin.location = (0.3, -0.1, 1.6)
alone = {"export_selected_objects": True, "forward_axis": "Y", "up_axis": "Z", "global_scale": 100}
bpy.ops.wm.obj_export(filepath=str(folder / "quads.obj"), export_materials=False, **alone)
bpy.ops.wm.ply_export(filepath=str(folder / "skin.ply"), export_uv=False, **alone)
bpy.ops.wm.ply_export(filepath=str(folder / "seams.ply"), **alone)
