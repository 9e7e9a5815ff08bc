"""Do a method's ranges hold? `cut` a history into squares, `calibrate` on them, and read the `summary`."""

from runoff.review.calibration.scores import calibrate, summary
from runoff.review.calibration.squares import cut

__all__ = ["calibrate", "cut", "summary"]
