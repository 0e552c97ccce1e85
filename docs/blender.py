"""Draw docs/images/blender.jpg: files of one head, each smiling in Blender's Cycles.

    .venv-blender/bin/python docs/blender.py docs/images/blender.jpg head.glb light.glb head.usdz

Nothing is changed after importing but the shape keys' values.
"""

import sys
from pathlib import Path

import bpy
from mathutils import Vector

SMILE = {"jawOpen": 0.14, "eyeLookOutLeft": 0.45, "eyeLookInRight": 0.45} | {
    shape + side: weight
    for side in ("Left", "Right")
    for shape, weight in {
        "mouthSmile": 0.85,
        "cheekSquint": 0.3,
        "mouthUpperUp": 0.25,
        "mouthLowerDown": 0.2,
    }.items()
}
PANEL = (540, 720)
APART = 0.225  # Metres from one head to the next.
# Each lamp's direction, strength and width in radians.
SUNS = [((-0.5, -1, 0.25), 2.4, 0.12), ((1, -0.6, 0.3), 0.7, 0.9), ((0.8, 1, 0.6), 2.0, 0.3)]


def add_head(path, place):
    before = set(bpy.data.objects)
    if path.endswith(".glb"):
        bpy.ops.import_scene.gltf(filepath=path)
    else:
        bpy.ops.wm.usd_import(filepath=path)
    stand = add("stand", None)
    stand.location.x, stand.rotation_euler.z = place, -0.25
    for thing in set(bpy.data.objects) - before - {stand}:
        thing.parent = thing.parent or stand
        if thing.type == "MESH":
            for name, weight in SMILE.items():
                thing.data.shape_keys.key_blocks[name].value = weight


def add(name, data):
    thing = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(thing)
    return thing


def light(scene):
    scene.world = bpy.data.worlds.new("world")
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.2, 0.21, 0.24, 1)
    for direction, strength, width in SUNS:
        sun = add("sun", bpy.data.lights.new("sun", "SUN"))
        sun.data.energy, sun.data.angle = strength, width
        sun.rotation_euler = Vector(direction).to_track_quat("Z", "Y").to_euler()


def main(output, *paths):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    for index, path in enumerate(paths):
        add_head(path, APART * (index - (len(paths) - 1) / 2))
    light(scene)
    camera = scene.camera = add("camera", bpy.data.cameras.new("camera"))
    camera.location, camera.rotation_euler = (0, -2, 0.01), (1.5708, 0, 0)
    camera.data.type, camera.data.sensor_fit = "ORTHO", "HORIZONTAL"
    camera.data.ortho_scale = APART * len(paths)
    scene.render.engine, scene.cycles.samples = "CYCLES", 12
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_x, scene.render.resolution_y = PANEL[0] * len(paths), PANEL[1]
    scene.render.image_settings.file_format = "PNG" if output.endswith(".png") else "JPEG"
    scene.render.filepath = str(Path(output).absolute())
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
