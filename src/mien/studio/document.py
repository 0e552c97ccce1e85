"""One tab's open document: a head, and a timeline with its undo history."""

from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mien.animation.head_channels import checked
from mien.errors import InputError
from mien.jobs.demo import PERFORMANCE
from mien.jobs.viewer.gpu_head import GpuHead
from mien.jobs.viewer.open_head import Subject
from mien.jobs.viewer.player import FPS, Player
from mien.performance import Key, read_performance
from mien.performance.channels import lookup
from mien.performance.timeline import Timeline
from mien.spelling import spell
from mien.studio.requests import Edit, Load, MoveKey, Plain, SetKey, Show
from mien.studio.sliders import sliders

EXAMPLES = {path.stem: path for path in sorted(PERFORMANCE.parent.glob("*.toml"))}
MOST_UNDONE = 100


class Document:
    """A head and its timeline.

    An `earlier` one's timeline carries over, if this head has all its channels.
    """

    def __init__(self, subject: Subject, earlier: "Document | None" = None) -> None:
        self.subject, self._gpu_head = subject, GpuHead(subject.head)
        self._history: deque[Timeline] = deque(maxlen=MOST_UNDONE)
        shapes, kept = tuple(subject.head.skin.shapes), earlier.timeline if earlier else Timeline()
        self.warnings: list[str] = []
        if lost := [name for name in kept.whole.channels if not (name in shapes or lookup(name))]:
            kept = Timeline()
            self.warnings.append(f"The timeline was cleared, as this head has no {lost[0]}.")
        self._player = Player(self._gpu_head, replace(kept, shapes=shapes))

    @property
    def timeline(self) -> Timeline:
        return self._player.timeline

    @property
    def sounds(self) -> set[Path]:
        """Those of the timeline, and any that undoing could bring back."""
        return {path for each in (self.timeline, *self._history) for path in each.take.sounds}

    def description(self) -> dict[str, Any]:
        subject = self.subject
        seen = np.zeros(0) if subject.errors is None else subject.errors[~np.isnan(subject.errors)]
        return self._gpu_head.description(subject.errors) | {
            "name": subject.name,
            "fitted": subject.fitted,
            "warnings": list(map(spell, subject.warnings)),
            "groups": sliders(self._gpu_head),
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
                return self._player.played(request.time)
            case "posed":
                return self._player.posed(request.time, request.pose)
            case "live":
                return self._player.live(request.pose)
        return self._gpu_head.frame(self.subject.expression)

    def pose_vectors(self, second: int) -> dict[str, Any]:
        return {"second": second, "fps": FPS, "poseVectors": self._player.pose_vectors(second)}

    def edit(self, request: Edit) -> None:
        timeline = self.timeline
        match request:
            case SetKey(time=time, pose=pose, ease=ease):
                self.change(timeline.with_key(Key(time, checked(pose, timeline.shapes), ease)))
            case MoveKey(time=time, to=float() as to):
                self.change(timeline.with_key_moved(time, to))
            case MoveKey(time=time):
                self.change(timeline.without_key(time))
            case Load(example=str() as name) if name in EXAMPLES:
                self.change(timeline.with_loaded([read_performance(EXAMPLES[name])]))
            case Load():
                raise InputError(f"There is no such example. Choose from {', '.join(EXAMPLES)}.")
            case Plain(type="undo") if self._history:
                self._player = Player(self._gpu_head, self._history[-1])
                self._history.pop()
            case Plain(type="clear"):
                self.change(Timeline(shapes=timeline.shapes))

    def change(self, timeline: Timeline) -> None:
        """At no moment is the earlier one out of reach of `sounds`, which another thread reads."""
        player = Player(self._gpu_head, timeline)
        self._history.append(self.timeline)
        self._player = player
