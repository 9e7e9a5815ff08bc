"""A back-test of ranges as a workbook."""

from pathlib import Path

from runoff.present.workbook.sheets import Book
from runoff.review.calibration.record import TrackRecord


def write(record: TrackRecord, path: Path) -> None:
    with Book(path) as book:
        sheet = book.sheet("Summary")
        for name, table in record.tables().items():
            formats = dict.fromkeys(table.columns[2:], "0.0000")
            sheet.table(name.replace("_", " ").capitalize(), table, formats)
        details = {
            "Squares": ("Each square and method", record.scores),
            "One year": ("Each square and method, one year ahead", record.one_year),
            "Totals": ("Each company and method", record.totals),
            "Payments": ("The hidden payments of each segment, and their forecast", record.payments),
        }
        for name, (title, rows) in details.items():
            if len(rows):
                named = rows.assign(segment=rows["segment"].map(", ".join))
                book.sheet(name).table(title, named, {"percentile": "0.0000"})
