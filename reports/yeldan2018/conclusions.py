"""The thesis's conclusions, each as a test of any set of total reserves and errors."""

from collections.abc import Callable, Iterator

from runoff.studies.chapter import Conclusion

from .application import LABELS, Application
from .printed import printed_totals

Totals = dict[str, float]
FAR_APART = 0.1  # of the smaller reserve: our reading of the thesis's "quite different"


def weigh(r: Totals, e: Totals, amount: Callable[[float], str]) -> Iterator[tuple[str, bool, str]]:
    """Each claim that the reserves `r` and errors `e` can test, whether it holds, and the evidence."""

    def gap(method: str) -> float:
        return r[f"{method}_incurred"] - r[f"{method}_paid"]

    def has(*methods: str) -> bool:
        return all(f"{method}_{basis}" in r for method in methods for basis in ("paid", "incurred"))

    def extreme(values: Totals, pick: Callable[..., str]) -> tuple[str, str]:
        key = pick(values, key=values.get)
        return key, f"{LABELS[key]}: {amount(values[key])}."

    low, high = sorted((r["mack_paid"], r["mack_incurred"]))
    claim = f"Mack's two reserves are far apart (over {FAR_APART:.0%})."
    yield claim, high - low > FAR_APART * abs(low), f"{amount(low)} and {amount(high)}."
    if has("munich"):
        evidence = f"The gap goes from {amount(high - low)} to {amount(abs(gap('munich')))}."
        yield "Munich narrows the gap.", abs(gap("munich")) < high - low, evidence
        first, second = sorted((r["munich_paid"], r["munich_incurred"]))
        evidence = f"{amount(first)} and {amount(second)}, against {amount(low)} and {amount(high)}."
        yield "Munich's reserves lie between Mack's.", low <= first and second <= high, evidence
    if has("eclr"):
        one = abs(gap("eclr")) <= 1e-9 * abs(r["eclr_paid"])
        yield "ECLR gives one reserve.", one, f"The gap is {amount(abs(gap('eclr')))}."
        key, evidence = extreme(r, max)
        yield "ECLR gives the highest reserve.", key.startswith("eclr"), evidence
    if has("pic"):
        first, second = sorted((r["pic_paid"], r["pic_incurred"]))
        evidence = f"{amount(r['pic_both'])}, against {amount(first)} and {amount(second)}."
        yield "PIC on both lies between PIC on each.", first <= r["pic_both"] <= second, evidence
    least = min((method for method in ("mack", "munich", "pic") if has(method)), key=gap)
    evidence = f"The least difference is {LABELS[f'{least}_paid'].split(',')[0]}'s: {amount(gap(least))}."
    yield "Incurred gives more than paid, where a method has two reserves.", gap(least) > 0, evidence
    if "eclr_paid" in e:
        key, evidence = extreme(e, max)
        yield "ECLR has the largest prediction error.", key.startswith("eclr"), evidence
    if "pic_both" in e:
        key, evidence = extreme(e, min)
        yield "PIC on both has the smallest prediction error.", key == "pic_both", evidence


def conclusions(study: Application) -> list[Conclusion]:
    """The claims against our figures. The evidence says where the printed figures give another verdict."""
    amount = study.money.amount
    ours = [Conclusion(*row) for row in weigh(study.reserves(), study.errors(), amount)]
    if study.as_printed:
        for k, theirs in enumerate(Conclusion(*row) for row in weigh(*printed_totals(), amount)):
            if theirs.holds != ours[k].holds:
                evidence = f"{ours[k].evidence} It {theirs.verdict} on the printed figures: {theirs.evidence}"
                ours[k] = ours[k]._replace(evidence=evidence)
    return ours
