"""The study's nine fits, on its own triangles or on a user's."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from runoff import methods
from runoff.bundled import DATA
from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.studies.given import triangle_of
from runoff.studies.money import Money
from runoff.triangle import Triangle

STUDY = "yeldan2018"
VARIANTS = {  # key: label, method, basis
    "mack_paid": ("Mack, paid", "mack", "paid"),
    "mack_incurred": ("Mack, incurred", "mack", "incurred"),
    "munich_paid": ("Munich, paid", "munich", "paid"),
    "munich_incurred": ("Munich, incurred", "munich", "incurred"),
    "eclr_paid": ("ECLR, paid", "eclr", "paid"),
    "eclr_incurred": ("ECLR, incurred", "eclr", "incurred"),
    "pic_paid": ("PIC, paid", "paid_incurred_chain", "paid"),
    "pic_incurred": ("PIC, incurred", "paid_incurred_chain", "incurred"),
    "pic_both": ("PIC, both", "paid_incurred_chain", "both"),
}
LABELS = {key: label for key, (label, _, _) in VARIANTS.items()}


@dataclass(frozen=True)
class Application:
    """A pair of triangles as given, with each variant's fit or the reason that it has none."""

    paid: Triangle
    incurred: Triangle
    own: bool
    closed: bool
    fits: dict[str, Estimate]
    refusals: dict[str, InputError]

    @property
    def as_printed(self) -> bool:
        return self.own and self.closed

    @property
    def measured(self) -> Triangle:
        """The paid triangle that the reserves are measured from."""
        return self.fits["mack_paid"].paid

    @property
    def money(self) -> Money:
        return Money.of(np.nanmax(np.abs(self.incurred.values)), self.own)

    @property
    def moved(self) -> float:
        """The case reserves that closing counts as paid. They are owed, and in no reserve."""
        return float(np.nansum(self.measured.latest - self.paid.latest))

    def reserves(self) -> dict[str, float]:
        return {key: fit.reserve for key, fit in self.fits.items()}

    def errors(self) -> dict[str, float]:
        """The total standard error of each variant that has one."""
        return {key: fit.std_error for key, fit in self.fits.items() if fit.std_error is not None}


@cache
def application(
    paid: str | Triangle | None = None,
    incurred: str | Triangle | None = None,
    cumulative: bool | None = None,
    close_oldest: bool = True,
) -> Application:
    """Fit every variant. Without files, on the study's triangles."""
    if (paid is None) != (incurred is None):
        raise InputError("pair_needed", study=STUDY)
    own, folder = paid is None, DATA / STUDY / "inputs"
    data = {
        name: triangle_of(file or folder / f"{name}_cumulative.csv", own or cumulative)
        for name, file in (("paid", paid), ("incurred", incurred))
    }
    if min(data["paid"].shape) < 3:
        raise InputError("pair_too_small", study=STUDY)
    fits, refusals = {}, {}
    for key, (_, method, basis) in VARIANTS.items():
        try:
            fits[key] = methods.run(method, data, {"basis": basis, "close_oldest": close_oldest})
        except InputError as error:
            if method == "mack":  # every chapter starts from the chain ladder
                raise
            refusals[key] = error
    return Application(data["paid"], data["incurred"], own, close_oldest, fits, refusals)


def results(
    paid: str | None = None,
    incurred: str | None = None,
    cumulative: bool | None = None,
    close_oldest: bool = True,
    **_: Any,
) -> dict[str, Estimate]:
    return application(paid, incurred, cumulative, close_oldest).fits
