"""Whatever goes wrong, the earlier report stays whole."""

import errno
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest

from running import PAID, RUNOFF, contents
from runoff import InputError
from runoff.publish import manifest, quarto
from runoff.publish.folder import staged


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
    before, command = contents(earlier), [RUNOFF, "report", PAID, "-o", earlier]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert any("notebook 2" in line for line in process.stderr)
        process.send_signal(signal.SIGKILL)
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


def test_broken_cross_reference_fails_the_build(tmp_path):
    (tmp_path / "source").mkdir()
    (tmp_path / "source" / "report.qmd").write_text("See @tbl-absent.\n")
    with pytest.raises(quarto.BuildError, match="tbl-absent"):
        quarto.find().render(tmp_path, ["pdf"], 0)
