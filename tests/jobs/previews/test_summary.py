from mien.jobs.previews.summary import headline, summary

REPORT = {
    "scan_quality": {"grade": "lumpy", "regions": {"face": {"resolution_mm": 7.46, "noise_mm": 2}}},
    "face_mm": {"width": 141},
    "unit": {"name": "mm"},
    "scan_expression": {"eyeBlinkLeft": 1.0, "mouthSmileRight": 0.6, "jawOpen": 0.3},
    "verdict": "check",
    "check": ["size", "likeness", "mouth"],
}


def test_the_summary_gives_quality_size_expression_and_what_to_check():
    assert summary(REPORT) == {
        "Scan": "lumpy, so the skin is smoothed (resolution 7.5 mm, noise 2.0 mm)",
        "Size": "the face is 141 mm wide; the scan is in mm",
        "Expression": "left eye shut, smiling on the right, lips parted",
        "Verdict": "Check the size, likeness and mouth. See preview.png.",
    }


def test_the_headline_says_whether_the_head_is_good():
    assert headline({"verdict": "good", "check": []}) == "The head is good"
    assert headline({"verdict": "check", "check": ["eyes"]}) == "Check the eyes"
