"""CPU time of the renderer's four SIMD kernels, beside the same work in plain Numba loops.

    python benchmarks/simd.py [HEAD]

One thread draws the same 512×512 frames with each set in turn, and the least time counts. The
plain loops have `fastmath`, so that LLVM may vectorise them itself.
"""

import argparse
import math
import os
import time
from collections import Counter
from itertools import islice
from pathlib import Path

os.environ |= {"MIEN_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import numba
import numpy as np
from frames import SIZE, posing
from subdivision import some_head

from mien.geometry.image import raster
from mien.geometry.image.srgb import LINEAR_OF_CODE
from mien.render import lights, mipmap, render_frames, shading

FRAMES, ROUNDS = 6, 9
DECODED = np.array([*[LINEAR_OF_CODE] * 3, np.arange(256) / 255], np.float32)
FAST = {"contract", "reassoc", "arcp", "afn", "nsz"}
plain = numba.njit(error_model="numpy", fastmath=FAST, forceinline=True)
f32, u64 = np.float32, np.uint64


@plain
def draw(projected, triangles, facing, left, top, nearness, seen):
    height, width = seen.shape
    x0, y0 = f32(left + 0.5), f32(top + 0.5)
    for index in range(len(triangles)):
        a, b, c = u64(triangles[index, 0]), u64(triangles[index, 1]), u64(triangles[index, 2])
        ax, bx, cx = projected[a, 0] - x0, projected[b, 0] - x0, projected[c, 0] - x0
        ay, by, cy = projected[a, 1] - y0, projected[b, 1] - y0, projected[c, 1] - y0
        area = (cx - ax) * (by - ay) - (bx - ax) * (cy - ay)
        if area * facing < 0 or not 0 < abs(area) < math.inf:
            continue
        upper, lower = raster._spanned(ay, by, cy, height)
        first, last = raster._spanned(ax, bx, cx, width)
        az, bz, cz = projected[a, 2], projected[b, 2], projected[c, 2]
        if (upper >= lower) | (first >= last) | (az <= 0) | (bz <= 0) | (cz <= 0):
            continue
        if area < 0:
            bx, by, bz, cx, cy, cz = cx, cy, cz, bx, by, bz
        per_v, per_w = (bz - az) / abs(area), (cz - az) / abs(area)
        for row in range(upper, lower):
            ya, yb, yc = ay - f32(row), by - f32(row), cy - f32(row)
            for column in range(first, last):
                xa, xb, xc = ax - f32(column), bx - f32(column), cx - f32(column)
                u, v, w = xc * yb - xb * yc, xa * yc - xc * ya, xb * ya - xa * yb
                here, at = az + v * per_v + w * per_w, (u64(row), u64(column))
                won = (u >= 0) & (v >= 0) & (w >= 0) & (here > nearness[at])
                nearness[at] = here if won else nearness[at]
                seen[at] = np.int32(index) if won else seen[at]


@plain
def expose(placed, heights, taps, axes, normals, shown, light, shares):
    side, flat, half = len(heights), heights.reshape(-1), f32(0.5)
    for index in range(len(shown)):
        i = u64(shown[index])
        normal = normals[i, 0], normals[i, 1], normals[i, 2]
        nx, ny, nz = (
            dot(triple(axes, 0), normal),
            dot(triple(axes, 1), normal),
            dot(triple(axes, 2), normal),
        )
        x, y = placed[i, 0] - half, placed[i, 1] - half
        if not (nz > lights.TURNED_AWAY and 0 < x < side and 0 < y < side):
            continue
        across, down, shade = x - f32(int(x)), y - f32(int(y)), f32(0)
        for k in range(taps.shape[1]):
            dx, dy = taps[0, k], taps[1, k]
            at = (int(y) + int(dy)) * side + int(x) + int(dx)
            a, b, c, d = (
                flat[u64(at)],
                flat[u64(at + 1)],
                flat[u64(at + side)],
                flat[u64(at + side + 1)],
            )
            upper, lower = a + across * (b - a), c + across * (d - c)
            rise = upper + down * (lower - upper) - placed[i, 2]
            above = max(nx * dx + ny * dy + max(nz, f32(0.3)) * rise - half, f32(0)) ** 2
            shade += taps[2, k] * above / (above + half * (dx * dx + dy * dy) + half)
        shares[i, light] = max(1 - shade, 0)


@plain
def tint(texels, levels, uv, level, chosen, colors):
    for i in range(len(uv)):
        u, v = uv[i, 0] - np.floor(uv[i, 0]), uv[i, 1] - np.floor(uv[i, 1])
        if not u + v + level[i] >= 0:
            continue
        total, step = (f32(0), f32(0), f32(0), f32(0)), int(level[i])
        while step < level[i] + 1:
            start, width, height = triple(levels, u64(step))
            x = mipmap._clamped(u * width - 0.5, width - 1)
            y = mipmap._clamped(v * height - 0.5, height - 1)
            across, down, share = x - int(x), y - int(y), 1 - abs(level[i] - step)
            upper = start + int(y) * width + int(x)
            for place, weight in ((upper, 1 - down), (upper + width * (down > 0), down)):
                total = added(total, texels, u64(place), f32(share * weight * (1 - across)))
                total = added(total, texels, u64(place + 1), f32(share * weight * across))
            step += 1
        for channel in range(4):
            colors[u64(chosen[i]), channel] *= total[channel]


@plain
def added(total, texels, at, weight):
    return (
        total[0] + weight * DECODED[0, texels[at, 0]],
        total[1] + weight * DECODED[1, texels[at, 1]],
        total[2] + weight * DECODED[2, texels[at, 2]],
        total[3] + weight * DECODED[3, texels[at, 3]],
    )


@plain
def shade(kinds, finishes, lamps, positions, normals, exposures, colors, light):
    for i in range(len(kinds)):
        scatter, gloss, enclosure = triple(finishes, kinds[i])
        contact, rough = finishes[kinds[i], 3], finishes[kinds[i], 4]
        view, normal = unit(vector(positions, 3 * i), -1.0), unit(vector(normals, 3 * i), 1.0)
        if dot(normal, view) < shading.BACK_FACE:
            normal = -normal[0], -normal[1], -normal[2]
        to_view, exposure = dot(normal, view), vector(exposures, 3 * i)
        ambient = shading.DARKEST_SHADE + (1 - shading.DARKEST_SHADE) * exposure[0]
        red, green, blue = shading._room(normal[1], ambient, scatter)
        sheen = (shading.REFLECTANCE + shading.SHEEN * (1 - max(to_view, 0)) ** 4) * ambient * blue
        shine = sheen, sheen, sheen
        for k in range(len(lamps)):
            way, r, g, b = triple(lamps, k), lamps[k, 3], lamps[k, 4], lamps[k, 5]
            to_light, lit = dot(normal, way), max(1 - contact * (1 - exposure[k]), 0)
            red += r * diffuse(to_light, lit, scatter, 0)
            green += g * diffuse(to_light, lit, scatter, 1)
            blue += b * diffuse(to_light, lit, scatter, 2)
            glint = highlight(to_light, to_view, dot(view, way), rough, lamps[k, 6])
            glint = lamps[k, 7] * lit * max(glint, 0)
            shine = shine[0] + r * glint, shine[1] + g * glint, shine[2] + b * glint
        color, opacity = vector(colors, 4 * i), colors[4 * i + 3]
        least = shading.HAIR_GLOSS if rough > shading.WET else 1.0
        hair = min(least + (color[0] / shading.DARKEST_SKIN) ** 2, 1)
        reach = min(ambient / enclosure, 1)
        for c, matte in enumerate((red, green, blue)):
            reflected = matte * color[c] * opacity + gloss * hair * shine[c]
            light[u64(3 * i + c)] = reflected * reach * (1 + shading.BOUNCE[c] * (1 - reach))


@plain
def diffuse(cosine, lit, scatter, channel):
    wrap, bleed = scatter * shading.WRAP[channel], scatter * shading.BLEED[channel]
    lambert = (cosine + wrap) ** 2 / (4 * wrap) if abs(cosine) < wrap else max(cosine, 0)
    return lambert * lit * (1 + bleed * (1 - lit))


@plain
def highlight(to_light, to_view, between, rough, size):
    squared = max((1 + between) / 2, 1e-6)
    aligned, width = min((to_light + to_view) ** 2 / (4 * squared), 1), rough**4 + size**2 / 16
    lobe = width / (1 - aligned + width * aligned) ** 2
    if rough < shading.WET:
        disc = min(max(2.5 - (1 - aligned) / (2 * width), 0), 1)
        lobe = disc / (4 * width) + shading.HALO * lobe
    fresnel = shading.REFLECTANCE + (1 - shading.REFLECTANCE) * (1 - math.sqrt(squared)) ** 5
    return lobe * fresnel * to_light / (4 * max(squared, 0.25))


@plain
def triple(array, row):
    return array[row, 0], array[row, 1], array[row, 2]


@plain
def vector(array, at):
    return array[u64(at)], array[u64(at + 1)], array[u64(at + 2)]


@plain
def dot(a, b):
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@plain
def unit(a, sign):
    scale = sign / math.sqrt(dot(a, a) + 1e-30)
    return a[0] * scale, a[1] * scale, a[2] * scale


PLAIN = {
    "Rasterising": (raster, "_draw", draw),
    "Shadows": (lights, "_expose", expose),
    "Texture filtering": (mipmap, "_tint", tint),
    "Shading": (shading, "_shade", shade),
}
SIMD = {title: (home, name, getattr(home, name)) for title, (home, name, _) in PLAIN.items()}


def drawn(kernels, frames, camera) -> tuple[Counter, np.ndarray]:
    """The CPU seconds of each kernel and of all the drawing, and the pictures."""
    seconds = Counter()

    def timed(title, function):
        def call(*arguments):
            start = time.process_time()
            result = function(*arguments)
            seconds[title] += time.process_time() - start
            return result

        return call

    for title, (home, name, function) in kernels.items():
        setattr(home, name, timed(title, function))
    pictures = timed("The whole picture", list)(render_frames(frames, SIZE, camera))
    return seconds, np.array(pictures, int)


def compare(head: Path) -> None:
    frames, camera = posing(head)
    frames = list(islice(frames, FRAMES))
    ours, theirs = (drawn(kernels, frames, camera)[1] for kernels in (SIMD, PLAIN))
    print(f"The pictures differ by {np.abs(ours - theirs).mean():.3f} levels in 255 on average")
    rounds = [[drawn(each, frames, camera)[0] for each in (SIMD, PLAIN)] for _ in range(ROUNDS)]
    print(f"  {'ms of CPU a frame':24}{'SIMD':>8}{'Plain':>8}")
    for title in rounds[0][0]:
        simd, loops = 1000 / FRAMES * np.min([[s[title] for s in pair] for pair in rounds], axis=0)
        print(f"  {title:24}{simd:8.1f}{loops:8.1f}   {loops / simd:.1f} times as fast")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("head", nargs="?", type=Path, help="in place of an invented one")
    with some_head(parser.parse_args().head) as path:
        compare(path)
