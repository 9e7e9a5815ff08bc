"""What a message calls a calendar period."""

from runoff.language import Phrase
from runoff.triangle import Triangle


def period_name(t: Triangle, period: int) -> Phrase:
    """A `Triangle.calendar` period, named as an exclusion would name it where that can be done."""
    index = len(t.origins) - 1 + int(t.diagonal[-1]) + (t.ages[0] - 1) // t.step + period
    if t.step == t.origin_months and 0 <= index < len(t.origins):
        return Phrase("diagnostics.period", {"label": t.origins[index]})
    if t.valuation:
        return Phrase("diagnostics.period_to", {"day": t.period_end(period)})
    return Phrase("diagnostics.period_back", {"count": 1 - period})
