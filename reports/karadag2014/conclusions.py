"""The thesis's conclusions, each tested against our figures."""

from runoff.classes import credibility
from runoff.classes.credibility.experience import label
from runoff.studies.chapter import Conclusion

from .portfolio import CHOSEN, P, R, count_table, portfolio


def conclusions() -> list[Conclusion]:
    data = portfolio()
    fit, full = data.fit(CHOSEN), data.fit(data.factors)
    classes, finer = fit.credibility(R, P), full.credibility(R, P)
    test = credibility.poisson_test(count_table(), "claims", policies="policies")
    aic = data.selection().models["aic"]
    credible = list(classes.index[classes["fully_credible"]])
    scaled = data.fit(CHOSEN, dispersion="pearson").credibility(R, P)
    nearest, furthest = classes.loc[[("small", "female"), ("large", "female")], "multiple"]
    sums = data.sums(CHOSEN)
    rank = classes["probability"].rank()
    by_sex, chance = sums["frequency"].unstack(), classes["probability"].unstack()
    same_order, same_finer = (
        (
            data.fit(model.factors, link="identity").credibility(R, P)["probability"].rank()
            == ours["probability"].rank()
        ).sum()
        for model, ours in ((fit, classes), (full, finer))
    )
    rows = {
        "The claim counts are Poisson": (
            test.p_value >= 0.05,
            f"The printed test gives p = {test.asymptotic_p_value:.3f}. Simulated for a discrete law with a "
            f"fitted mean, it is {test.p_value:.3f}. The gap is small (D = {test.statistic:.4f}).",
        ),
        "Engine size and sex make the best model": (
            set(data.selection().best.factors) == set(CHOSEN),
            f"On common rows its AIC is {aic['sex + engine']:,.2f}. The lowest is {aic.iloc[0]:,.2f}, for "
            f"{aic.index[0]}.",
        ),
        "In the thesis's model, only men with small engines are fully credible": (
            credible == [("small", "male")],
            f"Fully credible: {', '.join(map(label, credible)) or 'none'}, at "
            f"{classes['probability'].max():.1%}. With the dispersion that the 36 rows show, "
            f"{fit.pearson_dispersion:.1f}, that falls to {scaled['probability'].max():.1%}. The highest in "
            f"Model 1 is {finer['probability'].max():.1%}.",
        ),
        "Women with small engines need twice the data, and those with large engines 15 times": (
            1 < nearest <= 2 and 14 < furthest <= 15,
            f"They need {nearest:.3f} and {furthest:.3f} times, which the thesis takes to the next whole "
            "number.",
        ),
        "Classes with more claims and more policies are more credible": (
            all((sums[size].rank() == rank).all() for size in ("claims", "exposure")),
            f"Ranked by claims, {(sums['claims'].rank() == rank).sum()} of the {len(rank)} classes keep "
            f"their place; by policies, {(sums['exposure'].rank() == rank).sum()}.",
        ),
        "At each engine size, men's classes are more credible": (
            (chance["male"] > chance["female"]).all(),
            f"They are at {(chance['male'] > chance['female']).sum()} of {len(chance)} sizes. Men hold "
            f"{data.sums(['sex'])['exposure']['male'] / sums['exposure'].sum():.0%} of the policies.",
        ),
        "At each engine size, men report more claims": (
            (sums["claims"].unstack().diff(axis=1)["male"] > 0).all(),
            f"This is of the number of claims. Per policy, women report more at "
            f"{(by_sex['female'] > by_sex['male']).sum()} of {len(by_sex)} sizes.",
        ),
        "The identity link leaves the order of the classes as it is": (
            same_order == len(classes),
            f"{same_order} of the {len(classes)} classes keep their place. It is no general rule: "
            f"in Model 1, {same_finer} of {len(finer)} do.",
        ),
    }
    return [Conclusion(f"{claim}.", *found) for claim, found in rows.items()]
