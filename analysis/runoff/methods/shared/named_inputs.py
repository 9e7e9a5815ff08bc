"""The data that a method can be given. Each line is also a file that is read, a flag and a settings key."""

from typing import Literal, NamedTuple


class Input(NamedTuple):
    """`form` is a triangle of amounts or of counts, or one figure for each origin. `help` is for users."""

    form: Literal["amounts", "counts", "by_origin"]
    help: str


INPUTS = {
    "paid": Input("amounts", "Paid claims."),
    "incurred": Input("amounts", "Incurred claims: paid plus case reserves."),
    "premium": Input("by_origin", "Earned premium: two columns, origin and premium."),
    "counts": Input("counts", "Numbers of reported claims."),
    "closed_counts": Input("counts", "Numbers of closed claims."),
}
TRIANGLES = tuple(name for name, given in INPUTS.items() if given.form != "by_origin")
BY_ORIGIN = tuple(name for name in INPUTS if name not in TRIANGLES)
