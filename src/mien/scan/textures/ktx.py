"""KTX2 textures in Basis Universal's ETC1S or UASTC, as glTF's KHR_texture_basisu has them."""

import struct
from dataclasses import dataclass

from PIL import Image

SIGNATURE = b"\xabKTX 20\xbb\r\n\x1a\n"


@dataclass(frozen=True)
class KtxImage:
    """An image not yet decoded."""

    data: bytes

    @property
    def size(self) -> tuple[int, int]:
        """Width and height of the finest level."""
        width, height = struct.unpack_from("<2I", self.data, 20)
        return width, height

    def srgb(self) -> Image.Image:
        """The finest level. Colour textures are sRGB in glTF, whatever the file says.

        Raises:
            ValueError: It cannot be decoded.
        """
        import opengl_basisu

        texture = opengl_basisu.open(self.data)
        return Image.fromarray(texture.transcode(opengl_basisu.Target.RGBA8).data)
