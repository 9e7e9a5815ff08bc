"""The manual's commands and examples run, its links lead somewhere, and its lists are whole.

`python tests/test_manual.py` writes docs/findings.md from the catalogue.
"""

import re
import shlex
import shutil
import tomllib

import duckdb
import numpy as np
import pandas as pd
import pytest

import runoff as ro
from running import runoff
from runoff.bundled import ROOT
from samples import mack_squares, simulated, yeldan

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
def test_python_examples_run(page, own_data):
    names = dict(own_data)
    for block in blocks(page, "python"):
        exec(block, names)
    assert any(value is not own_data.get(name) for name, value in names.items() if name[0] != "_")


@pytest.fixture
def own_data(tmp_path, monkeypatch):
    """The files and variables that the examples take a reader to have."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "data", tmp_path / "data")  # Windows lets few users make links
    rng, premium = np.random.default_rng(0), np.linspace(3e9, 7e9, 7)
    for name, t in {"paid": yeldan("paid"), "motor": simulated(6, 1), "home": simulated(6, 2)}.items():
        t.to_frame().to_csv(f"{name}.csv")
        table = pd.DataFrame({"origin": t.origins, "premium": premium[: len(t.origins)]})
        table.to_csv(f"{name}_premium.csv".removeprefix("paid_"), index=False)
    book = (
        yeldan("paid").to_frame().stack().dropna().rename("paid").reset_index().assign(company="a", line="b")
    )
    duckdb.from_df(book.astype({"origin": int})).write_parquet("book.parquet")
    loss = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 1800, 4000), "D")
    claims = pd.DataFrame(
        {"loss_date": loss, "paid_date": loss + pd.to_timedelta(rng.integers(0, 1800, 4000), "D")}
    )
    claims = claims.assign(vehicle=rng.choice(["car", "bus"], 4000), age=rng.integers(18, 80, 4000))
    claims["amount"] = rng.gamma(4, 100, 4000) * np.where(claims["vehicle"] == "bus", 3, 1)
    history = ro.Triangle.from_cumulative(mack_squares(rng, 5, 1)[0][0], origins=range(2010, 2015))
    return {
        **{name: yeldan(name) for name in ("paid", "incurred")},
        "reported_counts": yeldan("paid").with_values((yeldan("paid").values ** 0.5).round()),
        "claims": claims[claims["paid_date"] < "2025-01-01"],
        "histories": [history],
        "premium": premium,
        "ro": ro,
    }


def test_commands_of_the_readme_the_tutorial_and_the_how_to_pages_run(tmp_path):
    """They run without Quarto here; tests/publish renders."""
    shutil.copytree(ROOT / "data", tmp_path / "data")
    printed = {}
    for page in (*sorted(ROOT.glob("docs/how-to/*.md")), ROOT / "README.md", ROOT / "docs" / "tutorial.md"):
        for line in "".join(blocks(page, "sh")).splitlines():
            command, *arguments = shlex.split(line, comments=True)
            if command.endswith("runoff"):
                unrendered = ["--to", "none"] * (arguments[0] == "report")
                printed[arguments[0]] = runoff(*arguments, *unrendered, cwd=tmp_path).stdout
    assert "wkcomp" in printed["estimate"] and "for 2025-03-31" in printed["roll"]
    assert "match the manifest" in printed["verify"]
    for change in (
        "ppauto, paid, 2007, 12: (none) -> ",
        "date: 2007-02-15 -> 2008-02-15",
        "total, reserve: 145,",
    ):
        assert change in printed["diff"]
    assert "Versions: the same." in printed["diff"]


if __name__ == "__main__":
    FINDINGS.write_text(findings_page(), "utf-8")
