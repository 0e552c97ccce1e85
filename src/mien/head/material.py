"""How a mesh looks: its glTF material, and the finish that the renderer and the studio add."""

from dataclasses import dataclass, replace

from mien.compute.arrays import Pixels


@dataclass(frozen=True)
class Finish:
    """What a glTF material leaves unsaid.

    Attributes:
        scatter: From 0 to 1, how far light bleeds, reddening, past the edge of shade.
        gloss: Strength of the highlights; 1 is that of a clean dielectric.
        enclosure: The ambient exposure below which all light fades. Parts inside the head get
            none from the sides, so they darken faster than the skin does.
        contact: Deepens shadows. A lid's shadow on the eye is too thin for the shadow maps.
        coated: Whether a clear mesh over it gives its glint, as the cornea does the eye's.
        water: Whether it bends and dims what lies beneath, in place of having a colour.
    """

    scatter: float = 0.0
    gloss: float = 0.6
    enclosure: float = 0.0
    contact: float = 1.0
    coated: bool = False
    water: bool = False


MATTE_GLOSS = 0.2
PLAIN = Finish()
FINISHES = {
    "skin": Finish(scatter=1.0, gloss=0.75),
    "mouth": Finish(scatter=0.6, gloss=0.5, enclosure=0.4),
    "gums": Finish(scatter=0.8, gloss=0.8, enclosure=0.6),
    "tongue": Finish(scatter=0.8, gloss=0.7, enclosure=0.8),
    "teeth": Finish(scatter=1.0, gloss=1.0, enclosure=0.6, contact=0.8),
    "eyes": Finish(scatter=1.0, gloss=0.0, enclosure=0.7, contact=1.3, coated=True),
    "cornea": Finish(gloss=1.1, contact=0.75),
    "eye_shade": Finish(gloss=0.0),
    "lashes": Finish(gloss=0.0),
    "tears": Finish(gloss=1.1, contact=0.75, water=True),
    # A scan's texture holds its own sheen and shade already.
    "hair": Finish(gloss=0.1, contact=0.75),
    "cloth": Finish(gloss=0.0, contact=0.85),
}
DRAW_ORDERS = {"tears": -1, "eye_shade": 1, "cornea": 2, "lashes": 3}


@dataclass(frozen=True, eq=False)
class Material:
    """A dielectric surface, as glTF describes one.

    Attributes:
        color: Linear red, green, blue and opacity; it multiplies the texture.
        roughness: From 0, a mirror, to 1.
        texture: (H, W, 3) sRGB, or (H, W, 4) with opacity.
        double_sided: Whether the back of a triangle shows too.
        finish: Such as `FINISHES["hair"]`. Without one, see `with_default_finish`.
        draw_order: Of translucent meshes, the lower is drawn first.
        roughness_map: (H, W) linear levels; 255 stands for 1. It multiplies the roughness.
        alpha_cutoff: If given, the surface is whole where its opacity reaches this, and absent
            elsewhere.
    """

    color: tuple[float, float, float, float] = (1.0, 1.0, 1.0, 1.0)
    roughness: float = 0.5
    texture: Pixels | None = None
    double_sided: bool = False
    finish: Finish | None = None
    draw_order: int = 0
    roughness_map: Pixels | None = None
    alpha_cutoff: float | None = None

    @property
    def translucent(self) -> bool:
        return self.color[3] < 1 or (self.texture is not None and self.texture.shape[2] == 4)

    @property
    def matte(self) -> bool:
        """Whether it is opaque and all but free of highlights, as hair and cloth are."""
        finish = self.shown_finish
        return finish.gloss < MATTE_GLOSS and not (finish.coated or self.translucent)

    @property
    def shown_finish(self) -> Finish:
        return self.finish or PLAIN


def with_default_finish(name: str, material: Material) -> Material:
    """The material as it is if it has a finish, and else with the usual finish and draw order.

    Format 1 and older programs give only names. Heads and Frames call this when they are made,
    so nothing that draws or exports need look at a name.
    """
    if material.finish is not None:
        return material
    order = material.draw_order or DRAW_ORDERS.get(name, 0)
    return replace(material, finish=FINISHES.get(name, PLAIN), draw_order=order)
