"""The page in Chromium, used as an artist would use it."""

import io
import json
import re
import wave
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from browser import chromium, faults_of
from crying import person
from fit_truth import simulated
from PIL import Image
from playwright.sync_api import expect
from studio_client import PATIENCE, running
from toy_head import dressed, on_four_joints

import mien
from mien.export.model.seams import cut_at_seams
from mien.jobs.demo import cloud_ply
from mien.render import Camera
from mien.render.pictures import framed_points

pytestmark = pytest.mark.slow

MARKUP = "<img src=x onerror=alert(1)>"
POSED_VERTICES = (Path(__file__).parent / "posed_vertices.js").read_text()
WINDOW = {"width": 1100, "height": 640}


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=1000 * PATIENCE)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def studio(tmp_path_factory):
    with running(tmp_path_factory.mktemp("studio"), "--port", 0) as started:
        yield started


@pytest.fixture(scope="module")
def head_path(tmp_path_factory):
    """A person with one level of detail, as software draws slowly, and an oddly named shape."""
    skin, path = person().skin, tmp_path_factory.mktemp("head") / "head.mien"
    detail = 3e-4 * np.sin(300 * mien.pose(person(), level=1).meshes["skin"].vertices[:, 1])
    shapes = {**skin.shapes, MARKUP: skin.shapes["cheekPuff"]}
    mien.save_head(replace(person(), skin=replace(skin, detail=(detail,), shapes=shapes)), path)
    return path


@contextmanager
def visiting(browser, studio):
    with browser.new_context(viewport=WINDOW) as context:
        page = context.new_page()
        page.set_default_timeout(1000 * PATIENCE)
        faults = faults_of(page)
        page.goto(studio.origin)
        page.wait_for_selector("body:not([data-mode=loading])")
        yield page
        assert faults == []


@pytest.fixture(scope="module")
def headed(browser, studio, head_path):
    with visiting(browser, studio) as page:
        drop(page, {f"{MARKUP}.mien": head_path.read_bytes()})
        finish(page)
        yield page


@pytest.fixture
def page(headed):
    """The tab with the head, at rest."""
    run(headed, "studio.link.send({ type: 'clear' }); studio.posing.setPose([])")
    expect(headed.locator("#clear")).to_be_disabled()
    settle(headed)
    return headed


def run(page, code):
    return page.evaluate(f"async () => {{ const {{ studio }} = await import('/main.js'); {code} }}")


def drop(page, files, chooser="#subject-files"):
    given = [{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()]
    page.set_input_files(chooser, given)


def finish(page):
    expect(page.locator("#work")).to_be_hidden()
    assert page.locator("#problem").is_hidden(), page.inner_text("#problem")


def settle(page):
    page.wait_for_selector("canvas[aria-busy=false]")


def picture(page):
    settle(page)
    shot = page.screenshot(clip=page.locator("canvas").bounding_box())
    return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), float)


def changed(before, after):
    """How many pixels differ plainly, in the middle of the view, where no panel floats."""
    side = (before.shape[1] - 150) // 2
    return np.sum(np.abs(before - after)[60:-100, side:-side].max(axis=2) > 12)


def slide(page, pose):
    for name, value in pose.items():
        page.fill("#search", name)
        page.locator(f"input[name='{name}']").fill(f"{value:g}")


def seek(page, time):
    page.fill("#time", str(time))
    page.press("#time", "Enter")


def set_key(page):
    count = page.locator("#keys button").count()
    page.click("#set-key")
    expect(page.locator("#keys button")).to_have_count(count + 1)


def download(page, name, folder):
    if name != "timeline.toml":
        page.click("#download")
    with page.expect_download() as started:
        page.click(f"[data-download='{name}']")
    started.value.save_as(folder / name)
    return folder / name


def misses_mm(page, head, pose):
    """How far each vertex on the GPU is from where `mien.pose` puts it."""
    frame, found = mien.pose(head, pose), json.loads(page.evaluate(POSED_VERTICES))
    assert {"skin", "eyes", "teeth", "lashes"} <= found.keys()
    gaps = [
        np.reshape(v, (-1, 4))[:, :3] - cut_at_seams(frame.meshes[n]).vertices
        for n, v in found.items()
    ]
    return 1000 * np.linalg.norm(np.vstack(gaps), axis=1)


def click_on(page, head, point):
    """Click where the renderer's own camera would show a point of head space."""
    box, camera = (
        page.locator("canvas").bounding_box(),
        Camera.framing(mien.pose(head).meshes["skin"].vertices),
    )
    x, y, _ = camera.project(camera.to_view(point[None]), (box["width"], box["height"]))[0]
    page.mouse.click(box["x"] + float(x), box["y"] + float(y))


