"""A known triangle, in random combinations of layouts, comes back or gets a message: never another number."""

import csv
import random
from collections import Counter

import numpy as np
import xlsxwriter

import runoff as ro
from runoff.io.inspection import inspect_file
from runoff.language import LANGUAGES, write
from samples import codes

WORDS = ["One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine"]
ORDINALS = ["First", "Second", "Third", "Fourth", "Fifth", "Sixth", "Seventh", "Eighth", "Ninth"]
AGES = {
    "months": lambda j: 12 * j + 12,
    "from 0": lambda j: j,
    "from 1": lambda j: j + 1,
    "dev": lambda j: f"dev{j + 1}",
    "spans": lambda j: f"{12 * j}-{12 * j + 12}",
    "later": lambda j: f"{WORDS[j - 1]} year{'s' * (j > 1)} later" if j else "At end of accident year",
    "digits later": lambda j: f"{j} year{'s' * (j > 1)} later" if j else "End of year",
    "ordinals": lambda j: f"{ORDINALS[j]} year",
    "odd first": lambda j: 12 * j + 12 if j else "12 mo.",
}
ORIGINS = {
    "years": lambda i, n: 2024 - n + i,
    "ay": lambda i, n: f"AY{2024 - n + i}",
    "numbers": lambda i, n: i + 1,
    "back": lambda i, n: f"N-{n - 1 - i}" if i < n - 1 else "N",
}
NAMES = [
    ("Accident year", "Development", "Paid"),
    ("Anfalljahr", "Abwicklungsjahr", "Zahlungen"),
    ("Année de survenance", "Délai de règlement", "Paiements"),
    ("Año de ocurrencia", "Año de desarrollo", "Pagos"),
    ("Kaza yılı", "Gelişim", "Ödenen"),
    ("Origin", "Years since accident", "Amount"),
    ("a", "b", "c"),
]


