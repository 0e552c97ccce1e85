"""The ordinary words by which a slider is found, beside its name and label."""

import re

# Each pattern is searched for in a channel's name.
WORDS = {
    r"^eyeBlink|^AU4[35][LR]$": "wink",
    r"^eyeBlink|^AU4[35]|orbicularis_oculi": "blink close shut eyes eyelids sleep",
    r"^tears|^sadness": "cry crying weep",
    r"^happiness|^mouthSmile|^AU12|zygomaticus_major": "happy smile smiling grin laugh joy",
    r"^sadness|^mouthFrown|^AU15|depressor_anguli": "sad frown",
    r"^anger|^browDown|^AU4[LR]?$|corrugator": "angry frown scowl",
    r"^fear": "afraid scared",
    r"^surprise": "surprised shocked",
    r"^disgust|^noseSneer|^AU9": "disgusted sneer",
    r"^contempt": "smirk",
    r"^mouthPucker|^AU18|orbicularis_oris": "kiss pout purse lips whistle",
    r"^brow|^AU[124][LR]?$|frontalis|corrugator": "eyebrows",
    r"^browInnerUp|^browOuterUp|^AU[12][LR]?$|frontalis": "raise up",
    r"^jawOpen|^AU2[567]|^viseme_aa": "mouth open yawn shout",
    r"^gaze|^eyeLook|^AU6[1-4]": "look eyes glance",
    r"^eyeWide|^AU5[LR]?$": "eyes open wide stare",
    r"\.yaw": "turn left right",
    r"\.pitch": "up down",
    r"^head\.pitch": "nod",
    r"^head\.roll": "tilt",
    r"^viseme": "speech talk",
}


def search_words(name: str) -> str:
    return " ".join(words for pattern, words in WORDS.items() if re.search(pattern, name))
