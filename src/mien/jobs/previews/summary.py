"""A fit's report in a few plain lines."""

from collections.abc import Mapping
from typing import Any

LEAST_WEIGHT = 0.2  # Of a shape, below which it is not worth a word.
SHUT = 0.8
GRADES = {
    "sharp": "sharp",
    "soft": "soft, so fine creases are modelled",
    "lumpy": "lumpy, so the skin is smoothed",
}


def headline(report: Mapping[str, Any]) -> str:
    """Whether the head is good, or what to check."""
    if report["verdict"] == "good":
        return "The head is good"
    *others, last = report["check"]
    return f"Check the {', '.join(others)}{' and ' * bool(others)}{last}"


def summary(report: Mapping[str, Any]) -> dict[str, str]:
    """The scan's quality, the face's size, the expression found, and the verdict, by title."""
    quality, sides, unit = report["scan_quality"], report["face_mm"], report["unit"]["name"]
    face = quality["regions"]["face"]
    figures = f"resolution {face['resolution_mm']:.1f} mm, noise {face['noise_mm']:.1f} mm"
    origin = f"the scan is in {unit}" if unit else "an average size, as the scan has no real unit"
    return {
        "Scan": f"{GRADES[quality['grade']]} ({figures})",
        "Size": f"the face is {sides['width']} mm wide; {origin}",
        "Expression": _expression(report["scan_expression"]),
        "Verdict": f"{headline(report)}. See preview.png.",
    }


def _expression(weights: Mapping[str, float]) -> str:
    def sides(shape: str, least: float) -> list[str]:
        return [s.lower() for s in ("Left", "Right") if weights.get(shape + s, 0) > least]

    shut, smiling = sides("eyeBlink", SHUT), sides("mouthSmile", 1.5 * LEAST_WEIGHT)
    eyes = ["eyes open", f"{''.join(shut)} eye shut", "eyes shut"][len(shut)]
    smile = ["no smile", f"smiling on the {''.join(smiling)}", "smiling"][len(smiling)]
    parting = sides("mouthUpperUp", LEAST_WEIGHT) + sides("mouthLowerDown", LEAST_WEIGHT)
    parted = parting or weights.get("jawOpen", 0) > LEAST_WEIGHT / 2
    return f"{eyes}, {smile}, lips {'parted' if parted else 'together'}"
