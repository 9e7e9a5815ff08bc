"""A small book with round figures, and its bridge without a whole review."""

import pandas as pd

import runoff as ro
from reviews import fitting, write_settings
from runoff.review.bridge import entries as keys
from runoff.review.bridge.build import Crossing, build_bridge
from runoff.review.bridge.projection import Projection
from runoff.review.bridge.sharing import Line, share_out
from runoff.review.segment_data import SegmentData
from runoff.review.valuation.years import accident_years

ORIGINS = [2021, 2022, 2023]
KINDS = {
    "adjustments": keys.Adjustment,
    "large_claims": keys.LargeClaims,
    "recoveries": keys.Recoveries,
    "expenses": keys.Expenses,
    "reinsurance": keys.Reinsurance,
}
QUICK = {"methods": [], "valuation": {"risk_from": "mack"}}  # no simulation but the range's own


def triangle(*rows):
    return ro.Triangle.from_cumulative(list(rows), origins=range(2024 - len(rows), 2024))


# Factors 1.5 and 1.1: the reserves are 0, 18 and 84.5, paid as 83 and 19.5. The case reserves are 76.
PAID = triangle([100, 150, 165], [120, 180], [130])
INCURRED = triangle([140, 160, 166], [170, 195], [190])


def data(**given):
    others = {name: given.pop(name) for name in keys.TRIANGLES if name in given}
    return SegmentData(**{"paid": PAID, "incurred": INCURRED, **given}, others=others)


def entries(**given):
    """Each key's entries, from a mapping or a list of them. None needs its reason."""
    listed = {key: [own] if isinstance(own, dict) else own for key, own in given.items()}
    made = {key: tuple(KINDS[key](**{"reason": "why", **e}) for e in own) for key, own in listed.items()}
    return keys.Entries(**made)


def built(book=None, *choices, curve=None, **given):
    book = book or data()
    line, fit = Line("", {}, book, accident_years(book.paid)), fitting(book, *choices)
    share_out(entries(**given), [line])
    return build_bridge(
        Crossing(line.entries, book, line.years, Projection(fit.plan, book), curve, "end"), fit.selected()
    )


def bridged(*given, **more):
    return built(*given, **more).bridge


def transactions(*rows):
    """Each row is a claim, its year of loss, the year of a movement, its payment and its reserve movement."""
    dated = [(claim, f"{lost}-03-05", f"{booked}-12-15", *amounts) for claim, lost, booked, *amounts in rows]
    return pd.DataFrame(dated, columns=["claim", "loss_date", "paid_date", "paid", "case"])


def with_reasons(settings):
    for key in (*KINDS, "selected", "judgement"):
        if key in settings:
            own = settings[key]
            settings[key] = [
                {"reason": "why", **entry} for entry in ([own] if isinstance(own, dict) else own)
            ]
    for entry in settings.get("segments", ()):
        with_reasons(entry)
    return settings


def evaluate(folder, **settings):
    settings["valuation"] = QUICK["valuation"] | settings.get("valuation", {})
    return ro.evaluate(write_settings(folder / "review.yml", **with_reasons(QUICK | settings)))
