import codecs
from datetime import date

import pytest

from runoff import InputError
from runoff.publish.yaml_edit import EditableYaml

TEXT = """\
# Head
title: 'Year end'   # quoted
code: 010
purpose: one line
  and another
data: { paid: a.csv,  valuation: 2006-12-31 }
previous:   # none yet
judgement:
- reason: >
    Folded
    text.
  tail: 1.050   # why

# The selection
selected:
    - reason: y
      method:   mack
    - {reason: z, origins: [2005], method: cape_cod}
"""


@pytest.mark.parametrize(
    ("edit", "old", "new"),
    [
        (("set", ("title",), "It's 2007"), "'Year end'", "'It''s 2007'"),
        (("set", ("code",), "10"), "010", '"10"'),
        (("set", ("data", "valuation"), date(2007, 3, 31)), "2006-12-31", "2007-03-31"),
        (("set", ("data", "by"), "a, b"), "-31 }", '-31, by: "a, b" }'),
        (("set", ("previous",), "../2006"), "previous:", "previous: ../2006"),
        (("set", ("previous", "a", "b"), 1), "previous:", "previous: {a: {b: 1}}"),
        (("set", ("judgement", 0, "reason"), "No: #1"), ">\n    Folded\n    text.", '"No: #1"'),
        (("set", ("judgement", 0, "last"), 3), "# why\n", "# why\n  last: 3\n"),
        (("set", ("valuation", "rate"), 1e-5), "cape_cod}\n", "cape_cod}\nvaluation: {rate: 1e-05}\n"),
        (
            ("append", ("judgement",), {"reason": "A, b", "ages": [12]}),
            "# why\n",
            "# why\n- reason: A, b\n  ages: [12]\n",
        ),
        (
            ("append", ("selected",), {"reason": "two\nlines"}),
            "cod}\n",
            'cod}\n    - reason: "two\\nlines"\n',
        ),
        (("append", ("previous",), {"reason": "a"}), "yet\n", "yet\n  - reason: a\n"),
        (("append", ("selected", 1, "origins"), 2006), "[2005]", "[2005, 2006]"),
        (("remove", ("purpose",)), "purpose: one line\n  and another\n", ""),
        (("remove", ("data", "paid")), "paid: a.csv,  ", ""),
        (("remove", ("data", "valuation")), ",  valuation: 2006-12-31", ""),
        (("remove", ("selected", 0)), "    - reason: y\n      method:   mack\n", ""),
        (("remove", ("selected", 0, "reason")), "reason: y\n      ", ""),
        (("remove", ("judgement", 0)), "\n- reason: >\n    Folded\n    text.\n  tail: 1.050", " []"),
        (("remove", ("nothing", "here")), "", ""),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_an_edit_touches_only_its_own_text(edit, old, new, newline):
    settings = EditableYaml(TEXT.replace("\n", newline))
    getattr(settings, edit[0])(*edit[1:])
    assert settings.text == TEXT.replace(old, new).replace("\n", newline)


@pytest.mark.parametrize(
    ("mark", "encoding"), [(b"", "utf-8"), (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le")]
)
def test_the_encoding_is_kept(tmp_path, mark, encoding):
    path = tmp_path / "review.yml"
    path.write_bytes(mark + "title:\xa0Yıl sonu 😀\r\nunit: 1".encode(encoding))
    settings = EditableYaml.read(path)
    settings.set(("unit",), 1000)
    settings.write(path)
    assert path.read_bytes() == mark + "title:\xa0Yıl sonu 😀\r\nunit: 1000".encode(encoding)
    assert "-unit: 1\n+unit: 1000" in settings.diff("review.yml")
    assert list(tmp_path.iterdir()) == [path]


def test_a_value_shared_through_an_anchor_is_refused():
    settings = EditableYaml("a: &same [1]\nb: *same\n")
    with pytest.raises(InputError, match="'b' cannot be changed"):
        settings.append(("b",), 2)
    assert settings.text == settings.original
