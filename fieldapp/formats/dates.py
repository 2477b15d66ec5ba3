"""Dates and times in their usual spellings, with the day/month order taken from a whole column."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from typing import Final, Literal

import numpy as np
from numpy.typing import NDArray

from fieldapp.formats.numbers import CellError, Floats, quoted

EITHER: Final = "either"
DayFirst = bool | Literal["either"] | None
"""The answer for a column that leaves the order open: None asks, EITHER says it does not matter."""

_EPOCH = date(1970, 1, 1)
_DAY_S = 86_400
_YEARS = range(1970, 2200)
_SERIAL_OF_EPOCH = 25_569  # spreadsheets count days from 30 December 1899
_MONTH_NAMES = (
    "january januar janner janvier enero ene gennaio gen janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_ZONES_H = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "cet": 1,
    "cest": 2,
    "mez": 1,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "est": -5,
    "edt": -4,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}
_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.? ?m\.?|uhr|h)? ?"
    r"([a-z]{1,4})? ?(?:([+-])(\d\d?):?(\d\d)?)?"
)
_COMPACT = re.compile(r"((?:19|20)\d{6})(?:[T _]?(\d\d)(\d\d)(\d\d)?(Z|[+-]\d{4})?)?")
_DOTTED_CLOCK = re.compile(r"(.{6,}) (\d\d?)[.h](\d\d)(?:\.(\d\d))?")
_COUNT = re.compile(r"\d+(?:[.,]\d+)?")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|^(?:mo|di|mi|do|fr|sa|so)\b")


class AmbiguousDateError(CellError):
    """Nothing in the column tells day from month. Ask, and read again with `day_first`."""

    def __init__(self, example: str, as_day_first: date, as_month_first: date, index: int) -> None:
        super().__init__(
            f"{quoted(example)} could be {spell_date(as_day_first)} or "
            f"{spell_date(as_month_first)}. Say whether the day or the month comes first",
            index,
        )
        self.field = "day_first"
        self.example = example
        self.as_day_first = as_day_first
        self.as_month_first = as_month_first


@dataclass(frozen=True)
class Times:
    """A column of times: the clock as written (NaT if none), and its UTC offset (NaN if none)."""

    local: NDArray[np.datetime64]
    utc_offset_s: Floats

    def datetimes(self) -> list[datetime | None]:
        """Aware where the cell gave an offset, naive otherwise."""
        return [
            moment
            if moment is None or math.isnan(offset)
            else moment.replace(tzinfo=timezone(timedelta(seconds=offset)))
            for moment, offset in zip(self.local.tolist(), self.utc_offset_s.tolist(), strict=True)
        ]


def spell_date(day: date) -> str:
    """`3 April 2025`: a spelling that nobody can misread."""
    return f"{day.day} {_MONTH_NAMES[day.month - 1].split()[0].title()} {day.year}"


def is_clock(text: str) -> bool:
    """Whether `text` is a time of day with no date."""
    return not math.isnan(_read_clock(text)[0])


def is_date(text: str) -> bool:
    """Whether `text` spells a date, with or without a time. Bare counts of days do not."""
    day, clock = _split(text) if ":" in text else (text, "0:00")
    return any(_read_day(day)) and is_clock(clock)


class TimeColumn:
    """Reads a column piece by piece. Each distinct date is parsed once, which makes logs fast.

    `default_date` is the day of cells that hold only a time.
    """

    def __init__(self, *, lenient: bool = False, default_date: date | None = None) -> None:
        self.bad_cells = 0
        self.note: str | None = None
        self._lenient = lenient
        self._count = 0
        self._codes = {"": 0}
        self._readings: list[tuple[date | None, date | None]] = [(default_date, default_date)]
        self._first_seen = [("", 0)]
        self._pieces: list[tuple[NDArray[np.int32], Floats]] = []

    def feed(self, cells: Sequence[str]) -> None:
        """Take the next cells of the column."""
        codes, clocks = [], []
        clock_codes: dict[str, int] = {}
        for index, cell in enumerate(cells):
            cut = cell.find(":") - 2
            day, clock = (cell[:cut], cell[cut:]) if cut > 0 else _split(cell)
            code = self._codes.get(day)
            codes.append(self._add_day(day, self._count + index) if code is None else code)
            clocks.append(clock_codes.setdefault(clock, len(clock_codes)))
        day_codes = np.array(codes, np.int32)
        seconds = np.array([_read_clock(clock) for clock in clock_codes]).reshape(-1, 2)[clocks]
        unreadable = [code for code in set(codes) if not any(self._readings[code])]
        bad = np.isin(day_codes, unreadable) | np.isnan(seconds[:, 0])
        for index in np.flatnonzero(bad).tolist():
            seconds[index, 0] = math.nan
            if cell := cells[index].strip():
                cause = "has no date" if is_clock(cell) else "is not a date like 2025-04-30 14:05"
                self._refuse(f"{quoted(cell)} {cause}", self._count + index)
        self._pieces.append((day_codes, seconds))
        self._count += len(cells)

    def finish(self, day_first: DayFirst = None) -> Times:
        """All values. `day_first` counts only where the column itself leaves the order open."""
        codes = np.concatenate([piece[0] for piece in self._pieces] or [np.empty(0, np.int32)])
        clock = np.concatenate([piece[1] for piece in self._pieces] or [np.empty((0, 2))])
        self._pieces = []
        side = 0 if self._day_comes_first(day_first) else 1
        days = [pair[side] for pair in self._readings]
        midnights = np.array([(day - _EPOCH).days * _DAY_S if day else math.nan for day in days])
        seconds = np.round(midnights[codes] + clock[:, 0])
        missing = np.isnan(seconds)
        self.bad_cells += int((missing & ~np.isnan(clock[:, 0])).sum())
        local = np.where(missing, 0, seconds).astype(np.int64).astype("datetime64[s]")
        local[missing] = np.datetime64("NaT", "s")
        return Times(local, clock[:, 1].copy())

    def _refuse(self, message: str, index: int) -> None:
        if not self._lenient:
            raise CellError(message, index)
        self.bad_cells += 1

    def _add_day(self, text: str, index: int) -> int:
        readings = _read_day(text)
        if not text.strip():
            return 0
        self._codes[text] = len(self._readings)
        self._readings.append(readings)
        self._first_seen.append((text.strip(), index))
        return self._codes[text]

    def _day_comes_first(self, answer: DayFirst) -> bool:
        seen = list(zip(self._readings, self._first_seen, strict=True))
        only_day = [where for (dmy, mdy), where in seen if dmy and not mdy]
        only_month = [where for (dmy, mdy), where in seen if mdy and not dmy]
        if only_day and only_month:
            few, many = sorted((only_day, only_month), key=lambda found: (len(found), -found[0][1]))
            if not self._lenient or len(few) * 20 > len(many):
                raise CellError(
                    f"{quoted(few[0][0])} and {quoted(many[0][0])} put day and month in "
                    "different orders",
                    few[0][1],
                )
        if only_day or only_month:
            return len(only_day) > len(only_month)
        unsettled = [(dmy, mdy, where) for (dmy, mdy), where in seen if dmy and mdy and dmy != mdy]
        if isinstance(answer, bool):
            return answer
        if all("." in where[0] for _, _, where in unsettled):
            return True  # nobody writes the month first with dots
        if (in_sequence := self._order_of_a_log()) is not None:
            first = "day" if in_sequence else "month"
            self.note = f"Dates were read with the {first} first, so that the days follow on."
            return in_sequence
        if answer == EITHER:
            return True
        dmy, mdy, (example, index) = unsettled[0]
        raise AmbiguousDateError(example, dmy, mdy, index)

    def _order_of_a_log(self) -> bool | None:
        """A logger writes on consecutive days, not on one day of each month."""
        steps = []
        for side in (0, 1):
            days = sorted({day.toordinal() for pair in self._readings[1:] if (day := pair[side])})
            if len(days) < 2 or self._count < 12 * len(days):
                return None
            steps.append(bool(np.median(np.diff(days)) == 1))
        return steps[0] if steps[0] != steps[1] else None


def _split(cell: str) -> tuple[str, str]:
    """The date and the time of day of a cell, each still as text."""
    cell = unicodedata.normalize("NFKC", cell).strip()
    if not cell:
        return "", ""
    if ":" in cell:
        cut = max(cell.find(":") - 2, 0)
        return cell[:cut], cell[cut:]
    if match := _COMPACT.fullmatch(cell):
        day, hour, minute, second, zone = match.groups("")
        return day, f"{hour or 0}:{minute or '00'}:{second or '00'}{zone}"
    if match := _DOTTED_CLOCK.fullmatch(cell):
        return match[1], f"{match[2]}:{match[3]}:{match[4] or '00'}"
    if _COUNT.fullmatch(cell):
        return _split_count(float(cell.replace(",", "."))) or (cell, "")
    return cell, "0:00"


def _split_count(count: float) -> tuple[str, str] | None:
    """A spreadsheet's day number, or Unix time in seconds or milliseconds; 1990 to 2100."""
    if 32_874 <= count < 73_051:
        seconds, zone = (count - _SERIAL_OF_EPOCH) * _DAY_S, ""
    elif 6.3e8 <= count < 4.1e9:
        seconds, zone = count, "Z"
    elif 6.3e11 <= count < 4.1e12:
        seconds, zone = count / 1000, "Z"
    else:
        return None
    days, rest = divmod(round(seconds), _DAY_S)
    return str(
        _EPOCH + timedelta(days)
    ), f"{rest // 3600}:{rest // 60 % 60:02}:{rest % 60:02}{zone}"


