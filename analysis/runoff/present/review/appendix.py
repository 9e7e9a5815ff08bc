"""The appendix of a review or of a portfolio: its methods, and how to rebuild it."""

import runoff
from runoff.present.review.page import ReviewPage
from runoff.review.portfolio import Portfolio
from runoff.review.review import Review


def methods(page: ReviewPage, review: Review | Portfolio) -> None:
    for method in review.methods_used:
        page.heading(f"method.{method}.name", level=3)
        page.say(f"method.{method}.formula")
        parts = {part: page.words(f"method.{method}.{part}") for part in ("assumptions", "reference")}
        page.say("appendix.assumes", **parts)


def rebuilding(page: ReviewPage, review: Review | Portfolio) -> None:
    plan, hashes = review.plan, {name: [digest] for name, digest in review.files.values()}
    page.say("appendix.rebuild_text", version=runoff.__version__, seed=plan.seed, draws=plan.draws)
    page.table("files", page.frame(hashes, "appendix.file", "appendix.digest"), page.words("appendix.files"))


def signatures(page: ReviewPage) -> None:
    blanks = [(page.words(f"appendix.{key}"), "") for key in ("signature", "day")]
    names = {"appendix.prepared": page.about.author or "", "appendix.reviewed": ""}
    page.signatures([[(page.words(role), name), *blanks] for role, name in names.items()])
