import jsonschema
import pytest
import yaml

from runoff import InputError
from runoff.bundled import DATA
from runoff.publish import schema, settings, starter, yaml_text
from runoff.publish.open_review import open_review

DATA_LINE = "data: {paid: paid.csv}\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "data:\n  transactions: a.csv\n  claim: x",
            "line 3: 'claim' is an option of a file of transactions",
        ),
        (DATA_LINE + "curency: TRY", "line 2: 'curency' is no setting here. Did you mean 'currency'"),
        ("data:\n  paid: a.csv\n  incured: b.csv", "line 3: .* Did you mean 'incurred'"),
        ("data:\n  paid:\n    file: a.xlsx\n    shet: x", "line 4: .* Did you mean 'sheet'"),
        (DATA_LINE + "judgement:\n- reason: x\n  tial: 1.1", "line 4: .* Did you mean 'tail'"),
        (DATA_LINE + "judgement:\n- reasn: x\n  tail: 1.1", "line 3: .* Did you mean 'reason'"),
        (DATA_LINE + "judgement:\n- reason: x\n  exclude:\n  - orign: 1", "line 5: .* Did you mean 'origin'"),
        (DATA_LINE + "judgement:\n- tail: 1.1", "line 3: 'reason' is missing"),
        (DATA_LINE + "judgement:\n- reason: x\n  loss_ratio: 65%", "line 4: loss_ratio cannot be '65%'"),
        (DATA_LINE + "valuation:\n  discount: 0.1", "line 3: .* Did you mean 'discount_rate'"),
        (DATA_LINE + "commentary:\n  sumary: x", "line 3: .* Did you mean 'summary'"),
        (DATA_LINE + "methods:\n  mack: {tale: 1}", "line 3: .* Did you mean 'tail'"),
        (
            DATA_LINE + "selected:\n- {reason: x, method: mack_incured}",
            "line 3: .* Did you mean 'mack_incurred'",
        ),
        (
            DATA_LINE + "selected:\n- {reason: x, weights: {mack: 0.5, eclr: 0.4}}",
            "line 3: The weights sum to 0.9",
        ),
        (DATA_LINE + "title: a\ntitle: b", "on line 2 and again on line 3"),
        (DATA_LINE + "title: a: b", "Line 2 is not valid YAML"),
        (DATA_LINE + "draws: 1e12", "line 2: draws cannot be"),
        (DATA_LINE + "date: 15.02.2017", "line 2: .* Write it as YYYY-MM-DD"),
        (DATA_LINE + "format: 2", "Upgrade runoff"),
        ("data: {incurred: a.csv}", "either 'paid' or 'transactions'"),
        (DATA_LINE + "weather: fine", "line 2: 'weather' is no setting here. The manual"),
        (
            "segments:\n- {segment: {line: a}, data: {paid: a.csv}, judgment: []}",
            "line 2: .* mean 'judgement'",
        ),
        ("segments:\n- {segment: {line: a}, data: {incurred: a.csv}}", "line 2: Give either 'paid'"),
        (DATA_LINE + "segments:\n- {segment: {line: a}, data: {paid: b.csv}}", "line 1: .* Give 'by'"),
        ("segments:\n" + "- {segment: {line: a}, data: {paid: a.csv}}\n" * 2, "line 3: .* given data twice"),
        (DATA_LINE + "segment: {line: a}", "line 2: The segment line: a matches none"),
        ("just words", "holds no settings"),
        ("a: &a [*a]", "far more values"),
    ],
)
def test_mistake_gets_its_line_and_remedy(tmp_path, text, message):
    (tmp_path / "review.yml").write_text(text)
    with pytest.raises(InputError, match=f"^review.yml: .*{message}"):
        settings.read(tmp_path / "review.yml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_text_is_read_as_it_was_meant(tmp_path, encoding):
    lines = [
        "title: 2024",
        "author: Ağrı",
        "currency: NO",
        "data: {paid: a.csv, year_end: 03-31, sheet: 010}",
    ]
    text = "\r\n".join([*lines, "judgement:", "language:\xa0TR", "format: '1'"])
    (tmp_path / "review.yml").write_bytes(text.encode(encoding))
    chosen = settings.read(tmp_path / "review.yml")[1]
    assert (chosen.title, chosen.author, chosen.currency) == ("2024", "Ağrı", "NO")
    assert (chosen.language, chosen.format) == ("tr", 1)
    assert (chosen.data.year_end, chosen.data.sheet, chosen.judgement) == ("03-31", "010", [])


def test_stored_settings_read_back_the_same():
    content = {
        "a": ["1e6", 1e6, 1e-7, "true", True, "null", None, "", "no", "010", "2024-01-01", "x: y\nz"],
        "2019": 1,
    }
    assert yaml_text.parse(yaml_text.dump(content))[0] == content


def test_starter_runs_as_it_is_and_with_its_comments_taken_in(tmp_path):
    path = starter.start(tmp_path / "new")
    assert open_review(path)[0].selected.reserve > 5_891_402_460
    with pytest.raises(InputError, match=r"review\.yml exists already"):
        starter.start(tmp_path / "new")
    lines = [
        line
        for line in path.read_text().splitlines()[4:]
        if ":" in line and " by:" not in line and "The sample" not in line
    ]
    taken_in = "\n".join(
        line.replace("# ", "", 1) if line.lstrip().startswith("#") else line for line in lines
    )
    assert len(settings.validate(yaml_text.parse(taken_in)[0]).judgement) == 7


@pytest.mark.parametrize("name", ["example/starter", "example/2016", "company/2007", "company/2007-tr"])
def test_examples_pass_the_schema_as_an_editor_reads_them(name):
    content = yaml_text.parse((DATA / f"{name}.yml").read_text("utf-8"))[0]
    jsonschema.validate(content, schema.schema())
    assert schema.schema()["$defs"]["Judgement"]["properties"]["tail"]["description"].startswith("A factor")
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(content | yaml.safe_load("judgement: [{reason: x, tial: 1}]"), schema.schema())


def test_a_quoted_unit_and_a_list_of_kinds_are_taken():
    data = {"transactions": {"file": "a.csv", "kind": "type", "payment_kinds": ["paid, legal", 7]}}
    chosen = settings.validate({"data": data, "unit": "1000"})
    assert (chosen.unit, chosen.data.transactions.payment_kinds) == (1000, ["paid, legal", "7"])
