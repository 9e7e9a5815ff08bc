import re
import warnings
from unittest.mock import Mock

import pytest

from chapters import run_study
from runoff.present import markup
from runoff.publish import notebooks
from runoff.studies.chapter import show_comparison
from runoff.studies.chapter_files import chapter_files
from runoff.studies.ledger import STUDIES, printed


@pytest.mark.parametrize(
    ("study", "table", "row", "expected"),
    [
        ("yeldan2018", "table_6_4", "ECLR, incurred", ["1,183,880,812", "1,386,910,290", "1,183,880,815"]),
        ("barlas2010", "table_5_12", "2006", ["0.597", "0.008"]),
        ("arslan_altas", "table_3", ("ODP", "computed"), ["36.00", "36.00", "36.30", "24,169.81"]),
        ("arslan_altas", "table_3", ("ODP", "corrected"), ["", "", "", "3,814.30"]),
        ("karatas2021", "tables_5_47", ("Chain ladder", "Line 1"), ["0.00047554"] * 2 + ["", "19", "18.03"]),
    ],
)
def test_a_comparison_shows_our_figure_with_and_without_a_correction(study, table, row, expected):
    page = Mock()
    show_comparison(page, "name", printed(study, table), "Caption")
    assert page.table.call_args.args[1].loc[row].tolist()[: len(expected)] == expected


@pytest.mark.parametrize("study", STUDIES)
def test_the_chapters_run_and_cite_only_what_is_there(study, tmp_path):
    with warnings.catch_warnings(action="error"):  # in Jupyter, a warning would stand in the prose
        text, results = run_study(study, tmp_path, True, **{"refits": 100} if study == "yeldan2018" else {})
    names = re.findall(r"\{#((?:tbl|fig|sec)-[\w-]*\w)", text)
    assert len(names) == len(set(names))
    assert set(re.findall(r"@((?:tbl|fig|sec)-[\w-]*\w)", text)) <= set(names)
    assert not re.search(r"@(tbl|fig|sec)-|\{#", markup.for_jupyter(re.sub(r".*\{#(tbl|fig)-.*", "", text)))
    assert results and not re.search(r"\bnan\b", text)


@pytest.mark.parametrize("study", STUDIES)
def test_every_chapter_but_the_first_and_last_is_a_lesson(study):
    for file in chapter_files(study, on_other_data=True)[1:-1]:
        cells = notebooks.load(file).cells
        shown = "\n".join(cell.source for cell in cells if "show" in cell.metadata.tags)
        assert re.search(r"\b(ro|credibility)\.[\w.]+[(,]", shown), file.name
        assert sum("solution" in cell.metadata.tags for cell in cells) in (2, 3), file.name
        assert "## References" in cells[-1].source, file.name
