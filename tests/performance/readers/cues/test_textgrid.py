import re

import pytest

from mien.errors import InputError

MIDDLES = (0.15, 0.45, 0.75, 1.05, 1.35)


def grid(**tiers):
    """The long form, with a tier of points first and 1.5 s of even intervals in the others."""
    text = (
        'File type = "ooTextFile"\nObject class = "TextGrid"\n\nxmin = 0\nxmax = 1.5\n'
        f'tiers? <exists>\nsize = {len(tiers) + 1}\nitem []:\nitem [1]:\nclass = "TextTier"\n'
        'name = "tones"\nxmin = 0\nxmax = 1.5\npoints: size = 1\npoints [1]:\nnumber = 5e-1\n'
        'mark = "a ""high"" 1 !"\n'
    )
    for item, (name, labels) in enumerate(tiers.items(), 2):
        text += f'item [{item}]:\nclass = "IntervalTier"\nname = "{name}"\nxmin = 0\nxmax = 1.5\n'
        text += f"intervals: size = {len(labels)}\n"
        for at, label in enumerate(labels):
            start, end = (1.5 * edge / len(labels) for edge in (at, at + 1))
            text += f'intervals [{at + 1}]:\nxmin = {start}\nxmax = {end}\ntext = "{label}"\n'
    return text


def short(text):
    header, body = text.split("\n\n")
    return header + "\n\n" + "\n".join(re.findall(r"(?:= |\? )(.*)", body)) + " ! 1 remark\n"


@pytest.mark.parametrize("form", [str, short])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
@pytest.mark.parametrize(
    "phones",
    ["M AE1 CH UW0 sp", "m_B ae1_I ch_I uw_E sil", "m̩ æ̃ t͡ʃʰ u\u02d0 spn", "m { tS u: <p:>"],
)
def test_forms_encodings_and_alphabets_agree(read_known, shapes, form, encoding, phones):
    take = read_known(form(grid(words=["achoo"], phones=phones.split())).encode(encoding))
    assert (take.duration, take.warnings) == (1.5, ())
    assert shapes(take, *MIDDLES) == "PP aa CH U sil"


def test_phones_are_found_under_any_name_and_diphthongs_glide(read, shapes):
    take = read(grid(Mary=["behind"], John=["b", "h", "aj", "n", ""]))
    assert shapes(take, 0.15, 0.45, 0.68, 0.85, 1.05) == "PP aa aa I nn"


def test_words_alone_are_pronounced(read_known, shapes):
    take = read_known(grid(words=["Map,", ""]))
    assert shapes(take, 0.12, 0.37, 0.62, 1.2) == "PP aa PP sil"
    assert "no phones" in take.warnings[0]


def test_a_second_speaker_and_unknown_phones_are_reported(read):
    take = read(grid(a_phones=["m", "ʘ"], b_phones=["f"]))
    assert "'a_phones' is used, of 2" in take.warnings[0]
    assert "ʘ" in take.warnings[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (grid(phones=["M", "AA"])[:-5], "cut off"),
        (grid(phones=["M", "AA"]).replace("xmax = 0.75", "xmax = soon"), "line 27 .* a number"),
        (grid(phones=["M", "AA"]).replace("s: size = 2", "s: size = 1"), "more intervals"),
        (grid(phones=["", "sil"]), "no tier has a labelled interval"),
        (grid(words=["你好"]), "no known sound"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
