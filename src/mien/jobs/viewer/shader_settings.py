"""The renderer's lights and finishes as plain data, so that a shader draws what it draws."""

from dataclasses import asdict
from typing import Any

import numpy as np

from mien.head import Material
from mien.jobs.previews import preview
from mien.jobs.viewer.packet import texture_entry
from mien.render import bump, camera, framebuffer, lights, pictures, scans, shading, water

# Each of these becomes a constant of the same name in the shaders.
CONSTANTS = {
    framebuffer: "GLOW EDGE SHOULDER",
    lights: "TURNED_AWAY SHADOW_GAIN",
    pictures: "UNSHADOWED",
    bump: "DARKENING",
    scans: "CLAY",
    shading: "SKY GROUND WRAP BLEED BOUNCE BACK_FACE SHEEN HALO HAIR_GLOSS DARKEST_SHADE WET "
    "DARKEST_SKIN REFLECTANCE",
    water: "SOAKED FOCUS DIMMEST BRIGHTEST RIM FLAT_GLOSS CURVED",
}


def shader_settings() -> dict[str, Any]:
    """The lights, the lens, the shaders' constants and the error map's scale."""
    return {
        "constants": {
            name: np.asarray(getattr(module, name), float).tolist()
            for module, names in CONSTANTS.items()
            for name in names.split()
        },
        "lights": [asdict(light) for light in lights.LIGHTS],
        "panels": water.PANELS.tolist(),
        "distance": camera.PORTRAIT_DISTANCE,
        "scale": {
            "ticks": preview.TICKS_MM,
            "ramp": preview.RAMP.tolist(),
            "none": preview.NO_DATA,
        },
    }


def material_entry(material: Material) -> dict[str, Any]:
    return {
        "color": [float(share) for share in material.color],
        "roughness": float(material.roughness),
        "texture": texture_entry(material.texture),
        "translucent": bool(material.translucent),
        "doubleSided": material.double_sided,
        "finish": asdict(material.shown_finish),
        "drawOrder": material.draw_order,
        "roughnessMap": texture_entry(material.roughness_map),
        "alphaCutoff": material.alpha_cutoff,
    }
