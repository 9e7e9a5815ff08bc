"""A real report, from the settings to the pages, and the trail that it leaves."""

import json
import os
import shutil
import subprocess
import sys

import duckdb
import nbformat
import numpy as np
import pandas as pd
import pytest

from running import (
    CAN_RENDER,
    FORMATS,
    INCURRED,
    PAID,
    contents,
    html_text,
    needs_quarto,
    pdf_pages,
    posix_only,
    runoff,
)
from runoff.publish import manifest
from runoff.publish import report as publish

PAGES = ["report.html", "report.pdf"] if CAN_RENDER else []
TITLE = "A&B <b>*Motor*</b> {{< env HOME >}} $x$ #h(1) @fig-a `c` \\n"
REASON = "=1+1 <script>alert(1)</script> [a](b) ```{python} _d_ -- e"
SETTINGS = f"""
title: {json.dumps(TITLE)}
author: "#pagebreak()"
date: 2017-02-15
currency: $
draws: 1000
data: {{paid: paid.csv, incurred: incurred.csv, cumulative: true}}
judgement:
  - {{reason: {json.dumps(REASON)}, average: volume}}
commentary:
  summary: "# no -- heading... {{{{< include x.qmd >}}}}"
chapters: [mine.py]
"""
CHAPTER = """
# %% [markdown]
# # My own chapter
# %%
import os, pathlib
pathlib.Path(os.environ.get("MARK", os.devnull)).write_text("ran")
print("seven times six is", 7 * 6)
"""


def lay_out(folder):
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(PAID, folder / "paid.csv")
    shutil.copy(INCURRED, folder / "incurred.csv")
    (folder / "mine.py").write_text(CHAPTER)
    (folder / "review.yml").write_text(SETTINGS)
    return folder / "review.yml"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    home = tmp_path_factory.mktemp("review")
    done = runoff("report", lay_out(home), "-o", home / "report", "--to", FORMATS, cwd=home.parent)
    assert manifest.sha256(home / "report" / "manifest.json") in done.stdout
    assert "Running notebook" in done.stderr
    return home / "report"


@pytest.fixture
def copy(report, tmp_path):
    return shutil.copytree(report, tmp_path / "moved")


@needs_quarto
def test_first_page_and_html_give_the_reserve(report):
    pages, text = pdf_pages(report), html_text(report)
    for words in ("$ 5,891,402,460", "31 December 2016", "90% range", "$ millions", "Set a tail"):
        assert words in pages[0] and words in text
    assert any(page.startswith("Contents") for page in pages[1:3])
    assert "?@" not in text + "".join(pages)
    assert "open_review" not in "".join(pages) and "open_review" in (report / "report.html").read_text(
        "utf-8"
    )
    assert "seven times six is 42" in text and "My own chapter" in " ".join(pages)


@needs_quarto
def test_users_text_stays_text(report):
    pages, text = "".join(pdf_pages(report)).replace(" ", ""), html_text(report)
    for words in (TITLE, REASON, "#pagebreak()", "# no -- heading... {{< include x.qmd >}}"):
        assert words in text and words.replace(" ", "") in pages


def test_folder_holds_the_results_and_their_trail(report):
    results, recorded = json.loads((report / "results.json").read_text("utf-8")), manifest.read(report)
    assert results["selected"]["total"]["reserve"] == pytest.approx(5_891_402_460, abs=1)
    assert results["estimates"]["mack_incurred"]["total"]["std_error"] == pytest.approx(569_274_064, abs=1)
    assert results["left_out"]["cape_cod"] == ["premium"]
    assert {*PAGES, "results.xlsx", "inputs/paid.csv"} <= recorded["files"].keys()
    assert {"runoff", "python", "numpy", *["quarto"] * CAN_RENDER} <= recorded["versions"].keys()
    assert (recorded["seeds"], recorded["settings"]["title"]) == ({"seed": 0}, TITLE)
    assert not [name for name, data in contents(report).items() if str(report.parent).encode() in data]


