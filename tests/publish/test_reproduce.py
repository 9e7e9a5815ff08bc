import csv
import json
import re

import nbformat

from running import PAID, html_text, runoff


def rows(folder):
    with (folder / "ledger.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_ledger_alone_needs_no_quarto_and_a_report_joins_it(tmp_path):
    runoff("reproduce", "karadag2014", "-o", tmp_path, "--to", "none", RUNOFF_QUARTO="absent")
    assert [path.name for path in tmp_path.iterdir()] == ["ledger.csv"]
    first = rows(tmp_path)
    assert list(first[0]) == ["study", "table", "item", "printed", "computed", "verdict", "note", "cause"]

    runoff("reproduce", "yeldan2018", "-o", tmp_path, "--to", "html")
    study, both = tmp_path / "yeldan2018", rows(tmp_path)
    assert both == rows(study) + first
    index = (tmp_path / "index.html").read_text("utf-8")
    assert 'href="yeldan2018/report.html"' in index and re.search(f"<tfoot>.*>{len(both)}<", index)
    assert "runoff reproduce course" in index
    assert "9,077,294,437" in html_text(study) and "?@" not in html_text(study)
    assert sum(json.loads((study / "results.json").read_text("utf-8"))["verdicts"].values()) == len(
        rows(study)
    )
    assert "yeldan2018: All " in runoff("verify", tmp_path).stdout


def test_users_own_ledger_or_a_misspelt_parameter_is_refused(tmp_path):
    assert (
        "Did you mean 'paid'"
        in runoff("reproduce", "yeldan2018", "-o", tmp_path, "--set", f"payd={PAID}", status=2).stderr
    )
    (tmp_path / "ledger.csv").write_text("date,amount\n")
    assert "not made by runoff" in runoff("reproduce", "-o", tmp_path, "--to", "none", status=2).stderr
    assert (tmp_path / "ledger.csv").read_text() == "date,amount\n"


def test_a_ledger_of_release_0_1_keeps_its_rows_and_gains_causes(tmp_path):
    old = "study,table,item,printed,computed,verdict,note\nbarlas2010,t,i,1,2,differs,A note.\n"
    (tmp_path / "ledger.csv").write_text(old)
    runoff("reproduce", "yeldan2018", "-o", tmp_path, "--to", "none")
    assert list(rows(tmp_path)[-1].values()) == [*old.splitlines()[1].split(","), "unknown"]


def test_notebooks_are_valid_hold_no_quarto_marks_and_never_replace_a_students_work(tmp_path):
    runoff("notebooks", tmp_path)
    files = {path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("*/*.ipynb")}
    index = nbformat.read(tmp_path / "index.ipynb", 4).cells[0].source
    assert set(re.findall(r"\]\((.*?)\)", index)) == files and "yeldan2018/03_methods.ipynb" in files
    for name in files:
        notebook = nbformat.read(tmp_path / name, 4)
        nbformat.validate(notebook)
        prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        assert prose.startswith("# ") and not re.search(r"@(tbl|fig|sec)-|\{#|\{\.unn", prose), name

    mine, deleted = tmp_path / "yeldan2018/03_methods.ipynb", tmp_path / "barlas2010/03_trees.ipynb"
    mine.write_text("my answers")
    deleted.unlink()
    assert "Kept your yeldan2018/03_methods.ipynb" in runoff("notebooks", tmp_path).stdout
    assert mine.read_text() == "my answers" and deleted.exists()
    assert str(mine) in runoff("notebooks", mine, status=2).stderr


def test_a_shown_call_that_refuses_a_users_data_says_why_and_the_report_is_built(tmp_path):
    rows = {
        "paid": ["50,82,95,100", "66,96,108,", "0,90,,", "70,,,"],
        "incurred": ["85,96,99,100", "92,110,116,", "99,108,,", "105,,,"],
    }
    sets = []
    for name, cells in rows.items():
        lines = ["origin,12,24,36,48", *(f"{2021 + i},{row}" for i, row in enumerate(cells))]
        (tmp_path / f"{name}.csv").write_text("\n".join(lines))
        sets += ["--set", f"{name}={tmp_path / name}.csv"]
    runoff("reproduce", "yeldan2018", "-o", tmp_path / "out", "--to", "html", "--set", "refits=100", *sets)
    text = html_text(tmp_path / "out" / "yeldan2018")
    assert re.search("This call gives no result on these data: [^.]*takes logarithms", text)
    assert "Exercise" not in text and "?@" not in text and "NameError" not in text
