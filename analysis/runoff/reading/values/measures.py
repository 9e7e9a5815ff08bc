"""What a title, a column's name or a row's label says that its figures are."""

from typing import Any

from runoff.reading.values import labels, vocabulary

CLAIMS = ("paid", "incurred", "outstanding")


def measure_of(text: Any) -> str | None:
    """One of ratio, closed, counts, paid, incurred, outstanding and premium, if the text says.

    >>> [measure_of(t) for t in ("Paid loss ratios", "Unpaid claims", "Paid + case reserves", "Motor")]
    ['ratio', 'outstanding', 'incurred', None]
    """
    if labels.says(text, "ratio"):
        return "ratio"
    if labels.says(text, "counts"):
        return "closed" if labels.says(text, "closed") else "counts"
    outstanding = labels.says(text, "outstanding")
    rest = vocabulary.pattern("outstanding").sub(" ", labels.words(text)) if outstanding else text
    paid = labels.says(rest, "paid")
    if labels.says(rest, "incurred") and not (paid and labels.says(rest, "origin")):
        return "incurred"
    if outstanding:
        return "incurred" if paid else "outstanding"
    return "paid" if paid else "premium" if labels.says(text, "premium") else None


def basis_of(text: Any) -> str | None:
    """Gross, ceded or net. 'Net of reinsurance' is net."""
    return next((basis for basis in ("gross", "net", "ceded") if labels.says(text, basis)), None)
