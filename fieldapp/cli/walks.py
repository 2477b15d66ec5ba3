"""`analyze walk`, `import walk` and `export readings`."""

import gc
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fieldapp.cli.base import (
    INPUT_FILE,
    NUMBER,
    analyze,
    data_option,
    echo_json,
    echo_table,
    echo_warnings,
    export,
    import_,
    json_option,
    read_input,
)
from fieldapp.errors import InputError
from fieldapp.formats.phrases import counted, percent, watts

if TYPE_CHECKING:
    from collections.abc import Sequence

    from fieldapp.formats.tables import Column, Table
    from fieldapp.formats.time_columns import DayFirst
    from fieldapp.plants.model import Plant
    from fieldapp.walks.analysis import Analysis
    from fieldapp.walks.sheets import SheetWalk


@analyze.command("walk")
@click.argument("sheet", type=INPUT_FILE)
@click.option("--plant", type=INPUT_FILE, help="A plant list, for peers, nameplates and watts.")
@click.option("--baseline", type=INPUT_FILE, help="An earlier sheet: judge by the change since.")
@click.option(
    "--tolerance",
    type=NUMBER,
    default=5,
    show_default=True,
    metavar="%",
    help="A unit further below its peers is low.",
)
@click.option(
    "--reference",
    default="median",
    show_default=True,
    metavar="UNIT",
    help="What counts as 1.0: median, best, or a unit's name.",
)
@click.option("--one-voltage", is_flag=True, help="All trackers were held at the same voltage.")
@json_option
def analyze_walk(
    sheet: Path,
    plant: Path | None,
    baseline: Path | None,
    tolerance: float,
    reference: str,
    one_voltage: bool,
    as_json: bool,
) -> None:
    """Name the dead and weak units in a walk sheet (CSV, TSV or xlsx).

    The sheet has a row per simultaneous reading, in the order taken, with the columns unit_a,
    unit_b, current_a and current_b; a is always the same clamp.
    """
    from fieldapp.walks.sheet_analysis import analyse_sheet

    if not 0.1 <= tolerance <= 50:
        raise InputError(f"The tolerance is in percent, from 0.1 to 50, and not {tolerance:g}.")
    # A long sheet makes many small objects and no cycles, so collecting only costs time.
    gc.disable()
    click.get_current_context().call_on_close(gc.enable)
    walk = _read_walk(sheet)
    listed = _read_plant(plant, walk.warnings) if plant else None
    result = analyse_sheet(
        walk,
        listed,
        tolerance_pct=tolerance,
        baseline=_read_walk(baseline) if baseline else None,
        reference=reference,
        one_voltage=one_voltage,
    )
    names = {unit: listed.path(unit) if listed else unit for unit in result.units}
    (_echo_json if as_json else _echo_readable)(result, names, baseline is not None)


@import_.command("walk")
@click.argument("file", type=INPUT_FILE)
@click.option("--site", required=True, metavar="NAME", help="Created from the sheet if it is new.")
@click.option(
    "--day-first/--month-first",
    default=None,
    help="How to read dates such as 03/04/2025, where the sheet leaves it open.",
)
@data_option
def import_walk(file: Path, site: str, day_first: bool | None, data: Path) -> None:
    """Store a walk sheet as a walk. The same sheet again adds nothing."""
    from fieldapp.formats.time_columns import AmbiguousDateError
    from fieldapp.plants.revisions import plant_named
    from fieldapp.store import open_store
    from fieldapp.walks.sheet_import import store_import
    from fieldapp.walks.sheets import COLUMNS, read_walks

    try:
        table = _read(file, COLUMNS, day_first)
    except AmbiguousDateError as error:
        raise InputError(f"{error} Use --day-first or --month-first.") from error
    sheets = read_walks(table)
    for note in table.notes:
        click.echo(f"Warning: {note}", err=True)
    with open_store(data) as store:
        done = store_import(store, plant_named(store, site), sheets)
    name = done.plant.site.name
    if done.revision:
        click.echo(f"{name}: {done.revision.summary()}")
    for new in done.walks:
        readings = counted(len(new.readings), "reading")
        said = "nothing added; it already has this" if new.stored else "stored a"
        click.echo(f"{name}: {said} walk of {readings}.")
        for warning in new.warnings:
            click.echo(f"Warning: {warning}", err=True)


