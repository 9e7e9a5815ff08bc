"""The appendix of a review: how its files were read, its methods, and how to rebuild it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import runoff
from runoff.present.review import data
from runoff.present.review import methods as method_pages
from runoff.present.review.page import ReviewPage

if TYPE_CHECKING:
    from runoff.review.result import ReviewResult, SegmentResult


def reading(page: ReviewPage, line: SegmentResult) -> None:
    """How a segment's files were read and checked, and what could not be run on them."""
    page.heading("data.checks", level=2)
    page.say("data.extent", files=page.files)
    page.findings(line.data.reading)
    data.checks(page, line)
    if line.data.transactions:
        data.transactions(page, line.data.transactions)
    method_pages.left_out(page, line)


def methods(page: ReviewPage, result: ReviewResult) -> None:
    used = (estimate.method for line in result.segments.values() for estimate in line.estimates.values())
    for method in dict.fromkeys(used):
        page.heading(f"method.{method}.name", level=3)
        page.say(f"method.{method}.formula")
        parts = {part: page.words(f"method.{method}.{part}") for part in ("assumptions", "reference")}
        page.say("appendix.assumes", **parts)


def rebuilding(page: ReviewPage, result: ReviewResult) -> None:
    segments = [line.segment for line in result.segments.values()]
    plan, hashes = (
        segments[0].plan,
        {name: [digest] for own in segments for name, digest in own.files.values()},
    )
    page.say("appendix.rebuild_text", version=runoff.__version__, seed=plan.seed, draws=plan.draws)
    page.table("files", page.frame(hashes, "appendix.file", "appendix.digest"), page.words("appendix.files"))


def signatures(page: ReviewPage) -> None:
    blanks = [(page.words(f"appendix.{key}"), "") for key in ("signature", "day")]
    names = {"appendix.prepared": page.about.author or "", "appendix.reviewed": ""}
    page.signatures([[(page.words(role), name), *blanks] for role, name in names.items()])
