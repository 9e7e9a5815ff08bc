"""The article's conclusions, each tested on our figures."""

from runoff.language import write
from runoff.studies.chapter import Conclusion

from .application import Application

SIMILAR = 0.05  # The article says "similar" without a measure; this is ours.


def conclusions(study: Application) -> list[Conclusion]:
    """Those that the data can test, with whether each holds and the evidence."""
    fit, risk, amount, rows = study.statistics(), study.risks(), study.amount, {}
    if fit["p"].notna().any():
        rows["The deviance rejects none of the models"] = (
            fit["p"].min() > 0.05,
            f"The smallest p-value is {fit['p'].min():.2f} ({fit['p'].idxmin()}).",
        )
    if "NONB" in fit["AIC"].dropna():
        comparable = fit.loc[fit["AIC comparable"], "AIC"]
        among = (
            f" Of {write(list(comparable.index))}, which compare, {comparable.idxmin()} is lowest."
            if len(comparable) > 1
            else ""
        )
        rows["NONB fits best, by its AIC"] = (
            None,
            f"{fit['AIC'].idxmin()} has the lowest AIC, but NONB's compares with no other.{among}",
        )
    if study.actual is not None:
        rows["Every reserve is above what was paid"] = (
            risk["Reserve"].min() > study.actual,
            f"The lowest is {amount(risk['Reserve'].min())}, and {amount(study.actual)} was paid.",
        )
    if len(risk) > 1:
        means, tails = risk["Bootstrap mean"], risk[["VaR 95%", "CVaR 95%"]]
        rows[f"The bootstrap means are similar (here, within {SIMILAR:.0%})"] = (
            means.max() - means.min() <= SIMILAR * abs(means.min()),
            f"They run from {amount(means.min())} to {amount(means.max())}.",
        )
        if "Gamma" in risk.index:
            highest = [f"Highest {name}: {x.idxmax()}, at {amount(x.max())}." for name, x in tails.items()]
            rows["Gamma has the highest VaR and CVaR"] = (
                (tails.idxmax() == "Gamma").all(),
                " ".join(highest),
            )
    if study.actual is not None:
        rows["Every model is adequate (here, its range holds the outcome)"] = (
            not study.missed(),
            f"What was paid is outside the middle 95% of {write(study.missed()) or 'no model'}.",
        )
    return [Conclusion(f"{claim}.", *found) for claim, found in rows.items()]
