"""Store a sheet as a walk. The same sheet again adds nothing."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import UTC, date, datetime

from fieldapp.errors import InputError
from fieldapp.formats.dates import spell_date
from fieldapp.methods.walk.estimate import clamps_for
from fieldapp.methods.walk.model import Reading
from fieldapp.plants.editing import save_site, save_units
from fieldapp.plants.listing import Listing, clean_name
from fieldapp.plants.model import LEVELS, PLANT_LIST, Plant
from fieldapp.plants.revisions import Revision, revise
from fieldapp.store import Store, utc_now
from fieldapp.walks.analysis import units_read
from fieldapp.walks.history import create_walk
from fieldapp.walks.records import READING, WALK, Meter, Plan, Walk, WalkReading
from fieldapp.walks.sheet_analysis import chains_of
from fieldapp.walks.sheets import NO_DAY, SheetWalk, on_plant

# Stored as the reason of a plant list's revision, and recognised there: never reword it.
FROM_SHEETS = "Units named in walk sheets"


@dataclass(frozen=True)
class NewWalk:
    id: str
    walk: Walk
    plan: Plan
    readings: list[WalkReading]
    warnings: list[str]
    stored: bool  # already


@dataclass(frozen=True)
class Import:
    plant: Plant  # as it will be
    revision: Revision | None  # where the sheet brings units of its own
    walks: list[NewWalk]

    @property
    def fresh(self) -> list[NewWalk]:
        return [walk for walk in self.walks if not walk.stored]


def prepare_import(store: Store, plant: Plant, sheets: Sequence[SheetWalk]) -> Import:
    """Check all and store nothing. A site with no list of its own takes the sheet's units."""
    sheets = _of_one_site(sheets, plant.site.name)
    names = dict.fromkeys(u for s in sheets for r in s.readings for u in (r.unit_a, r.unit_b) if u)
    unknown = [name for name in names if not plant.knows(name)]
    revision = None
    if unknown and _made_from_sheets(store, plant):
        revision = revise(plant, _listing(unknown), keep_missing=True)
        plant = revision.after
    return Import(plant, revision, [_new_walk(store, plant, sheet) for sheet in sheets])


def store_import(store: Store, plant: Plant, sheets: Sequence[SheetWalk]) -> Import:
    """All of it, or nothing. `plant` may be one that is not stored yet."""
    with store.transaction():
        prepared = prepare_import(store, plant, sheets)
        if not plant.stamp:
            save_site(store, plant.id, plant.site)
        if prepared.revision:
            save_units(store, plant.id, prepared.plant.units, FROM_SHEETS)
        for new in prepared.fresh:
            create_walk(store, plant.id, new.walk, new.plan, new.id)
            for number, reading in enumerate(new.readings):
                subject = _digest((new.id, number))
                store.log.put(READING, reading, site=plant.id, subject=subject, parent=new.id)
    return prepared


def _of_one_site(sheets: Sequence[SheetWalk], name: str) -> Sequence[SheetWalk]:
    sites = sorted({sheet.site for sheet in sheets})
    if len(sites) == 1:
        return sheets
    if own := [sheet for sheet in sheets if sheet.site.casefold() == name.casefold()]:
        return own
    raise InputError(f"The sheet holds walks of several sites ({', '.join(sites)}), not of {name}.")


def _made_from_sheets(store: Store, plant: Plant) -> bool:
    listed = store.log.get(PLANT_LIST, plant.id, plant.id)
    return not plant.units or (listed is not None and listed.record.reason == FROM_SHEETS)


def _listing(names: Sequence[str]) -> Listing:
    """Strings, under boxes and inverters if every name is a path of the same depth."""
    paths = [[part.strip() for part in name.split("/")] for name in names]
    depth = len(paths[0])
    if depth > len(LEVELS) or not all(len(path) == depth and all(path) for path in paths):
        paths, depth = [[name] for name in names], 1
    listing = Listing()
    for path in paths:
        listing.at(tuple(zip(LEVELS[-depth:], map(clean_name, path), strict=True)))
    return listing


def _new_walk(store: Store, plant: Plant, sheet: SheetWalk) -> NewWalk:
    sheet, level = on_plant(sheet, plant)
    values = [_values(reading) for reading in sheet.readings]
    walk_id = _digest((plant.id, values, [reading.time for reading in sheet.readings]))
    if sheet.walk_id and values == [
        _values(fact.value) for fact in store.log.current(READING, plant.id, sheet.walk_id)
    ]:
        walk_id = sheet.walk_id  # an export of this very site, unchanged

    today = date.today().isoformat()  # noqa: DTZ011 - the technician's own day
    readings = [replace(r, time=r.time.replace(NO_DAY.isoformat(), today)) for r in sheet.readings]
    times = [datetime.fromisoformat(reading.time) for reading in readings if reading.time]
    parents = dict.fromkeys(plant.by_id[unit].parent for unit in units_read(readings))
    units = [
        unit.id for parent in parents for unit in plant.children(parent) if unit.level == level
    ]
    clamp = clamps_for(readings)[0]
    meter = Meter("Not recorded", resolution_a=clamp.resolution_a, zero_a=clamp.zero_a)
    walk = Walk(
        level=level,
        started_at=times[0].astimezone(UTC).isoformat(timespec="seconds") if times else utc_now(),
        unit_count=len(units),
        scope=next(iter(parents)) if len(parents) == 1 else "",
        state="finished",
        source="sheet",
        meter_a=meter,
        meter_b=meter,
        voltages="recorded" if any(reading.voltage_a for reading in readings) else "none",
    )
    warnings = list(sheet.warnings)
    if times and (times[0].date() - date.fromisoformat(today)).days > 1:
        day = spell_date(times[0])
        warnings.append(f"The walk is dated {day}, which lies ahead. Write dates as 2025-04-30.")
    stored = store.log.get(WALK, plant.id, walk_id) is not None
    return NewWalk(walk_id, walk, Plan(chains_of(plant, units)), readings, warnings, stored)


def _values(reading: Reading) -> tuple[object, ...]:
    return tuple(getattr(reading, field.name) for field in fields(Reading))


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:32]
