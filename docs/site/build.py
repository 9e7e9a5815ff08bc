"""Build the manual as a site with search, in build/docs. A broken link stops the build.

The Markdown pages are written for a code host. They are copied, and their links are led to the copies.
"""

import os
import posixpath
import re
import shutil
import subprocess
import sys
import tempfile
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import api
import yaml

from runoff.publish import quarto

SITE = Path(__file__).resolve().parent
DOCS, ROOT = SITE.parent, SITE.parents[1]
OUTPUT = ROOT / "build" / "docs"
OUTSIDE_DOCS = {"README.md": "index.md", "CHANGELOG.md": "changelog.md", "data/README.md": "data.md"}
# Code is matched first, so that what looks like a link inside it is left alone.
CODE_OR_LINK = re.compile(r"(?s)```.*?```|`[^`\n]*`|\]\((?!\w+:|#)(?P<file>[^)#]+)(?P<anchor>#[^)]*)?\)")


def places() -> dict[Path, str]:
    """Where each page of the repository goes in the site."""
    found = {ROOT / name: place for name, place in OUTSIDE_DOCS.items()}
    for page in sorted(DOCS.rglob("*.md")):
        found[page] = page.relative_to(DOCS).as_posix().replace("README.md", "index.md")
    return found


def with_site_links(page: Path, place_of: dict[Path, str], folder: Path) -> str:
    """The page's text. Any other file that it links to is copied into `folder`."""

    def relink(match: re.Match[str]) -> str:
        if not match["file"]:
            return match[0]
        target = (page.parent / match["file"]).resolve()
        if not target.is_file():
            sys.exit(f"{page.relative_to(ROOT)} links to {match['file']}, which is not a file.")
        place = place_of.get(target) or attach(target, folder)
        relative = posixpath.relpath(place, posixpath.dirname(place_of[page]) or ".")
        return f"]({relative}{match['anchor'] or ''})"

    return CODE_OR_LINK.sub(relink, page.read_text("utf-8"))


def attach(file: Path, folder: Path) -> str:
    # A browser shows a .txt file, where it would download a .yml or .py one.
    ending = "" if file.suffix in (".png", ".svg", ".pdf") else ".txt"
    place = f"files/{file.relative_to(ROOT).as_posix().lstrip('.')}{ending}"
    (folder / place).parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(file, folder / place)
    return place


def write_page(path: Path, text: str) -> None:
    """Quarto takes a page's title from its front matter."""
    heading, _, body = text.partition("\n")
    body = re.sub(r"(?m)^(```\w+) .*", r"\1", body)  # Pandoc allows only the language after a fence
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"---\n{yaml.safe_dump({'title': heading.lstrip('# ')})}---\n{body}", "utf-8", newline="\n"
    )


def write_source(folder: Path) -> None:
    shutil.copytree(SITE, folder, ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    place_of = places()
    for page, place in place_of.items():
        write_page(folder / place, with_site_links(page, place_of, folder))
    for name, text in api.pages().items():
        write_page(folder / "api" / name, text)


def render(folder: Path) -> Path:
    program = quarto.find(print)
    command, environment = [program.command, "render", "--quiet"], os.environ | program.environment
    if subprocess.run(command, cwd=folder, env=environment).returncode:
        sys.exit("Quarto could not make the manual.")
    site = folder / "_site"
    index = (site / "search.json").read_text("utf-8")
    # For search-from-disk.html.
    (site / "search.json.js").write_text(f"window.searchIndex = {index};", "utf-8", newline="\n")
    return site


class Page(HTMLParser):
    """The addresses that a page refers to, and the anchors that it has."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.links: set[str] = set()
        self.anchors = {""}
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.links |= {value for name, value in attrs if value and name in ("href", "src")}
        self.anchors |= {value for name, value in attrs if value and name == "id"}


def broken_links(site: Path) -> list[str]:
    """Each link within the site to a file or an anchor that is not there."""
    pages = {path.resolve(): Page(path) for path in site.rglob("*.html")}
    broken = []
    for path, page in pages.items():
        for link in sorted(page.links):
            address = urlsplit(link)
            if address.scheme or address.netloc:
                continue
            target = (path.parent / unquote(address.path)).resolve() if address.path else path
            lacks_anchor = target in pages and unquote(address.fragment) not in pages[target].anchors
            if lacks_anchor or not target.exists():
                broken.append(f"{path.relative_to(site.resolve()).as_posix()}: {link}")
    return broken


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="runoff-docs-") as scratch:
        folder = Path(scratch, "source")
        write_source(folder)
        site = render(folder)
        broken = broken_links(site)
        if broken:
            sys.exit("\n".join(["These links lead nowhere:", *broken]))
        shutil.rmtree(OUTPUT, ignore_errors=True)
        shutil.copytree(site, OUTPUT, dirs_exist_ok=True)
    print("The manual is at build/docs/index.html.")


if __name__ == "__main__":
    main()
