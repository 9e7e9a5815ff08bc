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
            return joined if node.style else _as_typed(joined)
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


def cut_short(text: str) -> list[Finding]:
    """A warning for each piece of prose that a # ends, as in ``reason: Claim #4711 was settled``.

    A comment that is set off as is usual, by two spaces before its # and one after, is taken for one.
    The text must be one that `parse` accepts.
    """
    import yaml

    def walk(node: yaml.Node | None, keys: tuple[str, ...]) -> Iterator[Finding]:
        if isinstance(node, yaml.MappingNode):
            for key, value in node.value:
                yield from walk(value, (*keys, str(key.value)))
        elif isinstance(node, yaml.SequenceNode):
            for item in node.value:
                yield from walk(item, keys)
        elif isinstance(node, yaml.ScalarNode) and not node.style and set(keys) & set(_PROSE):
            comment = _COMMENT.match(text, node.end_mark.index)
            if comment and (comment["lost"][1:2].strip() or (node.value and len(comment["gap"]) == 1)):
                line = node.end_mark.line + 1
                yield warning("text_cut_short", line=line, key=keys[-1], lost=comment["lost"].strip()[:80])

    return list(walk(yaml.compose(text, yaml.SafeLoader), ())) if "#" in text else []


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