@needs_quarto
@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_html_works_offline_without_errors(report):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        requests, faults = [], []
        page.route("http*://**", lambda route: route.abort())
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append("a dialog"), dialog.dismiss()))
        page.goto((report / "report.html").as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [(report / "report.html").as_uri()]
        assert faults == []
        assert page.title() == TITLE
        assert page.evaluate("document.images.length > 5 && [...document.images].every(i => i.naturalWidth)")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.locator("details").count() > 5 and page.locator("details[open]").count() == 0


def test_moved_folder_rebuilds_to_the_same_bytes_in_another_time_zone(copy):
    done = runoff("verify", copy, "--rerun", "--run-chapters", TZ="Pacific/Kiritimati", LANG="tr_TR.UTF-8")
    assert f"The same bytes: {', '.join([*PAGES, 'results.json', 'results.xlsx'])}." in done.stdout


def test_one_kernel_gives_the_same_bytes_as_two(report, tmp_path, monkeypatch):
    monkeypatch.setattr(publish, "_KERNELS", 1)
    publish.report(lay_out(tmp_path), tmp_path / "report", ())
    alone, shared = (manifest.read(folder)["files"] for folder in (tmp_path / "report", report))
    assert alone == {name: digest for name, digest in shared.items() if not name.startswith("report.")}


def test_rerun_catches_a_forged_result_and_runs_none_of_the_folders_code(copy, tmp_path):
    results, recorded = json.loads((copy / "results.json").read_text("utf-8")), manifest.read(copy)
    results["selected"]["total"]["reserve"] *= 1.00001
    (copy / "results.json").write_text(json.dumps(results))
    recorded["files"]["results.json"] = manifest.sha256(copy / "results.json")
    recorded["versions"]["numpy"] = "1.0"
    (copy / "manifest.json").write_text(json.dumps(recorded))
    runoff("verify", copy)
    done = runoff("verify", copy, "--rerun", status=1, MARK=str(tmp_path / "mark"))
    assert "selected, total, reserve" in done.stdout and "numpy: 1.0 ->" in done.stdout
    assert not (tmp_path / "mark").exists()


def test_verify_names_each_changed_missing_and_added_file(copy):
    (copy / "inputs" / "paid.csv").write_text("other")
    (copy / "results.xlsx").unlink()
    (copy / "notebooks" / "extra.txt").touch()
    lines = runoff("verify", copy, status=1).stdout.splitlines()
    assert lines[:3] == ["changed: inputs/paid.csv", "added: notebooks/extra.txt", "missing: results.xlsx"]


@pytest.mark.parametrize(
    "name", ["../outside.txt", "/outside.txt", "inputs/../../outside.txt", "C:\\outside"]
)
def test_manifest_cannot_point_outside_its_folder(copy, name):
    recorded = manifest.read(copy)
    recorded["files"][name] = "0" * 64
    (copy / "manifest.json").write_text(json.dumps(recorded))
    assert "outside its folder" in runoff("verify", copy, status=2).stderr


@posix_only
def test_link_to_an_outside_file_counts_as_changed(copy, report):
    (copy / "results.xlsx").unlink()
    (copy / "results.xlsx").symlink_to(report / "results.xlsx")
    assert manifest.differences(copy) == {"results.xlsx": "changed"}


def test_delivered_notebook_runs_again_by_itself(copy):
    notebook = nbformat.read(next((copy / "notebooks").glob("*_outlook.ipynb")), 4)
    nbformat.validate(notebook)
    code = "\n".join(cell.source for cell in notebook.cells) + "\nprint(round(line.selected.payments.sum()))"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=copy / "notebooks", env=os.environ, capture_output=True, text=True
    )
    assert done.stdout.endswith("5891402460\n"), done.stderr


def test_failing_chapter_shows_its_cause_and_log_and_leaves_the_report_whole(copy, tmp_path):
    settings, before = lay_out(tmp_path / "work"), contents(copy)
    settings.write_text(SETTINGS + "methods: []")
    settings.with_name("mine.py").write_text("# %%\n1 / 0\n")
    message = runoff(
        "report", settings, "-o", copy, "--to", FORMATS, status=3, TMPDIR=str(settings.parent)
    ).stderr
    assert "mine.py failed in cell 1: ZeroDivisionError" in message
    (log,) = settings.parent.glob("*.log")
    assert str(log) in message and "1 / 0" in log.read_text("utf-8")
    assert contents(copy) == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["moved", "work"]


def test_transactions_are_read_inside_the_notebooks_kernel(tmp_path):
    """DuckDB behaves otherwise under Jupyter, and so do worker processes."""
    rng = np.random.default_rng(0)
    loss = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 1800, 3000), "D")
    paid = loss + pd.to_timedelta(rng.exponential(400, 3000).astype(int), "D")
    rows = pd.DataFrame({"loss_date": loss, "paid_date": paid, "line": ["a", "b"] * 1500, "amount": 100})
    rows = rows[rows["paid_date"] < "2025"]
    duckdb.from_df(rows).write_parquet(str(tmp_path / "rows.parquet"))
    (tmp_path / "review.yml").write_text(
        "data: {transactions: rows.parquet, by: line, valuation: 2024-12-31}\nportfolio: {workers: 2}"
    )
    runoff("report", "review.yml", "-o", "report", "--to", "none", cwd=tmp_path)
    assert json.loads((tmp_path / "report" / "results.json").read_text("utf-8"))["total"][
        "latest"
    ] == 100 * len(rows)
