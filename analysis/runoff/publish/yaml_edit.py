"""Change a settings file and leave every other character of it as it was.

Each edit replaces only the text of the value that it concerns, found by the parser that reads the
settings. A round trip through a YAML writer would indent and wrap lines that nobody changed, and
put a new item below the comment that heads the next section. After each edit the text is read
again, and must hold exactly what was intended.
"""

import codecs
import copy
import difflib
import json
import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import yaml

from runoff.findings import InputError, attempt
from runoff.publish import yaml_text
from runoff.publish.yaml_text import Place

_MARKS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


class EditableYaml:
    r"""The text of a YAML mapping. A place is a path of keys and list positions.

    >>> settings = EditableYaml("data:\n  valuation: 2006-12-31  # year end\n")
    >>> settings.set(("data", "valuation"), "2007-12-31")
    >>> settings.append(("judgement",), {"reason": "Open claims.", "tail": 1.02})
    >>> print(settings.text, end="")
    data:
      valuation: 2007-12-31  # year end
    judgement:
      - reason: Open claims.
        tail: 1.02
    """

    def __init__(self, text: str, byte_order_mark: bytes = b"") -> None:
        self.text = self.original = text
        self._byte_order_mark = byte_order_mark
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self._content = _read(text)
        if not isinstance(self._content, dict):
            raise InputError("settings_not_a_mapping")

    @classmethod
    def read(cls, path: Path) -> "EditableYaml":
        if not path.is_file():
            raise InputError("file_not_there", path=str(path))
        data = path.read_bytes()
        mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
        try:
            return cls(data[len(mark) :].decode(_MARKS.get(mark, "utf-8")), mark)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError("settings_encoding", line=line).at(path.name) from None
        except InputError as error:
            raise error.at(path.name) from None

    def write(self, path: Path) -> None:
        """Save in the encoding that was read. A failure leaves the file at `path` as it was."""
        path = path.resolve()
        draft = path.with_name(f".{path.name}.new")
        try:
            encoding = _MARKS.get(self._byte_order_mark, "utf-8")
            draft.write_bytes(self._byte_order_mark + self.text.encode(encoding))
            if path.exists():
                draft.chmod(path.stat().st_mode)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    @property
    def content(self) -> Any:
        """A fresh copy of what the text holds, as the settings' reader sees it."""
        return copy.deepcopy(self._content)

    def diff(self, name: str) -> str:
        """What has changed since the text was read, as a unified diff."""
        before, after = self.original.splitlines(), self.text.splitlines()
        return "\n".join(difflib.unified_diff(before, after, name, name, n=2, lineterm=""))

    def set(self, place: Place, value: Any) -> None:
        """Replace the value at a place, or add it with any sections that lead to it."""
        nodes = self._nodes_along(place)
        found = len(nodes) - 1
        for key in reversed(place[found + 1 :]):
            value = {key: value}
        if found < len(place) and not _has_children(nodes[-1]):
            place, value = place[:found], {place[found]: value}
        place = place[: found + 1]

        intended = self.content
        _inside(intended, place[:-1])[place[-1]] = _as_read(value)
        if found == len(place):
            self._accept(self._replaced(nodes[-2], nodes[-1], value), intended, place)
        else:
            self._accept(self._extended(nodes[-1], {place[-1]: value}), intended, place)

    def append(self, place: Place, item: Any) -> None:
        """Add an item to the end of a list, which need not be there yet."""
        self.extend(place, [item])

    def extend(self, place: Place, items: list[Any]) -> None:
        """As `append`, for several. One entry that stands in place of a list becomes its first."""
        nodes = self._nodes_along(place)
        if len(nodes) <= len(place) or not _has_children(nodes[-1]):
            self.set(place, items)
        elif isinstance(nodes[-1], yaml.MappingNode):
            self._enlist(nodes[-1], place)
            self.extend(place, items)
        else:
            intended = self.content
            _inside(intended, place).extend(_as_read(items))
            self._accept(self._extended(nodes[-1], items), intended, place)

    def remove(self, place: Place) -> None:
        """Take out a key or an item, if it is there. Comments above it and below it stay."""
        nodes = self._nodes_along(place)
        if len(nodes) <= len(place):
            return
        parent = nodes[-2]
        if len(parent.value) == 1 and len(place) > 1:
            self.set(place[:-1], [] if isinstance(parent, yaml.SequenceNode) else {})
            return
        intended = self.content
        container = _inside(intended, place[:-1])
        position = place[-1] if isinstance(place[-1], int) else list(container).index(place[-1])
        del container[place[-1]]
        self._accept(self._without(parent, position), intended, place)

    def _nodes_along(self, place: Place) -> list[yaml.Node]:
        """The root, and the node at each step of a place for as far as it exists."""
        nodes: list[Any] = [yaml.compose(self.text.replace("\xa0", " "), yaml.SafeLoader)]
        for key in place:
            children: dict[str | int, yaml.Node] = {}
            if isinstance(nodes[-1], yaml.MappingNode):
                children = {name.value: value for name, value in nodes[-1].value}
            elif isinstance(nodes[-1], yaml.SequenceNode):
                children = dict(enumerate(nodes[-1].value))
            if key not in children:
                break
            nodes.append(children[key])
        return nodes

    def _accept(self, text: str, intended: Any, place: Place) -> None:
        if attempt(_read, text) != intended:
            raise InputError("yaml_not_editable", key=".".join(map(str, place)))
        self.text, self._content = text, intended

    def _enlist(self, node: yaml.MappingNode, place: Place) -> None:
        start, end, intended = node.start_mark.index, self._end(node), self.content
        _inside(intended, place[:-1])[place[-1]] = [_inside(intended, place)]
        entry = self.text[start:end]
        entry = f"[{entry}]" if node.flow_style else "- " + entry.replace("\n", "\n  ")
        self._accept(self.text[:start] + entry + self.text[end:], intended, place)

    def _replaced(self, parent: Any, old: Any, value: Any) -> str:
        start, end = old.start_mark.index, self._end(old)
        written = _inline(value, bool(parent.flow_style), getattr(old, "style", None))
        if isinstance(parent, yaml.MappingNode) and not parent.flow_style:
            key = next(key for key, node in parent.value if node is old)
            after_colon = self.text.index(":", key.end_mark.index) + 1
            if _takes_lines(value):
                line_end = self._line_end(end)
                below = self._indented(_block(value), key.start_mark.column + 2)
                return self.text[:after_colon] + self.text[end:line_end] + below + self.text[line_end:]
            if _is_block(old):
                start, written = after_colon, " " + written
        return self.text[:start] + (" " if start == end else "") + written + self.text[end:]

    def _extended(self, node: Any, addition: Any) -> str:
        end = self._end(_last_child(node))
        if node.flow_style:
            return f"{self.text[:end]}, {_inline(addition)[1:-1]}{self.text[end:]}"
        first = node.value[0][0] if isinstance(node, yaml.MappingNode) else node.value[0]
        column = first.start_mark.column
        if isinstance(node, yaml.SequenceNode):
            dash = self.text.rindex("-", 0, first.start_mark.index)
            column = dash - self._line_start(dash)
        end = self._line_end(end)
        return self.text[:end] + self._indented(_block(addition), column) + self.text[end:]

    def _without(self, parent: Any, position: int) -> str:
        pairs = [child if isinstance(child, tuple) else (child, child) for child in parent.value]
        starts = [first.start_mark.index for first, _ in pairs]
        ends = [self._end(last) for _, last in pairs]
        start, end = starts[position], ends[position]
        shares_a_dash = (
            isinstance(parent, yaml.MappingNode) and self.text[self._line_start(start) : start].strip()
        )
        if not (parent.flow_style or shares_a_dash):
            start, end = self._line_start(start), self._line_end(end) + len(self._newline)
        elif position + 1 < len(pairs):
            end = starts[position + 1]
        else:
            start = ends[position - 1]
        return self.text[:start] + self.text[end:]

    def _end(self, node: yaml.Node) -> int:
        """Where a value's own text stops. The parser's mark for a block lies past the comments below."""
        while _is_block(node):
            node = _last_child(node)
        return len(self.text[: node.end_mark.index].rstrip())

    def _line_start(self, index: int) -> int:
        return self.text.rfind("\n", 0, index) + 1

    def _line_end(self, index: int) -> int:
        return index + len(re.split(r"[\r\n]", self.text[index:], maxsplit=1)[0])

    def _indented(self, lines: list[str], column: int) -> str:
        return "".join(self._newline + " " * column + line for line in lines)


