"""Logger exports: find the time, irradiance, power and air temperature among many columns."""

import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fieldapp.errors import InputError
from fieldapp.formats.grid import LOG_LIMITS
from fieldapp.formats.long_tables import read_series
from fieldapp.formats.tables import Column, ColumnChoices, ColumnError, inspect_table
from fieldapp.formats.time_columns import DayFirst
from fieldapp.methods.trend.samples import QUANTITIES, Log, Series, merge, series

UNITS = {
    "irradiance": ("W/m²", "kW/m²"),
    "power": ("W", "kW", "MW"),
    "air": ("°C", "°F", "K"),
}

_NOT_A_MEAN = r"\b(min|max|std|sd|stdev|flag|status)\b"
_NOT_IN_PLANE = rf"^(?!.*({_NOT_A_MEAN}|ghi|dni|dhi|horiz|diffus|direct|rear|back|temp))"
_NOT_AC_POWER = rf"^(?!.*({_NOT_A_MEAN}|dc|factor|reactive|apparent|blind|schein|limit|expect|irr))"
_NOT_AIR = rf"^(?!.*({_NOT_A_MEAN}|mod|cell|zell|panel|back|inv|cjc|logger|dew|press|humid))"

COLUMNS = (
    Column(
        "time",
        "Time",
        ("timestamp", "datetime", "date time", "measured on", "zeitstempel", "zeit", "date"),
        kind="time",
        required=True,
    ),
    Column(
        "irradiance",
        "In-plane irradiance",
        ("poa", "g poa", "poa global", "poa irradiance", "gti", "gi", "g", "r", "irr"),
        kind="number",
        unit=UNITS["irradiance"][0],
        pattern=_NOT_IN_PLANE + r"(?!.*ref ?cell).*(poa|\bgti\b|plane|tilt)",
    ),
    Column(
        "power",
        "AC power",
        ("p ac", "power ac", "active power", "p"),
        kind="number",
        unit=UNITS["power"][0],
        pattern=_NOT_AC_POWER + r".*(ac ?power|power ac|active power|\bp ?ac|wac\b|wirkleistung)",
    ),
    Column(
        "air",
        "Air temperature",
        ("air temp", "temp air", "t air", "ambient temperature", "ambient", "t amb", "ta"),
        kind="number",
        unit=UNITS["air"][0],
        pattern=_NOT_AIR + r".*(amb|\bair|outdoor|outside|umgebung|aussen|luft|otoczen|okol|venk)",
    ),
)
# Tried only where no header is clearer, so that a pyranometer goes before a reference cell.
_LOOSE_PATTERNS = {
    "irradiance": _NOT_IN_PLANE + r".*(poa|irr|radia|strahlung|pyrano|ensoleil|rayonn|w m2)",
    "power": _NOT_AC_POWER
    + r".*(power|\bmoc\b|vykon|leistung|puissance|pot[e]n[czt]|vermogen|\bk?w$)",
    "air": r"^(temp|temperatur[ea]?|t)( (in |deg ?)?[cfk])?$",
}


@dataclass(frozen=True)
class LoggerFile:
    """One file's samples. `utc_offset_s` is that of their clock, where the file gives it."""

    log: Log
    utc_offset_s: int | None = None
    columns: dict[str, str] = field(default_factory=dict)  # the header of each, by key
    notes: list[str] = field(default_factory=list)

    @property
    def span_s(self) -> tuple[int, int]:
        ends = [int(each.times_s[at]) for each in self.log.values() for at in (0, -1)]
        return min(ends), max(ends)


def columns_for(data: bytes, filename: str = "") -> tuple[Column, ...]:
    """COLUMNS, with a looser pattern for each quantity that no header names clearly."""
    layout = inspect_table(data, COLUMNS, filename=filename, limits=LOG_LIMITS)
    found = {"time", *layout.positions, *layout.candidates}
    return tuple(
        column if column.key in found else replace(column, pattern=_LOOSE_PATTERNS[column.key])
        for column in COLUMNS
    )


