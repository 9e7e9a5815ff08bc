"""The tables and charts that the chapters share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy import stats

from runoff.classes import credibility
from runoff.classes.credibility import links, precision
from runoff.classes.credibility.experience import label
from runoff.classes.credibility.model import ClassModel
from runoff.findings import InputError
from runoff.present.charts import COLOURS, GREY, MARKERS, canvas
from runoff.present.markup import one_line
from runoff.present.page import Page
from runoff.studies import ledger
from runoff.studies.chapter import p_values
from runoff.studies.karadag2014.portfolio import STUDY, Portfolio

MOST_ROWS = 40
COLUMNS = {  # name: heading, format
    "exposure": ("Exposure", ",.0f"),
    "weight": ("Exposure", ",.0f"),
    "claims": ("Claims", ",.0f"),
    "frequency": ("Frequency", ".4f"),
    "observed": ("Observed", ",.4f"),
    "estimate": ("Estimate", ",.4f"),
    "effect": ("Effect", "+.3f"),
    "z": ("Z", ".3f"),
    "std_error": ("Standard error", ",.4f"),
    "statistic": ("Statistic", ",.2f"),
    "df": ("Degrees of freedom", ".0f"),
    "p_value": ("p-value", ".3f"),
    "variance": ("Variance", ".7f"),
    "probability": ("Probability", ".1%"),
    "fully_credible": ("Fully credible", ""),
    "multiple": ("Times the data", ",.2f"),
    "parameters": ("Terms", ".0f"),
    "log_likelihood": ("Log-likelihood", ",.2f"),
    **{name: (name.upper().replace("ICC", "ICc"), ",.2f") for name in ("aic", "aicc", "bic", "caic", "hqic")},
}


def show(
    page: Page, name: str, frame: pd.DataFrame, caption: str, note: str = "", **columns: tuple[str, str]
) -> None:
    """A table of the library's, with headings in words. A long one keeps its largest, or first, rows."""
    if len(frame) > MOST_ROWS:
        size = frame.filter(["weight", "exposure"]).sum(axis=1).to_numpy()
        note = f"{note} {MOST_ROWS} of {len(frame):,} rows are shown{', the largest' * bool(size.any())}."
        frame = frame.iloc[np.sort(np.argsort(-size, kind="stable")[:MOST_ROWS])]
    if "p_value" in frame:
        frame = p_values(frame, "p_value")
    looks = COLUMNS | columns
    frame = frame.rename_axis([n and str(n)[0].upper() + str(n)[1:] for n in frame.index.names])
    headed = frame.rename(columns={key: heading for key, (heading, _) in looks.items()})
    page.table(name, headed, caption, dict(looks.values()), note=note.strip())


@contextmanager
def or_refusal(page: Page) -> Iterator[None]:
    """A side analysis that a user's table does not allow gives its reason, and the chapter goes on."""
    try:
        yield
    except InputError as error:
        page.text("*This cannot be computed for the table.* {why}", why=error.phrase)


def standards(cvs: tuple[float, ...] = (1, 2)) -> pd.DataFrame:
    rows = {
        (f"{p:.0%}", f"{r:.0%}"): {
            "Frequency": credibility.full_standard(r=r, p=p),
            **{
                f"{q.capitalize()}, cv {cv}": credibility.full_standard(q, r=r, p=p, cv=cv)
                for q in ("severity", "total")
                for cv in cvs
            },
        }
        for p in (0.9, 0.95, 0.99)
        for r in (0.1, 0.05, 0.01)
    }
    return pd.DataFrame(rows).T.rename_axis(["p", "r"])


def both_comparisons(data: Portfolio) -> pd.DataFrame:
    """Each of the thesis's models on its own sums, and on the 36 rows."""
    rows = {
        (number, ", ".join(fit.factors)): (
            fit.rows,
            fit.criteria["aic"],
            data.fit(fit.factors).criteria["aic"],
        )
        for number, fit in data.numbered.items()
    }
    index = pd.MultiIndex.from_tuples(rows, names=["Model", "Factors"])
    return pd.DataFrame(
        rows.values(), index, ["Rows when summed", "AIC on its own sums", "AIC on common rows"]
    )


