"""How a study's amounts are scaled and named."""

from dataclasses import dataclass

import numpy as np

_WORDS = {1: "", 1e3: "thousand", 1e6: "million", 1e9: "billion"}


@dataclass(frozen=True)
class Money:
    """Amounts are shown divided by `scale`. A study's own are in `lira`; a user's currency is unknown."""

    scale: float
    lira: bool
    decimals: int = 0

    @classmethod
    def of(cls, largest: float, lira: bool) -> "Money":
        """The power of a thousand that leaves the largest amount four to six digits, or else decimals."""
        digits = int(np.floor(np.log10(largest or 1000.0))) + 1
        return cls(1000.0 ** min(max(digits - 4, 0) // 3, 3), lira, max(4 - digits, 0))

    def spec(self, finer: int = 0) -> str:
        """The format of a scaled amount in a table, with so many more decimals than usual."""
        return f",.{self.decimals + finer}f"

    @property
    def unit(self) -> str:
        """For a caption or an axis."""
        word = _WORDS[self.scale]
        return f"{word} lira".strip() if self.lira else f"{word}s" if word else "the data's units"

    def amount(self, value: float | None) -> str:
        """For a sentence, with its unit.

        >>> Money(1e6, lira=True).amount(9_077_294_444), Money(1e3, lira=False).amount(2_500)
        ('9,077 million lira', '2.5 thousand')
        >>> Money.of(4.25, lira=False).amount(0.3692)
        '0.369'
        """
        if value is None:
            return "not available"
        shown, word = value / self.scale, self.unit if self.lira else _WORDS[self.scale]
        return f"{shown:,.{self.decimals or int(0.05 <= abs(shown) < 100)}f} {word}".strip()
