"""A back-test of ranges as a workbook."""

from pathlib import Path

from runoff.present.workbook.sheets import Book
from runoff.review.calibration.track_record import TrackRecord


def write(record: TrackRecord, path: Path) -> None:
    with Book(path) as book:
        sheet = book.sheet("Summary")
        for name, table in record.tables().items():
            formats = dict.fromkeys(table.columns[2:], "0.0000")
            sheet.table(name.replace("_", " ").capitalize(), table, formats)
        scores = record.scores.assign(segment=record.scores["segment"].map(", ".join))
        book.sheet("Squares").table("Each square and method", scores, {"percentile": "0.0000"})
