"""The chapters' tables."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from runoff.classes import credibility
from runoff.classes.credibility.model import ClassModel
from runoff.findings import Finding, InputError
from runoff.present.page import Page
from runoff.studies import ledger
from runoff.studies.chapter import p_values, show_comparison

from .portfolio import STUDY, Portfolio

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
LINKS = {
    "estimate": ("Frequency, log", ".4f"),
    "probability": ("Probability, log", ".1%"),
    "estimate_identity": ("Frequency, identity", ".4f"),
    "probability_identity": ("Probability, identity", ".1%"),
}


def show_doubts(page: Page, data: Portfolio, fit: ClassModel, findings: Iterable[Finding]) -> None:
    """What the library says of a fit. On the thesis's table, its overdispersion is told in our own words."""
    findings = list(findings)
    others = [finding for finding in findings if finding.code != "classes_overdispersed"]
    if data.printed and others != findings:
        page.text(
            "The rows scatter about this model {phi:.1f} times as much as Poisson counts would, so it is "
            "surer of itself than it should be.",
            phi=fit.pearson_dispersion,
        )
    page.findings(others if data.printed else findings)


def show(page: Page, name: str, frame: pd.DataFrame, caption: str, **columns: tuple[str, str]) -> None:
    """A table of the library's, with headings in words. A long one keeps its largest, or first, rows."""
    note = ""
    if len(frame) > MOST_ROWS:
        size = frame.filter(["weight", "exposure"]).sum(axis=1).to_numpy()
        note = f"The {MOST_ROWS} {'largest' if size.any() else 'first'} of {len(frame):,} rows are shown."
        frame = frame.iloc[np.sort(np.argsort(-size, kind="stable")[:MOST_ROWS])]
    if "p_value" in frame:
        frame = p_values(frame, "p_value")
    looks = COLUMNS | columns
    frame = frame.rename_axis([n and str(n)[0].upper() + str(n)[1:] for n in frame.index.names])
    headed = frame.rename(columns={key: heading for key, (heading, _) in looks.items()})
    page.table(name, headed, caption, dict(looks.values()), note=note)


def show_amounts(page: Page, name: str, frame: pd.DataFrame, caption: str, weight: str = "Weight") -> None:
    """As `show`, for means that may be amounts of money."""
    spec = ",.0f" if frame["estimate"].abs().mean() > 100 else ",.4f"
    heads = {"observed": "Observed", "estimate": "Estimate", "plain": "Without weights"}
    show(
        page, name, frame, caption, weight=(weight, ",.0f"), **{k: (head, spec) for k, head in heads.items()}
    )


def show_printed(page: Page, name: str, table: str, caption: str, ending: str = "") -> None:
    """A printed table beside ours: the figures that can be computed, in the columns with that `ending`."""
    entries = [
        e for e in ledger.printed(STUDY, table) if e.computed is not None and e.column.endswith(ending)
    ]
    show_comparison(page, name, entries, caption)


@contextmanager
def or_refusal(page: Page) -> Iterator[None]:
    """A side analysis that a user's table does not allow gives its reason, and the chapter goes on."""
    try:
        yield
    except InputError as error:
        page.text("*This cannot be computed for the table.* {why}", why=error.phrase)


def standards() -> pd.DataFrame:
    columns: dict[str, tuple[str, int | None]] = {"Frequency": ("frequency", None)}
    columns |= {f"{q.capitalize()}, cv {cv}": (q, cv) for q in ("severity", "total") for cv in (1, 2)}
    rows = {
        (f"{p:.0%}", f"{r:.0%}"): [
            credibility.full_standard(q, r=r, p=p, cv=cv) for q, cv in columns.values()
        ]
        for p in (0.9, 0.95, 0.99)
        for r in (0.1, 0.05, 0.01)
    }
    return pd.DataFrame(rows, list(columns)).T.rename_axis(["p", "r"])


def one_way(data: Portfolio) -> pd.DataFrame:
    return pd.concat({f: data.sums([f]).rename(index=str) for f in data.factors}, names=["factor", "level"])


def both_links(data: Portfolio, fit: ClassModel, r: float, p: float) -> pd.DataFrame:
    """The columns of `LINKS`, and each class's weight."""
    identity = data.fit(fit.factors, link="identity").credibility(r, p)
    return fit.credibility(r, p).join(identity.add_suffix("_identity"))[["weight", *LINKS]]


def show_numbered(page: Page, data: Portfolio) -> None:
    """The thesis's models: their coefficients as ``@tbl-fifteen``, and their criteria as ``@tbl-both``."""
    fits = data.numbered
    terms = pd.DataFrame({number: fit.coefficients["estimate"] for number, fit in fits.items()})
    terms = terms.loc[fits[1].coefficients.index].rename(lambda term: term.replace("=", ": "))
    differing = " ".join(
        f"Model {e.row[0]}, {e.row[1]}, is printed as {e.printed}. {e.note.split(' Tolerance')[0]}"
        for e in ledger.printed(STUDY, "appendix_17_coefficients")
        if e.verdict == ledger.DIFFERS
    )
    caption = "The coefficients of all the models, on the log scale"
    page.table("fifteen", terms.T.rename_axis("Model"), caption, ".6f", missing="", note=differing)
    rows = [
        (number, ", ".join(fit.factors), fit.rows, fit.criteria["aic"], data.fit(fit.factors).criteria["aic"])
        for number, fit in fits.items()
    ]
    heads = ["Model", "Factors", "Rows when summed", "AIC on its own sums", "AIC on common rows"]
    caption = "AIC as the thesis computes it, and on the same rows for all"
    frame = pd.DataFrame(rows, columns=heads).set_index(heads[:2])
    page.table("both", frame, caption, dict.fromkeys(heads[3:], ",.2f"))
