"""Commands for choosing: see the factors, see the effect, and take a workbook's choices back."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from runoff import checks
from runoff.cli.flags import Sets, app, given_only, take_files, with_data_flags
from runoff.cli.reports import segment_of
from runoff.findings import InputError, attempt
from runoff.language import LANGUAGES, say, write

if TYPE_CHECKING:
    from runoff.review.factors import Factors

    Exhibits = Mapping[tuple[str, ...], Mapping[str, Factors | InputError] | InputError]

_BASES = ("paid", "incurred")
Settings = Annotated[Path, typer.Argument(metavar="SETTINGS", help="The settings file.")]
Segment = Annotated[
    list[str] | None, typer.Option(metavar="COL=VALUE", help="Only this line; may be repeated.")
]
Language = Annotated[
    str | None, typer.Option(metavar="en|tr", help="The language; by default the settings'.")
]


@app.command()
@with_data_flags
def factors(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Paid claims, or a settings file (.yml).")],
    segment: Segment = None,
    basis: Annotated[str | None, typer.Option(metavar="paid|incurred", help="Only this triangle.")] = None,
    sets: Sets = None,
    lang: Language = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    **data: Any,
) -> None:
    """Show the link ratios, the averages to choose from, and the selected factors.

    \b
      runoff factors review.yml --segment line=motor
      runoff factors paid.csv --set last=5 --set tail=exponential
    """
    from runoff.estimate import to_jsonable
    from runoff.present.quick import factors_text, wrapped

    bases = _BASES if basis is None else (checks.choice("--basis", basis, _BASES),)
    given, wanted = given_only(data), segment_of(segment)
    if file.suffix.lower() in (".yml", ".yaml"):
        from runoff.publish.choosing import factors_of, open_settings

        if sets or given:
            raise InputError("flags_beside_settings")
        review = open_settings(file, given_only({"segment": wanted, "language": lang}))
        by, language, found = review.by, review.about.language, dict(factors_of(review, bases))
        names = {key: own.name for key, own in review.segments.items()}
    else:
        by, language = tuple(given.pop("by", wanted or ())), checks.choice("--lang", lang or "en", LANGUAGES)
        found = dict(_factors_of_file(file, given, by, wanted or {}, bases, sets or []))
        names = {key: " / ".join(key) for key in found}

    outcomes = [
        (key, name, outcome)
        for key, own in found.items()
        for name, outcome in (dict.fromkeys(bases[:1], own) if isinstance(own, InputError) else own).items()
    ]
    refusals = [(key, outcome) for key, _, outcome in outcomes if isinstance(outcome, InputError)]
    if not outcomes:
        raise InputError("input_needed", method="--basis incurred", key="incurred")
    if len(refusals) == len(outcomes):
        key, refusal = refusals[0]
        raise refusal.at(names[key]) if names[key] else refusal
    if as_json:
        rows = [
            {"segment": dict(zip(by, key, strict=True)), "basis": b, **one.to_dict()}
            for key, b, one in outcomes
        ]
        print(json.dumps({"factors": to_jsonable(rows)}, allow_nan=False))
        return
    for number, (key, name, outcome) in enumerate(outcomes):
        if isinstance(outcome, InputError):
            place = ", ".join(filter(None, [names[key], say(f"label.{name}", language)]))
            text = "\n".join(wrapped(say("quick.refused", language, method=place, why=outcome.phrase)))
        else:
            text = factors_text(outcome, names[key], language)
        print("\n" * bool(number) + text)


def _factors_of_file(
    file: Path,
    given: dict[str, Any],
    by: tuple[str, ...],
    wanted: Mapping[str, str],
    bases: tuple[str, ...],
    sets: list[str],
) -> Exhibits:
    from runoff.io.review_inputs import Source, read_inputs
    from runoff.methods.shared.pattern import OPTIONS
    from runoff.publish.yaml_text import assignments
    from runoff.review.factors import factors as exhibit

    options = assignments(sets)
    checks.options("runoff factors", options, OPTIONS)
    sources = {name: Source(path) for name, path in take_files(file, given).items()}
    read = read_inputs(sources, given, by)
    read = {
        key: own for key, own in read.items() if wanted.items() <= dict(zip(by, key, strict=True)).items()
    }
    if not read:
        raise InputError("segment_unknown", segment=", ".join(f"{k}: {v}" for k, v in wanted.items()))
    return {
        key: own
        if isinstance(own, InputError)
        else {basis: attempt(exhibit, own[basis], basis, **options) for basis in bases if basis in own}
        for key, own in read.items()
    }


@app.command()
def review(
    settings: Settings,
    segment: Segment = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Repeat on every save, and show what moved.")
    ] = False,
    simulate: Annotated[bool, typer.Option("--simulate", help="Add the ranges, and every method.")] = False,
    workbook: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the live workbook, to a new .xlsx file.")
    ] = None,
    lang: Language = None,
) -> None:
    """Print the selection, the methods, the change and the warnings, with no report.

    \b
      runoff review review.yml --watch
      runoff review company.yml --segment line=motor --simulate
      runoff review review.yml --workbook choices.xlsx
    """
    from runoff.present.quick import AnswerText, wrapped
    from runoff.publish.choosing import answer, saves

    overrides = given_only({"segment": segment_of(segment), "language": lang})
    if not watch:
        print(AnswerText(answer(settings, overrides, simulate, workbook)).whole())
        if workbook:
            print(f"Wrote {workbook}")
        return
    if workbook:
        raise InputError("watch_with_workbook")
    if not settings.is_file():
        raise InputError("file_not_there", path=str(settings))
    before = None
    for _ in saves(settings):
        try:
            now = AnswerText(answer(settings, overrides, simulate))
        except (InputError, OSError) as fault:  # The next save may mend it.
            print(*wrapped(f"runoff: {fault}"), sep="\n")
        else:
            print(now.whole(), *(["", now.since(before)] if before else []), sep="\n")
            before = now
        language = before.lang if before else "en"
        print(
            "",
            say("quick.watching", language, file=settings.name, time=time.strftime("%H:%M:%S")),
            "",
            sep="\n",
            flush=True,
        )


@app.command()
def adopt(
    workbook: Annotated[
        Path, typer.Argument(metavar="WORKBOOK", help="runoff's workbook, with your choices.")
    ],
    settings: Settings,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the change, and write nothing.")] = False,
) -> None:
    """Write the choices that were made in a workbook into the settings, each with its reason.

    \b
      runoff adopt choices.xlsx review.yml
    """
    import numpy as np

    from runoff.present.markup import one_line
    from runoff.present.quick import wrapped
    from runoff.present.summary import amount_format
    from runoff.publish.adopt import adopt as adopt_choices

    adopted = adopt_choices(workbook, settings, dry_run=dry_run)
    if not adopted.count:
        print(say("adopt.nothing", workbook=workbook.name, settings=settings.name))
        return
    spec = amount_format(np.array([adopted.before, adopted.after]))
    before, after, shown = (write(x, spec) for x in (adopted.before, adopted.after, adopted.in_workbook))
    what = say("adopt.provision" if adopted.has_items else "adopt.reserve")
    said = [
        say("adopt.would_write" if dry_run else "adopt.wrote", settings=str(settings), count=adopted.count)
    ]
    what = say("adopt.of", what=what, segment=adopted.scope) if adopted.scope else what
    said.append(say("adopt.effect", what=what, before=before, after=after))
    if adopted.in_workbook is not None:
        agrees = math.isclose(adopted.in_workbook, adopted.after, rel_tol=1e-9)
        said.append(say("adopt.agrees") if agrees else say("adopt.differs", shown=shown))
    print(
        *("".join(c if c.isprintable() else one_line(c) for c in line) for line in adopted.diff.splitlines()),
        "",
        sep="\n",
    )
    print(*wrapped(" ".join(said)), sep="\n")
