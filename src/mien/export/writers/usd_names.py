"""Any text as the name of a USD prim."""

import re
from collections.abc import Iterable
from itertools import count

LONGEST = 100  # A name is also a texture's, and a file's name has a limit.


def identifiers(names: Iterable[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """An ASCII identifier for each name, different in more than case from those `taken` so far."""
    used, chosen = {name.lower() for name in taken}, {}
    for name in names:
        stem = re.sub(r"\W|^(?=\d)|^$", "_", name[:LONGEST], flags=re.ASCII)
        numbered = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
        chosen[name] = next(option for option in numbered if option.lower() not in used)
        used.add(chosen[name].lower())
    return chosen