def _read(text: str) -> Any:
    return yaml_text.parse(text.replace("\xa0", " "))[0]


def _as_read(value: Any) -> Any:
    return _read(f"[{_inline(value)}]")[0]


def _inside(content: Any, place: Place) -> Any:
    for key in place:
        content = content[key]
    return content


def _has_children(node: yaml.Node) -> bool:
    return isinstance(node, yaml.CollectionNode) and bool(node.value)


def _is_block(node: yaml.Node) -> bool:
    return isinstance(node, yaml.CollectionNode) and not node.flow_style


def _last_child(node: yaml.Node) -> yaml.Node:
    return node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]


def _takes_lines(value: Any) -> bool:
    """Decisions, and whatever holds them, are written a key to a line. The rest goes in brackets."""
    if isinstance(value, Mapping):
        return bool(value.keys() & {"reason", "segment"}) or any(map(_takes_lines, value.values()))
    return isinstance(value, list | tuple) and any(map(_takes_lines, value))


def _block(collection: Any) -> list[str]:
    lines = []
    if isinstance(collection, Mapping):
        for key, value in collection.items():
            if _takes_lines(value):
                lines += [f"{_key(key)}:", *("  " + line for line in _block(value))]
            else:
                lines.append(f"{_key(key)}: {_inline(value, in_brackets=False)}")
        return lines
    for item in collection:
        first, *rest = _block(item) if _takes_lines(item) else [_inline(item, in_brackets=False)]
        lines += ["- " + first, *("  " + line for line in rest)]
    return lines


def _key(key: Any) -> str:
    """Keys are always read as text, so a year needs no quotes."""
    return key if isinstance(key, str) and key.isdecimal() else _inline(key)


def _inline(value: Any, in_brackets: bool = True, quote: str | None = None) -> str:
    """A value on one line. Text is quoted if it was before, or if it would be read as something else."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_key(key)}: {_inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, date):
        value = value.isoformat()
    if not isinstance(value, str):
        return json.dumps(value)
    if not value.isprintable():
        return json.dumps(value)
    if quote == "'":
        return "'" + value.replace("'", "''") + "'"
    if quote != '"' and re.fullmatch(r"[a-z_]+", value) and yaml_text.scalar(value) == value:
        return value
    probe = f"{{key: {value}}}" if in_brackets else f"key: {value}"
    if quote != '"' and attempt(_read, probe) == {"key": value}:
        return value
    return json.dumps(value, ensure_ascii=False)
