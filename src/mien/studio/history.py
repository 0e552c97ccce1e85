"""Undo and redo: one list of steps for the timeline and the sliders, in the order made."""

from dataclasses import dataclass, replace

from mien.performance.timeline import Timeline
from mien.studio.requests import Shown

MOST_UNDONE = 100


@dataclass(frozen=True)
class State:
    timeline: Timeline
    shown: Shown


@dataclass(frozen=True)
class Step:
    """Changes in a row that name the same `gesture` are one step."""

    before: State
    after: State
    gesture: str | None = None


@dataclass(frozen=True)
class History:
    """The last step of `done` is the next to undo, and the last of `undone` the next to redo."""

    done: tuple[Step, ...] = ()
    undone: tuple[Step, ...] = ()

    @property
    def timelines(self) -> set[Timeline]:
        steps = self.done + self.undone
        return {state.timeline for step in steps for state in (step.before, step.after)}

    def with_step(self, step: Step) -> "History":
        """A gesture that ends where it began leaves no step."""
        done = self.done
        if step.gesture and done and done[-1].gesture == step.gesture:
            done, step = done[:-1], replace(step, before=done[-1].before)
        return History(done if step.before == step.after else (*done, step)[-MOST_UNDONE:])

    def back(self) -> "History":
        return History(self.done[:-1], self.undone + self.done[-1:])

    def forward(self) -> "History":
        return History(self.done + self.undone[-1:], self.undone[:-1])
