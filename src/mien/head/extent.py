"""How much of a person is shown or written: the head alone, or the bust."""

from dataclasses import replace
from typing import Literal, TypeAlias, get_args
from weakref import WeakKeyDictionary

from mien.errors import InputError
from mien.head.head import Head

Extent: TypeAlias = Literal["head", "bust"]

BODY = "body"  # The part that a bust has and a head has not.

# What is worked out for a Head is kept by its identity, so each is cropped only once.
_cropped: WeakKeyDictionary[Head, Head] = WeakKeyDictionary()


def with_extent(head: Head, extent: Extent) -> Head:
    """The Head without its body for `head`, and as it is for `bust`.

    Raises:
        InputError: There is no such extent.
    """
    if extent not in get_args(Extent):
        raise InputError(f"There is no extent {extent!r}. Try {' or '.join(get_args(Extent))}.")
    if extent == "bust" or BODY not in head.parts:
        return head
    if head not in _cropped:
        parts = {name: part for name, part in head.parts.items() if name != BODY}
        materials = {name: it for name, it in head.materials.items() if name != BODY}
        _cropped[head] = replace(head, parts=parts, materials=materials)
    return _cropped[head]
