"""What one tab has before it: a head, and a timeline with its history."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from mien.animation.channels import checked
from mien.jobs.viewing.prompter import FPS, Prompter
from mien.jobs.viewing.puppet import Puppet
from mien.jobs.viewing.subjects import Subject
from mien.performance import Key
from mien.performance.channels import lookup
from mien.performance.timeline import Timeline
from mien.studio.requests import SetKey, Show
from mien.studio.sliders import sliders

MOST_UNDONE = 100


class Desk:
    """The timeline of an `earlier` Desk carries over, if this head has all its channels."""

    def __init__(self, subject: Subject, earlier: "Desk | None" = None) -> None:
        self.subject, self._puppet = subject, Puppet(subject.head)
        self._history: deque[Timeline] = deque(maxlen=MOST_UNDONE)
        shapes, kept = tuple(subject.head.skin.shapes), earlier.timeline if earlier else Timeline()
        if not all(name in shapes or lookup(name) for name in kept.whole.channels):
            kept = Timeline()
        self._prompter = Prompter(self._puppet, replace(kept, shapes=shapes))

    @property
    def timeline(self) -> Timeline:
        return self._prompter.timeline

    def description(self) -> dict[str, Any]:
        subject = self.subject
        seen = np.zeros(0) if subject.errors is None else subject.errors[~np.isnan(subject.errors)]
        return self._puppet.description(subject.errors) | {
            "name": subject.name,
            "fitted": subject.fitted,
            "warnings": subject.warnings,
            "groups": sliders(self._puppet),
            "scanToHead": subject.view_to_head,
            "medianError": 1000 * float(np.median(seen)) if len(seen) else None,
        }

    def outline(self) -> dict[str, Any]:
        """The timeline, as much as is drawn of it."""
        timeline = self.timeline
        return {
            "keys": [{"time": key.time, "ease": key.ease} for key in timeline.keys],
            "duration": timeline.whole.duration,
            "take": timeline.take.duration if timeline.take.layers else None,
            "undoable": bool(self._history),
        }

    def frame(self, request: Show) -> dict[str, Any]:
        match request.type:
            case "played":
                return self._prompter.played(request.time)
            case "posed":
                return self._prompter.posed(request.time, request.pose)
            case "live":
                return self._prompter.live(request.pose)
        return self._puppet.frame(self.subject.expression)

    def drives(self, second: int) -> dict[str, Any]:
        return {"second": second, "fps": FPS, "drives": self._prompter.drives(second)}

    def set_key(self, request: SetKey) -> None:
        pose = checked(request.pose, self.subject.head.skin.shapes)
        self.change(self.timeline.with_key(Key(request.time, pose, request.ease)))

    def change(self, timeline: Timeline) -> None:
        earlier, self._prompter = self.timeline, Prompter(self._puppet, timeline)
        self._history.append(earlier)

    def undo(self) -> None:
        if self._history:
            self._prompter = Prompter(self._puppet, self._history.pop())
