"""The build hook that compiles the template and the detector's models into the package."""

import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class TemplateHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        sys.path[:0] = [self.root, str(Path(self.root, "src"))]
        from template_build.package import build

        build(Path(self.root, "src", "mien", "template", "data"))
