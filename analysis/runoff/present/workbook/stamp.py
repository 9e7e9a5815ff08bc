"""What a workbook says of itself, so that `runoff adopt` can tell which settings it was built from."""

import hashlib
import json
from dataclasses import asdict, dataclass

from runoff.present.workbook.grid import AS_BUILT
from runoff.present.workbook.sheets import Book, Kind


@dataclass(frozen=True)
class Stamp:
    """`language` and `segment` may have been given as flags. `live` and `fixed` are digests of its cells."""

    language: str
    segment: dict[str, str]
    live: str
    fixed: str

    @classmethod
    def of(cls, book: Book, segment: dict[str, str]) -> "Stamp":
        live, fixed = list[str](), list[str]()
        for tab in book.tabs:
            for (row, column), (kind, content) in tab.written.items() if tab.name != AS_BUILT else ():
                # Another processor may give other last digits.
                text = content if content is None or isinstance(content, str) else f"{content:.9g}"
                (fixed if kind is Kind.FIXED else live).append(f"{tab.name} {row} {column} {text}")
        digests = (hashlib.sha256("\n".join(cells).encode()).hexdigest() for cells in (live, fixed))
        return cls(book.lang, segment, *digests)

    @classmethod
    def read(cls, text: object) -> "Stamp | None":
        try:
            return cls(**json.loads(str(text)))
        except (TypeError, ValueError):
            return None

    @property
    def text(self) -> str:
        return json.dumps(asdict(self))
