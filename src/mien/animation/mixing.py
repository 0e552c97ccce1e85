"""Map channels to blendshape weights, by rules that hold for every head."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from mien.animation.head_channels import checked
from mien.animation.recipes import RECIPES, STAND_INS, TURNS, Recipe, spelt_out
from mien.performance.channels import ANGLES, VISEMES, lookup
from mien.template import ARKIT_NAMES
from mien.template.arkit import GAZE_ASIDE, GAZE_DOWN, GAZE_UP

# For each gaze angle, positive and then negative: the unit, and how far its shapes turn the eyes.
GAZES = {
    "gaze.yaw": (("AU61", GAZE_ASIDE), ("AU62", GAZE_ASIDE)),
    "gaze.pitch": (("AU63", GAZE_UP), ("AU64", GAZE_DOWN)),
}

_PARTING = {"mouthUpperUp*": 1, "mouthLowerDown*": 1, "mouthFunnel": 1, "tongueOut": 1}
_SPREADING = {"mouthSmile*": 0.55, "mouthStretch*": 0.7, "mouthDimple*": 0.7, "mouthUpperUp*": 0.7}
_POUTING = {"mouthShrugUpper": 1, "mouthShrugLower": 1, "mouthRollLower": 1, "mouthRollUpper": 1}
# A sound needs its lips and teeth, so a viseme takes this share away from the other channels.
DOMINANCE: Mapping[str, Recipe] = {
    "viseme_PP": spelt_out(_PARTING | _POUTING | {"jawOpen": 0.6, "mouthClose": 0.6}),
    "viseme_FF": spelt_out(_PARTING | _POUTING | {"jawOpen": 1, "mouthClose": 1}),
    "viseme_TH": {"jawOpen": 0.9, "mouthClose": 0.9},
    "viseme_SS": {"jawOpen": 0.85, "mouthClose": 0.85},
    "viseme_CH": spelt_out({"jawOpen": 0.85, "mouthClose": 0.85, "mouthSmile*": 0.3}),
    "viseme_O": spelt_out(_SPREADING),
    "viseme_U": spelt_out(_SPREADING | {"jawOpen": 0.6, "mouthLowerDown*": 0.7}),
}
# Two channels that both bare the teeth do so little more than the stronger one does.
SHARED = tuple(spelt_out({"mouthUpperUp*": 1, "mouthLowerDown*": 1}))


def mixed(
    pose: Mapping[str, float], own: Collection[str] = (), recipes: Mapping[str, Recipe] = RECIPES
) -> dict[str, float]:
    """Weights of the ARKit and the derived shapes for a checked pose.

    Channels add up, but no sum passes 1 unless one channel asks for more. A channel among a
    head's `own` shapes is that shape, whatever its name.
    """
    visemes = _visemes({name: value for name, value in pose.items() if name not in own})
    shares: dict[str, list[float]] = defaultdict(list)
    for channel, value, recipe in _ingredients({**pose, **visemes}, own, recipes):
        others = [(v, DOMINANCE[n]) for n, v in visemes.items() if n in DOMINANCE and n != channel]
        for shape, amount in recipe.items():
            yielded = sum(weight * taken.get(shape, 0) for weight, taken in others)
            shares[shape].append(value * amount * max(1 - yielded, 0))
    weights = {shape: _total(shape, amounts) for shape, amounts in shares.items()}
    if closure := min(visemes.get("viseme_PP", 0), 1):
        closed = weights.get("mouthClose", 0)
        weights["mouthClose"] = closed + closure * (weights.get("jawOpen", 0) - closed)
    return {shape: weight for shape, weight in weights.items() if weight}


def arkit_weights(pose: Mapping[str, float]) -> dict[str, float]:
    """The 52 ARKit weights nearest to a pose, each from 0 to 1.

    ARKit's own channels come back as they are. Head angles and a head's own shapes are left out.
    """
    totals: dict[str, float] = defaultdict(float)
    built_in = checked({name: value for name, value in pose.items() if lookup(name)})
    for shape, weight in mixed(built_in).items():
        for name, amount in STAND_INS.get(shape, {shape: 1.0}).items():
            totals[name] += weight * amount
    return {name: min(max(totals[name], 0.0), 1.0) for name in ARKIT_NAMES}


def _visemes(pose: Mapping[str, float]) -> dict[str, float]:
    """The visemes, scaled so that together they are no more than one whole sound."""
    visemes = {name: pose[name] for name in VISEMES[1:] if pose.get(name, 0) > 0}
    total = sum(visemes.values())
    scale = min(max([1, *visemes.values()]) / total, 1) if total else 1
    closure = visemes.get("viseme_PP")
    # The lips' closure keeps its weight, as a p that stays ajar is no p.
    kept = {"viseme_PP": closure} if closure else {}
    return {name: scale * value for name, value in visemes.items()} | kept


def _ingredients(
    pose: Mapping[str, float], own: Collection[str], recipes: Mapping[str, Recipe]
) -> Iterator[tuple[str, float, Recipe]]:
    for channel, value in pose.items():
        if not value:
            continue
        if channel in own:
            yield channel, value, {channel: 1}
        elif channel in GAZES:
            unit, reach = GAZES[channel][value < 0]
            yield channel, min(abs(value) / reach, 1), recipes[unit]
        elif channel not in ANGLES and channel not in TURNS:
            yield channel, value, recipes.get(channel, {channel: 1})


def _total(shape: str, amounts: list[float]) -> float:
    most, total = max(amounts), sum(amounts)
    if shape in SHARED and total > most > 0:
        total = most + (total - most) / 3
    return min(total, max(most, 1))
