"""Join executed notebooks into the one document that Quarto renders."""

from __future__ import annotations

import base64
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from runoff.bundled import REPORTS, ROOT
from runoff.language import say
from runoff.present import markup
from runoff.publish import lesson

if TYPE_CHECKING:
    from nbformat import NotebookNode

_IMAGES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpg"}


@dataclass(frozen=True)
class Cover:
    """What stands above the first chapter. All of it is plain text."""

    title: str
    subtitle: str = ""
    lang: str = "en"


def write(source: Path, cover: Cover, chapters: Sequence[NotebookNode]) -> None:
    """Lay out Quarto's working folder. The contents follow the first chapter, which is the answer."""
    shutil.copytree(REPORTS / "style", source, copy_function=shutil.copyfile)
    source.chmod(0o755)
    shutil.copyfile(ROOT / "_quarto.yml", source / "_quarto.yml")
    (source / "figures").mkdir()
    contents = say("label.contents", cover.lang)
    names = {
        "fig-title": "label.figure",
        "tbl-title": "label.table",
        "fig-prefix": "label.figure",
        "tbl-prefix": "label.table",
    }
    crossref = {option: say(key, cover.lang) for option, key in names.items()}
    front = {"lang": cover.lang, "toc-title": contents, "crossref": crossref}
    titled = ", ".join(map(markup.typst, (cover.title, cover.subtitle, say("label.continued", cover.lang))))
    title = markup.raw(
        f'<header><p class="title">{markup.html(cover.title)}</p>'
        f"<p>{markup.html(cover.subtitle)}</p></header>",
        f"#show: titled.with({titled})",
    )
    parts = [_chapter(notebook, source / "figures", cover.lang) for notebook in chapters]
    parts.insert(1, markup.raw(typst_source=f"#contents({markup.typst(contents)})"))
    text = "\n\n".join([f"---\n{yaml.safe_dump(front, allow_unicode=True)}---", title, *parts])
    (source / "report.qmd").write_text(text + "\n", "utf-8", newline="\n")


def name_page(html: Path, cover: Cover) -> None:
    """Give the browser's tab the title, which Quarto would have searched for shortcodes."""
    text = html.read_text("utf-8")
    html.write_text(
        re.sub("<title>.*?</title>", lambda _: f"<title>{markup.html(cover.title)}</title>", text, count=1),
        "utf-8",
        newline="\n",
    )


def _chapter(notebook: NotebookNode, figures: Path, lang: str) -> str:
    blocks, code = [], []
    for cell in notebook.cells:
        if lesson.is_for_the_screen(cell):
            render = partial(_output, figures=figures)
            blocks.append(lesson.quarto_source(cell, _inert(cell.source), render, lang))
        elif cell.cell_type == "markdown":
            blocks.append(_inert(cell.source))
        elif cell.cell_type == "code":
            code.append(cell.source)
            blocks += filter(None, (_output(output, figures) for output in cell.outputs))
    if blocks and code:
        listing = markup.html("\n\n".join(code), keep_lines=True)
        blocks.append(
            markup.raw(f"<details><summary>{say('label.code', lang)}</summary><pre>{listing}</pre></details>")
        )
    return "\n\n".join(blocks)


def _output(output: NotebookNode, figures: Path) -> str:
    """One output: a `Page`'s own source, or the best that both formats can show of a user's."""
    data = output.get("data", {"text/plain": output.get("text", "")})
    picture = ""
    if kind := next((kind for kind in _IMAGES if kind in data), None):
        name = output.metadata.get("figure") or f"output-{len(list(figures.iterdir()))}"
        file = figures / f"{Path(name).name}.{_IMAGES[kind]}"
        file.write_bytes(data[kind].encode() if kind == "image/svg+xml" else base64.b64decode(data[kind]))
        picture = f"![](figures/{file.name})"
    if markup.QUARTO in data or picture:
        return str(data.get(markup.QUARTO, picture))
    if "text/markdown" in data:
        return _inert(data["text/markdown"])
    text = data.get("text/plain", "").rstrip()
    if table := re.search(r"<table.*</table>", data.get("text/html", ""), re.DOTALL):
        html = '<div class="scroll">' + " ".join(table[0].replace("{{", "&#123;&#123;").split()) + "</div>"
    else:
        html = f"<pre>{markup.html(text, keep_lines=True)}</pre>"
    lines = "".join(markup.typst(line.replace(" ", "\u2423")) + "," for line in text.splitlines())
    return markup.raw(html, f"#printed({lines})") if text else ""


def _inert(text: str) -> str:
    """A notebook's own Markdown stays Markdown, but starts no shortcode, code cell or front matter."""
    text = re.sub(r"(?m)^(\s*`{3,})\s*\{+([a-zA-Z]\w*).*$", r"\1\2", text.replace("{{<", "\\{\\{\\<"))
    return re.sub(r"(?m)(^|\n\n)---\s*$", r"\1***", text)
