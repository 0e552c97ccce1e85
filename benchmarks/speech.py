"""Score lip sync against aligned voices: python benchmarks/speech.py FOLDER.

The folder holds NAME.wav beside NAME.TextGrid, in Praat's long format, with a tier of ARPAbet
phones and, for the rows with a text, a tier of words. The peer is pocketsphinx's phone recogniser.
"""

import re
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np

from mien.performance import Performance
from mien.performance.coarticulation import Segment, articulate
from mien.performance.speech import read_speech
from mien.performance.speech.language_model import Script
from mien.performance.speech.lipsync import VISEMES
from mien.performance.speech.phones import Recogniser
from mien.performance.speech.sound import passages
from mien.performance.speech.utterances import runs, utterances

INTERVAL = re.compile(r'xmin = (\S+)\s+xmax = (\S+)\s+text = "(.*)"')
RATE = 100
SHUT = 0.9
SLACK = 0.02  # Seconds by which a closure may miss its phone.
Tier = list[tuple[float, float, str]]


def tier(path: Path, name: str) -> Tier:
    parts = path.with_suffix(".TextGrid").read_text().split("IntervalTier")
    found = next((part for part in parts if f'name = "{name}' in part), "")
    return [(float(a), float(b), label) for a, b, label in INTERVAL.findall(found)]


def phones_alone(path: Path) -> Performance:
    recogniser = Recogniser(Script([]))
    spoken = (each for passage in passages(path) for each in utterances(passage)[0])
    phones = [phone for each in spoken for phone in recogniser.phones(each)]
    segments = [Segment(VISEMES[p.name][0], p.start, p.end) for p in phones if p.name in VISEMES]
    return articulate(segments, phones[-1].end)


def score(speech: Performance, phones: Tier) -> dict[str, float]:
    poses = [speech.at(frame / RATE) for frame in range(int(speech.duration * RATE) + 1)]
    shut = np.array(list(runs(np.array([pose["viseme_PP"] > SHUT for pose in poses])))) / RATE
    true = np.array([(a, b) for a, b, name in phones if name in ("P", "B", "M")]).reshape(-1, 2)
    shut = shut.reshape(-1, 2)
    meets = (shut[:, :1] <= true[:, 1] + SLACK) & (shut[:, 1:] >= true[:, 0] - SLACK)
    counts = {"true": len(true), "found": meets.any(0).sum(), "shut": len(shut)}
    counts |= {"false": (~meets.any(1)).sum(), "sound": speech.duration}
    stressed = [(a, b) for a, b, name in phones if name[-1:] in ("1", "2")]
    counts["accents"] = len(speech.accents)
    counts["stressed"] = sum(any(a <= t <= b for a, b in stressed) for t, _ in speech.accents)
    return counts | {"warned": any("Check the text" in note for note in speech.warnings)}


def main(folder: Path) -> None:
    paths = sorted(folder.glob("*.wav"))
    texts = [" ".join(word for _, _, word in tier(path, "word")) for path in paths]
    cases = {
        "phones alone (peer)": lambda at: phones_alone(paths[at]),
        "no text": lambda at: read_speech(paths[at], None),
        "its text": lambda at: read_speech(paths[at], texts[at]),
        "half its text": lambda at: read_speech(paths[at], texts[at][: len(texts[at]) // 2]),
        "another's text": lambda at: read_speech(paths[at], texts[at - 1]),
    }
    for title, read in cases.items():
        total: Counter[str] = Counter()
        start = time.process_time()
        for at, path in enumerate(paths):
            total.update(score(read(at), tier(path, "phone")))
        print(
            f"{title:20} shut on {total['found']} of {total['true']}, "
            f"false {total['false']} of {total['shut']}, "
            f"accents on stressed vowels {total['stressed']} of {total['accents']}, "
            f"warned of {total['warned']} of {len(paths)}, "
            f"{60 * (time.process_time() - start) / total['sound']:.0f} s a minute",
            flush=True,
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
