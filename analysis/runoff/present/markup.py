"""Plain text, made safe for each language that a report is written in.

Users' titles, labels and reasons pass through one of these, so that they can start no markup,
formula, cross-reference or Quarto shortcode.
"""

import re

QUARTO = "text/x-quarto"  # the kind of cell output that holds a page's source for the report
_INVISIBLE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+")
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")


def one_line(text: object) -> str:
    return _INVISIBLE.sub(" ", str(text)).strip()


def _breakable(text: str) -> str:
    return re.sub(r"\S{32}(?=\S)", "\\g<0>\u200b", text)


def markdown(text: object) -> str:
    """A word longer than a line gets places to break, or it would run off the page."""
    broken = re.sub(r"\S{65,}", lambda word: _breakable(word[0]), one_line(text))
    # Typst would join two hyphens into a dash and three dots into one sign; a comment parts them.
    return re.sub(r"(\\[-.])(?=\\[-.?])", r"\1`/**/`{=typst}", _PUNCTUATION.sub(r"\\\g<0>", broken))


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
