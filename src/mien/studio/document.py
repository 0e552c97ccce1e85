"""One tab's open document: a head, and a timeline with its undo history."""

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
from mien.studio.history import History, State, Step
from mien.studio.requests import Edit, Load, MoveKey, Plain, SetEase, SetKey, Show, Shown, Slide
from mien.studio.sliders import sliders

EXAMPLES = {path.stem: path for path in sorted(PERFORMANCE.parent.glob("*.toml"))}


class Document:
    """A head and its timeline.

    An `earlier` one's timeline carries over, if this head has all its channels, and its history
    too, if this head has all the other's shapes.
    """

    def __init__(self, subject: Subject, earlier: "Document | None" = None) -> None:
        self.subject, self._gpu_head = subject, GpuHead(subject.head)
        shapes, kept = tuple(subject.head.skin.shapes), earlier.timeline if earlier else Timeline()
        self._history: History = History()
        self._shown: Shown = earlier._shown if earlier else Shown()
        if earlier and set(kept.shapes) <= set(shapes):
            self._history = earlier._history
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
        """Those of the timeline, and any that undoing or redoing could bring back."""
        timelines = (self.timeline, *self._history.timelines)
        return {path for each in timelines for path in each.take.sounds}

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
            "takeName": timeline.take_name,
        } | self.steps()

    def steps(self) -> dict[str, bool]:
        return {"undoable": bool(self._history.done), "redoable": bool(self._history.undone)}

    def frame(self, request: Show) -> dict[str, Any]:
        match request.type:
            case "played":
                self._shown = Shown(time=request.time)
                return self._player.played(request.time)
            case "posed":
                self._shown = Shown(time=request.time, pose=request.pose)
                return self._player.posed(request.time, request.pose)
            case "live":
                return self._player.live(request.pose)
        return self._gpu_head.frame(self.subject.expression)

    def pose_vectors(self, second: int) -> dict[str, Any]:
        return {"second": second, "fps": FPS, "poseVectors": self._player.pose_vectors(second)}

    def slide(self, request: Slide) -> None:
        before, after = (State(self.timeline, each) for each in (request.before, request.after))
        self._history = self._history.with_step(Step(before, after, request.gesture))
        self._shown = request.after

    def edit(self, request: Edit) -> dict[str, Any]:
        """Change the timeline, and return what the page must know besides its outline."""
        timeline, history = self.timeline, self._history
        match request:
            case SetKey(time=time, pose=pose, ease=ease):
                key = Key(time, checked(pose, timeline.shapes), ease)
                self._change(timeline.with_key(key), Shown(time=time))
            case SetEase(time=time, ease=ease):
                self._change(timeline.with_ease(time, ease), self._shown)
                return {"keepSliders": True}
            case MoveKey(time=time, to=float() as to):
                self._change(timeline.with_key_moved(time, to), Shown(time=to), request.gesture)
            case MoveKey(time=time):
                self._change(timeline.without_key(time), Shown(time=time))
            case Load(example=str() as name) if name in EXAMPLES:
                return self.load(timeline.with_loaded([read_performance(EXAMPLES[name])]))
            case Load():
                raise InputError(f"There is no such example. Choose from {', '.join(EXAMPLES)}.")
            case Plain(type="undo") if history.done:
                return self._restore(history.done[-1].before, history.back())
            case Plain(type="redo") if history.undone:
                return self._restore(history.undone[-1].after, history.forward())
            case Plain(type="undo" | "redo"):
                return {"keepSliders": True}
            case Plain(type="clear"):
                self._change(Timeline(shapes=timeline.shapes), Shown(time=self._shown.time))
        return {}

    def load(self, new: Timeline) -> dict[str, Any]:
        """As `edit`. The page is told what the files have `replaced`."""
        old = self.timeline
        self._change(new, Shown())
        replaced = ["the keys"] if old.keys and old.keys != new.keys else []
        if old.take.layers and old.take is not new.take:
            replaced.append(f"the take {old.take_name}")
        return {"loaded": True, "replaced": replaced}

    def _change(self, timeline: Timeline, shown: Shown, gesture: str | None = None) -> None:
        """At no moment is the earlier one out of reach of `sounds`, which another thread reads."""
        old = self.timeline
        if (timeline.keys, timeline.patterns) == (old.keys, old.patterns) and (
            timeline.take is old.take or not (timeline.take.layers or old.take.layers)
        ):
            return
        step = Step(State(old, self._shown), State(timeline, shown), gesture)
        self._restore(step.after, self._history.with_step(step))

    def _restore(self, state: State, history: History) -> dict[str, Any]:
        timeline, shapes = state.timeline, self.timeline.shapes
        if timeline.shapes != shapes:
            timeline = replace(timeline, shapes=shapes)
        player = self._player if timeline is self.timeline else Player(self._gpu_head, timeline)
        self._history, self._player, self._shown = history, player, state.shown
        return {"shown": state.shown.model_dump()}
