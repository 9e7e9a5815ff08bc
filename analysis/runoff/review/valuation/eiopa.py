"""EIOPA's monthly risk-free rates, from the workbook as it is published, or from its zip.

On the two sheets of spot rates, one row names the curves and the next has their codes, such as
``EUR_31_12_2025_SWP_LLP_20_EXT_40_UFR_3.30``. Below the parameters, the column before the first curve has the
terms in years. The sheets of shocked rates are never read: they hold formulas with stale values.
"""

import re
import tempfile
import zipfile
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from runoff import checks
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.reading import limits
from runoff.reading.files.workbook import read_sheet
from runoff.review.valuation.discounting import Curve

_WORKBOOK = re.compile(r"EIOPA_RFR_\d{8}_Term_Structures\.xlsx$", re.IGNORECASE)
_CODE = re.compile(r"([A-Z]{2,3})_(\d{1,2})_(\d{1,2})_(\d{4})_\S*")
# Only the euro's curve is coded by its currency. Any other is coded by its country, as its ISO code begins.
_CURRENCIES = (
    "AUD", "BGN", "BRL", "CAD", "CHF", "CLP", "CNY", "COP", "CZK", "DKK", "HKD", "HRK", "HUF", "INR", "ISK",
    "JPY", "KRW", "MXN", "MYR", "NOK", "NZD", "PLN", "RON", "RUB", "SEK", "SGD", "THB", "TRY", "TWD", "USD",
    "ZAR",
)  # fmt: skip
_COUNTRIES = {"GBP": ("GB", "UK"), "GB": ("GB", "UK"), "UK": ("GB", "UK")}


class _Column(NamedTuple):
    place: int
    name: str
    code: str
    day: date


def is_published_file(path: Path) -> bool:
    """Whether it has the sheet of EIOPA's rates, or is the zip that holds their workbook."""
    if not (path.is_file() and zipfile.is_zipfile(path)):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            if "xl/workbook.xml" not in names:
                return any(map(_WORKBOOK.search, names))
            with archive.open("xl/workbook.xml") as listing:
                return b"RFR_spot_no_VA" in listing.read(1_000_000)
    except (zipfile.BadZipFile, OSError):
        return False


def read_curve(
    path: Path, name: str | None, volatility_adjustment: bool, valuation: date | None
) -> tuple[Curve, tuple[Finding, ...]]:
    """The curve of a currency or a country, and how it was read."""
    if not path.is_file():
        raise InputError("file_not_there", path=str(path))
    try:
        if not is_published_file(path):
            raise InputError("eiopa_file_needed")
        rows = _rows(path, "RFR_spot_with_VA" if volatility_adjustment else "RFR_spot_no_VA")
        top, columns = _columns(rows)
        column, labels = _chosen(columns, name), columns[0].place - 1
        rated = [(row[labels], row[column.place]) for row in rows[top + 1 :] if _is_number(row[labels])]
        if not rated or not all(_is_number(rate) for _, rate in rated):
            raise InputError("eiopa_rates_lacking", curve=column.name)
        curve = Curve.of(*zip(*rated, strict=True))
    except InputError as error:
        raise error.at(path.name) from None
    kind = Phrase("valuation.with_va" if volatility_adjustment else "valuation.without_va")
    findings = [note("read_eiopa", curve=column.name, day=column.day, kind=kind, terms=len(rated))]
    if valuation and column.day != valuation:
        findings.append(warning("curve_other_date", curve_date=column.day, valuation=valuation))
    return curve, tuple(findings)


def _rows(path: Path, sheet: str) -> list[list[Any]]:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if _WORKBOOK.search(member.filename)]
        if not members:
            return read_sheet(path, sheet, None, triangle=False).rows
        if len(members) > 1:
            raise InputError("eiopa_several_workbooks", names=[member.filename for member in members])
        limits.check_bytes(members[0].file_size)
        with tempfile.TemporaryDirectory() as folder:
            workbook = Path(folder) / "rates.xlsx"
            try:
                workbook.write_bytes(archive.read(members[0]))
            except (zipfile.BadZipFile, RuntimeError):
                raise InputError("workbook_unreadable") from None
            return read_sheet(workbook, sheet, None, triangle=False).rows


def _columns(rows: list[list[Any]]) -> tuple[int, list[_Column]]:
    """The row of the codes, and each curve."""
    for top, row in enumerate(rows[1:20], 1):
        codes = {place: _CODE.fullmatch(str(cell).strip()) for place, cell in enumerate(row)}
        columns = [
            _Column(place, str(rows[top - 1][place]).strip() or code[1], code[1], _day(code))
            for place, code in codes.items()
            if code and place
        ]
        if columns:
            return top, columns
    raise InputError("eiopa_layout")


def _day(code: re.Match[str]) -> date:
    try:
        return date(int(code[4]), int(code[3]), int(code[2]))
    except ValueError:
        raise InputError("eiopa_layout") from None


def _chosen(columns: list[_Column], name: str | None) -> _Column:
    wanted = (name or "").strip().upper()
    as_currency = (wanted[:2],) if wanted in _CURRENCIES else ()
    for codes in ((wanted,), _COUNTRIES.get(wanted, as_currency)):
        for column in columns:
            if column.code in codes or column.name.upper() == wanted:
                return column
    names = [column.name for column in columns]
    if not wanted:
        raise InputError("eiopa_curve_needed", names=names)
    raise InputError("eiopa_curve_unknown", name=name, nearest=checks.nearest(name, names), names=names)


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)
