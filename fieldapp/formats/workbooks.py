"""The cells of an xlsx workbook as text, close to how the spreadsheet shows them."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

from fieldapp.errors import InputError, TooLargeError
from fieldapp.formats.cells import StoredNumber
from fieldapp.formats.limits import Limits

Rows = Callable[[], Iterator[list[str]]]

_MAX_SHEETS = 50
_FIXED_FORMAT = re.compile(r"(0+)(?:\.(0+))?")


def worksheets(data: bytes, limits: Limits) -> list[tuple[str, Rows]]:
    """The name of each visible sheet, with a function that streams its rows."""
    from openpyxl import load_workbook

    with _damage_reported():
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive, limits)
        with warnings.catch_warnings(action="ignore"):  # about styles and features we do not read
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return [(sheet.title, partial(_rows, sheet)) for sheet in visible[:_MAX_SHEETS]]


def _check_archive(archive: zipfile.ZipFile, limits: Limits) -> None:
    names = archive.namelist()
    if not any(name.startswith("xl/") and name.endswith("workbook.xml") for name in names):
        kind = "an OpenDocument file" if "mimetype" in names else "an archive or a document"
        raise InputError(f"This is {kind}, not a table. Save the table as xlsx or CSV.")
    # zipfile never unpacks more than an entry declares, so the declared sizes bind.
    unpacked = sum(entry.file_size for entry in archive.infolist())
    if unpacked > limits.unpacked_bytes:
        raise TooLargeError(
            f"The workbook unpacks to {unpacked / 1e6:.0f} MB; the limit is "
            f"{limits.unpacked_bytes / 1e6:.0f} MB. Save the sheet as CSV, or split it."
        )
    # Counting end tags gives a lower bound at once, where parsing would take many seconds.
    for name in (name for name in names if name.startswith("xl/worksheets/")):
        rows = cells = 0
        with archive.open(name) as sheet:
            while piece := sheet.read(1 << 20):
                rows += piece.count(b"</c></row>")
                cells += piece.count(b"</c>")
        limits.check(rows=rows, cells=cells)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
        raise InputError("The workbook is damaged or incomplete. Save it again.") from error


def _rows(sheet: Any) -> Iterator[list[str]]:
    with _damage_reported():
        sheet.reset_dimensions()  # some programs declare a wrong size
        for row in sheet.iter_rows():
            cells = ["" if cell.value is None else _text(cell) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            yield cells


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return StoredNumber(_number_text(value, cell.number_format or ""))
    if isinstance(value, datetime):
        return str(value.date()) if value.time() == time() else value.isoformat(" ")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def _number_text(value: float, number_format: str) -> str:
    if number_format.endswith("0%"):
        return f"{value * 100:.15g}%"
    # A name such as 007 or 1.10 is stored as 7 or 1.1, with a format that shows the zeros.
    if fixed := _FIXED_FORMAT.fullmatch(number_format):
        shown = f"{value:0{len(number_format)}.{len(fixed[2] or '')}f}"
        if float(shown) == value:
            return shown
    return str(value) if isinstance(value, int) else f"{value:.15g}"
