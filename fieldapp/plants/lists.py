"""The plant list as a file: its columns, reading one, and writing one."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from fieldapp.errors import InputError
from fieldapp.formats.numbers import quoted
from fieldapp.formats.spreadsheets import Cell, Sheet
from fieldapp.formats.tables import Column, Row, Table
from fieldapp.plants.browsing import in_tree_order
from fieldapp.plants.listing import Address, Listed, Listing, clean_name
from fieldapp.plants.model import LEVELS, Plant, path_key


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


def _unit_names(text: str) -> tuple[str, ...]:
    endings = ("", "name", "id", "no", "nr", "number")
    return tuple(f"{name} {ending}" for name in _names(text) for ending in endings)


COLUMNS = (
    Column(
        "inverter",
        "Inverter",
        _unit_names("inverter, inv, wechselrichter, wr, inversor, onduleur, falownik, střídač"),
    ),
    Column(
        "box",
        "Box",
        _unit_names(
            "box, combiner box, combiner, cb, scb, string box, junction box, gak, caja, "
            "boîte de jonction, coffret, skrzynka, rozvaděč"
        ),
    ),
    Column(
        "string",
        "String",
        _unit_names("string, str, strang, cadena, chaîne, stringa, łańcuch"),
        required=True,
        allow_empty=True,
    ),
    Column("mppt", "MPPT", _unit_names("mppt, mpp tracker, mppt input, mpp")),
    Column(
        "modules",
        "Modules",
        _names(
            "modules per string, module count, number of modules, no of modules, # of modules, "
            "panels, anzahl module, modulanzahl, nombre de modules, módulos, liczba modułów, "
            "počet modulů"
        ),
        "integer",
        minimum=0,
        maximum=100,
    ),
    Column(
        "module_wp",
        "Module power",
        _names("wp, module rating, module watts, panel wp, panel power, modulleistung"),
        "number",
        "Wp",
        minimum=5,
        maximum=1500,
    ),
    Column("orientation", "Orientation", _names("azimuth, facing, ausrichtung")),
    Column("tag", "Tag", _names("tag id, rfid, rfid tag, barcode, nfc, qr code")),
    Column(
        "latitude", "Latitude", _names("lat, breitengrad"), "number", "°", minimum=-90, maximum=90
    ),
    Column(
        "longitude",
        "Longitude",
        _names("lon, lng, long, längengrad"),
        "number",
        "°",
        minimum=-180,
        maximum=180,
    ),
    Column("spare", "Spare", _names("reserve, unused, spare input"), "flag"),
    Column("label_code", "Label code"),
)
DETAILS = COLUMNS[len(LEVELS) : -1]
"""The columns that are fields of `Unit`."""

_EMPTY: dict[str, Any] = {"text": "", "flag": False}


def read_listing(table: Table) -> Listing:
    """A row with no string describes its box or inverter. A wholly empty column says nothing."""
    listing = Listing()
    listing.notes += table.notes
    stated = [c for c in DETAILS if any(row[c.key] is not None for row in table.rows)]
    rows: dict[Listed, Row] = {}
    for row, address in _addresses(table, listing.notes):
        unit = listing.at(address)
        if unit in rows:
            cause = f"{unit.path} is already listed in row {rows[unit].number}"
            if re.fullmatch(r"\d+[.,]\d", unit.name):
                cause += f". If it was typed as {unit.name}0, format the column as text"
            elif not table.has("box"):
                cause += ". If names repeat from box to box, the list needs a box column"
            raise table.error(row, unit.level, cause)
        rows[unit] = row
        unit.code = "".join((row["label_code"] or "").split())
        unit.values = {
            c.key: _EMPTY.get(c.kind) if row[c.key] is None else row[c.key] for c in stated
        }
        _check_values(table, row, unit)
    if not any(unit.level == "string" for unit in rows):
        raise table.error(table.rows[0], "string", "the list names no string")
    _check_paths(table, rows)
    _settle_tags(table, listing, rows)
    return listing


def _addresses(table: Table, notes: list[str]) -> Iterator[tuple[Row, Address]]:
    carried = [level for level in LEVELS[:-1] if _names_stand_once(table, level)]
    above: dict[str, str] = {}
    filled = False
    for row in table.rows:
        names = {}
        for level in LEVELS:
            try:
                names[level] = clean_name(row[level]) if row[level] else ""
            except InputError as error:
                raise table.error(row, level, str(error).rstrip(".")) from None
        if not any(names.values()):
            raise table.error(row, "string", "the cell is empty")
        for level in carried:
            same_inverter = level == "inverter" or names["inverter"] == above.get("inverter")
            if not names[level] and above.get(level) and same_inverter:
                names[level], filled = above[level], True
        above = dict(names.items())
        yield row, tuple((level, names[level]) for level in LEVELS if names[level])
    if filled:
        notes.append("Empty inverter and box cells were taken to repeat the name above them.")


def _names_stand_once(table: Table, level: str) -> bool:
    """As with merged cells, where a box is named on its first row only. Our exports never are."""
    return not table.has("label_code") and not any(
        row[level] and row[level] == below[level] for row, below in pairwise(table.rows)
    )


def _check_values(table: Table, row: Row, unit: Listed) -> None:
    if (row["latitude"] is None) != (row["longitude"] is None):
        missing = "latitude" if row["latitude"] is None else "longitude"
        raise table.error(row, missing, "a position needs both latitude and longitude")
    if row["modules"] == 0:  # an input with nothing on it
        unit.values.update(modules=None, spare=True)
    for key in ("mppt", "orientation", "tag"):
        if len(row[key] or "") > 500:
            raise table.error(row, key, "the text is over 500 characters")


def _check_paths(table: Table, rows: dict[Listed, Row]) -> None:
    """A name may hold a slash, as long as its path still tells the unit from all others."""
    first_rows: dict[str, Row] = {}
    for unit, row in rows.items():
        if (first := first_rows.setdefault(path_key(unit.path), row)) is not row:
            cause = f"the path {unit.path} is also that of row {first.number}. Rename one"
            raise table.error(row, unit.level, cause)


def _settle_tags(table: Table, listing: Listing, rows: dict[Listed, Row]) -> None:
    """A tag repeated on the strings of one box is that box's. Any other repeat is a mistake."""
    bearers = defaultdict(list)
    for unit in listing.units:
        if tag := unit.values.get("tag"):
            bearers[tag.casefold()].append(unit)
    for first, *others in (units for units in bearers.values() if len(units) > 1):
        tag, box = first.values["tag"], others[0].parent
        strays = [unit for unit in (first, *others) if box not in (unit, unit.parent)]
        if box is None or strays or (box is not first and box.values.get("tag")):
            row = rows[others[0] if first in strays or not strays else strays[0]]
            raise table.error(row, "tag", f"{quoted(tag)} is already the tag of {first.path}")
        for unit in (first, *others):
            unit.values["tag"] = ""
        box.values["tag"] = tag


def list_sheet(plant: Plant) -> Sheet:
    """The list as it can be imported again. The label code lets a row be renamed in the file."""
    rows: list[list[Cell]] = []
    units = in_tree_order(plant)
    parents = {unit.parent for unit in units}
    for unit in units:
        details = [getattr(unit, column.key) for column in DETAILS]
        described = unit.spare or any(value not in (None, "") for value in details[:-1])
        if described or unit.id not in parents:
            names = {above.level: above.name for above in plant.lineage(unit.id)}
            spare = "yes" if unit.spare else "no"
            rows.append([*(names.get(level) for level in LEVELS), *details[:-1], spare, unit.code])
    return Sheet("Plant list", [column.key for column in COLUMNS], rows)


def template_sheet() -> Sheet:
    """A small example to overwrite."""
    rows: list[list[Cell]] = [
        ["INV1", f"CB0{box}", f"S0{string}", "1", 20, 400, "south", None, None, None, "no"]
        for box in (1, 2)
        for string in (1, 2, 3, 4)
    ]
    return Sheet("Plant list", [column.key for column in COLUMNS[:-1]], rows)
