"""Walk sheets: a row per simultaneous reading, read from a table or written to one."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from fieldapp.errors import InputError, TooLargeError
from fieldapp.formats.numbers import quoted
from fieldapp.formats.spreadsheets import Cell
from fieldapp.formats.tables import Column, Row, Table
from fieldapp.plants.model import Level, Plant, path_key
from fieldapp.store import Fact, Store
from fieldapp.walks.analysis import units_read
from fieldapp.walks.records import READING, Walk, WalkReading

NO_DAY = date(1971, 1, 1)  # stands in for the day of a time written without one
MOST_READINGS = 50_000
MOST_A = 20_000
MOST_V = 2_000
NOISE_A = 0.1  # a dead unit may read this far below zero


def _both(key: str, label: str, words: str, **options: object) -> list[Column]:
    return [
        Column(
            f"{key}_{side}",
            f"{label} {side.upper()}",
            tuple(
                name
                for word in words.split(", ")
                for name in (f"{word} {side}", f"{side} {word}", f"{word} {number}")
            ),
            **options,  # type: ignore[arg-type]
        )
        for side, number in (("a", 1), ("b", 2))
    ]


TIME = Column(
    "time",
    "Time",
    ("timestamp", "date time", "date", "zeit", "uhrzeit", "datum", "hora", "fecha", "heure"),
    "time",
    default_date=NO_DAY,
)
COLUMNS = (
    *_both(
        "unit",
        "Unit",
        "unit, string, box, inverter, name, unit name, point, strang, cadena, chaine",
        required=True,
        allow_empty=True,
    ),
    *_both(
        "current",
        "Current",
        "current, i, amps, amp, amperes, reading, clamp, meter, strom, corriente, courant",
        kind="number",
        unit="A",
        required=True,
        minimum=-MOST_A,
        maximum=MOST_A,
    ),
    TIME,
    *_both(
        "voltage",
        "Voltage",
        "voltage, v, u, volts, spannung, tension",
        kind="number",
        unit="V",
        minimum=-MOST_V,
        maximum=MOST_V,
    ),
    Column("kind", "Kind", ("type", "calibration")),
    Column(
        "reference_current",
        "Reference current",
        ("ref current", "known current", "i ref"),
        "number",
        "A",
        minimum=-MOST_A,
        maximum=MOST_A,
    ),
    *_both("reversed", "Back-feed", "reversed", kind="flag"),
    Column("adjusted", "Meters adjusted", kind="flag"),
    *_both("spread", "Spread", "spread", kind="number", unit="A", minimum=0, maximum=MOST_A),
    Column("walk_id", "Walk id"),
    Column("site", "Site"),
)
HEADER = (
    *("id", "time", "unit_a", "unit_b", "current_a", "current_b", "voltage_a", "voltage_b"),
    *("kind", "reference_current", "reversed_a", "reversed_b", "adjusted", "spread_a", "spread_b"),
    *("walk_id", "site"),
)
_KINDS: dict[str, Literal["pair", "zero", "reference"]] = {
    **dict.fromkeys(("", "-", "pair", "link", "reading", "check", "crosscheck", "repeat"), "pair"),
    **dict.fromkeys(("same", "sameconductor", "calibration", "cal"), "pair"),
    **dict.fromkeys(("zero", "null"), "zero"),
    **dict.fromkeys(("reference", "ref"), "reference"),
}


@dataclass(frozen=True)
class SheetWalk:
    """One walk's rows. Its readings name units as typed, until `on_plant` gives them ids."""

    readings: list[WalkReading]
    rows: list[Row]
    table: Table
    warnings: list[str]
    walk_id: str = ""  # where the sheet is an export
    site: str = ""

    def renamed(self, name_of: Callable[[str], str]) -> "SheetWalk":
        """`name_of` may raise InputError, which is then placed at the name's first cell."""
        names = {"": ""}
        for reading, row in zip(self.readings, self.rows, strict=True):
            for key, unit in (("unit_a", reading.unit_a), ("unit_b", reading.unit_b)):
                try:
                    names[unit] = names[unit] if unit in names else name_of(unit)
                except InputError as error:
                    raise self.table.error(row, key, str(error).rstrip(".")) from None
        if all(old == new for old, new in names.items()):
            return self
        renamed = [
            replace(r, unit_a=names[r.unit_a], unit_b=names[r.unit_b]) for r in self.readings
        ]
        return replace(self, readings=renamed)


