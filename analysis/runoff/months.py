"""The calendar, in months.

A month is counted as ``12 * year + month - 1``. An `end` is the month after a period, so that an age
is ``end - start``.
"""

import calendar
from datetime import date

GRAINS = {"year": 12, "half": 6, "quarter": 3, "month": 1}


def month_end(day: date, months: int = 0) -> date:
    """The last day of the month that lies `months` after `day`'s."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, calendar.monthrange(year, month + 1)[1])


def last_day(end: int) -> date:
    """The day before month `end` begins."""
    year, month = divmod(int(end) - 1, 12)
    return month_end(date(year, month + 1, 1))


def first_day(start: int) -> date:
    return last_day(start + 1).replace(day=1)


def end_of(day: date) -> int:
    return 12 * day.year + day.month
