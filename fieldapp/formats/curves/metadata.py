"""What a tracer noted above a curve or beside it: name, time, irradiance, temperature."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime

from fieldapp.errors import InputError
from fieldapp.formats.curves.labels import Label, read_label
from fieldapp.formats.dates import is_clock, is_date
from fieldapp.formats.numbers import is_number, parse_number
from fieldapp.formats.time_columns import EITHER, TimeColumn
from fieldapp.formats.units import find_unit

Entry = tuple[Label, str]

_INLINE = re.compile(r"([^:=]*[^\W\d][^:=\d]*)[:=]\s*(\S.*)")
_TIME_AS_NUMBER = re.compile(r"\d{5}[.,]\d+|\d{10}(\d{3})?")  # a spreadsheet's, or Unix time
_UNITS = {"irradiance": "W/m²", "temperature": "°C"}
# Tracers also note the air, their own electronics, coefficients and horizontal irradiance. Only a
# label whose other words are all known to mean the module or its plane is taken.
_OF_THE_MODULE = re.compile(
    r"\d+|[a-z]|of|in|at|on|the|de|del|du|do|des|der|pv|dut|test|meas\w*|actual|mean|avg|average"
    r"|start|end|before|after|mod\w*|panel\w*|cel\w*|zell\w*|back\w*|surface|sheet|junction"
    r"|array|poa|plane|tilt\w*|eff\w*|solar|sun|global|total|level|value|deg|sensor|probe"
)
_UNDATED = date(2000, 1, 1)  # only the time between two curves is ever used


@dataclass(frozen=True)
class Metadata:
    name: str = ""
    time: datetime | None = None
    irradiance_w_m2: float | None = None
    temperature_c: float | None = None


def entries_above(rows: Sequence[list[str]], own_columns: Collection[int] = ()) -> list[Entry]:
    """Labels with their values. Where curves stand side by side, `own_columns` picks the value."""
    shared: list[Entry] = []
    own: list[Entry] = []
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        for position, label, value in _pairs(row, below):
            (own if position in own_columns else shared).append((label, value))
    return own + shared


def to_metadata(entries: Sequence[Entry]) -> Metadata:
    """The first readable value of each kind. Metadata is optional, so the rest is passed over."""
    numbers: dict[str, float] = {}
    for label, value in sorted(entries, key=lambda entry: "sensor" in entry[0].tag.lower()):
        if label.role in _UNITS and all(map(_OF_THE_MODULE.fullmatch, label.tag.lower().split())):
            written = f"{value} {label.unit}" if label.unit and value[-1].isdigit() else value
            with suppress(InputError):
                numbers.setdefault(label.role, parse_number(written, unit=_UNITS[label.role]))
    name = next((value for label, value in entries if label.role == "name"), "")
    times = [value for label, value in entries if label.role == "time"]
    irradiance = numbers.get("irradiance", 0)
    if irradiance < 2:  # no curve is traced in that light: it is kW/m², or 1,020 for 1020
        irradiance = round(1000 * irradiance, 6)
    return Metadata(
        str(name)[:80],
        _moment(times),
        irradiance if irradiance > 0 else None,  # a tracer with no sensor writes 0
        numbers.get("temperature"),
    )


def _pairs(row: list[str], below: list[str]) -> Iterator[tuple[int, Label, str]]:
    cells = [(position, cell) for position, cell in enumerate(row) if cell]
    is_header = len(cells) > 2 and not any(is_number(c) or is_date(c) or ":" in c for _, c in cells)
    is_header = is_header and sum(bool(read_label(cell)) for _, cell in cells) > 1
    label: Label | None = None
    taken = 0
    for index, (position, cell) in enumerate(cells):
        inline = _INLINE.fullmatch(cell) if len(cell) < 200 else None
        wants_name = label is not None and label.role == "name" and not taken
        if is_header:
            if (found := read_label(cell)) and position < len(below) and below[position]:
                yield position, found, below[position]
        elif inline and not is_date(cell):
            label = None
            if found := read_label(inline[1]):
                yield position, found, inline[2]
        elif label and find_unit(cell.strip("()[]")) and not wants_name:
            label = Label(label.role, cell.strip("()[]"), label.tag)
        elif (
            (found := read_label(cell))
            and not wants_name
            and not (found.role == "name" and found.tag.isdigit())
        ):
            label, taken = found, 0
        elif label and (label.role == "name" or is_number(cell) or is_date(cell) or is_clock(cell)):
            after = cells[index + 1][1] if index + 1 < len(cells) else ""
            unit = after if find_unit(after) else label.unit
            yield position, Label(label.role, unit, label.tag), cell
            taken += 1
        else:
            label = None
            if is_date(cell):
                yield position, Label("time", None, ""), cell


def _moment(texts: list[str]) -> datetime | None:
    """A date with no time of day says nothing about whether two curves were taken together."""
    whole = [text for text in texts if ":" in text and is_date(text)]
    days = [text for text in texts if ":" not in text and is_date(text)]
    clocks = [text for text in texts if is_clock(text)]
    if not whole and not clocks:
        whole = [text for text in texts if _TIME_AS_NUMBER.fullmatch(text)]
    if not whole and not clocks:
        return None
    column = TimeColumn(lenient=True, default_date=_UNDATED)
    column.feed([whole[0] if whole else " ".join([*days[:1], clocks[0]])])
    return column.finish(EITHER).datetimes()[0]
