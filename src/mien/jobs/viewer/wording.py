"""Reword the library's messages for the page, which has no flags and sees no folders."""

import re

from mien.fitting.registration.initial_alignment import ADVICE, LANDMARK_ADVICE

BUNDLE = "dropped-together.zip"  # Files that were chosen together are read from this.
TOGETHER = "Open the scan again, and choose that file together with it."
_NOT_THERE = r"is not in (?:the scan's|its) folder\. .*?\.(?= |$)"
REWORDINGS = {
    re.escape(ADVICE): "If there is a face, mark three or more points on it and fit again.",
    re.escape(LANDMARK_ADVICE): "Check the points, and that left and right are the subject's own.",
    rf"(?i)(\.mtl\W?) {_NOT_THERE}": (
        r"\1 was not among the files. Open the OBJ again, and choose its MTL and image too."
    ),
    _NOT_THERE: f"was not among the files. {TOGETHER}",
    r"Put that file in the same folder\.": TOGETHER,
    r"Supply a PNG or JPEG with `texture`": "Open the scan again with a PNG or JPEG",
    r"(?<=npack the zip and )name (?:it|the scan inside)": "open the scan itself",
    r"With `units='(\w+)'`": r"Read as \1",
    r"Leave that out to have it guessed": "Set Unit to Automatic under Landmarks, and fit again",
    r"give `units='(\w+)'`": r"set Unit to \1 under Landmarks, and fit again",
    r"give `units`": "choose its Unit under Landmarks",
    r",? or [^,.`]*`\w+`(?=\.)": "",  # An alternative that the page does not have.
    r"(?<=\.) [A-Z][^.`]*`[a-z_]+`\.": "",  # Likewise, as a sentence.
}
OF_A_BUNDLE = {
    r"the zip holds no scan that mien reads[^\n]*?\. (?=Export)": (
        "None of these files is a scan that mien reads. "
    ),
    r"The zip holds (\d+) scans": r"\1 scans were chosen",
    r"unpack the zip and open the scan itself": "open it without the others",
    rf"^.*{re.escape(BUNDLE)}: ": "",  # The member at fault is named next.
}


def reworded(text: str, *, bundled: bool = False) -> str:
    """A message with the page's advice. If files were `bundled`, it does not mention the zip."""
    for pattern, instead in (REWORDINGS | (OF_A_BUNDLE if bundled else {})).items():
        text = re.sub(pattern, instead, text)
    return text
