"""A VRM's expressions, as weights of the head's morph targets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mien.animation import morph_weights
from mien.head import Head
from mien.template.arkit import ARKIT_NAMES


@dataclass(frozen=True)
class Preset:
    """An expression that the format names.

    Attributes:
        old_name: Its name in VRM 0.x.
        pose: Our channels.
        overrides: Which of `Blink` and `Mouth` fade out as it comes in, where the sum looks wrong.
    """

    old_name: str
    pose: Mapping[str, float]
    overrides: tuple[str, ...] = ()


PRESETS = {
    "neutral": Preset("Neutral", {}),
    "happy": Preset("Joy", {"happiness": 1}),
    "angry": Preset("Angry", {"anger": 1}, ("Blink",)),  # A blink would crumple its tight lids.
    "sad": Preset("Sorrow", {"sadness": 1}),
    "relaxed": Preset("Fun", {"happiness": 0.4, "AU41": 0.4}),
    # Its lids are too wide to shut, and its jaw is open already.
    "surprised": Preset("Surprised", {"surprise": 1}, ("Blink", "Mouth")),
    "aa": Preset("A", {"viseme_aa": 1}),
    "ih": Preset("I", {"viseme_I": 1}),
    "ou": Preset("U", {"viseme_U": 1}),
    "ee": Preset("E", {"viseme_E": 1}),
    "oh": Preset("O", {"viseme_O": 1}),
    "blink": Preset("Blink", {"AU45": 1}),
    "blinkLeft": Preset("Blink_L", {"AU45L": 1}),
    "blinkRight": Preset("Blink_R", {"AU45R": 1}),
    "lookLeft": Preset("LookLeft", {"AU61": 1}),
    "lookRight": Preset("LookRight", {"AU62": 1}),
    "lookUp": Preset("LookUp", {"AU63": 1}),
    "lookDown": Preset("LookDown", {"AU64": 1}),
}


def preset_binds(head: Head, targets: Sequence[str]) -> dict[str, dict[int, float]]:
    """By preset, the weight of each target that it moves. The format allows only 0 to 1."""
    return {
        name: {
            targets.index(shape): min(float(weight), 1.0)
            for shape, weight in morph_weights(head, preset.pose).items()
            if weight > 0 and shape in targets
        }
        for name, preset in PRESETS.items()
    }


def perfect_sync_binds(targets: Sequence[str]) -> dict[str, dict[int, float]]:
    """The same for ARKit's shapes, with the capital first letter that Perfect Sync gives them."""
    return {
        name[0].upper() + name[1:]: {targets.index(name): 1.0}
        for name in ARKIT_NAMES
        if name in targets
    }
