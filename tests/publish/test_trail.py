"""The trail's checks, most with the notebooks and Quarto stood in for so that no kernel starts."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

from running import INCURRED, PAID, RUNOFF, posix_only, runoff, still_running
from runoff import InputError
from runoff.present import markup
from runoff.publish import audit, compare, manifest, quarto, report, yaml_text
from runoff.publish.folder import staged
from runoff.publish.previous import stored_settings

RESULTS = {"findings": [], "factor": 1.0004, "total": {"reserve": 5e9}, "valuation": {"present_value": 4e9}}


@pytest.fixture(autouse=True)
def no_notebooks(monkeypatch, tmp_path):
    def build(folder, job, *_):
        (folder / "results.json").write_text(json.dumps(RESULTS))
        manifest.write(folder, job.record, None)

    monkeypatch.setattr(report, "build", build)
    monkeypatch.chdir(tmp_path)
    shutil.copy(PAID, "paid.csv")


def built(home, settings="data: {paid: paid.csv}", name="out", **flags):
    (home / "review.yml").write_text(settings)
    report.report(home / "review.yml", home / name, (), data=flags)
    return home / name


def altered(folder, results=RESULTS, **record):
    """Other results or records, under a manifest that agrees with them."""
    (folder / "results.json").write_text(json.dumps(results))
    recorded = manifest.read(folder) | record
    manifest.write(folder, {key: recorded[key] for key in ("kind", "settings", "seeds")}, None)
    return folder


@pytest.mark.parametrize("change", [{"factor": 1.0001}, {"factor": None}, {"total": {"reserve": "6e9"}}])
def test_rerun_catches_a_small_or_blanked_number(tmp_path, change):
    assert audit.verify(built(tmp_path), rerun=True)[0]
    assert not audit.verify(altered(tmp_path / "out", RESULTS | change), rerun=True)[0]


def test_rounding_about_zero_is_no_difference():
    assert compare.changed_values([5e9, 0.0, 0.5], [5e9, 2e-4, 0.500002], numbers_only=True) == []


def test_rerun_catches_misstated_settings_and_never_takes_a_scheduler_from_the_folder(tmp_path, monkeypatch):
    folder = built(tmp_path, "data: {paid: paid.csv}\nseed: 1\nportfolio: {dask: local}")
    altered(folder, settings={"format": 1, "data": {"paid": "paid.csv"}, "seed": 2})
    ran, build = [], report.build
    monkeypatch.setattr(
        report, "build", lambda to, *rest: (ran.append(stored_settings(to)), build(to, *rest))
    )
    sound, lines = audit.verify(folder, rerun=True)
    assert not sound and "  seed: 2 -> 1 (-1)" in lines
    assert ran[0].portfolio.dask is None


@pytest.mark.parametrize(
    ("kind", "settings", "words"),
    [
        ("study", {"study": "karadag2014", "set": {"print(1); x": 1}}, "print"),
        ("study", {"study": "karadag2014", "set": 1}, "no runoff manifest"),
        (
            "backtest",
            {"files": {}, "methods": [], "options": {}, "reading": {}, "x": 1},
            "no runoff manifest",
        ),
        ("backtest", {"files": {"paid": "/a"}, "methods": [], "options": {}, "reading": {}}, "outside"),
    ],
)
def test_rerun_takes_from_a_manifest_only_what_runoff_writes(tmp_path, kind, settings, words):
    with pytest.raises(InputError, match=words):
        audit.verify(altered(built(tmp_path), kind=kind, settings=settings), rerun=True)


@pytest.mark.parametrize("results", [[1], {"findings": 1}, RESULTS | {"selected": {}}, {"format": 99}])
def test_damaged_or_newer_results_are_refused(tmp_path, results):
    folder = altered(built(tmp_path), results)
    with pytest.raises(InputError, match=r"results\.json"):
        compare.compare(folder, folder)


@pytest.mark.parametrize(
    ("change", "line"),
    [
        ({"valuation": {"present_value": 3e9}}, "  valuation, present_value: 4,000,000,000 -> 3,000,000,000"),
        ({"factor": 2}, "  factor: 1.0004 -> 2"),
    ],
)
def test_diff_calls_results_the_same_only_if_they_are(tmp_path, change, line):
    old, new = built(tmp_path), altered(built(tmp_path, name="new"), RESULTS | change)
    assert line in "\n".join(compare.compare(old, new))
    assert "Results: the same." in compare.compare(old, old)


def test_diff_can_show_every_line(tmp_path):
    old, new = built(tmp_path), altered(built(tmp_path, name="new"), RESULTS | {"inputs": list(range(50))})
    assert "  and 10 more" in compare.compare(old, new)
    assert "  #50: (none) -> 49" in compare.compare(old, new, everything=True)


def test_flags_beat_a_files_own_options(tmp_path):
    own = "{file: paid.csv, valuation: 2016-12-31, sheet: A}"
    folder = built(tmp_path, f"data: {{paid: {own}, incurred: {own}}}", valuation="2015-12-31", sheet="B")
    data = stored_settings(folder).data
    assert {str(data.paid.valuation), str(data.incurred.valuation)} == {"2015-12-31"}
    assert (data.paid.sheet, data.incurred.sheet) == ("B", "A")


@pytest.mark.parametrize("name", ["~ü 1.csv", "._a.csv", "review.yml", *["a:b.csv"] * (os.name == "posix")])
def test_two_inputs_of_one_awkward_name_rebuild(tmp_path, name):
    for source, home in ((PAID, tmp_path / "a"), (INCURRED, tmp_path / "b")):
        home.mkdir()
        shutil.copy(source, home / name)
    folder = built(tmp_path, json.dumps({"data": {"paid": f"a/{name}", "incurred": f"b/{name}"}}))
    assert (
        folder / "inputs" / stored_settings(folder).data.incurred.file
    ).read_text() == INCURRED.read_text()
    assert audit.verify(folder, rerun=True)[0]


def test_settings_as_written_are_those_that_ran(tmp_path):
    stored = built(tmp_path, "data: {paid: paid.csv}  # mine") / "inputs" / "review.yml"
    for added, words in (("", "# mine"), ("seed: 7\n", "seed: 7")):
        stored.write_bytes(stored.read_bytes() + added.encode())
        report.report(stored, tmp_path / "again", ())
        assert words in (tmp_path / "again" / "inputs" / "review.as-written.yml").read_text()


def test_output_where_no_folder_can_be_made(tmp_path):
    with pytest.raises(InputError, match="No folder can be made"), staged(tmp_path / "paid.csv" / "out"):
        pass


def test_init_prints_a_command_that_can_be_pasted():
    command = runoff("init", "İç 4").stdout.partition("with: ")[2]
    if os.name == "nt":
        assert command == 'runoff report "İç 4\\review.yml" -o "İç 4\\report"\n'
    else:
        assert shlex.split(command) == ["runoff", "report", "İç 4/review.yml", "-o", "İç 4/report"]


def test_escaped_emoji_and_very_long_words():
    assert yaml_text.parse(json.dumps({"title": "a 😀"}))[0] == {"title": "a 😀"}
    assert max(map(len, markup.markdown("W" * 150).split("\u200b"))) == 32


def stub(home, monkeypatch, code):
    """A Quarto that runs Python code, behind a launcher as the real one is."""
    (home / "source").mkdir()
    (home / "stub.py").write_text(f"import sys\nif '--version' in sys.argv: sys.exit(print('1.9.0'))\n{code}")
    launcher = home / ("stub.cmd" if os.name == "nt" else "stub")
    line = f'"{sys.executable}" "{home / "stub.py"}"'
    launcher.write_text(f"@{line} %*\n" if os.name == "nt" else f'#!/bin/sh\n{line} "$@"\n')
    launcher.chmod(0o755)
    monkeypatch.setenv("RUNOFF_QUARTO", os.curdir + os.sep + launcher.name)


@pytest.mark.parametrize(("code", "cause"), [("sys.exit('ERROR: no font')", "no font"), ("", "no file")])
def test_failing_quarto_gives_its_cause(tmp_path, monkeypatch, code, cause):
    stub(tmp_path, monkeypatch, code)
    with pytest.raises(quarto.BuildError, match=f"PDF: .*{cause}"):
        quarto.find().render(tmp_path, ["pdf"], 0)


WAITING = """
import os, pathlib, time
mark = pathlib.Path(__file__).with_name("pid")
if "typst" in sys.argv:
    mark.with_name("partial").write_text(str(os.getpid()))
    mark.with_name("partial").rename(mark)
    time.sleep(90)
