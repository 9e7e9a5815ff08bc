"""Reviews made in memory, and settings written to files."""

import json
import shutil

import pandas as pd

import runoff as ro
from runoff.estimate import to_json
from runoff.publish import manifest
from runoff.publish.report import AS_WRITTEN, gather_inputs
from runoff.publish.settings import read
from runoff.review.about import About
from runoff.review.choices import Judgement, Selection
from runoff.review.evaluate import evaluate_review
from runoff.review.fitting import Fitting
from runoff.review.plan import Plan
from runoff.review.review import Review, Segment
from runoff.review.segment_data import SegmentData


def plan_of(*choices, methods=None, draws=200):
    judgements = tuple(choice for choice in choices if isinstance(choice, Judgement))
    selections = tuple(choice for choice in choices if isinstance(choice, Selection))
    return Plan(methods or {}, judgements, selections, draws=draws)


def data_of(data):
    """From a paid triangle, or from inputs by name."""
    if isinstance(data, SegmentData):
        return data
    return SegmentData(**data) if isinstance(data, dict) else SegmentData(data)


def fitting(data, *choices, **plan):
    return Fitting(plan_of(*choices, **plan), data_of(data))


def segment(data, *choices, methods=None, draws=200, **fields):
    return Segment(data_of(data), plan_of(*choices, methods=methods, draws=draws), **fields)


def evaluated(only, **about):
    """The result of a review of one segment, which is its `only`."""
    return evaluate_review(Review({(): only}, about=About(**about)))


def long_table(**lines):
    """Each line's paid triangle, or its triangles by name, as rows."""
    tables = []
    for line, given in lines.items():
        triangles = given if isinstance(given, dict) else {"paid": given}
        columns = {name: t.to_frame().stack().dropna() for name, t in triangles.items()}
        tables.append(pd.DataFrame(columns).reset_index().assign(line=line))
    return pd.concat(tables)


def book_data(book):
    """The ``data`` section of a book's review."""
    rows = book.rows()
    days = sorted(set(rows["origin"]))
    found = {name: {"file": rows, "value": name} for name in ("paid", "incurred")}
    found["premium"] = pd.DataFrame({"origin": days, "premium": book.premium})
    year_end = pd.Timestamp(2021, book.first_month, 1) - pd.Timedelta(days=1)
    return found | {"development": "valuation", "cumulative": True, "year_end": f"{year_end:%m-%d}"}


def write_settings(path, **content):
    """Any table in the settings is saved beside them, and named in its place."""
    path.parent.mkdir(parents=True, exist_ok=True)
    saved = {}

    def file_for(table):
        if not isinstance(table, pd.DataFrame | pd.Series):
            return str(table)
        if id(table) not in saved:
            saved[id(table)] = f"{path.stem}-{len(saved)}.csv"
            table.to_csv(path.with_name(saved[id(table)]), index=any(table.index.names))
        return saved[id(table)]

    path.write_text(json.dumps({"draws": 200, **content}, default=file_for), "utf-8")
    return path


def stored_review(folder, **content):
    """A report folder as the next review needs it, made with no notebook. Gives its results."""
    draft = write_settings(folder.with_name(f"{folder.name}-draft") / "review.yml", **content)
    return store(draft, folder)


def store(settings, folder):
    """The same from a settings file."""
    content = read(settings)[0]
    (folder / "inputs").mkdir(parents=True)
    gather_inputs(content, settings.parent, folder / "inputs")
    shutil.copyfile(settings, folder / "inputs" / AS_WRITTEN)
    results = ro.evaluate(folder / "inputs" / "review.yml").to_dict()
    (folder / "results.json").write_text(to_json(results), "utf-8")
    manifest.write(folder, {"kind": "review", "settings": content, "seeds": {}}, None)
    return results