def titles_of(data: bytes) -> list[str]:
    """The file's columns as they are named to the user."""
    layout = inspect_table(data, COLUMNS, limits=LOG_LIMITS)
    return [layout.title(position) for position in range(len(layout.headers))]


def columns_in(data: bytes, headers: Mapping[str, str], filename: str = "") -> dict[str, str]:
    """Those of `headers`, by column key, that the file has."""
    found = {}
    for key, header in headers.items():
        with suppress(ColumnError):
            inspect_table(
                data, COLUMNS, filename=filename, mapping={key: header}, limits=LOG_LIMITS
            )
            found[key] = header
    return found


def read_logger_file(
    data: bytes,
    *,
    filename: str = "",
    mapping: ColumnChoices | None = None,
    units: Mapping[str, str] | None = None,
    day_first: DayFirst = None,
) -> LoggerFile:
    """Whichever of the three quantities the file holds, in W/m², W and °C."""
    columns = columns_for(data, filename)
    table = read_series(
        data, columns, filename=filename, mapping=mapping, units=units, day_first=day_first
    )
    name = filename or "The file"
    if not table.numbers:
        headers = ", ".join(filter(None, table.layout.headers[:20]))
        raise ColumnError(
            f"{name} has no column that is recognised as {', '.join(QUANTITIES.values())}. "
            f"Name the columns. Its headers are: {headers}.",
            field="power",
        )
    times = table.times["time"]
    timed = ~np.isnat(times.local)
    if not timed.any():
        raise InputError(f"{name} has no readable time, such as 2025-04-30 14:05.", field="time")
    rows = slice(None) if timed.all() else timed
    times_s, offsets_s = times.local[rows].view(np.int64), times.utc_offset_s[rows]
    offset_s = None
    if not np.isnan(offsets_s).all():  # undo summer time
        offset_s = int(np.nanmin(offsets_s))
        times_s = times_s - np.nan_to_num(offsets_s - offset_s).astype(np.int64)
    log = {key: series(times_s, values[rows]) for key, values in table.numbers.items()}
    log = {key: each for key, each in log.items() if each.values.size}
    if not log:
        raise InputError(f"{name} has no numbers in its irradiance, power or temperature columns.")
    titles = {key: table.layout.title(at) for key, at in table.layout.positions.items()}
    notes = table.notes + [
        f"Unreadable cells skipped in {titles[key]}: {count:,}."
        for key, count in table.bad_cells.items()
        if count
    ]
    return LoggerFile(log, offset_s, titles, notes)


def shifted(log: Log, by_s: int) -> Log:
    if not by_s:
        return log
    return {key: Series(s.times_s + by_s, s.values, s.repeated_s + by_s) for key, s in log.items()}


def join_files(files: Sequence[LoggerFile]) -> Log:
    """One log on one clock: local standard time, as far as the files give their UTC offsets."""
    common_s = min((file.utc_offset_s for file in files if file.utc_offset_s), default=0)
    return merge(
        [
            shifted(file.log, 0 if file.utc_offset_s is None else common_s - file.utc_offset_s)
            for file in files
        ]
    )


def pack(log: Log) -> bytes:
    """The samples as a compressed .npz, which loads far faster than the text they came from."""
    arrays: dict[str, Any] = {}
    for key, each in log.items():
        arrays[f"{key}_steps_s"] = np.diff(each.times_s, prepend=0)
        arrays[f"{key}_values"] = np.clip(each.values, -3e38, 3e38).astype(np.float32)
        arrays[f"{key}_repeated_s"] = each.repeated_s
    target = io.BytesIO()
    np.savez_compressed(target, **arrays)
    return target.getvalue()


def unpack(data: bytes) -> Log:
    with np.load(io.BytesIO(data)) as arrays:
        return {
            key: Series(
                np.cumsum(arrays[f"{key}_steps_s"]),
                arrays[f"{key}_values"].astype(float),
                arrays[f"{key}_repeated_s"],
            )
            for key in QUANTITIES
            if f"{key}_values" in arrays
        }
