"""Do a method's ranges hold? `cut` a history into squares, `calibrate` on them, and read the `summary`."""

from runoff.review.calibration.candidates import calibrate
from runoff.review.calibration.measures import summary
from runoff.review.calibration.squares import cut

__all__ = ["calibrate", "cut", "summary"]
