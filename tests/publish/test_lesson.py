from nbformat import v4

from runoff.present import markup
from runoff.publish import lesson


def cell(source, *tags, outputs=()):
    return v4.new_code_cell(source, metadata={"tags": list(tags)}, outputs=list(outputs))


def chapter():
    prose = v4.new_markdown_cell(
        "# Title\n\n## Tail {#sec-tail}\n\nSee @fig-the-tail.", metadata={"tags": []}
    )
    exercise = v4.new_markdown_cell("Try it.", metadata={"tags": ["exercise"]})
    code = [cell("paid = None", "parameters"), cell("setup"), cell("call", "show")]
    return v4.new_notebook(cells=[prose, *code, exercise, cell("answer", "solution")])


def test_jupyter_gets_no_quarto_marks_and_only_the_lesson_is_open():
    cells = lesson.for_jupyter(chapter()).cells
    assert cells[0].source.startswith("# Title\n\n*Run the cells")
    assert cells[1].source == "## Tail\n\nSee Figure “the tail”."
    assert [c.source for c in cells if "jupyter" in c.metadata] == ["setup"]
    assert [c.source for c in cells[-3:]] == ["# Your answer", "#### Solution", "answer"]
    assert cells[-2].metadata["jp-MarkdownHeadingCollapsed"]


def test_a_users_words_are_not_taken_for_references():
    source = "# " + markup.markdown("mail@tbl-x {#sec-y}")
    assert markup.for_jupyter(source) == source


def test_on_other_data_the_exercises_go_and_only_a_shown_call_may_fail():
    cells = lesson.on_other_data(chapter()).cells
    assert [c.source for c in cells[1:]] == ["paid = None", "setup", "call"]
    assert [c.source for c in cells if "raises-exception" in c.metadata.tags] == ["call"]


def test_the_pdf_gets_a_shown_cells_pages_and_nothing_of_a_solution():
    outputs = [
        v4.new_output("display_data", {markup.QUARTO: "prose"}),
        v4.new_output("stream", text="printed"),
        v4.new_output("error", ename="InputError", evalue="A <zero>."),
    ]

    def parts(tag):
        source = lesson.quarto_source(
            cell("call", tag, outputs=outputs), "call", lambda o: o.get("text") or o.data[markup.QUARTO], "en"
        )
        screen, _, both = source.rpartition(":::")
        assert "```python\ncall\n```" in screen and "printed" in screen and "A &#60;zero&#62;." in screen
        return "<details" in screen, both.strip()

    assert parts("show") == (False, "prose")
    assert parts("solution") == (True, "")
