"""Plain text, made safe for each language that a report is written in.

Users' titles, labels and reasons pass through one of these, so that they can start no markup,
formula, cross-reference or Quarto shortcode.
"""

import re

from runoff.language import say

QUARTO = "text/x-quarto"  # the kind of cell output that holds a page's source for the report
_INVISIBLE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+")
_PARTED = "`/**/`{=typst}"
_REFERRED = {"tbl": "label.table", "fig": "label.figure", "sec": "lesson.section"}
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")


def one_line(text: object) -> str:
    return _INVISIBLE.sub(" ", str(text)).strip()


def _breakable(text: str) -> str:
    return re.sub(r"\S{32}(?=\S)", "\\g<0>\u200b", text)


def markdown(text: object) -> str:
    """A word longer than a line gets places to break, or it would run off the page."""
    broken = re.sub(r"\S{65,}", lambda word: _breakable(word[0]), one_line(text))
    # Typst would join two hyphens into a dash and three dots into one sign; a comment parts them.
    return re.sub(r"(\\[-.])(?=\\[-.?])", rf"\1{_PARTED}", _PUNCTUATION.sub(r"\\\g<0>", broken))


def for_jupyter(source: str, lang: str = "en") -> str:
    """Quarto's Markdown as Jupyter can show it. Jupyter numbers nothing, so references go by name.

    >>> for_jupyter("## One year {#sec-one-year}"), for_jupyter("See @tbl-link-ratios.")
    ('## One year', 'See Table “link ratios”.')
    """

    def named(found: re.Match[str]) -> str:
        return f"{say(_REFERRED[found[1]], lang)} “{found[2].replace('-', ' ')}”"

    plain = re.sub(r"(?m)^(#+ .*?) *(?<!\\)\{[#.][^}]*\}$", r"\1", source.replace(_PARTED, ""))
    return re.sub(r"(?<!\\)@(tbl|fig|sec)-([\w-]*\w)", named, plain)


def html(text: object, *, keep_lines: bool = False) -> str:
    text = str(text) if keep_lines else one_line(text)
    return re.sub(r"[&<>\"'{}`$@\\\n\r]", lambda found: f"&#{ord(found[0])};", text)


def typst(text: object) -> str:
    """A Typst string. A very long word gets places to break, or it would overprint its neighbour."""
    line = one_line(text)
    broken = line if re.fullmatch("[0-9a-f]{64}", line) else _breakable(line)  # a hash must copy whole
    return '"' + re.sub(r'["\\{}`<>$@]', lambda found: f"\\u{{{ord(found[0]):x}}}", broken) + '"'


def raw(html_source: str = "", typst_source: str = "") -> str:
    """Quarto blocks that each reach one format."""
    blocks = {"html": html_source, "typst": typst_source}
    return "\n\n".join(f"```{{={kind}}}\n{source}\n```" for kind, source in blocks.items() if source)
