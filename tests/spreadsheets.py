"""Workbooks as a spreadsheet stores them."""

import io

from openpyxl import Workbook


def workbook(*sheets):
    """Each sheet is a list of rows. A cell is a value, or `(value, number format)`."""
    book = Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Sheet{number}")
        for row_number, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                value, number_format = cell if isinstance(cell, tuple) else (cell, None)
                stored = sheet.cell(row_number, column, value)
                stored.number_format = number_format or stored.number_format
    book.save(file := io.BytesIO())
    return file.getvalue()
