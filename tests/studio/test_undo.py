"""In Chromium, each gesture is one step to undo, and none destroys or doubles work unseen."""

import io
import wave

import numpy as np
import pytest
from browser import chromium, faults_of
from playwright.sync_api import expect
from studio_client import running
from toy_head import toy_head

import mien

pytestmark = pytest.mark.slow

WAIT = 60_000  # Milliseconds.
CAPTURE = b"time,jawOpen\n0,0\n1,0.8\n2,0\n"


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """One page, whose view is never drawn, as software is slow at that."""
    folder = tmp_path_factory.mktemp("studio")
    mien.save_head(toy_head(), folder / "toy.mien")
    expect.set_options(timeout=WAIT)
    with running(folder, folder / "toy.mien", "--port", 0) as studio, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 640}, has_touch=True)
        page.set_default_timeout(WAIT)
        faults = faults_of(page)
        page.goto(studio.origin)
        page.wait_for_selector("body:not([data-mode=loading])")
        run(page, "studio.stage.renderer.render = () => {}")
        page.wait_for_selector(".slider")
        expect(page.locator("#work")).to_be_hidden()
        yield page
        assert faults == []


@pytest.fixture
def page(opened):
    run(opened, "studio.link.send({ type: 'clear' }); studio.posing.setPose([])")
    expect(opened.locator("#clear")).to_be_disabled()
    run(opened, "studio.player.seek(0)")
    opened.fill("#search", "jawOpen")
    return opened


def run(page, code):
    return page.evaluate(f"async () => {{ const {{ studio }} = await import('/main.js'); {code} }}")


def jaw(page):
    return page.get_by_label("Value of jawOpen")


def type_in(field, value):
    field.fill(str(value))
    field.press("Enter")


def set_key(page, time, weight):
    type_in(page.locator("#time"), time)
    page.wait_for_selector("canvas[aria-busy=false]")
    type_in(jaw(page), weight)
    page.click("#set-key")
    expect(page.get_by_label(f"Key at {time} s")).to_be_visible()


