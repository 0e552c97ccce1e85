"""The words that a fit's options take. The command reads them too, so nothing heavy is imported."""

from typing import Literal, TypeAlias

Units: TypeAlias = Literal["mm", "cm", "m", "in"]
Hair: TypeAlias = Literal["keep", "follow", "ignore"]
EyeState: TypeAlias = Literal["auto", "open", "shut"]
