import csv
import json

from running import PAID, html_text, runoff


def rows(folder):
    with (folder / "ledger.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_ledger_alone_needs_no_quarto_and_a_report_joins_it(tmp_path):
    runoff("reproduce", "karadag2014", "-o", tmp_path, "--to", "none", RUNOFF_QUARTO="absent")
    assert [path.name for path in tmp_path.iterdir()] == ["ledger.csv"]
    first = rows(tmp_path)
    assert list(first[0]) == ["study", "table", "item", "printed", "computed", "verdict", "note"]

    runoff("reproduce", "yeldan2018", "-o", tmp_path, "--to", "html")
    study, both = tmp_path / "yeldan2018", rows(tmp_path)
    assert both == rows(study) + first
    index = (tmp_path / "index.html").read_text("utf-8")
    assert 'href="yeldan2018/report.html"' in index and f">{len(both)}</td></tr></tfoot>" in index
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
