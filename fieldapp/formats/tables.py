"""The one reader of tables: declare `Column`s, and get typed rows or whole columns.

`read_table` is strict and returns rows; `read_series` streams a long log into arrays.
`inspect_table` shows what either would take each column to be, for a preview.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from fieldapp.errors import InputError
from fieldapp.formats.dates import DayFirst, TimeColumn, Times
from fieldapp.formats.grid import LOG_LIMITS, TABLE_LIMITS, Limits, open_sheets
from fieldapp.formats.headers import Column, ColumnChoices, ColumnError, Layout, find_layout
from fieldapp.formats.numbers import CellError, Floats, NumberColumn, check_range, quoted

__all__ = [
    "Column",
    "ColumnChoices",
    "ColumnError",
    "Layout",
    "Row",
    "Series",
    "Table",
    "inspect_table",
    "read_series",
    "read_table",
]

_PIECE_CELLS = 100_000
_FLAGS = {
    **dict.fromkeys(
        ("1", "1.0", "yes", "y", "true", "x", "✓", "ja", "wahr", "oui", "si", "sí"), True
    ),
    **dict.fromkeys(("0", "0.0", "no", "n", "false", "-", "nein", "falsch", "non"), False),
}
_NO_VALUE = {"-", "–", "—", "n/a", "na"}
_COMMENT = re.compile(r"```|# +\D")
_TOTALS = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|totale|average|mean):?", re.I)


@dataclass(frozen=True, slots=True)
class Row:
    """A row's number as the user sees it, and a value for every column: None where it has none."""

    number: int
    values: dict[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.values[key]


@dataclass(frozen=True)
class Table:
    """Typed rows. `notes` tell the user of anything that was assumed or left out."""

    rows: list[Row]
    layout: Layout
    notes: list[str]
    filename: str = ""

    def has(self, key: str) -> bool:
        """Whether the file has this column."""
        return key in self.layout.positions

    def error(self, row: Row, key: str | None, cause: str) -> InputError:
        """For a caller's own checks: an error worded like the reader's."""
        place = _place(self.layout, row.number, key)
        return InputError(_in_file(self.filename, f"{place}: {cause}."))


@dataclass(frozen=True)
class Series:
    """The columns that the file has, all of one length. A cell with no usable value is NaN or NaT.

    `bad_cells` counts, per column, cells that held something unreadable or out of range.
    """

    numbers: dict[str, Floats]
    times: dict[str, Times]
    bad_cells: dict[str, int]
    layout: Layout
    notes: list[str]


def inspect_table(
    data: bytes,
    columns: Sequence[Column],
    *,
    filename: str = "",
    mapping: ColumnChoices | None = None,
    limits: Limits = TABLE_LIMITS,
) -> Layout:
    """Headers, first rows and recognised columns, even when required ones are missing."""
    with _naming(filename):
        return find_layout(open_sheets(data, limits=limits), columns, mapping or {})


def read_table(
    data: bytes,
    columns: Sequence[Column],
    *,
    filename: str = "",
    mapping: ColumnChoices | None = None,
    day_first: DayFirst = None,
    limits: Limits = TABLE_LIMITS,
) -> Table:
    """Every row, or an InputError that names the row, the column and the cause.

    ColumnError and AmbiguousDateError are those that `mapping` and `day_first` can answer.
    """
    layout = inspect_table(data, columns, filename=filename, mapping=mapping, limits=limits)
    with _naming(filename):
        layout.check(columns)
        notes = list(layout.sheet.notes)
        numbers, rows = _data_rows(layout, notes)
        reader = _Reader(layout, columns, {}, numbers, lenient=False)
        values: dict[str, list[Any]] = {column.key: [None] * len(rows) for column in columns}
        cells = {column.key: _strict_cells(column, reader, rows) for column in reader.columns}
        reader.feed(cells)
        series = reader.finish(day_first)
        for column in reader.columns:
            with reader.placing(column):
                values[column.key] = _typed(column, cells[column.key], series)
    table = [
        Row(number, dict(zip(values, row, strict=True)))
        for number, *row in zip(numbers, *values.values(), strict=True)
    ]
    return Table(table, layout, notes + series.notes, filename)


def read_series(
    data: bytes,
    columns: Sequence[Column],
    *,
    filename: str = "",
    mapping: ColumnChoices | None = None,
    units: Mapping[str, str] | None = None,
    day_first: DayFirst = None,
    limits: Limits = LOG_LIMITS,
) -> Series:
    """The number and time columns of a long log. Bad cells are counted, not refused.

    `units` overrides what the headers say, by column key.
    """
    layout = inspect_table(data, columns, filename=filename, mapping=mapping, limits=limits)
    with _naming(filename):
        layout.check(columns)
        numbers = range(layout.first_row, limits.rows + 2**21)
        reader = _Reader(layout, columns, units or {}, numbers, lenient=True)
        width = len(layout.headers)
        rows = islice(layout.sheet.rows(), layout.first_row - 1, None)
        count = overlong = 0
        while piece := list(islice(rows, _PIECE_CELLS // width + 1)):
            piece = list(filter(any, piece))
            if set(map(len, piece)) - {width}:
                fitting = [row for row in piece if not _overlong(layout, row)]
                overlong += len(piece) - len(fitting)
                piece = [row + [""] * (width - len(row)) for row in fitting]
            reader.feed({column.key: reader.cells(column, piece) for column in reader.columns})
            count += len(piece)
        if overlong > count:
            raise InputError(f"Most rows have {_OVERLONG}.")
        if not count:
            raise InputError(_NO_ROWS)
        series = reader.finish(day_first)
    series.notes.extend(layout.sheet.notes)
    if overlong:
        series.notes.append(f"Rows left out for having more cells than the header: {overlong}.")
    for column in reader.columns:
        if (values := series.numbers.get(column.key)) is not None:
            outside = _outside(column, values)
            values[outside] = np.nan
            series.bad_cells[column.key] += len(outside)
    return series


_NO_ROWS = "The file has a header but no rows under it."
_OVERLONG = (
    "more cells than the header. If numbers have decimal commas, save the file with semicolons "
    "between the columns, or as xlsx"
)


class _Reader:
    """Feeds each number and time column to its parser, and says where a bad value stands."""

    def __init__(
        self,
        layout: Layout,
        columns: Sequence[Column],
        units: Mapping[str, str],
        row_numbers: Sequence[int],
        *,
        lenient: bool,
    ) -> None:
        self.layout = layout
        self.columns = [column for column in columns if column.key in layout.positions]
        self._row_numbers = row_numbers
        self._parsers: dict[str, NumberColumn | TimeColumn] = {}
        for column in self.columns:
            key = column.key
            if column.kind == "time":
                self._parsers[key] = TimeColumn(lenient=lenient, default_date=column.default_date)
            elif column.kind in ("number", "integer"):
                unit = units.get(key) or layout.units.get(key)
                try:
                    self._parsers[key] = NumberColumn(column.unit, written_in=unit, lenient=lenient)
                except InputError as error:
                    title = quoted(layout.title(layout.positions[key]))
                    raise ColumnError(f"Column {title}: {error}.", field=key) from None

    def cells(self, column: Column, rows: list[list[str]]) -> list[str]:
        position = self.layout.positions[column.key]
        if (clock := self.layout.clock_positions.get(column.key)) is not None:
            return [f"{row[position]} {row[clock]}".strip() for row in rows]
        return [row[position] for row in rows]

    def feed(self, cells: Mapping[str, list[str]]) -> None:
        for column in self.columns:
            if parser := self._parsers.get(column.key):
                with self.placing(column):
                    parser.feed(cells[column.key])

    def finish(self, day_first: DayFirst) -> Series:
        series = Series({}, {}, {}, self.layout, [])
        numeric = [parser for parser in self._parsers.values() if isinstance(parser, NumberColumn)]
        marks = {mark for parser in numeric for mark in parser.decimal_marks}
        for column in self.columns:
            parser = self._parsers.get(column.key)
            with self.placing(column):
                if isinstance(parser, NumberColumn):
                    series.numbers[column.key] = parser.finish(marks, self.layout.sheet.delimiter)
                elif parser:
                    series.times[column.key] = parser.finish(day_first)
                    series.notes.extend([parser.note] if parser.note else [])
            if parser:
                series.bad_cells[column.key] = parser.bad_cells
        return series

    @contextmanager
    def placing(self, column: Column) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            place = _place(self.layout, self._row_numbers[error.index], column.key)
            error.args = (f"{place}: {error}.",)
            raise


@contextmanager
def _naming(filename: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (_in_file(filename, str(error)),)
        raise


def _in_file(filename: str, message: str) -> str:
    return f"{filename}: {message}" if filename else message


def _place(layout: Layout, number: int, key: str | None) -> str:
    if key not in layout.positions:
        return f"Row {number}"
    return f"Row {number}, column {quoted(layout.title(layout.positions[key]))}"


def _overlong(layout: Layout, row: list[str]) -> bool:
    return layout.sheet.delimiter == "," and bool("".join(row[len(layout.headers) :]).strip())


def _data_rows(layout: Layout, notes: list[str]) -> tuple[list[int], list[list[str]]]:
    """Row numbers and clean cells, without empty rows, comments, repeated headers and totals."""
    numbers: list[int] = []
    rows: list[list[str]] = []
    width = len(layout.headers)
    used = [*layout.positions.values(), *layout.clock_positions.values()]
    for number, raw in islice(enumerate(layout.sheet.rows(), 1), layout.first_row - 1, None):
        if not any(raw) or (_COMMENT.match(raw[0]) and len(raw) - raw.count("") < max(width, 2)):
            continue
        if _overlong(layout, raw):
            raise InputError(f"Row {number} has {_OVERLONG}.")
        row = [layout.sheet.clean(cell) for cell in raw[:width]] + [""] * (width - len(raw))
        if any(row[position] for position in used) and row != layout.headers:
            layout.sheet.limits.check(cells=width * len(rows))  # short rows have been padded
            numbers.append(number)
            rows.append(row)
    if len(rows) > 1 and _TOTALS.fullmatch(next(filter(None, rows[-1]))):
        rows.pop()
        notes.append(f"Row {numbers.pop()} holds totals and was left out.")
    if not rows:
        raise InputError(_NO_ROWS)
    return numbers, rows


def _strict_cells(column: Column, reader: _Reader, rows: list[list[str]]) -> list[str]:
    cells = reader.cells(column, rows)
    if column.required and not column.allow_empty:
        if "" in cells:
            with reader.placing(column):
                raise CellError("the cell is empty", cells.index(""))
    elif column.kind != "text":
        return ["" if cell.lower() in _NO_VALUE else cell for cell in cells]
    return cells


def _outside(column: Column, values: Floats) -> list[int]:
    low = -np.inf if column.minimum is None else column.minimum
    high = np.inf if column.maximum is None else column.maximum
    return [int(index) for index in np.flatnonzero((values < low) | (values > high))]


def _typed(column: Column, cells: list[str], series: Series) -> list[Any]:
    if column.kind == "text":
        return [str(cell) or None for cell in cells]
    if column.kind == "time":
        return series.times[column.key].datetimes()
    if column.kind == "flag":
        flags: dict[str, bool | None] = {**_FLAGS, **dict.fromkeys(column.names, True), "": None}
        for index, cell in enumerate(cells):
            if cell.lower() not in flags:
                raise CellError(f"{quoted(cell)} is neither yes nor no", index)
        return [flags[cell.lower()] for cell in cells]
    values = series.numbers[column.key]
    for index in _outside(column, values)[:1]:
        try:
            check_range(values[index], column.unit, column.minimum, column.maximum)
        except InputError as error:
            raise CellError(str(error), index) from None
    whole = column.kind == "integer"
    for index, (cell, value) in enumerate(zip(cells, values.tolist(), strict=True)):
        if cell and not (value.is_integer() if whole else np.isfinite(value)):
            raise CellError(f"{quoted(cell)} is not a {'whole ' * whole}number", index)
    convert = int if whole else float
    return [convert(value) if cell else None for cell, value in zip(cells, values, strict=True)]