while not mark.exists():
    time.sleep(0.05)
sys.exit("ERROR: no HTML")
"""


def waiting_stub(home):
    """The stub's process, if it still runs."""
    try:
        return [psutil.Process(int((home / "pid").read_text()))]
    except psutil.NoSuchProcess:
        return []


def test_failure_of_one_format_ends_the_other_and_its_children(tmp_path, monkeypatch):
    stub(tmp_path, monkeypatch, WAITING)
    with pytest.raises(quarto.BuildError, match="no HTML"):
        quarto.find().render(tmp_path, ["html", "pdf"], 0)
    assert not still_running(waiting_stub(tmp_path))


@posix_only
def test_sigterm_ends_quarto_and_its_children(tmp_path, monkeypatch):
    stub(tmp_path, monkeypatch, WAITING)
    code = (
        "import pathlib, runoff.cli as c, runoff.publish.quarto as q\n"
        "c.app = lambda **_: q.find().render(pathlib.Path.cwd(), ['pdf'], 0)\nc.main()"
    )
    with subprocess.Popen([sys.executable, "-c", code]) as process:
        while process.poll() is None and not (tmp_path / "pid").exists():
            time.sleep(0.05)
        process.terminate()
    assert process.returncode == 128 + signal.SIGTERM
    assert not still_running(waiting_stub(tmp_path))


@posix_only
def test_sigterm_in_a_notebook_leaves_nothing(tmp_path):
    command = [*RUNOFF, "report", "paid.csv", "-o", "out", "--to", "none"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert any("Running notebook" in line for line in process.stderr)
        time.sleep(1.5)
        process.terminate()
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 128 + signal.SIGTERM
    assert [path.name for path in tmp_path.iterdir()] == ["paid.csv"]


def test_terminal_shows_an_option_of_zero_and_no_control_character():
    assert "seed=0" in runoff("estimate", PAID, "--method", "bootstrap", "--set", "draws=100").stdout
    assert "\x1b" not in runoff("estimate", "a\x1b[31m.csv", status=2).stderr