def all_coefficients(data: Portfolio) -> pd.DataFrame:
    table = pd.DataFrame({number: fit.coefficients["estimate"] for number, fit in data.numbered.items()})
    terms = data.numbered[1].coefficients.index
    return (
        table.loc[terms]
        .T.rename(columns=lambda term: term.replace("=", ": "))
        .rename_axis(index="Model", columns=None)
    )


def differing_coefficients() -> str:
    """For a note under `all_coefficients`."""
    return " ".join(
        f"Model {e.row[0]}, {e.row[1]}, is printed as {e.printed}. {e.note.split(' Tolerance')[0]}"
        for e in ledger.printed(STUDY, "appendix_17_coefficients")
        if e.verdict == ledger.DIFFERS
    )


def relativity_chart(fit: ClassModel) -> Figure:
    terms = fit.coefficients.iloc[1 : MOST_ROWS + 1]
    figure, axes = canvas(height=0.9 + 0.2 * len(terms))
    centre, spread = np.exp(terms["estimate"]), np.exp(1.96 * terms["std_error"])
    axes.errorbar(
        centre, range(len(terms)), xerr=[centre - centre / spread, centre * spread - centre], fmt="o"
    )
    axes.axvline(1, color="#555555", lw=0.8)
    _name_rows(axes, [term.replace("=", ": ") for term in terms.index])
    axes.set_xlabel("Frequency as a multiple of the reference level's")
    return figure


def weight_chart(standard: float) -> Figure:
    figure, axes = canvas(height=2.3)
    claims = np.linspace(0, 1.5 * standard, 301)
    axes.plot(
        claims, [credibility.partial_credibility(n, standard) for n in claims], label="Square-root rule"
    )
    axes.plot(
        claims, claims / (claims + standard / 4), ls="--", label="Bühlmann, with k a quarter of the standard"
    )
    axes.set(xlabel="Claims", ylabel="Credibility factor Z", ylim=(0, 1.05))
    axes.legend(loc="lower right")
    return figure


def growth_chart(classes: pd.DataFrame, r: float, p: float) -> Figure:
    """The probability of the most, the middle and the least credible class, as the data grow."""
    ranked = classes.sort_values("variance")
    ranked = ranked.iloc[np.unique(np.linspace(0, len(ranked) - 1, 3).round().astype(int))]
    multiples = np.geomspace(min(ranked["multiple"].min(), 1) / 4, max(ranked["multiple"].max(), 1) * 4, 120)
    figure, axes = canvas(height=2.6)
    for (key, row), style in zip(ranked.iterrows(), ("-", "--", "-."), strict=False):
        means = np.full(len(multiples), row["estimate"])
        chance = precision.probability(links.named("log"), means, row["variance"] / multiples, r)
        (line,) = axes.plot(multiples, chance, style, label=one_line(label(key))[:50])
        axes.plot(row["multiple"], p, "o", color=line.get_color())
    axes.axhline(p, color="#555555", lw=0.8)
    axes.set(
        xscale="log",
        xlabel="Multiple of the data (log scale)",
        ylabel=f"Probability of being within {100 * r:g}%",
        ylim=(0, 1.02),
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="lower right")
    return figure


def probability_chart(models: Mapping[str, pd.DataFrame], p: float) -> Figure:
    """Each class's probability against its own claims."""
    figure, axes = canvas(height=2.7)
    for (name, classes), marker in zip(models.items(), MARKERS, strict=False):
        classes = classes.nlargest(2000, "weight")
        axes.plot(classes["weight"] * classes["estimate"], classes["probability"], marker, label=name, ms=4)
    axes.axhline(p, color="#555555", lw=0.8)
    axes.set(
        xscale="log",
        xlabel="Expected claims in the class (log scale)",
        ylabel="Probability of credibility",
        ylim=(0, 1.02),
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="lower right")
    return figure


def count_chart(table: pd.DataFrame, mean: float) -> Figure:
    figure, axes = canvas(height=2.3)
    policies = table.groupby("claims")["policies"].sum()
    axes.bar(policies.index, policies, color=GREY, label="Observed")
    axes.plot(
        policies.index,
        policies.sum() * stats.poisson.pmf(policies.index, mean),
        "o",
        color=COLOURS[0],
        label="Poisson",
    )
    axes.set(xlabel="Claims on a policy", ylabel="Policies")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
    return figure


def _name_rows(axes: Any, names: list[str]) -> None:
    axes.set_yticks(range(len(names)), [one_line(name)[:50] for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
