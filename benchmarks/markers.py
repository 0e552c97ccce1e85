"""How well each interpolation remakes a marker track, and how closely a head's lips follow it.

python benchmarks/markers.py TRACK [HEAD] [--keep-every N]
"""

import argparse
import time

import numpy as np
from scipy.interpolate import CubicHermiteSpline

import mien
from mien.animation.anatomy import Anatomy
from mien.animation.markers import bind
from mien.jobs.simulate import invent_person
from mien.performance.key_reduction import KeyFrames, rms_distance
from mien.performance.reading import read_take


def eased(keys, times, ease):
    after = np.clip(keys.times.searchsorted(times, "right"), 1, len(keys.times) - 1)
    share = ease((times - keys.times[after - 1]) / np.diff(keys.times)[after - 1])[:, None, None]
    return (1 - share) * keys.points[after - 1] + share * keys.points[after]


def errors(times, points, every):
    keys = KeyFrames.of(times, points, every)
    remade = {
        "homotopy": keys.at(times, points[0].mean(axis=0)),
        "Hermite": CubicHermiteSpline(keys.times, keys.points, keys.velocities)(times),
        "linear": eased(keys, times, lambda share: share),
        "cosine": eased(keys, times, lambda share: (1 - np.cos(np.pi * share)) / 2),
    }
    figures = {name: rms_distance(guess, points) for name, guess in remade.items()}
    listed = ", ".join(f"{name} {error:.3f}" for name, error in figures.items())
    return f"{listed}; homotopy / linear {figures['homotopy'] / figures['linear']:.3f}"


def lip_misses(binding, moves, values):
    """(K, L) metres between each lip marker's move and that of the finest skin beneath it."""
    blend = binding.placement.blend[: binding.placement.lips]
    poses = [{}, *(dict(zip(binding.channels, row, strict=True)) for row in values.tolist())]
    finest = (mien.pose(binding.head, pose).meshes["skin"].vertices for pose in poses)
    skin = np.array([blend @ vertices[: blend.shape[1]] for vertices in finest])
    wanted = moves[:, : blend.shape[0]] * Anatomy(binding.head).millimetre
    return np.linalg.norm((skin[1:] - skin[0])[..., : moves.shape[2]] - wanted, axis=2)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("track")
    parser.add_argument("head", nargs="?")
    parser.add_argument("--keep-every", type=int, default=10)
    options = parser.parse_args()
    head = mien.load_head(options.head) if options.head else invent_person(3).head
    track = read_take(options.track)
    binding = bind(head, track)
    start = time.process_time()
    moves = binding.moves(track.times, track.points)
    values = binding.values(moves)
    print(f"Solving: {1000 * (time.process_time() - start) / len(moves):.1f} ms a frame")
    lips = binding.placement.markers[: binding.placement.lips]
    steady = 1000 * Anatomy(head).millimetre * (binding.rest[lips] + moves[:, : len(lips)])
    print(f"RMS distance of {len(lips)} lip markers, with 1 frame in {options.keep_every} kept")
    print(
        "  as recorded, file units:", errors(track.times, track.points[:, lips], options.keep_every)
    )
    print("  on the steadied head, mm:", errors(track.times, steady, options.keep_every))
    misses = 1000 * lip_misses(binding, moves[::10], values[::10])
    print(
        f"Lips, 1 frame in 10, mm: RMS {np.sqrt(np.mean(misses**2)):.2f}, most {misses.max():.2f}"
    )


if __name__ == "__main__":
    main()
