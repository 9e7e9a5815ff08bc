"""How a segment's methods compare: on paid against incurred, and in forecasting hidden diagonals."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from runoff import methods
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, attempt
from runoff.methods.shared.joint import unmet
from runoff.review.backtest import Backtest, score
from runoff.review.fitting import Fitting
from runoff.review.plan import BASE
from runoff.review.rewind import for_earlier

_BACKTEST_DRAWS = 2000  # only the mean is scored


@dataclass(frozen=True, eq=False)
class PaidAndIncurred:
    """By method, its fits on paid and on incurred, or why it has none; and how the triangles end."""

    fits: dict[str, tuple[Estimate, Estimate] | InputError]
    unmet: tuple[Finding, ...]

    def to_dict(self, lang: str = "en") -> dict[str, object]:
        def ultimates(fits: tuple[Estimate, Estimate] | InputError) -> object:
            if isinstance(fits, InputError):
                return fits.to_dict(lang)
            return {"paid": fits[0].ultimates, "incurred": fits[1].ultimates}

        return {method: ultimates(fits) for method, fits in self.fits.items()}


def paid_and_incurred(fitting: Fitting, names: Iterable[str]) -> PaidAndIncurred | None:
    """The chain ladder, and each joint method among `names` with the options of its first use."""
    if fitting.data.incurred is None:
        return None

    def on_both(name: str) -> tuple[Estimate, Estimate]:
        if name == BASE:
            return fitting.fit(BASE), fitting.fit(f"{BASE}_incurred")
        method, options = fitting.resolve(name)
        exact = options | ({"draws": 0} if "draws" in options else {})
        return (
            fitting.run(method, exact | {"basis": "paid"}),
            fitting.run(method, exact | {"basis": "incurred"}),
        )

    first_use = {BASE: BASE}
    for name in names:
        method = fitting.plan.resolve(name)[0]
        if methods.METHODS[method].joint:
            first_use.setdefault(method, name)
    fits = {method: attempt(on_both, name) for method, name in first_use.items()}
    return PaidAndIncurred(fits, tuple(unmet(fitting.data.paid, fitting.data.incurred)))


def backtests(fitting: Fitting, names: Iterable[str]) -> dict[str, Backtest | InputError]:
    """Each method, with its judgement, without a quarter of the diagonals (at most three)."""
    paid = fitting.data.paid
    # A forecast is for whole periods, so a part period is hidden as well and not scored.
    hidden = int(np.clip((1 - paid.calendar.min()) // 4, 1, 3)) + (paid.part < 1)

    def tested(name: str) -> Backtest:
        earlier = fitting.earlier(hidden)
        method, options = fitting.resolve(name)
        if options.get("draws"):
            options["draws"] = min(options["draws"], _BACKTEST_DRAWS)
        options, remarks = for_earlier(options, paid, earlier.data.paid)
        scored = score(earlier.run(method, options), paid)
        return replace(scored, findings=(*scored.findings, *remarks))

    return {name: attempt(tested, name) for name in names}
