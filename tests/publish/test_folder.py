"""Whatever goes wrong, the earlier report stays whole."""

import errno
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import psutil
import pytest

from running import PAID, RUNOFF, contents, needs_quarto, posix_only, still_running
from runoff import InputError
from runoff.publish import manifest, quarto
from runoff.publish.folder import keep_input, staged
from runoff.publish.locks import locked


def fill(folder, text):
    for name in ("report.html", "results.json"):
        (folder / name).write_text(text)
    manifest.write(folder, {"kind": "review", "settings": {}, "seeds": {}}, None)


@pytest.fixture
def earlier(tmp_path):
    with staged(tmp_path / "report") as folder:
        fill(folder, "earlier")
    return tmp_path / "report"


def test_kill_in_mid_run(earlier):
    before, command = contents(earlier), [*RUNOFF, "report", PAID, "-o", earlier, "--to", "none"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert any("notebook 2" in line for line in process.stderr)
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()
    assert children and not still_running(children)
    assert contents(earlier) == before
    assert len(list(earlier.parent.iterdir())) == 2
    with staged(earlier) as folder:
        fill(folder, "later")
    assert list(earlier.parent.iterdir()) == [earlier]


def test_kill_between_the_two_renames_is_mended_by_the_next_run(earlier):
    before = contents(earlier)
    earlier.rename(earlier.with_name(".report.replaced"))
    with pytest.raises(KeyboardInterrupt), staged(earlier):
        raise KeyboardInterrupt
    assert contents(earlier) == before


@posix_only
def test_full_disk(earlier):
    # No file may grow past 4 kB, which is how a write meets a full disk: part done, then an error.
    limit = "import resource as r, runoff.cli as c; r.setrlimit(r.RLIMIT_FSIZE, (4096, 4096)); c.main()"
    before = contents(earlier)
    done = subprocess.run(
        [sys.executable, "-B", "-c", limit, "report", PAID, "-o", earlier], capture_output=True, text=True
    )
    assert done.returncode == 2 and os.strerror(errno.EFBIG) in done.stderr and "Traceback" not in done.stderr
    assert contents(earlier) == before
    assert list(earlier.parent.iterdir()) == [earlier]


def test_failed_move_puts_the_earlier_report_back(earlier, monkeypatch):
    before, rename = contents(earlier), Path.rename

    def no_room(path, target):
        if "building" in path.name:
            raise OSError(errno.ENOSPC, "No space left on device")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", no_room)
    with pytest.raises(OSError, match="No space"), staged(earlier) as folder:
        fill(folder, "later")
    assert contents(earlier) == before


def test_report_that_cannot_be_moved_does_not_cost_the_new_one(earlier, monkeypatch):
    before, rename = contents(earlier), Path.rename

    def open_in_excel(path, target):
        if path == earlier:
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", open_in_excel)
    monkeypatch.setattr("runoff.publish.folder._PAUSES", [0])
    for name in ("report-new", "report-new-2"):
        with pytest.raises(InputError, match=f"open in Excel.*{name}\\."), staged(earlier) as folder:
            fill(folder, name)
        assert (earlier.with_name(name) / "report.html").read_text() == name
        assert manifest.differences(earlier.with_name(name)) == {}
    assert contents(earlier) == before and len(list(earlier.parent.iterdir())) == 3


def test_open_file_costs_nothing_whether_or_not_this_system_minds_it(earlier):
    with (earlier / "report.html").open():
        try:
            with staged(earlier) as folder:
                fill(folder, "later")
            newest = earlier
        except InputError:
            newest = earlier.with_name("report-new")
    assert (newest / "report.html").read_text() == "later"
    assert manifest.differences(earlier) == manifest.differences(newest) == {}


def test_file_added_during_the_build_costs_neither_itself_nor_the_build(earlier):
    with pytest.raises(InputError, match=r"signed\.pdf.*report-new"), staged(earlier) as folder:
        fill(folder, "later")
        (earlier / "signed.pdf").touch()
    assert (earlier / "signed.pdf").exists()
    assert (earlier.with_name("report-new") / "report.html").read_text() == "later"


@pytest.mark.parametrize("name", ["~$results.xlsx", "Desktop.ini", "._report.html", ".~lock.results.xlsx#"])
def test_litter_stops_neither_verify_nor_a_rebuild_and_hides_no_input(earlier, tmp_path, name):
    (earlier / name).touch()
    assert manifest.differences(earlier) == {}
    (tmp_path / "empty").mkdir()
    (tmp_path / "empty" / name).touch()
    (tmp_path / name).touch()
    for target in (earlier, tmp_path / "empty"):
        with staged(target) as folder:
            stored = keep_input(tmp_path / name, folder / "inputs", {})
            fill(folder, "later")
        assert f"inputs/{stored}" in manifest.read(target)["files"]


def test_litter_that_an_earlier_release_hashed_is_still_checked(earlier):
    (earlier / "._a.csv").write_text("1")
    recorded = manifest.read(earlier)
    recorded["files"]["._a.csv"] = manifest.sha256(earlier / "._a.csv")
    (earlier / "manifest.json").write_text(json.dumps(recorded))
    assert manifest.differences(earlier) == {}
    (earlier / "._a.csv").write_text("2")
    assert manifest.differences(earlier) == {"._a.csv": "changed"}


def test_lock_is_held_by_one_at_a_time_and_leaves_nothing(tmp_path):
    with locked(tmp_path), pytest.raises(OSError), locked(tmp_path, wait=False):
        pass
    with locked(tmp_path, wait=False):
        pass
    assert not list(tmp_path.iterdir())


def test_runs_into_one_folder_leave_one_whole_report(earlier):
    together = Barrier(6)

    def run(number):
        with staged(earlier) as folder:
            fill(folder, f"run {number}")
            together.wait(30)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(run, range(6)))
    assert manifest.differences(earlier) == {}
    assert (earlier / "report.html").read_text() == (earlier / "results.json").read_text() != "earlier"
    assert list(earlier.parent.iterdir()) == [earlier]


@pytest.mark.parametrize("name", ["thesis.docx", "manifest.json"])
def test_folder_that_runoff_did_not_make_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text("{}")
    for target in (tmp_path, tmp_path / name):
        with pytest.raises(InputError, match="not made by runoff"), staged(target):
            pass
    assert contents(tmp_path) == {name: b"{}"}


def test_users_file_in_a_report_folder_is_not_removed(earlier):
    (earlier / "signed.pdf").write_text("mine")
    with pytest.raises(InputError, match=r"signed\.pdf"), staged(earlier):
        pass


def test_fetching_quarto_can_be_forbidden(tmp_path, monkeypatch):
    for name, value in {
        "PATH": "",
        "RUNOFF_CACHE": str(tmp_path),
        "RUNOFF_NO_DOWNLOAD": "1",
        "RUNOFF_QUARTO": "",
    }.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match="RUNOFF_NO_DOWNLOAD forbids"):
        quarto.find()


@needs_quarto
def test_broken_cross_reference_fails_the_build(tmp_path):
    (tmp_path / "source").mkdir()
    (tmp_path / "source" / "report.qmd").write_text("See @tbl-absent.\n")
    with pytest.raises(quarto.BuildError, match="tbl-absent"):
        quarto.find().render(tmp_path, ["pdf"], 0)
