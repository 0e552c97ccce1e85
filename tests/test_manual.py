"""The README and the docs: their links lead somewhere, and their examples run."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from browser import missing
from marker_takes import take, trc_text
from PIL import Image
from typer.main import get_command
from typer.testing import CliRunner
from videos import portrait, write_video

import mien
from mien.cli.commands import app
from mien.jobs.demo import cloud_ply
from mien.jobs.simulate import invent_person, scan_person
from mien.render import Camera

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(?P<code>(?s:.*?))^```|^(?: {4})?(?P<line>mien [a-z].*)", re.M)
FENCED = re.compile(r"^```(?!sh|python)\w+\n.*?^```", re.M | re.S)
# These never end, need a cluster or a reader's own measurements, or are a whole other test.
ONLY_PARSED = re.compile(
    r"^mien (studio|batch|demo)|camera:| -o - |points\.csv|room\.pcd|\"nose_tip\": \("
)
BRIEFLY = {"animate": ["--size", "64", "--fps", "2"], "fit": ["--texture-size", "128"]}


def examples(page):
    """Python blocks and `mien` command lines, in order. Prose that starts a line is neither."""
    text = FENCED.sub("", page.read_text())
    for match in EXAMPLE.finditer(text):
        in_block = match[0].startswith(" ") or text[: match.start()].count("```") % 2
        if match["code"] or in_block:
            yield match["code"] or match["line"]


def arguments(line):
    return shlex.split(re.sub(r"\[.*?\]", "", line.split(" | mien ")[0]), comments=True)[1:]


def is_command(example):
    return example.startswith("mien ")


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    assert set(re.findall(r"\(docs/(\w+\.md)", PAGES[0].read_text())) == {p.name for p in PAGES[1:]}


def test_every_command_option_and_public_name_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    words = set(re.findall(r"(?<![\w-])(?:--|mien )[a-z][\w-]*", manual))
    for name, command in get_command(app).commands.items():
        spellings = (flag for param in command.params for flag in param.opts + param.secondary_opts)
        flags = {flag for flag in spellings if flag.startswith("--")}
        assert {f"mien {name}", *flags} - {"--output"} - words == set()
    api = (ROOT / "docs/api.md").read_text()
    assert [name for name in mien.__all__ if not re.search(rf"`{name}\b", api)] == []


def test_every_command_line_parses():
    commands = get_command(app).commands
    lines = [line for page in PAGES for line in filter(is_command, examples(page))]
    assert len(lines) > len(commands)
    for name, *rest in map(arguments, lines):
        commands[name].make_context(name, rest)


def test_each_module_that_the_papers_table_names_exists():
    table = (ROOT / "docs/architecture.md").read_text().split("## From the papers")[1]
    modules = re.findall(r"`([\w/]+(?:\.py|/))`", table.split("\n## ")[0])
    assert len(modules) > 20
    assert [name for name in modules if not (ROOT / "src/mien" / name).exists()] == []


@pytest.fixture(scope="module")
def belongings(tmp_path_factory):
    """A folder with the files that the examples take a reader to have."""
    folder, person = tmp_path_factory.mktemp("reader"), invent_person(1)
    for name in ("head.mien", "out/head.mien"):
        mien.save_head(person.head, folder / name)
    scan = scan_person(person, points=40_000, colored=False).scan
    np.savetxt(folder / "scan.obj", scan.points, "v %.3f %.3f %.3f")
    (folder / "scan.ply").write_bytes(cloud_ply(scan))
    smiler = invent_person(1, expression={"happiness": 0.6})
    (folder / "smile.ply").write_bytes(cloud_ply(scan_person(smiler, points=40_000).scan))
    for name, view in (("front", "front"), ("side", "left")):
        camera = Camera.aimed(np.array([0, 0, 0.01]), 0.34, view)
        Image.fromarray(mien.render_frame(person.frame, 512, camera)).save(folder / f"{name}.jpg")
    shutil.copytree(ROOT / "src/mien/performance/examples", folder, dirs_exist_ok=True)
    (folder / "line.srt").write_text("1\n00:00:00,000 --> 00:00:01,000\nHello there\n")
    shutil.copy(folder / "sceptic.toml", folder / "mood.toml")
    (folder / "take.csv").write_text("time,jawOpen,AU12\n0,0,0\n14,0.5,1\n")
    (folder / "take.trc").write_text(trc_text(take(list(range(17, 68)))))
    write_video(folder / "video.mp4", [portrait()] * 25, sound=1)
    hull = re.search(r"^ +contour,x,y,z\n(?: +\S+\n)+", (ROOT / "docs/loft.md").read_text(), re.M)
    (folder / "hull.csv").write_text(hull[0].replace(" ", ""))
    if not shutil.which("espeak-ng"):
        missing("espeak-ng")
    for name, words in (("hello", "Hello there."), ("line", "My mother bought a map.")):
        subprocess.run(
            ["espeak-ng", "-v", "en-us", "-w", folder / f"{name}.wav", words], check=True
        )
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda page: page.name)
def test_the_examples_run(page, belongings, tmp_path, monkeypatch):
    """As they are written, but for smaller films and textures, and replacing earlier results."""
    monkeypatch.chdir(shutil.copytree(belongings, tmp_path / "here"))
    for example in examples(page):
        if not is_command(example):
            if "SLURM" in example:
                continue
            if "save_fit" in example or "save_mask" in example:
                shutil.rmtree("out" if "save_fit" in example else "mask")
            if "save_head" in example:
                Path("head.mien").unlink()
            lines = [line for line in example.splitlines() if not ONLY_PARSED.search(line)]
            exec("\n".join(lines), {})
        elif not ONLY_PARSED.search(example):
            name, *rest = arguments(example)
            more = [*BRIEFLY.get(name, []), *(["--force"] if name != "info" else [])]
            result = CliRunner().invoke(app, [name, *rest, *more])
            assert result.exit_code == 0, f"{example}\n{result.output}"
