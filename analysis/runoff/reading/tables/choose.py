"""Which of a sheet's tables is read: the one that is named, or else the one whose title suits its purpose."""

from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.reading.tables.find import Block
from runoff.reading.tables.table import Found
from runoff.reading.values import labels
from runoff.reading.values.label_runs import is_span
from runoff.reading.values.measures import CLAIMS, measure_of


def describe(block: Block, number: int) -> Found:
    titles = block.titles
    title = next((t for t in reversed(titles) if measure_of(t)), None) or next(iter(titles), _corner(block))
    used = [k for row in block.rows[:200] for k, cell in enumerate(row) if cell != ""]
    left, right = (labels.letters(block.positions[k]) for k in (min(used), max(used)))
    cells = f"{left}{block.lines[max(block.at, 0)]}:{right}{block.lines[-1]}"
    return Found(number, labels.shown(title), cells)


def choose(blocks: list[Block], named: str | None, purpose: str | None) -> tuple[int, list[Finding]]:
    """The table's place in the list, and what to say of the others."""
    if named is None and len(blocks) == 1:
        return 0, []
    found = [describe(block, k) for k, block in enumerate(blocks, 1)]
    names = [Phrase("reading.table" if f.title else "reading.untitled", f._asdict()) for f in found]
    if named is not None:
        at = _named(blocks, str(named), names)
        return at, [note("read_table", table=names[at])]
    wanted = measure_of(purpose)
    ranks = [_rank(block, wanted) for block in blocks]
    at = ranks.index(min(ranks))
    # Another table that could as well be meant, or that does not say what it is, leaves a doubt.
    sure = ranks[at] <= 1 and sum(rank <= 1 for rank in ranks) == 1
    others = names[:at] + names[at + 1 :]
    if sure:
        return at, [note("read_one_table", table=names[at], others=others)]
    return at, [warning("tables_ambiguous", table=names[at], others=others)]


def _corner(block: Block) -> str:
    """A wide table may have its title where the name of its origins would be."""
    corner = " ".join(block.names[: block.ages[0]]).strip() if block.ages else ""
    return "" if labels.says(corner, "origin", "development", "when") else corner


def _rank(block: Block, wanted: str | None) -> int:
    """0 if a table says that it is what is wanted, 1 if it says nothing, and more if it is something else."""
    said = [measure for text in (_corner(block), *reversed(block.titles)) if (measure := measure_of(text))]
    columns = [measure_of(name) for k, name in enumerate(block.names) if k not in block.ages]
    if wanted == "premium":
        return 0 if wanted in (*said[:1], *columns) else 2 if said or block.ages else 1
    spans = [name for name in block.names if is_span(name)]
    link_ratios = len(spans) > 1 and not any(name.startswith("0") for name in spans) and not said
    summary = not block.ages and not any(labels.says(name, "development") for name in block.names)
    if link_ratios or (summary and block.names and wanted not in (*said, *columns[2:])):
        return 4
    said = said or ([wanted] if wanted in columns and wanted and not block.ages else [])
    return 1 if not said else 0 if said[0] == wanted else 2 if said[0] in CLAIMS[:2] else 3


def _named(blocks: list[Block], name: str, names: list[Phrase]) -> int:
    titles = [[*block.titles, _corner(block)] for block in blocks]
    wanted = labels.words(name.removesuffix("…"))
    found = [k for k, own in enumerate(titles) if wanted and wanted in map(labels.words, own)]
    found = found or [k for k in range(len(blocks)) if str(k + 1) == name]
    if not found and wanted:
        found = [k for k, own in enumerate(titles) if any(f" {wanted}" in f" {labels.words(t)}" for t in own)]
        # 'Paid' means the paid claims, and not the paid link ratios.
        if len(found) > 1 and measure_of(name):
            found = [k for k in found if _rank(blocks[k], measure_of(name)) == 0] or found
    if len(found) != 1:
        raise InputError("table_not_found", table=name, tables=[names[k] for k in found] or names)
    return found[0]
