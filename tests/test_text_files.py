"""Text files have the same bytes on every system."""

import ast

from runoff.bundled import REPORTS, ROOT


def test_text_is_written_with_a_stated_encoding_and_line_ending():
    """Left to itself, Windows would use its code page and CRLF."""
    faults = []
    for path in [*(ROOT / "analysis").rglob("*.py"), *REPORTS.rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                named = {keyword.arg for keyword in node.keywords}
                needed = {"write_text": ["text", "encoding", "newline"], "read_text": ["encoding"]}
                if set(needed.get(node.func.attr, [])[len(node.args) :]) - named:
                    faults.append(f"{path.name}:{node.lineno}")
    assert faults == []
