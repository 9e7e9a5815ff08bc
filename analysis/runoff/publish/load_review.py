"""From a settings file to the `Review` or `Portfolio` that the notebooks narrate."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from runoff.findings import InputError
from runoff.io.options import Reading
from runoff.io.review_inputs import Source, read_inputs
from runoff.present.review.page import ReviewPage
from runoff.publish import manifest, settings
from runoff.publish.schema import SOURCES, Settings
from runoff.review.review import Review
from runoff.review.valuation.settings import FILES


def open_review(path: str | Path) -> tuple[Any, ReviewPage]:
    """The review that a settings file describes, and a page in its language.

    With segments it is a `runoff.review.portfolio.Portfolio`. It is computed once for as long as
    the settings and the files that they name stay the same.

    >>> from runoff.bundled import DATA
    >>> review, page = open_review(DATA / "example" / "2015.yml")
    >>> str(review.paid.valuation), review.selected.reserve > 0
    ('2015-12-31', True)
    """
    path = Path(path).resolve()
    content, chosen = _read(path, _changed(path))
    files = [path, *(path.parent / str(holder[key]) for holder, key in settings.file_slots(content))]
    files += [path.parent / chosen.previous / manifest.NAME] if chosen.previous else []
    review = _open(path, tuple(map(_changed, files)))
    return review, ReviewPage(review)


def _changed(file: Path) -> tuple[int, int] | None:
    return (file.stat().st_mtime_ns, file.stat().st_size) if file.exists() else None


@lru_cache(maxsize=1)
def _read(path: Path, _: object) -> tuple[dict[str, Any], Settings]:
    return settings.read(path)


@lru_cache(maxsize=1)
def _open(path: Path, changed: tuple[object, ...]) -> Any:
    chosen = _read(path, changed[0])[1]
    reviews = _reviews(chosen, path.parent)
    before = _previous(path.parent / chosen.previous, chosen) if chosen.previous else {}
    reviews = {
        key: replace(r, previous=before.get(key)) if isinstance(r, Review) else r
        for key, r in reviews.items()
    }
    if by := chosen.data.by:
        from runoff.review.portfolio import Portfolio

        options = chosen.portfolio.model_dump()
        return Portfolio.of(by, reviews, chosen.plan, chosen.about, previous=before, **options)
    review = reviews[()]
    if isinstance(review, InputError):
        raise review
    if "paid_incurred" in chosen.commentary and review.incurred is None:
        raise InputError("input_needed", method="commentary.paid_incurred", key="incurred")
    try:
        review.check()
    except InputError as error:
        raise error.at(next(iter(review.files.values()))[0]) from None
    return review


def _reviews(chosen: Settings, folder: Path) -> dict[tuple[str, ...], Review | InputError]:
    shared = chosen.data.model_dump(exclude_none=True)
    by, given = shared.pop("by"), {name: shared.pop(name) for name in SOURCES if name in shared}
    sources = {name: Source(folder / options.pop("file"), options) for name, options in given.items()}
    inputs = read_inputs(sources, shared, by)
    files = {name: (source.path.name, manifest.sha256(source.path)) for name, source in sources.items()}
    named = {key: folder / name for key in FILES if (name := getattr(chosen.valuation, key))}
    files |= {key: (path.name, manifest.sha256(path)) for key, path in named.items()}
    valuation = replace(chosen.valuation, **{key: str(path) for key, path in named.items()})  # type: ignore[arg-type]
    claims = given["paid" if "paid" in given else "transactions"]
    year_end = Reading(year_end=claims.get("year_end", shared.get("year_end"))).opening or 12

    def review(key: tuple[str, ...], data: dict[str, Any]) -> Review:
        plan = chosen.plan.for_segment(dict(zip(by, key, strict=True)))
        return Review(
            data, plan, chosen.about, valuation, files, data.pop("transactions", None), year_end=year_end
        )

    return {key: data if isinstance(data, InputError) else review(key, data) for key, data in inputs.items()}


def _previous(folder: Path, current: Settings) -> dict[tuple[str, ...], Review]:
    """Each segment of the previous review that had a result, with that result."""
    chosen = stored_settings(folder)
    if chosen.data.by != current.data.by or not chosen.about.same_money(current.about):
        raise InputError("previous_differs")
    results = manifest.results(folder)
    stored: dict[tuple[str, ...], Any] = (
        {tuple(s["segment"].values()): s for s in results["segments"]}
        if "segments" in results
        else {(): results}
    )
    return {
        key: replace(r, stored=stored[key])
        for key, r in _reviews(chosen, folder / "inputs").items()
        if isinstance(r, Review) and "error" not in stored[key]
    }


def stored_settings(folder: Path) -> Settings:
    """A report folder's settings, which may name no file outside it."""
    path = manifest.inside(folder, "inputs/review.yml")
    content, chosen = settings.read(path)
    for name in [*(str(holder[key]) for holder, key in settings.file_slots(content)), chosen.previous or "."]:
        manifest.inside(folder / "inputs", name)
    return chosen