def test_from_upload_to_download_and_a_second_fit(browser, studio, tmp_path):
    with visiting(browser, studio) as page:
        drop(page, {"scan.ply": cloud_ply(simulated().scan)})
        expect(page.locator("#work")).to_contain_text("Finding the face")
        finish(page)
        neutral = picture(page)
        set_key(page)
        seek(page, 1)
        slide(page, {"jawOpen": 0.8})
        assert changed(neutral, gaping := picture(page)) > 500
        set_key(page)
        page.get_by_label("Key at 0 s").click()
        expect(page.get_by_label("Value of jawOpen")).to_have_value("0.00")
        page.click("#play")
        expect(page.locator("#time")).to_have_value("1.00")
        assert changed(gaping, picture(page)) == 0
        assert download(page, "head.glb", tmp_path).read_bytes().startswith(b"glTF")
        assert mien.read_performance(download(page, "timeline.toml", tmp_path)).at(
            0.5
        ) == pytest.approx({"jawOpen": 0.4})
        head = mien.load_head(download(page, "head.mien", tmp_path))

        page.click("#modes [data-mode=error]")
        errors = picture(page)
        assert "2 mm" in page.inner_text("#scale") and changed(neutral, errors) > 10_000
        page.click("#modes [data-mode=scan]")
        assert changed(errors, picture(page)) > 10_000

        placed = np.reshape(run(page, "return [...studio.stage.head.scanToHead]"), (4, 4))
        page.click("#refit")
        settle(page)
        for index in (30, 36, 45, 48):  # The first four that the page asks for.
            click_on(
                page, head, head.landmark_weights[index] @ head.skin.vertices[head.landmarks[index]]
            )
        expect(page.locator("#pins span:visible")).to_have_count(4)
        page.click("#fit-again")
        finish(page)
        again = np.reshape(run(page, "return [...studio.stage.head.scanToHead]"), (4, 4))
        assert 0 < np.abs(again - placed).max() < 0.03
        expect(page.locator("#keys button")).to_have_count(2)


def test_a_refused_scan_can_be_marked_and_another_tab_keeps_its_head(browser, studio, page):
    with visiting(browser, studio) as other:
        expect(other.locator("#welcome")).to_be_visible()
        rows = "\n".join(
            " ".join(map(str, point)) for point in np.mgrid[:60, :60, :1].reshape(3, -1).T
        )
        other.evaluate(
            """(rows) => {
                const dataTransfer = new DataTransfer();
                dataTransfer.items.add(new File([rows], "wall.xyz"));
                dispatchEvent(new DragEvent("drop", { dataTransfer }));
            }""",
            rows,
        )
        expect(other.get_by_role("alert")).to_contain_text("wall.xyz: No head was found")
        settle(other)
        other.press("canvas", "Enter")
        box = other.locator("canvas").bounding_box()
        for x, y in ((0.45, 0.4), (0.55, 0.4)):
            other.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"])
        other.click("#fit-again")
        expect(other.get_by_role("alert")).to_contain_text("No plausible head is at the landmarks")
        assert other.locator("#download").is_disabled()
    assert page.inner_text("#subject") == f"{MARKUP}.mien"


def test_names_stay_text(page):
    page.fill("#search", "onerror")
    expect(page.locator(".slider:visible")).to_have_text(MARKUP)
    assert page.locator("img[src=x]").count() == 0


@pytest.mark.parametrize(
    "pose",
    [
        {"happiness": 0.8, "viseme_O": 0.6, "gaze.yaw": -12, "head.yaw": 25, "head.roll": -8},
        {"muscle.zygomaticus_major.left": 1, "AU4": 0.5, "wrinkles": 1, "head.pitch": 10},
    ],
)
def test_the_vertices_are_those_of_pose(page, head_path, pose):
    slide(page, pose)
    settle(page)
    assert misses_mm(page, mien.load_head(head_path), pose).max() < 0.001


def test_the_gpu_answers_before_the_server(page, head_path):
    slide(page, first := {"surprise": 0.4, "head.yaw": -10})
    settle(page)
    run(page, "window.unsent = []; studio.link.send = (request) => unsent.push(request)")
    slide(page, more := {"mouthSmileLeft": 0.8, "gaze.pitch": -10, "head.yaw": 20})
    misses = misses_mm(page, mien.load_head(head_path), first | more)
    run(page, "delete studio.link.send; unsent.forEach((each) => studio.link.send(each))")
    assert 0.001 < misses.mean() < 0.1 and misses.max() < 2


def test_the_picture_is_the_renderer_s(page, head_path):
    head, pose = mien.load_head(head_path), {"surprise": 0.8, "wrinkles": 2, "tears": 1}
    slide(page, pose)
    seen = picture(page)
    camera = Camera.framing(mien.pose(head).meshes["skin"].vertices)

    def difference(channels):
        drawn = mien.render_frame(mien.pose(head, channels), seen.shape[1::-1], camera)
        return np.abs(seen - drawn)[60:-20, 230:-230]

    exact = difference(pose)
    assert exact.mean() < 1.5  # Of 255.
    for effect in ("wrinkles", "tears"):
        assert np.sum(difference(pose | {effect: 0}) ** 2) > 1.05 * np.sum(exact**2)


