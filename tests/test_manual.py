"""The manual's commands and examples run, its links lead somewhere, and its lists are whole.

`python tests/test_manual.py` writes docs/findings.md from the catalogue.
"""

import re
import shlex
import shutil
import tomllib

import pytest

from running import runoff
from runoff.bundled import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FINDINGS = ROOT / "docs" / "findings.md"


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def findings_page():
    lines = ["# Findings by code", ""]
    lines += ["A **note** says what was done. A **warning** says that the result may be wrong unless someone"]
    lines += ["looks. Codes are stable; the sentences may be reworded. Names in braces are filled in."]
    for file in sorted((ROOT / "analysis" / "runoff" / "words" / "en").glob("*.toml")):
        if findings := tomllib.loads(file.read_text("utf-8")).get("finding"):
            lines += [
                "",
                f"## {file.stem.replace('_', ' ').capitalize()}",
                "",
                "| code | says |",
                "| --- | --- |",
            ]
            plain = {code: re.sub(r"\{(\w+):[^}]*\}", r"{\1}", text) for code, text in findings.items()}
            lines += [f"| `{code}` | {' '.join(text.split())} |" for code, text in plain.items()]
    return "\n".join(lines) + "\n"


def test_every_finding_is_listed():
    assert FINDINGS.read_text("utf-8") == findings_page()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            heads = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", head).lower().replace(" ", "-") for head in heads]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert len(names) > 2


def test_commands_of_the_readme_and_the_tutorial_run(tmp_path):
    """They run without Quarto here; tests/publish renders."""
    shutil.copytree(ROOT / "data", tmp_path / "data")
    printed = {}
    for page in (ROOT / "README.md", ROOT / "docs" / "tutorial.md"):
        for line in "".join(blocks(page, "sh")).splitlines():
            command, *arguments = shlex.split(line, comments=True)
            if command.endswith("runoff"):
                unrendered = ["--to", "none"] * (arguments[0] == "report")
                printed[arguments[0]] = runoff(*arguments, *unrendered, cwd=tmp_path).stdout
    assert "5,891,402,460" in printed["estimate"]
    assert "match the manifest" in printed["verify"]
    for change in (
        "paid, 2016, 12: (none) -> 2,388,117,281",
        "date: 2016-02-15 -> 2017-02-15",
        "selected, reserve: 9,",
    ):
        assert change in printed["diff"]
    assert "Versions: the same." in printed["diff"]


if __name__ == "__main__":
    FINDINGS.write_text(findings_page(), "utf-8")
