"""The one parser of numbers, typed into a field or found in a column of a file.

A lone comma or point is a decimal mark, so `1,5` is never 15. Only a whole column can show that
`1,234` or `1.234` groups thousands instead; `NumberColumn` weighs that.
"""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fieldapp.errors import InputError
from fieldapp.formats.units import conversion, find_unit

Floats = NDArray[np.float64]

_SIGNS = str.maketrans("−–—‐’٫", "----'.")
_NUMBER = re.compile(r"([+-]?) ?([.,]?\d(?:[\d.,]|[ '](?=\d))*)([eE][+-]?\d+)?(-?) ?(.*)", re.S)
_PLAIN = re.compile(r"\d*[.,]?\d*")
_GROUPED = re.compile(r"([1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_LONGEST = 64
# `1,234` could be either; `1,5`, `0,234`, `1234,567` and `1.234,567` prove a decimal comma.
_EITHER = {m: re.compile(rf"\D*[1-9]\d{{0,2}}[{m}]\d{{3}}(?![\d.,eE])") for m in ".,"}
_PROOF = {
    mark: re.compile(
        rf"[{mark}](?:\d\d?(?![\d.,])|\d{{4}}|\d+[eE])"
        rf"|(?:\d{{4}}|(?<![\d.,])0|\d[{other} '\xa0\u202f]\d{{3}})[{mark}]\d"
    )
    for mark, other in (".,", ",.")
}


class StoredNumber(str):
    """The text of a number that a workbook stored as a number: its point is a decimal point."""

    __slots__ = ()


class CellError(InputError):
    """One value of a column is at fault. `index` counts from the column's first value."""

    def __init__(self, message: str, index: int) -> None:
        super().__init__(message)
        self.index = index


def quoted(text: str) -> str:
    """A user's value as it is shown in a message."""
    text = " ".join(text.split())
    return f'"{text[:40]}…"' if len(text) > 40 else f'"{text}"'


def parse_number(
    text: str,
    *,
    unit: str | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    field: str | None = None,
) -> float:
    """The finite number that `text` spells, in `unit`: `"8120 mA"` is 8.12 when `unit` is A.

    `field` is passed on to the InputError, for a form to mark.
    """
    try:
        value, written = _split(text)
        if written:
            value = _convert(value, written, unit, text)
        check_range(value, unit, minimum, maximum)
    except InputError as error:
        raise InputError(str(error), field=field) from None
    return value


def parse_numbers(
    cells: Sequence[str], *, unit: str | None = None, lenient: bool = False
) -> Floats:
    """Cells that share one way of writing numbers. Empty ones are NaN; if lenient, bad ones too."""
    column = NumberColumn(unit, lenient=lenient)
    column.feed(cells)
    return column.finish()


def is_number(text: str) -> bool:
    """Whether `text` is a number, bare or with a unit that we know."""
    try:
        written = _split(text)[1]
    except InputError:
        return False
    return not written or find_unit(written) is not None


def check_range(
    value: float, unit: str | None, minimum: float | None, maximum: float | None
) -> None:
    """Refuse a magnitude that cannot be meant."""
    suffix = f" {unit}" if unit else ""
    if minimum is not None and value < minimum:
        bound = f"at least {minimum:.10g}"
    elif maximum is not None and value > maximum:
        bound = f"at most {maximum:.10g}"
    else:
        return
    raise InputError(f"{value:.10g}{suffix} is not plausible: it must be {bound}{suffix}")


def _split(text: str) -> tuple[float, str]:
    """A number and whatever is written after it."""
    # NFKC would turn 10² into 102.
    plain = unicodedata.normalize("NFKC", re.sub("[²³¹]", r"^\g<0>", text).replace("º", "°"))
    plain = plain.translate(_SIGNS).strip(" \t\r\n\0\u200b\u200e\u200f\ufeff")
    if not plain:
        raise InputError("a number is needed")
    if plain[0] == "(" and plain[-1] == ")":
        plain = "-" + plain[1:-1]
    match = _NUMBER.fullmatch(plain) if len(plain) <= _LONGEST else None
    if match:
        sign, digits, exponent, minus_after, written = match.groups("")
        if _PLAIN.fullmatch(digits):
            digits = digits.replace(",", ".")
        elif grouped := _GROUPED.fullmatch(digits):
            digits = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or ''}"
        else:
            digits = "nan"
        value = float(f"{sign or minus_after}{digits}{exponent}")
        unit_like = not written or written[0].isalpha() or written[0] in "°%/"
        if math.isfinite(value) and unit_like and not (sign and minus_after):
            return value, written
    raise InputError(f"{quoted(text)} is not a number")