def test_the_face_flushes_with_tears_and_pales_without(page):
    calm = picture(page)
    slide(page, {"tears": 1})
    change = picture(page) - calm
    assert np.sum((change[..., 1] < -8) & (change[..., 0] > -4)) > 300
    slide(page, {"tears": 0})
    np.testing.assert_array_equal(picture(page), calm)


def test_a_bust_moves_and_looks_as_in_the_renderer(browser, head_path, tmp_path):
    head = on_four_joints(dressed(mien.load_head(head_path), 40))
    mien.save_head(head, tmp_path / "bust.mien")
    with (
        running(tmp_path, tmp_path / "bust.mien", "--extent", "head", "--port", 0) as studio,
        visiting(browser, studio) as page,
    ):
        finish(page)
        slide(page, pose := {"jawOpen": 0.3, "head.yaw": 35, "head.pitch": 20})
        for extent in ("head", "bust"):
            seen, frame = picture(page), mien.pose(head, pose, extent=extent)
            camera = Camera.framing(framed_points(mien.pose(head, extent=extent)))
            drawn = mien.render_frame(frame, seen.shape[1::-1], camera)
            for name in {"skin", "hair", "body"} & frame.meshes.keys():
                black = replace(frame.meshes[name].material, color=(0, 0, 0, 1))
                meshes = frame.meshes | {name: replace(frame.meshes[name], material=black)}
                darkened = mien.render_frame(mien.Frame(meshes), seen.shape[1::-1], camera)
                own = (drawn != darkened).any(axis=2)[60:]
                assert np.abs(seen - drawn)[60:][own].mean() < 3, (extent, name)  # Of 255.
            if extent == "head":
                page.click("#shoulders")
        assert misses_mm(page, head, pose).max() < 0.001

        for wanted in (False, True):
            page.click("#download")
            page.set_checked("#with-shoulders", wanted)
            page.keyboard.press("Escape")
            assert (b'"body"' in download(page, "head.glb", tmp_path).read_bytes()) == wanted
            finish(page)

        slide(page, {"head.pitch": 0})  # Rotation vectors add up only about one axis.
        settle(page)
        run(page, "studio.link.send = () => {}")
        slide(page, more := {"jawOpen": 0.8, "head.yaw": -20})
        misses = misses_mm(page, head, more)
        assert 0.001 < misses.max() < 2 and misses.mean() < 0.1


def test_clay_and_wireframe_show_and_a_still_view_is_not_drawn(page):
    pictures = [picture(page)]
    for mode in ("clay", "wireframe", "texture"):
        page.click(f"#modes [data-mode={mode}]")
        pictures.append(picture(page))
        assert changed(*pictures[-2:]) > 5000
    drawn = "return studio.stage.renderer.info.render.frame"
    before = run(page, drawn)
    run(page, "for (let frame = 0; frame < 10; frame++) await new Promise(requestAnimationFrame)")
    assert run(page, drawn) == before


def test_a_take_plays_with_its_sound(page):
    with wave.open(sound := io.BytesIO(), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes((3000 * np.sin(np.arange(16000) / 3)).astype("<i2").tobytes())
    drop(page, {"a.csv": b"time,jawOpen\n0,0\n2,1\n", "a.wav": sound.getvalue()}, "#take-files")
    expect(page.locator("#take")).to_have_text("a.csv, a.wav (with sound)")
    slide(page, {"AU1": 0.5})
    before = picture(page)
    page.click("#play")
    expect(page.locator("#time")).to_have_value("2.00")
    assert page.locator("#sound").evaluate("sound => sound.played.end(0)") > 1.8
    assert changed(before, picture(page)) > 500
    expect(page.get_by_label("Value of AU1", exact=True)).to_have_value("0.50")


def test_a_key_is_set_dragged_nudged_and_removed(page):
    seek(page, 1)
    page.press("canvas", "k")
    key, track = page.get_by_label("Key at 1 s"), page.locator("#track")
    key.drag_to(track, target_position={"x": 0.4 * track.bounding_box()["width"], "y": 30})
    expect(page.locator("#duration")).to_contain_text(re.compile(r"1\.99|2\.0"))
    page.press("#keys button", "ArrowRight")
    expect(page.locator("#duration")).to_contain_text(re.compile(r"2\.09|2\.1"))
    page.keyboard.press("Delete")
    expect(page.locator("#keys button")).to_have_count(0)
    page.keyboard.press("Control+z")
    expect(page.locator("#keys button")).to_have_count(1)


def test_a_stream_moves_the_head(browser, head_path, tmp_path):
    with (
        running(tmp_path, head_path, "--stream", "--port", 0) as studio,
        visiting(browser, studio) as page,
    ):
        studio.stream(json.dumps(pose := {"anger": 0.7, "head.yaw": 15}))
        expect(page.get_by_label("Value of head.yaw")).to_have_value("15")
        settle(page)
        assert misses_mm(page, mien.load_head(head_path), pose).max() < 0.001
        studio.process.stdin.close()
        expect(page.locator("#live")).to_have_text("Stream ended")
