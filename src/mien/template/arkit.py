"""The names of ARKit's 52 blend shapes. Left and right are the subject's own."""

_EYE = ("Blink", "LookDown", "LookIn", "LookOut", "LookUp", "Squint", "Wide")


def _both(*stems: str) -> tuple[str, ...]:
    return tuple(stem + side for stem in stems for side in ("Left", "Right"))


ARKIT_NAMES: tuple[str, ...] = (
    *(f"eye{action}{side}" for side in ("Left", "Right") for action in _EYE),
    "jawForward",
    *_both("jaw"),
    "jawOpen",
    "mouthClose",
    "mouthFunnel",
    "mouthPucker",
    *_both("mouth", "mouthSmile", "mouthFrown", "mouthDimple", "mouthStretch"),
    "mouthRollLower",
    "mouthRollUpper",
    "mouthShrugLower",
    "mouthShrugUpper",
    *_both("mouthPress", "mouthLowerDown", "mouthUpperUp", "browDown"),
    "browInnerUp",
    *_both("browOuterUp"),
    "cheekPuff",
    *_both("cheekSquint", "noseSneer"),
    "tongueOut",
)

GAZE_ASIDE, GAZE_UP, GAZE_DOWN = 26, 20, 24  # Degrees that the eyes turn at a weight of 1.