def read_walks(table: Table) -> list[SheetWalk]:
    """One walk, unless the sheet is an export of several."""
    spelling = _spellings(row[key] for row in table.rows for key in ("unit_a", "unit_b"))
    groups = defaultdict(list)
    for row in table.rows:
        groups[row["walk_id"] or "", row["site"] or ""].append(row)
    if not table.has("walk_id"):  # a site named on the first row only, say, splits nothing
        groups = defaultdict(list, {("", ""): table.rows})
    walks = []
    for (walk_id, site), rows in groups.items():
        if len(rows) > MOST_READINGS:
            raise TooLargeError(f"A walk holds at most {MOST_READINGS:,} readings. Split it.")
        readings = [_reading(table, row, spelling) for row in rows]
        if any(reading.compares for reading in readings):
            warnings = list(_sign_warnings(rows, readings))
            walks.append(SheetWalk(readings, rows, table, warnings, walk_id, site))
    if not walks:
        raise table.error(table.rows[-1], None, "the sheet ends with no reading of two units")
    return walks


def on_plant(walk: SheetWalk, plant: Plant) -> tuple[SheetWalk, Level]:
    """The walk with its units' ids, and their one level."""
    compared = set(units_read(walk.readings))
    levels: list[Level] = []

    def identify(name: str) -> str:
        unit = plant.find(name)
        if name in compared:
            levels[:] = levels or [unit.level]
            if unit.level != levels[0]:
                raise InputError(
                    f"{quoted(name)} is at {unit.level} level, but the walk began at {levels[0]} "
                    "level. A walk compares units of one level"
                )
        return unit.id

    return walk.renamed(identify), levels[0]


def taken_at(store: Store, reading: Fact[WalkReading]) -> str:
    """When it was read, however much later it was corrected. "" if its sheet gave no time."""
    if reading.value.time or reading.value.source == "sheet":
        return reading.value.time
    record = reading.record
    if record.replaces:
        record = store.records.versions(READING.name, record.site, reading.id)[0]
    return record.made_at


def reading_rows(store: Store, plant: Plant, walks: Iterable[Fact[Walk]]) -> Iterator[list[Cell]]:
    """Rows under `HEADER`, which `read_walks` reads back."""
    for walk in walks:
        for fact in store.log.current(READING, plant.id, walk.id):
            r = fact.value
            yield [
                fact.id,
                taken_at(store, fact),
                *(plant.path(r.unit_a), plant.path(r.unit_b), r.current_a, r.current_b),
                *(r.voltage_a, r.voltage_b, "" if r.kind == "pair" else r.kind),
                r.reference_current,
                *("yes" if flag else "" for flag in (r.reversed_a, r.reversed_b, r.adjusted)),
                *(r.spread_a, r.spread_b, walk.id, plant.site.name),
            ]


def _spellings(typed: Iterable[str | None]) -> dict[str, str]:
    """For each way a unit was typed, the way that is most like the rest of the sheet."""
    counts = Counter(filter(None, typed))
    capitals = 2 * sum(count for name, count in counts.items() if name.isupper()) > counts.total()
    variants = defaultdict(list)
    for name in counts:
        variants[path_key(name)].append(name)
    spelling: dict[str, str] = {}
    for names in variants.values():
        best = max(names, key=lambda name: (capitals and name.isupper(), counts[name]))
        spelling |= dict.fromkeys(names, " ".join(best.split()))
    return spelling


def _reading(table: Table, row: Row, spelling: dict[str, str]) -> WalkReading:
    typed = row["kind"] or ""
    kind = _KINDS.get(typed and "".join(filter(str.isalnum, typed.casefold())))
    if kind is None:
        cause = f"{quoted(typed)} is no kind of reading. Write zero or reference, or leave it empty"
        raise table.error(row, "kind", cause)
    for key in ("unit_a", "unit_b") if kind == "pair" else ():
        if not row[key]:
            raise table.error(row, key, "the cell is empty")
    return WalkReading(
        unit_a=spelling[row["unit_a"]] if kind == "pair" else "",
        unit_b=spelling[row["unit_b"]] if kind == "pair" else "",
        current_a=row["current_a"],
        current_b=row["current_b"],
        kind=kind,
        voltage_a=row["voltage_a"],
        voltage_b=row["voltage_b"],
        reference_current=row["reference_current"],
        reversed_a=bool(row["reversed_a"]),
        reversed_b=bool(row["reversed_b"]),
        adjusted=bool(row["adjusted"]),
        spread_a=row["spread_a"],
        spread_b=row["spread_b"],
        source="sheet",
        time=row["time"].isoformat() if row.values.get("time") else "",
    )


def _sign_warnings(rows: list[Row], readings: list[WalkReading]) -> Iterator[str]:
    negative = [
        row.number
        for row, r in zip(rows, readings, strict=True)
        for current, back in ((r.current_a, r.reversed_a), (r.current_b, r.reversed_b))
        if r.kind == "pair" and current < -NOISE_A and not back
    ]
    if negative:
        others = f" and {len(set(negative)) - 1:,} more" if len(set(negative)) > 1 else ""
        yield (
            f"A current is negative in row {negative[0]}{others}. Its size was used, as for a "
            "clamp turned round. For back-feed, write yes in a column reversed_a or reversed_b."
        )