class Book:
    """One triangle, and one random way of writing it. `used` names what was done."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.n = n = rng.randint(4, 8)
        self.m = n + rng.choice([0, 0, 0, 0, -1, 1])  # With one age more, the book is closed.
        size, growth, decay = rng.choice([300, 4000, 90_000]), rng.uniform(0.95, 1.1), rng.uniform(0.35, 0.65)
        scale = [size * growth**i * rng.uniform(0.85, 1.15) for i in range(n)]
        paid = [[round(s * decay**j * rng.uniform(0.9, 1.1)) + 1 for j in range(self.m)] for s in scale]
        self.past = np.add.outer(range(n), range(self.m)) < max(n, self.m)
        self.truth = np.where(self.past, np.cumsum(paid, axis=1), np.nan)
        self.cumulative = rng.random() < 0.6
        self.values = self.truth if self.cumulative else np.where(self.past, paid, np.nan)
        self.used, self.names = [], rng.choice(NAMES)
        form = self.pick("origins", ORIGINS)
        self.origins, self.dated = [ORIGINS[form](i, n) for i in range(n)], form in ("years", "ay")
        self.calendar = self.dated and self.does("calendar", 0.25)
        self.ages = list(map(AGES[self.pick("ages", AGES)], range(self.m)))

    def pick(self, what, choices):
        choice = self.rng.choice(list(choices))
        self.used.append(f"{what}: {choice}")
        return choice

    def does(self, what, chance=0.2):
        done = self.rng.random() < chance
        self.used += [what] * done
        return done

    def wide(self, values, plain=False):
        n, m = values.shape
        future = "" if plain else self.pick("future", ["", "", "NA", "#VALUE!", "#NV", "XXX", 0])
        rows = [[future if v != v else int(v) for v in row] for row in values]
        heads = self.ages
        if self.calendar:
            heads = [2024 - n + k for k in range(max(n, m))]
            rows = [([future] * i + row + [future] * n)[: len(heads)] for i, row in enumerate(rows)]
        rows = [[label, *row] for label, row in zip(self.origins, rows, strict=True)]
        head = [self.names[0], *heads]
        if plain:
            return [head, *rows]
        if self.does("turned"):
            corner = self.pick("corner", [self.names[1], self.names[0], ""])
            rows = [list(row) for row in zip([corner, *heads], *rows, strict=True)]
            return rows + [["Current estimate", *map(int, np.nanmax(values, axis=1))]] * self.does("estimate")
        if self.does("newest first", 0.1):
            rows.reverse()
        sums = [sum(v for v in column if isinstance(v, int)) for column in list(zip(*rows, strict=True))[1:]]
        if self.does("total"):
            rows.append(
                [self.pick("label", ["Total", "Summe", ""]), *(s + self.rng.choice([0, 1]) for s in sums)]
            )
        if self.does("prior", 0.1):
            rows.insert(
                0, [self.pick("label", ["Prior", "2010 & prior", "Vorjahre"]), *(5 * s for s in sums)]
            )
        if self.does("ultimate"):
            head += ["Ultimate", "IBNR"]
            rows = [[*row, 7777 + k, 55 * k] for k, row in enumerate(rows)]
        if self.does("factors"):
            rows += [[]] * self.does("gap", 0.5)
            rows += [["", *(f"{j}-{j + 1}" for j in range(1, m))]] * self.does("factor header", 0.5)
            for label in ("Volume weighted", "Last 3", "Selected"):
                rows.append([label, *(round(1 + 0.613 / j**2, 3) for j in range(1, m))])
        if not self.calendar and self.does("first age blank", 0.05):
            head[1] = ""
        return rows if self.does("no header", 0.07) else [head, *rows]

    def long(self, values):
        def development(i, j):
            return 2024 - self.n + i + j if self.calendar else self.ages[j]

        rows = []
        subtotals = not self.cumulative and self.does("subtotals")
        for i, label in enumerate(self.origins):
            own = [[label, development(i, j), int(v)] for j, v in enumerate(values[i]) if v == v]
            rows += own + [[label, "", sum(row[2] for row in own)]] * subtotals
        if not subtotals and self.does("shuffled"):
            self.rng.shuffle(rows)
        head = list(self.names)
        if self.does("measures", 0.1):
            kinds = self.pick("kinds", ["Gross Ceded Net", "Brutto Zediert Netto", "All North South"]).split()
            parts = (lambda v: v, lambda v: v // 3, lambda v: v - v // 3)
            rows = [
                [*row[:2], part(row[2]), kind]
                for row in rows
                for kind, part in zip(kinds, parts, strict=True)
            ]
            head.append("kind")
        elif self.does("premium rows", 0.1):
            first = [row for row in rows if row[1] == development(self.origins.index(row[0]), 0)]
            kind = self.pick("kind", ["premium", "volume"])
            rows = [[*row, "claims"] for row in rows] + [[*row[:2], 4 * row[2], kind] for row in first]
            head.append("item")
        elif self.does("total"):
            rows.append(["", "", int(np.nansum(values)) + self.rng.choice([0, 2])])
        order = (
            self.rng.sample(range(len(head)), len(head))
            if self.does("columns moved", 0.5)
            else range(len(head))
        )
        return [[row[k] for k in order] for row in (head, *rows)]

    def sheet(self):
        if self.does("long", 0.35):
            rows = self.long(self.values)
            if self.does("row names", 0.15):
                return [rows[0], *([k, *row] for k, row in enumerate(rows[1:], 1))]
        else:
            rows = self.wide(self.values)
        if not self.does("two tables", 0.3):
            return [["Motor, in thousands"], []] * self.does("title") + rows
        tables = [[["Paid claims"], *rows], [["Incurred claims"], *self.wide(2 * self.values, plain=True)]]
        if self.does("incurred first", 0.4):
            tables.reverse()
        gap = self.pick("gap", [0, 1, 2])
        if self.does("one below another", 0.5):
            return tables[0] + [[]] * gap + tables[1]
        width, height = max(map(len, tables[0])) + gap, max(map(len, tables))
        left, right = (table + [[]] * (height - len(table)) for table in tables)
        return [one + [""] * (width - len(one)) + other for one, other in zip(left, right, strict=True)]

    def save(self, path):
        rows = self.sheet()
        if "row names" not in self.used and self.does("workbook", 0.15):
            with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
                sheet = book.add_worksheet()
                for k, row in enumerate(rows):
                    sheet.write_row(k + 1, 1, row)
            return
        mark = self.pick("separator", ",;\t")
        if mark == ";":
            rows = [[str(c).replace(".", ",") if isinstance(c, float) else c for c in row] for row in rows]
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=mark).writerows(rows)


def outcome(seed, path):
    book = Book(seed)
    book.save(path)
    options = {"cumulative": book.cumulative} if book.does("stated", 0.7) else {}
    try:
        read = ro.read_triangle(path, **options)
    except ro.InputError as error:
        assert all(write(error.phrase, lang=lang) for lang in LANGUAGES)
        return "refused", error.code, book
    assert all(write(finding.phrase, lang=lang) for finding in read.findings for lang in LANGUAGES)
    # A list of increments may get one age more, in which nothing moved.
    same = np.array_equal(read.values[:, : book.m], book.truth, equal_nan=True)
    right = same and (read.latest == np.nanmax(book.truth, axis=1)).all() and read.ages[:2] == (12, 24)
    # That a pooled row was left out is true, and so excuses nothing.
    said = codes(read, "warning") - {"pooled_left_out"}
    return "right" if right else "doubted" if said else "wrong", ", ".join(sorted(said)), book


def test_a_triangle_comes_back_or_gets_a_message(tmp_path):
    found = {seed: outcome(seed, tmp_path / "claims") for seed in range(500)}
    assert [(seed, book.used) for seed, (verdict, _, book) in found.items() if verdict == "wrong"] == []
    # Refusing everything would pass the first check. The rest mix measures, or lack a header.
    assert Counter(verdict for verdict, *_ in found.values())["right"] > 0.8 * len(found)


def test_the_settings_that_inspect_gives_pin_the_same_reading(tmp_path):
    path, pinned = tmp_path / "claims", 0
    for seed in range(100):
        Book(seed).save(path)
        seen = inspect_file(path, {})
        if seen.refusal is None:
            first, again = seen.triangles[()], ro.read_triangle(path, **seen.options)
            np.testing.assert_array_equal(again.values, first.values)
            assert (again.origins, again.ages, again.valuation) == (
                first.origins,
                first.ages,
                first.valuation,
            )
            assert not codes(again) & {
                "read_as_cumulative",
                "tables_ambiguous",
                "axes_turned",
                "axes_guessed",
            }
            pinned += 1
    assert pinned > 70
