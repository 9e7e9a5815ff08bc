"""What a notebook writes its chapter with.

Each call shows something that reads well in Jupyter, and carries the Quarto source for it, which
`runoff.publish.document` gathers into the report.
"""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib as mpl
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from runoff.findings import Finding
from runoff.language import catalogue, fill, say, write
from runoff.present import charts, markup
from runoff.present.tables import Formats, Table

# Jupyter lacks the report's style sheet, and a table's note may speak of what is bold or struck out.
_JUPYTER_STYLE = (
    "<style>div.runoff table tr > :not(.number) {text-align: left} .runoff .bold {font-weight: 700} "
    ".runoff .faint {font-style: italic} .runoff .out {text-decoration: line-through}</style>"
)


class Page:
    """A chapter in one language. Making one puts the report's chart style in force."""

    def __init__(self, lang: str = "en") -> None:
        self.lang = lang
        mpl.rcdefaults()  # a user's own settings must not change the report's bytes
        mpl.rcParams.update(charts.STYLE)

    def words(self, key: str, /, **values: object) -> str:
        """The catalogue's words as plain text, for a caption or a label."""
        return say(key, self.lang, **values)

    def text(self, template: str, /, **values: object) -> None:
        """A Markdown paragraph. The values are written for the language, and stay text."""
        source = fill(template, values, self.lang, markup.markdown)
        _show(source, {"text/markdown": markup.for_jupyter(source, self.lang)})

    def say(self, key: str, /, **values: object) -> None:
        """A paragraph from the catalogue."""
        self.text(catalogue(self.lang)[key], **values)

    def heading(self, key: str, /, level: int = 1, **values: object) -> None:
        self.text("#" * level + " " + catalogue(self.lang)[key], **values)

    def new_page(self) -> None:
        """What follows starts a page of the PDF."""
        _show(markup.raw(typst_source="#pagebreak(weak: true)"), {"text/plain": ""})

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        formats: Formats = ",.0f",
        *,
        note: str = "",
        **look: Any,
    ) -> None:
        """A numbered table, which prose can cite as ``@tbl-name``.

        The index gives the row heads, unless it is pandas' default. `formats` is one format for all
        numbers, or one by column. ``total=True`` sets the last row off as a total. ``missing`` is the
        text for an unknown value. ``heat`` (from -1 to 1) and ``styles`` ("out", "faint" or "bold")
        have the frame's shape. `caption` and `note` are plain text.
        """
        table = Table.of(frame, formats, self.lang, **look)
        html = table.html() + (f'<p class="remark">{markup.html(note)}</p>' if note else "")
        typst = table.typst(note)
        source = f"::: {{#tbl-{name}}}\n\n{markup.raw(html, typst)}\n\n{markup.markdown(caption)}\n\n:::"
        title = markup.html(f"{self.words('label.table')} “{name.replace('-', ' ')}”. {caption}")
        _show(source, {"text/html": f'{_JUPYTER_STYLE}<div class="runoff"><p><b>{title}</b></p>{html}</div>'})

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """A numbered figure, which prose can cite as ``@fig-name``."""
        source = f"![{markup.markdown(caption)}](figures/{name}.svg){{#fig-{name} width=100%}}"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            _show(source, {"image/svg+xml": charts.svg(figure, self.lang)}, figure=name)
        title = f"{self.words('label.figure')} “{name.replace('-', ' ')}”. {caption}"
        _show("", {"text/html": f"<p><b>{markup.html(title)}</b></p>"})

    def facts(self, facts: Sequence[tuple[str, str, str]]) -> None:
        """The few figures that answer the question, side by side: a label, a value and a remark each."""
        tiles = "".join(
            "<div><span>{}</span><b>{}</b><span>{}</span></div>".format(*map(markup.html, f)) for f in facts
        )
        html = f'<div class="facts">{tiles}</div>'
        typst = ", ".join("({}, {}, {})".format(*map(markup.typst, fact)) for fact in facts)
        plain = "\n".join("- {}: **{}** {}".format(*map(markup.markdown, fact)) for fact in facts)
        _show(markup.raw(html, f"#facts({typst})"), {"text/markdown": markup.for_jupyter(plain, self.lang)})

    def signatures(self, rows: Sequence[Sequence[tuple[str, str]]]) -> None:
        """Rows of three lines to write on, each with its label and anything that is already filled in."""
        lines = [line for row in rows for line in row]
        fields = "".join("<p>{1}&nbsp;<span>{0}</span></p>".format(*map(markup.html, line)) for line in lines)
        html = f'<div class="signatures">{fields}</div>'
        typst = ", ".join("({}, {})".format(*map(markup.typst, line)) for line in lines)
        _show(markup.raw(html, f"#signatures({typst})"), {"text/html": html})

    def findings(self, findings: Iterable[Finding]) -> None:
        """Each finding once, warnings first."""
        said = dict.fromkeys((f.severity, write(f.phrase, lang=self.lang)) for f in findings)
        items = [
            (kind, self.words(f"label.{kind}"), text)
            for kind, text in sorted(said, key=lambda s: s[0] == "note")
        ]
        if not items:
            return
        html = "".join(
            f'<p class="finding {k}"><b>{markup.html(label)}</b> {markup.html(text)}</p>'
            for k, label, text in items
        )
        typst = "\n".join("#finding({}, {}, {})".format(*map(markup.typst, item)) for item in items)
        _show(markup.raw(html, typst), {"text/html": html})


def _show(source: str, jupyter: dict[str, str], **metadata: str) -> None:
    display({markup.QUARTO: source, **jupyter}, raw=True, metadata=metadata)