def _read_clock(text: str) -> tuple[float, float]:
    """Seconds since midnight and the UTC offset in seconds; NaN for what is not there."""
    match = _CLOCK.fullmatch(" ".join(text.lower().replace("−", "-").split()).lstrip("t_"))
    if not match:
        return math.nan, math.nan
    hour, minute, second, half, zone, sign, zone_h, zone_min = match.groups("")
    hours = int(hour) % 12 + 12 * (half == "p") if half and int(hour) <= 12 else int(hour)
    fraction = float(second.replace(",", ".") or 0)
    seconds = hours * 3600 + int(minute) * 60 + fraction
    offset = _ZONES_H.get(zone, math.nan) * 3600
    if sign:
        offset = int(f"{sign}1") * (int(zone_h) * 3600 + int(zone_min or 0) * 60)
    bad_zone = bool(zone or sign) and not abs(offset) <= 15 * 3600
    if seconds > _DAY_S or int(minute) > 59 or fraction >= 61 or bad_zone:
        return math.nan, math.nan
    return seconds, offset


def _read_day(text: str) -> tuple[date | None, date | None]:
    """What `text` means if the day comes first, and if the month does."""
    plain = unicodedata.normalize("NFKD", text[:60]).lower().strip()
    plain = _WEEKDAY.sub("", re.sub("[\u0300-\u036f]", "", plain))
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th|er|t)\b", "", plain))
    parts = [part for part in parts if part not in ("of", "de", "at", "um")]
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0].isdigit():
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    digits = [part for part in parts if part.isdigit()]
    if len(parts) != 3 or len(digits) < 2:
        return None, None
    if len(digits) == 2:
        month = _month_number(next(part for part in parts if part not in digits))
        year, day = digits if len(digits[0]) == 4 else reversed(digits)
        return (_date(year, month, day),) * 2
    first, second, third = digits
    if len(first) == 4:
        return (_date(first, int(second), third),) * 2
    return _date(third, int(second), first), _date(third, int(first), second)


def _month_number(word: str) -> int:
    found = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else 0


def _date(year: str, month: int, day: str) -> date | None:
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= 80 else 2000
    try:
        return date(number, month, int(day)) if number in _YEARS else None
    except (ValueError, OverflowError):
        return None
