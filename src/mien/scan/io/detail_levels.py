"""Of a mesh that a file holds at several levels of detail, keep the finest."""

import re
from collections import Counter, defaultdict

import numpy as np

from mien.compute.arrays import Ints
from mien.scan.io.raw_scan import Contents, keeping_points, keeping_triangles, warned

LEVEL = re.compile(r"(?:(?<![A-Za-z])[Ll]od|(?<![A-Z])L[Oo]D|(?<=[a-z])Lod)[ _.-]?(\d{1,3})")


def finest_level(contents: Contents, names: list[str], parts: Ints) -> Contents:
    """Each triangle is in the part `names[parts]`. Parts such as `head_LOD1` are levels."""
    levels = [
        (name[: match.start()], int(match[1])) if (match := LEVEL.search(name)) else None
        for name in names
    ]
    if contents.triangles is None or not any(levels):
        return contents
    sizes: defaultdict[str, Counter[int]] = defaultdict(Counter)
    for level, count in zip(levels, np.bincount(parts, minlength=len(names)), strict=True):
        if level:
            sizes[level[0]][level[1]] += int(count)
    finest = {mesh: counts.most_common(1)[0][0] for mesh, counts in sizes.items()}
    kept = np.array([not level or finest[level[0]] == level[1] for level in levels])[parts]
    if kept.all():
        return contents
    needed = np.ones(len(contents.points), bool)
    needed[contents.triangles[~kept]] = False
    needed[contents.triangles[kept]] = True
    return warned(
        keeping_points(keeping_triangles(contents, kept), needed),
        "The scan has several levels of detail, and only the finest was read: "
        f"{np.count_nonzero(~kept):,} triangles and {np.count_nonzero(~needed):,} points "
        "were dropped.",
    )
