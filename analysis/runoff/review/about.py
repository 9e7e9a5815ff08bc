"""A review's title, language and units."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class About:
    """What a report says of itself. `unit` is what 1 in the data stands for, `show_in` in the report."""

    title: str | None = None
    purpose: str | None = None
    author: str | None = None
    date: datetime.date | None = None
    language: str = "en"
    currency: str | None = None
    unit: int = 1
    show_in: int | None = None
    commentary: Mapping[str, str] = field(default_factory=dict)

    def same_money(self, other: "About") -> bool:
        """Whether two reviews' amounts can be compared. A currency that is not named may be any."""
        return self.unit == other.unit and len({self.currency, other.currency} - {None}) <= 1
