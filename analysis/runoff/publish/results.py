"""Write the ``results.json`` and ``results.xlsx`` of a review or of a back-test."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from runoff.estimate import to_json, to_jsonable
from runoff.review.result_json import FORMAT


def save(settings: str, folder: str) -> None:
    from runoff.present.workbook import review as workbook
    from runoff.publish.opened import open_result

    result = open_result(settings)
    Path(folder, "results.json").write_text(to_json(result.to_dict()), "utf-8", newline="\n")
    workbook.write(result, Path(folder, "results.xlsx"))


def save_backtest(settings: Mapping[str, Any], folder: str) -> None:
    from runoff.present.workbook import track_record as workbook
    from runoff.review.calibration.track_record import opened

    record = opened(settings)
    Path(folder, "results.json").write_text(
        to_json(to_jsonable({"format": FORMAT, **record.to_dict()})), "utf-8", newline="\n"
    )
    workbook.write(record, Path(folder, "results.xlsx"))
