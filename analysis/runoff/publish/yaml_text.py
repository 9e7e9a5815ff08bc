"""YAML as people mean it, with the line of every key.

Only true, false, null and plain decimal numbers are anything but text. So ``no`` is not false,
``010`` is not eight, ``1e6`` is a number, and a key that is given twice is an error. A number
remembers how it was typed, so that a label such as ``1.10`` stays that where text is wanted.
"""

import re
from collections.abc import Iterator
from typing import Any

from runoff.findings import Finding, InputError, warning

Place = tuple[str | int, ...]
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_NUMBER = re.compile(r"[-+]?((0|[1-9]\d{0,99})(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_COMMENT = re.compile(r"(?P<gap>[ \t]+)(?P<lost>#.*)")
_MOST_VALUES = 100_000
_PROSE = ("reason", "title", "purpose", "author", "commentary")


class _Typed:
    """A number whose text is not the one that Python would give it."""

    text: str

    def __str__(self) -> str:
        return self.text


class _TypedFloat(_Typed, float):
    pass


class _TypedInt(_Typed, int):
    pass


class CutShort(str):
    """Prose that a # ends, as in ``reason: Claim #4711 was settled``, with the warning that says so."""

    finding: Finding


def _as_prose(value: Any, place: Place, line: int, comment: re.Match[str] | None) -> Any:
    """A comment that is set off as is usual, by two spaces before its # and one after, is taken for one."""
    if value is None or comment is None or not set(place) & set(_PROSE):
        return value
    if len(comment["gap"]) > 1 and not comment["lost"][1:2].strip():
        return value
    marked = CutShort(value)
    marked.finding = warning(
        "text_cut_short", line=line, key=str(place[-1]), lost=comment["lost"].strip()[:80]
    )
    return marked


def _as_typed(text: str) -> Any:
    value = scalar(text)
    if type(value) not in (int, float) or str(value) == text:
        return value
    typed = _TypedInt(value) if isinstance(value, int) else _TypedFloat(value)
    typed.text = text
    return typed


def scalar(text: str) -> Any:
    if _NUMBER.fullmatch(text):
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    return _WORDS.get(text.lower(), text)


def parse(text: str) -> tuple[Any, dict[Place, int]]:
    """The content, and the line at which each place in it starts."""
    import yaml

    lines: dict[Place, int] = {}

    def convert(node: yaml.Node | None, place: Place) -> Any:
        if node is None:
            return None
        lines.setdefault(place, node.start_mark.line + 1)
        if len(lines) > _MOST_VALUES or len(place) > 20:
            raise InputError("yaml_too_large")
        if isinstance(node, yaml.ScalarNode):
            # JSON, which is YAML too, writes an emoji as two escapes.
            joined = node.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            if node.style:
                return joined
            comment = _COMMENT.match(text, node.end_mark.index)
            return _as_prose(_as_typed(joined), place, node.end_mark.line + 1, comment)
        if isinstance(node, yaml.SequenceNode):
            return [convert(item, (*place, i)) for i, item in enumerate(node.value)]
        mapping = {}
        for key, value in node.value:
            name, line = str(key.value), key.start_mark.line + 1
            if name in mapping:
                raise InputError("yaml_key_twice", key=name, line=line, first=lines[*place, name])
            lines[*place, name] = line
            mapping[name] = convert(value, (*place, name))
        return mapping

    try:
        return convert(yaml.compose(text, yaml.SafeLoader), ()), lines
    except RecursionError:
        raise InputError("yaml_too_large") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
        raise InputError(
            "yaml_broken", line=line, problem=getattr(error, "problem", None) or getattr(error, "reason", "")
        ) from None


def texts_cut_short(content: Any, place: Place = ()) -> Iterator[tuple[Place, CutShort]]:
    """Each piece of prose in some content that a # has ended."""
    if isinstance(content, CutShort):
        yield place, content
    elif isinstance(content, dict | list):
        for key, value in content.items() if isinstance(content, dict) else enumerate(content):
            yield from texts_cut_short(value, (*place, key))


def dump(content: Any) -> str:
    """Text that `parse` reads back as the same content."""
    import yaml

    class Dumper(yaml.SafeDumper):
        def ignore_aliases(self, data: Any) -> bool:
            return True

    def text(dumper: yaml.SafeDumper, value: str) -> yaml.Node:
        return dumper.represent_scalar(
            "tag:yaml.org,2002:str", value, None if scalar(value) is value else '"'
        )

    def number(dumper: yaml.SafeDumper, value: _Typed) -> yaml.Node:
        # Under the tag that YAML would give the bare text, it is written without quotes.
        return dumper.represent_scalar(dumper.resolve(yaml.ScalarNode, value.text, (True, False)), value.text)

    Dumper.add_representer(str, text)
    Dumper.add_representer(CutShort, lambda dumper, value: text(dumper, str(value)))
    Dumper.add_multi_representer(_Typed, number)
    return yaml.dump(content, Dumper=Dumper, allow_unicode=True, sort_keys=False)


def assignments(texts: list[str]) -> dict[str, Any]:
    """The values of ``--set KEY=VALUE``. A list or a mapping is written in YAML's brackets."""
    options = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals and value):
            raise InputError("set_form", text=text)
        if key in options:
            raise InputError("set_twice", key=key)
        try:
            options[key] = parse(value)[0] if value[0] in "[{" else scalar(value)
        except InputError as error:
            raise error.at(f"--set {key}") from None
    return options
