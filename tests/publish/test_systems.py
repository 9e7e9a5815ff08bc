"""What differs between Windows, macOS and Linux makes no difference to a report."""

import json
import os
import sys
from pathlib import Path

import pytest

from running import contents, needs_quarto, runoff
from runoff.cli.console import command_line
from runoff.publish import kernel, notebooks, quarto


def test_example_builds_anywhere_with_one_line_ending(tmp_path):
    done = runoff("example", "-o", "şirket 1", "--to", "none", cwd=tmp_path)
    folder = Path("şirket 1", "2007")
    assert command_line("verify", folder, "--rerun") in done.stdout
    assert "Warning" not in done.stderr
    assert "match the manifest" in runoff("verify", folder, cwd=tmp_path).stdout
    files = contents(tmp_path / folder)
    assert len(json.loads(files["results.json"])["segments"]) == 5
    assert files["inputs/previous/results.json"] == contents(tmp_path / "şirket 1" / "2006")["results.json"]
    assert [name for name, data in files.items() if b"\r\n" in data and not name.endswith(".xlsx")] == []


def test_redirected_output_is_utf_8_whatever_the_locale(tmp_path):
    (tmp_path / "book.csv").write_text(
        "line,origin,age,paid\n"
        + "".join(f"İş→,{2020 + i},{12 * j},{100 * j}\n" for i in range(3) for j in range(1, 4 - i)),
        "utf-8",
    )
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}
    flags = ["--by", "line", "--cumulative", "--method", "chain_ladder"]
    assert "İş→" in runoff("estimate", "book.csv", *flags, cwd=tmp_path, **ascii_locale).stdout


@pytest.mark.parametrize(
    ("system", "path", "written"),
    [
        ("win32", r"C:\q4\İç.yml", r"C:\q4\İç.yml"),
        ("win32", r"C:\My files\q4", r'"C:\My files\q4"'),
        ("win32", "R&D", '"R&D"'),
        ("win32", "a,b's", '"a,b\'s"'),
        ("darwin", "My files/q4", "'My files/q4'"),
    ],
)
def test_suggested_command_is_quoted_for_the_system(monkeypatch, system, path, written):
    monkeypatch.setattr(sys, "platform", system)
    assert command_line("verify", path) == f"runoff verify {written}"


def test_fetched_quarto_is_found_in_the_layout_of_the_windows_package(tmp_path):
    """The layout is that of conda-forge's recipes for Quarto 1.9.38 and its parts."""
    programs = ["quarto.cmd", "deno.exe", "pandoc.exe", "esbuild.exe", "typst.exe", "sass.exe"]
    files = [tmp_path / "Library" / "bin" / name for name in programs]
    files += [tmp_path / "Library" / "lib" / "deno_dom.dll", tmp_path / "Library" / "share" / "quarto"]
    for file in files:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    found = quarto.in_conda_prefix(tmp_path, "win32")
    parts = [path for name, path in found.environment.items() if name != "PATH"]
    assert sorted([found.command, *parts]) == sorted(map(str, files))
    assert found.environment["PATH"].split(os.pathsep)[0] == str(files[0].parent)


def test_kernel_that_does_not_start_is_a_message(tmp_path, monkeypatch):
    monkeypatch.setitem(kernel._ENVIRONMENT, "PYTHONHASHSEED", "no number")
    with kernel.started(tmp_path) as running, pytest.raises(quarto.BuildError, match="did not start"):
        notebooks.call(running, "pass")


@needs_quarto
def test_doctor_passes_a_whole_installation():
    quarto.find()
    assert runoff("doctor").stdout.endswith("Ready to build reports.\n")
