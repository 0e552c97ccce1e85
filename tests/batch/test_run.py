import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from scan_files import IMAGE, image, obj, save

from mien.batch.journal import open_journal
from mien.errors import InputError
from mien.spelling import spelling

LANDMARKS = "nose_tip,0,0,1\nchin,0,-1,0\nleft_eye_outer,1,1,0\n"
any_names = pytest.mark.skipif(sys.platform != "linux", reason="Other disks ignore case.")


def test_each_scan_has_its_status_and_only_a_doubtful_end_is_retried(bench):
    bench.add_all("fine", "no_head", "exhaust", "fault")
    save(bench.scans, {"4.ply": "ply\n"})
    report = bench.run()
    assert bench.statuses() == ["ok", "no head", "crashed", "crashed", "unreadable"]
    errors = [failure["error"] for failure in report["failures"]]
    for error, cause in zip(errors, ["No head", "memory", "by zero", "cut off"], strict=True):
        assert cause in error
    assert [(row["scan"], row["z68"]) for row in bench.table("landmarks.csv")] == [("0.xyz", "0")]
    bench.behave()
    assert bench.fitted() == [2, 3]
    assert bench.run()["skipped"] == 4
    assert len(bench.table("landmarks.csv")) == 3


@any_names
def test_no_two_scans_share_a_folder_even_where_case_is_ignored(bench):
    names = ["a/x.xyz", "b/x.xyz", "x.xyz", "x.obj", "X.xyz", "a?.xyz", "a*.xyz", "a_.xyz"]
    names += ["line\nbreak.xyz", os.fsdecode(b"caf\xe9.xyz"), "caf\xe9.xyz", "cafe\u0301.xyz"]
    names += ["n" * 250 + "1.xyz", "n" * 250 + "2.xyz", "index.html/fits.xyz"]
    for number, name in enumerate(names):
        bench.add(name, number)
    save(bench.scans, {"summary.csv": f"{len(names)},0,0\n" + "1,2,3\n4,5,7\n9,1,1\n" * 400})
    bench.run()
    folders = [row["folder"] for row in bench.table()]
    numbers = [(bench.output / each / "fitted.ply").read_text().split()[0] for each in folders]
    assert sorted(map(int, numbers)) == list(range(len(names) + 1))
    assert len({each.casefold().replace("e\u0301", "\xe9") for each in folders}) == len(folders)
    assert {"caf\\xe9.xyz", "line\\nbreak.xyz"} < {row["scan"] for row in bench.table()}
    assert bench.fitted() == []


@any_names
def test_a_scan_keeps_its_folder_when_a_namesake_comes(bench):
    bench.add("x.xyz", 1)
    bench.run()
    bench.add("X.xyz", 2)
    assert bench.fitted() == [2]
    assert (bench.output / "fits/x.xyz/fitted.ply").read_text().startswith("1 ")


def test_a_changed_scan_is_fitted_again_and_a_touched_or_copied_one_is_not(bench, tmp_path):
    bench.add_all("fine", "fine")
    bench.run()
    before = (bench.scans / "0.xyz").stat()
    os.utime(bench.add("0.xyz", 7), ns=(before.st_atime_ns, before.st_mtime_ns))
    os.utime(bench.scans / "1.xyz", (0, 0))
    assert bench.fitted() == [7]
    for name in ("scans", "out"):
        shutil.copytree(tmp_path / name, tmp_path / "copy" / name, copy_function=shutil.copy)
    bench.scans, bench.output = tmp_path / "copy/scans", tmp_path / "copy/out"
    assert bench.fitted() == []
    assert bench.statuses() == ["ok", "ok"]


def test_textures_and_landmarks_count_when_they_come_change_or_go(bench):
    save(bench.scans, {"head.obj": obj()})
    bench.add("other.xyz", 5)
    assert bench.fitted() == [-1, 5]
    for change in (
        {"head.mtl": "newmtl skin\nmap_Kd skin.png\n"},
        {"textures/SKIN.png": image()},
        {"textures/SKIN.png": image(IMAGE[::-1])},
        {"head.landmarks.csv": LANDMARKS},
    ):
        save(bench.scans, change)
        assert bench.fitted() == [-1]
    assert (bench.output / "fits/head.obj/fitted.ply").read_text().endswith("[8, 30, 45]")
    save(bench.scans, {"unrelated.png": image()})
    assert bench.fitted() == []
    (bench.scans / "textures/SKIN.png").unlink()
    assert bench.fitted() == [-1]
    assert "skin.png" in bench.table()[0]["warnings"]


def test_delight_refits_only_textures_and_an_older_journal_resumes(bench):
    bench.add_all("fine")
    head = {"outputs": ("head.glb",)}
    assert bench.fitted(outputs=("head.glb", "fitted.ply")) == [0]
    (journal,) = bench.scans.parent.rglob("ledger.jsonl")
    older, count = re.subn(r', ?"delight": ?0.0', "", journal.read_text())
    assert count
    journal.write_text(older)
    assert bench.fitted(**head) == []
    assert bench.fitted(outputs=("fitted.ply",), recipe={"delight": 1.0}) == []
    assert bench.fitted(**head, recipe={"delight": 1.0}) == [0]
    assert bench.fitted(**head, recipe={"delight": 1.0}) == []
    assert bench.fitted(**head) == [0]


