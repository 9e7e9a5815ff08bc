"""The course runs on every line of its company, in an earlier year, and on a reader's own table."""

import re
import warnings

import pandas as pd
import pytest
from runoff.studies.course.company import FILE, load_company

import runoff as ro
from chapters import captured, run_study
from runoff.publish import notebooks
from runoff.studies.chapter_files import chapter_files


def test_every_cell_runs_and_the_prose_cites_only_what_is_there():
    """The cells that work by hand assert that they agree with the library."""
    with warnings.catch_warnings(action="error"), captured() as shown:
        for file in chapter_files("course"):
            names, cells = {}, notebooks.load(file).cells
            for cell in cells:
                if cell.cell_type == "code":
                    exec(cell.source, names)
                else:
                    shown.append(cell.source)
            solutions = sum("solution" in cell.metadata.tags for cell in cells)
            assert solutions in (2, 3) or file.stem == "00_about", file.name
    text = "\n".join(shown).replace("\\", "")
    names = re.findall(r"\{#((?:tbl|fig|sec)-[\w-]*\w)", text)
    assert len(names) == len(set(names))
    assert set(re.findall(r"@((?:tbl|fig|sec)-[\w-]*\w)", text)) <= set(names)
    assert "a further **14,895**" in text and not re.search(r"\bnan\b", text)


def test_the_outcome_is_what_the_table_shows_was_paid_later():
    rows = pd.read_csv(FILE).query("line == 'wkcomp'").set_index(["accident_year", "calendar_year"])["paid"]
    later = sum(rows[origin, origin + 7] - rows[origin, 2005] for origin in range(1998, 2006))
    line = load_company(line="wkcomp", year=2005).line
    assert (line.paid.shape, line.outcome) == ((8, 8), later)


def test_another_line_and_year(tmp_path):
    text, results = run_study("course", tmp_path, line="prodliab", year=2006)
    assert "product liability" in text and not re.search(r"\bnan\b", text)
    assert results["chain_ladder"]["details"]["valuation"] == "2006-12-31"


def test_a_readers_table_has_no_outcome_to_speak_of(tmp_path):
    own = pd.read_csv(FILE).query("line == 'ppauto' and calendar_year <= 2007").assign(line="motor")
    own.to_csv(tmp_path / "own.csv", index=False)
    text, results = run_study("course", tmp_path, book=str(tmp_path / "own.csv"))
    assert results["outcome"] is None
    assert not re.search(r"Grinnell|dollars|[wW]hat happened|\bnan\b", text)


def test_a_table_without_a_column_is_refused_by_name(tmp_path):
    pd.read_csv(FILE).drop(columns="premium").to_csv(tmp_path / "own.csv", index=False)
    with pytest.raises(ro.InputError, match="no column for premium"):
        load_company(str(tmp_path / "own.csv"))
