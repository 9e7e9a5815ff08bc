"""The manual's site, up to the point where Quarto takes over, and the check that follows it."""

import importlib
import re

import pytest

import runoff
from runoff.bundled import ROOT
from runoff.classes import credibility
from runoff.review import calibration

SITE = ROOT / "docs" / "site"


@pytest.fixture(scope="module")
def build():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(SITE)
        yield importlib.import_module("build")


@pytest.fixture(scope="module")
def source(build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site") / "source"
    build.write_source(folder)
    return folder


def test_the_sidebar_lists_every_page_once(source):
    listed = re.findall(r"[\w/-]*\w\.md", (SITE / "_quarto.yml").read_text("utf-8"))
    assert sorted(listed) == sorted(page.relative_to(source).as_posix() for page in source.rglob("*.md"))


def test_the_reference_has_every_public_name(source):
    text = "".join(page.read_text("utf-8") for page in source.glob("api/*.md"))
    names = {name for module in (runoff, credibility, calibration) for name in module.__all__}
    assert names - set(re.findall(r"(?m)^## (\w+)", text)) == set()
    assert "**`tail_sigma`, `tail_std_error`** : float\n:   σ and se(f) of the tail." in text


def test_links_out_of_the_docs_folder_lead_to_copies(source):
    tutorial = (source / "tutorial.md").read_text("utf-8")
    assert "](data.md)" in tutorial and "](files/data/company/2006.yml.txt)" in tutorial
    copy = source / "files/data/company/2006.yml.txt"
    assert copy.read_bytes() == (ROOT / "data/company/2006.yml").read_bytes()


def test_a_missing_file_or_anchor_is_a_broken_link(build, tmp_path):
    links = ["b.html#here", "#top", "https://example.org/x", "b.html#gone", "c.html"]
    anchors = "".join(f'<a href="{link}"></a>' for link in links)
    (tmp_path / "a.html").write_text(f'<p id="top">{anchors}<img src="d.png">', "utf-8")
    (tmp_path / "b.html").write_text('<h2 id="here"></h2>', "utf-8")
    assert build.broken_links(tmp_path) == ["a.html: b.html#gone", "a.html: c.html", "a.html: d.png"]
