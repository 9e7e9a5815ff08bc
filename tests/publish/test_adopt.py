import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import runoff as ro
from runoff.cli import app
from runoff.present.workbook.review import lay_out
from runoff.present.workbook.sheets import Kind
from runoff.publish.adopt import adopt
from runoff.review.chosen import Subject
from workbooks import at, calculated, edit, of_kind, random_choices, values

HEAD = """\
# The head of the file.
draws: 100
methods: [mack_incurred]
data:
  paid: {file: book.csv, value: paid}
  incurred: {file: book.csv, value: incurred}
  premium: {file: book.csv, value: premium}
  origin: origin
  development: age
  cumulative: true
"""
ONE_LINE = """\
  where: {line: a}
judgement:
  - reason: A strike.   # in the claims department
    basis: both
    exclude: [{calendar: 2021}]
    last: 5
  - {reason: Early years., ages: [12, 24], average: simple, trim: high}
  - reason: Open claims.
    tail: 1.03
    factors: {48: 1.06, 60: 1.03}
    loss_ratio: 0.7

# What is booked.
selected:
  - {reason: Young., origins: {latest: 3}, weights: {mack: 0.5, bornhuetter_ferguson: 0.5}}
  - {reason: One claim., origins: [2018], ultimate: 2400}
adjustments:
  reason: A storm.
  origin: 2023
  amount: 100
reinsurance: {reason: The treaty., quota_share: 0.2}
"""
COMPANY = """\
  by: line
judgement:
  - {reason: The plan., loss_ratio: 0.7}
  - {reason: Open claims., tail: 1.02, average: simple}
  - {reason: Of one line., segment: {line: b}, basis: incurred, tail: 1.01, exclude: [{origin: 2019}]}
selected:
  - {reason: Young., origins: {latest: 2}, method: cape_cod}
segments:
  - segment: {line: b}   # the other has no entry
    selected:
      - {reason: Mature., origins: [2017, 2018, 2019], method: mack_incurred}
"""


def claims():
    rng, ages, rows = np.random.default_rng(0), np.arange(7), []
    for line in "ab":
        for i in ages:
            paid = (rng.uniform(800, 1200) * 0.55**ages * rng.uniform(0.85, 1.15, 7)).cumsum()
            incurred, premium = paid * (1.01 + 0.5**ages * rng.uniform(0.6, 1.1, 7)), rng.uniform(3000, 3500)
            rows += [(line, 2017 + i, 12 * (j + 1), paid[j], incurred[j], premium) for j in range(7 - i)]
    return pd.DataFrame(rows, columns=["line", "origin", "age", "paid", "incurred", "premium"]).round(2)


def build(folder, name, text):
    claims().to_csv(folder / "book.csv", index=False)
    (folder / f"{name}.yml").write_text(HEAD + text, "utf-8")
    laid_out = lay_out(ro.evaluate(folder / f"{name}.yml"), folder / f"{name}.xlsx")
    laid_out.book.close()
    return laid_out


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("adopt")
    return folder, {
        name: build(folder, name, text) for name, text in {"one": ONE_LINE, "two": COMPANY}.items()
    }


def cells_of(live, chosen, reason="Because: it's #1."):
    cells = {live.offers[subject].cell: value for subject, value in chosen.items()}
    return cells | {live.offers[subject].reason: reason for subject in chosen if reason}


def own_copy(built, name, tmp_path):
    shutil.copy(built[0] / "book.csv", tmp_path)
    return shutil.copy(built[0] / f"{name}.yml", tmp_path / "review.yml")


RANDOM = ["one#0", "one#1", "two#0"]


@pytest.fixture(scope="module")
def saved(built):
    """Workbooks that LibreOffice has calculated and saved."""
    changes = {}
    for seed, name in enumerate(RANDOM):
        rng, changes[name] = np.random.default_rng(seed), {}
        for live in built[1][name[:3]].segments:
            changes[name] |= cells_of(live, random_choices(live, rng))
    (live,) = built[1]["one"].segments
    shown = values(built[0] / "one.xlsx").items()
    volume_3 = next(
        row
        for (tab, row, _), text in shown
        if (tab, text) == ("Chain ladder, paid", "Volume-weighted, last 3")
    )
    changes["one#formula"] = cells_of(live, {Subject("factor", "paid", age=12): f"=B{volume_3 + 1}"})
    return calculated(built[0], changes)


@pytest.mark.parametrize("name", RANDOM)
def test_adopting_random_choices_and_rebuilding_gives_the_workbooks_total(built, saved, name, tmp_path):
    workbook, laid_out = saved / f"{name.replace('#', '-')}.xlsx", built[1][name[:3]]
    settings, shown = own_copy(built, name[:3], tmp_path), values(workbook)
    before = settings.read_text("utf-8")
    adopted = adopt(workbook, settings)
    rebuilt = ro.evaluate(settings)
    assert adopted.count > 20
    assert [adopted.after, rebuilt.total.bridge.net] == approx([shown[laid_out.provision]] * 2, 1e-9)
    for live, line in zip(laid_out.segments, rebuilt.segments.values(), strict=True):
        assert line.valuation.value.present_value == approx(shown[at(live.bridge.values, 0, -1)], 1e-9)
        assert "Because: it's #1." in [judgement.reason for judgement in line.segment.plan.judgements]
    after = settings.read_text("utf-8")
    assert after.startswith(HEAD)
    assert [line for line in before.splitlines() if line.startswith("#") and line not in after] == []