def load(page, files):
    given = [{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()]
    page.set_input_files("#take-files", given)
    expect(page.locator("#take")).to_contain_text(next(iter(files)))
    expect(page.locator("#work")).to_be_hidden()


def tone():
    with wave.open(sound := io.BytesIO(), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes((3000 * np.sin(np.arange(16000) / 3)).astype("<i2").tobytes())
    return sound.getvalue()


def saved(page, path):
    with page.expect_download() as started:
        page.click("[data-download='timeline.toml']")
    started.value.save_as(path)
    expect(page.locator("#work")).to_be_hidden()
    return path


def along(control, share):
    box = control.bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def swipe(page, start, *moves):
    session = page.context.new_cdp_session(page)
    for index, (x, y) in enumerate(np.add(start, [(0, 0), *moves]).tolist()):
        touch = {"type": "touchMove" if index else "touchStart", "touchPoints": [{"x": x, "y": y}]}
        session.send("Input.dispatchTouchEvent", touch)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_each_gesture_is_one_step_back_and_one_forward(page):
    slider = page.locator("input[name=jawOpen]")

    def hold_left():
        slider.focus()
        for _ in range(3):
            page.keyboard.down("ArrowLeft")
        page.keyboard.up("ArrowLeft")

    def load_example():
        page.click("#load")
        page.locator("#performances button").last.click()
        expect(page.locator("#keys button").nth(1)).to_be_attached()

    def state():
        page.wait_for_selector("canvas[aria-busy=false]")
        return run(page, "return [[...studio.posing.pose].sort(), studio.player.timeline.keys]")

    def press(keys):
        run(page, "window.heard = new Promise((resolve) => studio.link.on('timeline', resolve))")
        page.keyboard.press(keys)
        page.evaluate("heard.then(() => {})")
        return state()

    states = [state()]
    for gesture in (
        lambda: drag(page, along(slider, 0.3), along(slider, 0.8)),
        hold_left,
        lambda: page.mouse.dblclick(*along(slider, 0.3)),
        lambda: page.click("#presets [value=anger]"),
        lambda: press("k"),
        lambda: page.click("#reset"),
        lambda: type_in(jaw(page), 0.4),
        load_example,
    ):
        gesture()
        states.append(state())
        assert states[-1] != states[-2]
    assert [press("Control+z") for _ in states[1:]] == states[-2::-1]
    assert [press("Control+Shift+Z") for _ in states[1:]] == states[1:]
    expect(page.locator("#redo")).to_be_disabled()
    page.click("#undo")
    expect(page.locator("#redo")).to_be_enabled()
    page.click("#reset")
    expect(page.locator("#redo")).to_be_disabled()


def test_a_key_is_not_nudged_or_dragged_onto_another(page):
    for time in (0, 0.1, 2):
        set_key(page, time, 0.5)
    page.get_by_label("Key at 0.1 s").press("ArrowLeft")
    expect(page.locator("#notice")).to_contain_text("a key at 0 s, so this one stays at 0.1 s")
    x, y = along(last := page.get_by_label("Key at 2 s"), 0.5)
    drag(page, (x, y), (1, y))
    expect(page.locator("#notice")).to_contain_text("stays at 2 s")
    assert along(last, 0.5)[0] == x and page.locator("#keys button").count() == 3


def test_an_ease_changes_neither_the_key_s_pose_nor_the_sliders(page):
    set_key(page, 1, 0.5)
    type_in(jaw(page), 0.9)
    run(page, "window.heard = new Promise((resolve) => studio.link.on('timeline', resolve))")
    page.select_option("#ease", "step")
    assert page.evaluate("heard")["keys"] == [{"time": 1, "ease": "step"}]
    page.wait_for_selector("canvas[aria-busy=false]")
    expect(jaw(page)).to_have_value("0.90")
    page.get_by_label("Key at 1 s").click()
    expect(jaw(page)).to_have_value("0.50")


def test_a_saved_take_is_not_doubled_and_words_serve_one_voice(page, tmp_path):
    set_key(page, 1, 0.1)
    page.click("#load")
    page.fill("#words", "hello there")
    load(page, {"a.csv": CAPTURE, "a.wav": tone()})
    expect(page.locator("#words")).to_have_value("")
    load(page, {"<b>.toml": saved(page, tmp_path / "first.toml").read_bytes()})
    expect(page.locator("#take")).to_have_text("<b>.toml (with sound)")
    expect(page.locator("#notice")).to_contain_text("replaced the keys and the take a.csv, a.wav")
    again = mien.read_performance(saved(page, tmp_path / "second.toml"))
    assert again.at(1) == pytest.approx({"jawOpen": 0.9})
    page.click("#undo")
    expect(page.locator("#take")).to_have_text("a.csv, a.wav (with sound)")


def test_space_plays_after_a_click_but_presses_a_button_reached_by_tab(page):
    for time in (60, 1, 2):
        set_key(page, time, 0.5)
    page.click("#undo")
    expect(page.locator("#keys button")).to_have_count(2)
    for label in ("Pause", "Play"):
        page.keyboard.press("Space")
        expect(page.locator("#play")).to_have_attribute("aria-label", label)
    page.keyboard.press("Tab")
    page.keyboard.press("Space")
    expect(page.locator("#keys button")).to_have_count(3)


def test_a_swipe_scrolls_the_list_and_a_sideways_one_slides(page):
    start = along(page.locator("input[name=jawOpen]"), 0.3)
    swipe(page, start, (15, 1), (30, 2), (45, 2))
    expect(jaw(page)).not_to_have_value("0.00")
    page.click("#undo")
    expect(jaw(page)).to_have_value("0.00")
    page.fill("#search", "a")
    swipe(page, along(page.locator(".slider:visible [type=range]").nth(5), 0.7), (2, -1), (3, -30))
    swipe(page, along(page.locator(".slider:visible [type=range]").nth(7), 0.7), (0, -40), (0, -90))
    assert page.locator("#groups").evaluate("list => list.scrollTop") > 0
    assert run(page, "return studio.posing.pose.size") == 0