@export.command("readings")
@click.option("--site", metavar="NAME", help="Only this site. Default: all.")
@data_option
def export_readings(site: str | None, data: Path) -> None:
    """Every stored reading as CSV, in the form that `import walk` reads."""
    from fieldapp.formats.spreadsheets import csv_chunks
    from fieldapp.plants.sites import list_sites, load_plant, require_site_named
    from fieldapp.store import open_store
    from fieldapp.walks.history import list_walks
    from fieldapp.walks.sheets import HEADER, reading_rows

    with open_store(data) as store:
        sites = [require_site_named(store, site)] if site is not None else list_sites(store)
        rows = (
            row
            for each in sites
            for row in reading_rows(store, load_plant(store, each.id), list_walks(store, each.id))
        )
        for chunk in csv_chunks(HEADER, rows):
            click.echo(chunk.encode(), nl=False)


def _read(file: Path, columns: "Sequence[Column]", day_first: "DayFirst" = None) -> "Table":
    from fieldapp.formats.grid import TABLE_LIMITS
    from fieldapp.formats.tables import read_table

    content = read_input(file, TABLE_LIMITS.file_bytes)
    return read_table(content, columns, filename=file.name, day_first=day_first)


def _read_walk(file: Path) -> "SheetWalk":
    from fieldapp.walks.sheets import COLUMNS, TIME, read_walks

    # The order of the rows is all that an analysis needs, so no time can stand in its way.
    *others, last = read_walks(_read(file, [column for column in COLUMNS if column is not TIME]))
    last.warnings.extend(f"{file.name}: {note}" for note in last.table.notes)
    if others:
        last.warnings.append(f"{file.name} holds {len(others) + 1} walks. The last was analysed.")
    return last


def _read_plant(file: Path, warnings: list[str]) -> "Plant":
    from fieldapp.plants.lists import COLUMNS, read_listing
    from fieldapp.plants.model import Plant, Site
    from fieldapp.plants.revisions import revise

    table = _read(file, COLUMNS)
    warnings.extend(f"{file.name}: {note}" for note in table.notes)
    return revise(Plant("file", Site(file.name), ()), read_listing(table)).after


def _echo_json(result: "Analysis", names: dict[str, str], with_change: bool) -> None:
    def rounded(value: float | None) -> float | None:
        return None if value is None else round(value, 6)

    units = []
    for unit in result.units.values():
        entry: dict[str, object] = {
            "id": names[unit.id],
            "relative": rounded(unit.relative),
            "uncertainty": rounded(unit.uncertainty),
            "verdict": unit.verdict,
        }
        if with_change:
            entry["change"] = rounded(unit.change)
        if unit.loss_w is not None:
            entry["loss_w"] = round(unit.loss_w, 1)
        units.append(entry)
    echo_json(
        {
            "units": units,
            "clamp_mismatch": rounded(result.mismatch),
            "warnings": [*result.warnings, *result.notes],
        }
    )


def _echo_readable(result: "Analysis", names: dict[str, str], with_change: bool) -> None:
    from fieldapp.methods.walk.verdicts import REASONS
    from fieldapp.walks.wording import share

    units = list(result.units.values())
    columns = [
        ["Unit", *names.values()],
        ["Verdict", *(unit.verdict for unit in units)],
        ["Of its peers", *map(share, units)],
    ]
    if with_change:
        columns.append(["Change", *(percent(unit.change, 1, signed=True) for unit in units)])
    if any(unit.loss_w for unit in units):
        columns.append(["Loss", *(watts(unit.loss_w) if unit.loss_w else "" for unit in units)])
    columns.append(["", *(REASONS[unit.reason] for unit in units)])
    echo_table(zip(*columns, strict=True))
    click.echo(
        f"\nClamp A reads {percent(result.mismatch, 1, signed=True)} "
        f"± {percent(result.mismatch_uncertainty, 1)} against clamp B. Intervals are 95 %."
    )
    for note in result.notes:
        click.echo(note)
    echo_warnings(result.warnings)