def test_only_options_that_shape_the_wanted_files_count(bench):
    bench.add_all("fine")
    both = ("head.glb", "fitted.ply")
    assert bench.fitted() == [0]
    assert bench.fitted(recipe={"texture_size": 64}) == []
    assert bench.fitted(outputs=("head.glb",)) == [0]
    assert bench.fitted(outputs=both) == []
    assert bench.fitted(outputs=both, recipe={"texture_size": 64}) == [0]
    assert bench.table()[0]["warnings"] == ""
    for recipe in ({"hair": "ignore"}, {"units": "mm"}, {"units": "mm", "release": "99"}):
        assert bench.fitted(recipe=recipe) == [0]
    assert bench.table()[0]["warnings"].endswith("out of date: head.glb.")


def test_a_lost_output_is_made_again(bench):
    bench.add_all("fine", "fine")
    bench.run()
    shutil.rmtree(bench.output / "fits/1.xyz")
    (bench.output / "summary.csv").unlink()
    assert bench.fitted() == [1]
    assert bench.statuses() == ["ok", "ok"]


def test_a_scan_that_breaks_keeps_its_earlier_files(bench):
    bench.add_all("fine")
    bench.run()
    (bench.scans / "0.xyz").write_bytes(b"")
    bench.run()
    assert bench.statuses() == ["unreadable"]
    assert "fitted.ply" in bench.table()[0]["warnings"]
    assert (bench.output / "fits/0.xyz/fitted.ply").exists()
    assert bench.table("landmarks.csv") == []


def test_a_strangers_file_or_an_edited_one_needs_force(bench):
    bench.add_all("fine", "fine", "fine")
    mine = save(bench.output, {"fits/0.xyz/fitted.ply": "mine"})
    assert bench.fitted() == [1, 2]
    edited = save(bench.output, {"fits/1.xyz/fitted.ply": "edited"})
    assert bench.fitted() == []
    assert bench.statuses() == ["blocked", "blocked", "ok"]
    assert "`force=True`" in bench.table()[0]["error"]
    assert (mine.read_text(), edited.read_text()) == ("mine", "edited")
    assert bench.fitted(force=True) == [0, 1]
    assert mine.read_text().startswith("0 ")


@pytest.mark.parametrize("used", [False, True])
def test_a_strangers_summary_is_refused_before_any_work(bench, used):
    bench.add_all("fine")
    if used:
        bench.run()
    bench.add("new.xyz", 1)
    summary = save(bench.output, {"summary.csv": "mine"})
    with pytest.raises(InputError, match=r"summary\.csv exists"):
        bench.run()
    assert (summary.read_text(), bench.calls()) == ("mine", [])


def test_the_output_may_lie_among_the_scans_but_not_be_them(bench):
    bench.add_all("fine")
    bench.output = bench.scans / "heads"
    assert [bench.run()["scans"], bench.run()["scans"]] == [1, 1]
    bench.output = bench.scans
    with pytest.raises(InputError, match="mix results"):
        bench.run()


def test_an_output_folder_serves_one_batch_and_one_study(bench, tmp_path):
    bench.add_all("fine")
    with open_journal(bench.output), pytest.raises(InputError, match="Another batch"):
        bench.run()
    bench.run()
    bench.scans = bench.scans.rename(tmp_path / "moved")
    assert bench.fitted() == []
    bench.scans = tmp_path / "another"
    bench.add("0.xyz", 9)
    with pytest.raises(InputError, match="holds the results of"):
        bench.run()
    assert bench.fitted(force=True) == [9]


@pytest.mark.parametrize("moves", range(1, 8))
def test_a_stop_between_any_two_moves_blocks_nothing(bench, monkeypatch, moves):
    outputs, move, made = ("fitted.ply", "report.json"), Path.replace, []
    bench.add("a.xyz", 1)
    bench.run(outputs=outputs)
    bench.add("a.xyz", 2)

    def dying(draft, place):
        made.append(move(draft, place))
        if len(made) == moves:
            raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Path, "replace", dying)
        bench.run(outputs=outputs)
    with (bench.output / ".mien-batch/ledger.jsonl").open("a") as journal:
        journal.write('["scan","a.xyz",{"fol')
    assert bench.run(outputs=outputs)["statuses"] == {"ok": 1}
    assert {path.read_text()[0] for path in bench.output.glob("fits/*/*")} == {"2"}
    assert bench.fitted(outputs=outputs) == []


def test_tables_and_workers_spell_parameters_as_the_front_end_does(bench):
    bench.add_all("no_head")
    with spelling({"units": "--units"}):
        bench.run()
    assert bench.table()[0]["warnings"] == "Try --units."
    assert [path.read_text() for path in bench.output.rglob("*.jpg")] == ["Try --units."]
