"""A USD stage that is composed only of the layers that it is handed.

OpenUSD would follow an asset path anywhere on the disk, so every path in a layer is replaced
before anything is composed.
"""

from collections.abc import Callable
from pathlib import Path

from pxr import Sdf, UsdUtils

from mien.scan.io.limits import damaged
from mien.text import excerpt


class Layers:
    """Opened layers. `find` gives the copy of the layer that another names, or None.

    Attributes:
        assets: By the path that replaced it, each other asset's layer and its original path.
        warnings: Of missing layers.
    """

    def __init__(self, find: Callable[[str, str], str | None]) -> None:
        self.assets: dict[str, tuple[str, str]] = {}
        self.warnings: list[str] = []
        self._find = find
        self._opened: dict[str, Sdf.Layer] = {}

    def open(self, copy: str) -> Sdf.Layer:
        if copy not in self._opened:
            layer = self._opened[copy] = Sdf.Layer.OpenAsAnonymous(copy)
            if not layer:
                raise damaged("a file is no USD layer")
            composed = set(layer.GetCompositionAssetDependencies())
            paths: dict[str, str] = {}
            # The paths are gathered first, as an error raised in a callback would be lost.
            UsdUtils.ModifyAssetPaths(layer, lambda path: paths.setdefault(path, path))
            for path in filter(None, paths):
                paths[path] = (self._layer if path in composed else self._asset)(copy, path)
            UsdUtils.ModifyAssetPaths(layer, lambda path: paths.get(path, ""))
        return self._opened[copy]

    def _layer(self, referrer: str, path: str) -> str:
        if copy := self._find(referrer, path):
            return str(self.open(copy).identifier)
        self.warnings.append(
            f"A layer is missing: {excerpt(path)} is not in the scan's folder. Put it there."
        )
        return ""

    def _asset(self, referrer: str, path: str) -> str:
        """The path of no file."""
        name = Path(referrer).with_name(f"asset-{len(self.assets)}").as_posix()
        self.assets[name] = referrer, path
        return name