def _convert(value: float, written: str, unit: str | None, text: str) -> float:
    if unit is None:
        raise InputError(f"{quoted(text)} is not a plain number")
    try:
        scale, offset = conversion(written, unit)
    except InputError:
        raise InputError(f"{quoted(text)} is not a number in {unit}") from None
    # Fifteen digits drop the binary dust of scaling: 8120 mA is exactly 8.12 A.
    converted = float(f"{value * scale + offset:.15g}")
    if not math.isfinite(converted):
        raise InputError(f"{quoted(text)} is not a number")
    return converted


class NumberColumn:
    """Reads a column piece by piece, and settles its decimal mark once it has seen all of it.

    `written_in` is the unit of the values that carry none, as the header gives it.
    """

    def __init__(
        self, unit: str | None = None, *, written_in: str | None = None, lenient: bool = False
    ) -> None:
        self.decimal_marks: set[str] = set()
        self.bad_cells = 0
        self._unit = unit
        self._written_in = written_in or unit
        self._scale, self._offset = 1.0, 0.0
        if written_in and unit:
            self._scale, self._offset = conversion(written_in, unit)
        self._lenient = lenient
        self._count = 0
        self._pieces: list[Floats] = []
        self._doubtful: dict[str, list[NDArray[np.intp]]] = {".": [], ",": []}
        self._example: dict[str, str] = {}

    def feed(self, cells: Sequence[str]) -> None:
        """Take the next cells of the column."""
        text = "\n".join(cells)
        self._note_marks(cells, text)
        pointed = [cell.replace(",", ".") for cell in cells] if "," in text else cells
        try:
            values = np.fromiter(map(float, pointed), np.float64, len(cells))
        except ValueError:
            values = np.fromiter(map(_float_or_nan, pointed), np.float64, len(cells))
        if "_" in text:  # float() accepts 1_0
            values[["_" in cell for cell in cells]] = np.nan
        known: dict[str, float] = {"": math.nan}
        for index in np.flatnonzero(~np.isfinite(values)).tolist():
            cell = cells[index].strip()
            if cell not in known:
                known[cell] = self._read(cell, self._count + index)
            values[index] = known[cell]
            self.bad_cells += bool(cell) and math.isnan(known[cell])
        self._pieces.append(values)
        self._count += len(cells)

    def finish(self, file_marks: set[str] | None = None, delimiter: str = "") -> Floats:
        """All values, NaN where there is none. `file_marks` are the other columns' decimals."""
        values = np.concatenate(self._pieces or [np.empty(0)])
        self._pieces = []
        for mark, pieces in self._doubtful.items():
            if pieces and mark not in self.decimal_marks:
                where = np.concatenate(pieces)
                if self._groups_thousands(mark, values, where, file_marks or set(), delimiter):
                    values[where] = np.round(values[where] * 1000, 9)
        if (self._scale, self._offset) == (1, 0):
            return values
        with np.errstate(over="ignore"):
            values = np.round(values * self._scale + self._offset, 12)
        return np.where(np.isfinite(values), values, np.nan)

    def _read(self, cell: str, index: int) -> float:
        try:
            return parse_number(cell, unit=self._written_in)
        except InputError as error:
            if self._lenient:
                return math.nan
            raise CellError(str(error), index) from None

    def _note_marks(self, cells: Sequence[str], text: str) -> None:
        for mark in {".", ","} - self.decimal_marks:
            if mark not in text:
                continue
            if _PROOF[mark].search(text):
                self.decimal_marks.add(mark)
                continue
            either = _EITHER[mark].match
            found = [i for i, c in enumerate(cells) if type(c) is not StoredNumber and either(c)]
            if found:
                self._example.setdefault(mark, cells[found[0]])
                self._doubtful[mark].append(np.array(found) + self._count)

    def _groups_thousands(
        self,
        mark: str,
        values: Floats,
        where: NDArray[np.intp],
        file_marks: set[str],
        delimiter: str,
    ) -> bool:
        """Whether the cells like `1,234` mean 1234. Raises where that cannot be told."""
        others = np.abs(np.delete(values, where))
        others = others[others > 0]
        among_hundreds = bool((others >= 100).any())
        if others.size and not among_hundreds:
            return False  # 8.123 typed among 8,12 and 8,09
        marks = self.decimal_marks or file_marks
        if mark in marks:
            return False
        if marks and (among_hundreds or self.decimal_marks):
            return True
        if mark == ",":
            unclear = among_hundreds or delimiter == ","
        else:
            unclear = among_hundreds and delimiter == ";"
        if not (unclear or marks):
            return False
        example = self._example[mark].strip()
        raise CellError(
            f"{quoted(example)} could mean {example.replace(mark, '')} or a number with three "
            "decimals. Save the file without thousands separators, or with one more decimal",
            int(where[0]),
        )


def _float_or_nan(text: str) -> float:
    try:
        return float(text) if text else math.nan
    except ValueError:
        return math.nan
