"""The study's nine fits, on its own triangles or on a user's."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from runoff import methods
from runoff.bundled import DATA
from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.io.read import read_triangle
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
    def scale(self) -> float:
        """The power of a thousand that leaves the largest origin three to six digits."""
        largest = max(float(np.nanmax(np.abs(self.incurred.values))), 1.0)
        return 1000.0 ** np.clip(np.log10(largest / 100) // 3, 0, 3)

    @property
    def unit(self) -> str:
        word = {1: "", 1e3: "thousand", 1e6: "million", 1e9: "billion"}[self.scale]
        return f"{word} lira" if self.own else f"{word}s" if word else "the data's units"

    def amount(self, value: float | None) -> str:
        """An amount for a sentence, with its unit."""
        if value is None:
            return "not available"
        word = self.unit if self.own else self.unit[:-1] if self.scale > 1 else ""
        return f"{value / self.scale:,.{int(0.05 <= abs(value) / self.scale < 100)}f} {word}".strip()

    def errors(self) -> dict[str, float]:
        """The total standard error of each variant that has one."""
        return {key: fit.std_error for key, fit in self.fits.items() if fit.std_error is not None}


@cache
def application(
    paid: str | None = None, incurred: str | None = None, cumulative: bool = True, close_oldest: bool = True
) -> Application:
    """Fit every variant. Without files, on the study's triangles."""
    if (paid is None) != (incurred is None):
        raise InputError("pair_needed", study=STUDY)
    own, folder = paid is None, DATA / STUDY / "inputs"
    data = {
        name: read_triangle(file or folder / f"{name}_cumulative.csv", cumulative=own or cumulative)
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
