"""A document's history, and a saved timeline that is loaded again."""

from dataclasses import replace

import pytest
from toy_head import toy_head

from mien.jobs.viewer.open_head import Subject
from mien.jobs.viewer.open_performances import read_takes
from mien.jobs.viewer.uploads import Upload
from mien.performance import Key, Performance
from mien.performance.timeline import Timeline
from mien.studio.document import Document
from mien.studio.requests import MoveKey, Plain, SetKey

UNDO, REDO = Plain(type="undo"), Plain(type="redo")


def voiced(sound, content):
    sound.write_bytes(content)
    take = Performance.from_curves([0, 1], {"viseme_aa": [0, 0.9]})
    return Timeline(take=replace(take, sounds=(sound,)))


def keyed():
    document = Document(Subject("toy", toy_head()))
    document.edit(SetKey(type="key", time=1, pose={"jawOpen": 1}))
    return document


@pytest.mark.parametrize(("content", "kept"), [(b"one voice", True), (b"another", False)])
def test_a_saved_take_keeps_its_own_sound_alone(tmp_path, content, kept):
    saved = replace(voiced(tmp_path / "a.wav", b"one voice"), keys=(Key(0, {"AU1": 0.5}),))
    (path := tmp_path / "saved.toml").write_text(saved.toml(), newline="\r\n")
    takes = read_takes(toy_head(), [Upload(path.name, path)], None, tmp_path, lambda _: None)
    whole = takes.onto(replace(voiced(tmp_path / "b.wav", content), keys=saved.keys)).whole
    assert whole.at(1) == {"AU1": 0.5, "viseme_aa": 0.9}
    assert bool(whole.sounds) == kept


def test_a_held_nudge_is_one_step_and_a_change_of_nothing_is_none():
    document = keyed()
    for time in (1, 2):
        document.edit(MoveKey(type="move", time=time, to=time + 1, gesture="held"))
    document.edit(MoveKey(type="move", time=7))
    document.edit(UNDO)
    assert [key.time for key in document.timeline.keys] == [1]


def test_history_outlives_new_shapes_and_holds_an_undone_sound(tmp_path):
    earlier = keyed()
    earlier.load(replace(earlier.timeline, take=voiced(tmp_path / "a.wav", b"voice").take))
    head = earlier.subject.head
    shapes = {**head.skin.shapes, "own": head.skin.shapes["jawOpen"]}
    head = replace(head, skin=replace(head.skin, shapes=shapes))
    document = Document(Subject("toy", head), earlier)
    document.edit(UNDO)
    assert not document.timeline.take.layers and "own" in document.timeline.shapes
    assert document.sounds == {tmp_path / "a.wav"}
    document.edit(REDO)
    assert document.timeline.take.layers
