"""Cells."""


class StoredNumber(str):
    """The text of a number that a workbook stored as a number: its point is a decimal point."""

    __slots__ = ()
