"""The page in Chromium on a tablet: opening, searching and downloading."""

from contextlib import contextmanager

import numpy as np
import pytest
from browser import chromium, faults_of
from fit_truth import simulated
from playwright.sync_api import expect
from scan_files import textured_obj
from studio_client import PATIENCE, running
from toy_head import JAW_DROP, toy_head

import mien
from mien.jobs.demo import cloud_ply

pytestmark = pytest.mark.slow

TABLET = {"width": 600, "height": 760}
WALL = "\n".join(" ".join(map(str, p)) for p in np.mgrid[:60, :60, :1].reshape(3, -1).T).encode()


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("studio")
    mien.save_head(toy_head(), folder / "toy.mien")
    expect.set_options(timeout=1000 * PATIENCE)
    with chromium() as browser, running(folder, folder / "toy.mien", "--port", 0) as studio:

        @contextmanager
        def visiting():
            with browser.new_context(viewport=TABLET, has_touch=True) as context:
                page = context.new_page()
                page.set_default_timeout(1000 * PATIENCE)
                faults = faults_of(page)
                page.goto(studio.origin)
                expect(page.locator("#subject")).to_have_text("toy.mien")
                expect(page.locator("#work")).to_be_hidden()
                yield page
                assert faults == []

        yield visiting


@pytest.fixture(scope="module")
def page(visit):
    with visit() as opened:
        yield opened


def choose(page, name, content, agree=None):
    """Open a file. Returns the question that was asked, if one is expected."""
    files = [{"name": name, "mimeType": "", "buffer": content}]
    if agree is None:
        return page.set_input_files("#subject-files", files)
    page.once("dialog", lambda dialog: dialog.accept() if agree else dialog.dismiss())
    with page.expect_event("dialog") as asked:
        page.set_input_files("#subject-files", files)
    return asked.value.message


def test_a_tablet_has_room_for_the_face_and_the_sliders(page):
    assert page.locator("#groups").bounding_box()["height"] > 250
    assert page.locator("canvas").bounding_box()["height"] > 230
    for control in ("#search", "#reset", "#download", "#play", "#presets button:last-child"):
        expect(page.locator(control)).to_be_in_viewport(ratio=0.99)


def test_search_knows_ordinary_words(page):
    for words, name in {
        "wink": "eyeBlinkLeft",
        "cry": "tears",
        "happy": "happiness",
        "kiss": "mouthPucker",
        "eyebrow": "browInnerUp",
        "mouth open": "jawOpen",
        "look": "gaze.yaw",
    }.items():
        page.fill("#search", words)
        assert page.locator(f"input[name='{name}']").is_visible(), words
        assert page.locator(".slider:visible").count() < 30, words


def test_downloads_say_what_they_hold_and_one_is_posed(page, tmp_path):
    page.fill("#search", "jawOpen")
    page.locator("input[name=jawOpen]").fill("1")
    page.click("#download")
    for button in page.locator("#downloads [data-download]").all():
        name = button.get_attribute("data-download")
        kind = {"pose": "Posed", "anim": "Animated", "film": "Animated"}.get(name[:4], "Neutral")
        assert button.locator("xpath=preceding-sibling::h2[1]").text_content().startswith(kind)
    with page.expect_download() as started:
        page.click("[data-download='posed.glb']")
    started.value.save_as(tmp_path / "posed.glb")
    chin = mien.pose(toy_head()).meshes["skin"].vertices[:, 1].min()
    lowest = mien.read_scan(tmp_path / "posed.glb").points[:, 1].min()
    assert chin - lowest == pytest.approx(JAW_DROP, abs=0.005)
    expect(page.locator("#work")).to_be_hidden()


def test_a_lone_obj_is_told_of_its_files_and_the_card_goes_with_the_next_step(page):
    asked = choose(page, "head.obj", textured_obj()["head.obj"].encode(), agree=False)
    assert "Choose its MTL and image too" in asked
    expect(page.get_by_role("alert")).to_contain_text("Choose its MTL and image too")
    page.click("#reset")
    assert page.locator("#problem").is_hidden() and page.inner_text("#subject") == "toy.mien"


def test_a_head_and_its_scan_outlast_a_cancelled_scan_and_a_refused_one(visit):
    with visit() as page:
        scan, subject = cloud_ply(simulated().scan), page.locator("#subject")
        pins, canvas = page.locator("#marks .placed"), page.locator("canvas")
        choose(page, "first.ply", scan)
        expect(subject).to_have_text("first.ply")
        canvas.press("Enter")
        assert pins.count() == 0 and page.locator("#download").is_disabled()
        expect(page.locator("#work")).to_be_hidden()

        assert "first.ply has not been downloaded" in choose(page, "wall.xyz", WALL, agree=False)
        assert page.locator("#work").is_hidden()
        choose(page, "second.ply", scan, agree=True)
        expect(subject).to_have_text("second.ply")
        page.dispatch_event("#cancel", "click")
        expect(subject).to_have_text("first.ply")
        assert page.locator("#modes [data-mode=scan]").is_enabled()

        page.dispatch_event("#refit", "click")
        page.select_option("#units", "in")
        choose(page, "wall.xyz", WALL, agree=True)
        expect(page.get_by_role("alert")).to_contain_text("mark three or more points")
        assert page.locator("#download").is_disabled() and page.input_value("#units") == ""
        box = canvas.bounding_box()
        canvas.dblclick(position={"x": 0.4 * box["width"], "y": 0.2 * box["height"]})
        assert pins.count() == 1

        page.dispatch_event("#back", "click")
        assert subject.inner_text() == "first.ply" and page.locator("#download").is_enabled()
        assert page.locator("#modes [data-mode=scan]").is_enabled() and pins.count() == 0
        page.dispatch_event("#refit", "click")
        page.dispatch_event("#fit-again", "click")
        expect(page.locator("#work")).to_be_hidden()
        assert page.locator("#problem").is_hidden() and subject.inner_text() == "first.ply"
