"""The generic head: topology, regions, shape space and expression shapes."""

from mien.template.arkit import ARKIT_NAMES
from mien.template.storage import load_template, model_path
from mien.template.template import Opening, Template

__all__ = ["ARKIT_NAMES", "Opening", "Template", "load_template", "model_path"]