def test_a_choice_may_be_a_formula_that_picks_an_average(built, saved, tmp_path):
    settings = own_copy(built, "one", tmp_path)
    adopt(saved / "one-formula.xlsx", settings)
    factors = ro.evaluate(settings).only.factors["paid"]
    assert factors.selected[0] == approx(factors.averages["volume_3"][0], 1e-14)
    assert factors.pattern.choices[0].source == "by_hand"


def changed(built, tmp_path, cells, name="one"):
    return edit(built[0] / f"{name}.xlsx", cells, tmp_path / "changed.xlsx"), own_copy(built, name, tmp_path)


def test_only_what_was_changed_is_rewritten_and_the_command_shows_it(built, tmp_path):
    (live,) = built[1]["one"].segments
    cells = cells_of(live, {Subject("tail", "paid"): 1.05}, "Slower courts.")
    cells |= cells_of(live, {Subject("factor", "paid", age=48): None}, reason=None)  # withdrawn
    workbook, settings = changed(built, tmp_path, cells)
    dry = CliRunner().invoke(app, ["adopt", str(workbook), str(settings), "--dry-run"])
    assert settings.read_text("utf-8") == HEAD + ONE_LINE
    run = CliRunner().invoke(app, ["adopt", str(workbook), str(settings)])
    expected = ONE_LINE.replace("    tail: 1.03\n", "").replace("48: 1.06, ", "")
    expected = expected.replace("0.7\n\n", "0.7\n  - reason: Slower courts.\n    tail: 1.05\n\n")
    assert settings.read_text("utf-8") == HEAD + expected
    for output in (dry.output, run.output):
        assert "-    tail: 1.03\n" in output
        assert "+  - reason: Slower courts.\n" in output
    with pytest.raises(ro.InputError, match="may have been adopted already"):
        adopt(workbook, settings)


def test_every_fault_is_named_by_its_cell_and_nothing_is_written(built, tmp_path):
    (live,), book = built[1]["one"].segments, built[1]["one"].book
    last, average = (live.offers[Subject(topic, "paid", age=24)] for topic in ("last", "average"))
    weight = live.offers[Subject("weight", origin="2023", method="mack")]
    first_input = next(place for place in of_kind(book, Kind.INPUT) if place[0] == "Inputs")
    cells = {last.cell: 2, average.cell: "median", weight.cell: 0.9, weight.reason: "Why."}
    cells |= {first_input: 1, at(live.selected.amounts.grid, 0, 4): 7}
    workbook, settings = changed(built, tmp_path, cells)
    resaved = openpyxl.load_workbook(workbook)
    resaved["Inputs"]["C14"] = 5
    resaved.save(workbook)
    with pytest.raises(ro.InputError) as refusal:
        adopt(workbook, settings)
    assert [line.split(". ")[0].strip() for line in str(refusal.value).splitlines()[1:]] == [
        "'Inputs'!B8 is an input, and has been edited",
        "'Inputs'!C14 was empty, and is no choice",
        "'Selection'!F8 had a formula, which has been overwritten",
        f"{average.cell} holds 'median'",
        f"{last.reason} needs the reason for the change in C{last.cell.row + 1}.",
        f"The weights from {weight.cell} on sum to 140.0%",
    ]
    assert settings.read_text("utf-8") == HEAD + ONE_LINE


def test_choices_that_runoff_would_refuse_are_not_written(built, tmp_path):
    cells = cells_of(built[1]["two"].segments[0], {Subject("tail", "paid"): "exponentail"})
    workbook, settings = changed(built, tmp_path, cells, "two")
    with pytest.raises(ro.InputError, match=r"Nothing was written.* b: .*exponentail"):
        adopt(workbook, settings)
    assert settings.read_text("utf-8") == HEAD + COMPANY


def test_a_shared_judgement_cannot_be_withdrawn_for_one_segment(tmp_path):
    live = build(tmp_path, "shared", "  by: line\njudgement: [{reason: All lines., last: 3}]\n").segments[0]
    subject = Subject("last", "paid", age=12)
    workbook = edit(tmp_path / "shared.xlsx", cells_of(live, {subject: None}), tmp_path / "changed.xlsx")
    with pytest.raises(ro.InputError, match=f"{live.offers[subject].cell} cannot be set from the workbook"):
        adopt(workbook, tmp_path / "shared.yml")


def test_a_workbook_of_other_data_or_none_at_all_is_refused(built, tmp_path):
    workbook, settings = changed(built, tmp_path, {})
    assert adopt(workbook, settings).count == 0
    claims().assign(premium=3000).to_csv(tmp_path / "book.csv", index=False)
    with pytest.raises(ro.InputError, match="was not built from"):
        adopt(workbook, settings)
    pd.DataFrame({"a": [1]}).to_excel(tmp_path / "other.xlsx")
    for other in (tmp_path / "other.xlsx", settings):
        with pytest.raises(ro.InputError, match="is no workbook that"):
            adopt(other, settings)
