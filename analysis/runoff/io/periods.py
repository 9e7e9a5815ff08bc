"""The calendar, for `peers`."""

from runoff.months import end_of as end_of
from runoff.months import first_day as first_day
from runoff.months import last_day as last_day
