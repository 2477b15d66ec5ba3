"""From a file's bytes to traces that are ready to rate."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from fieldapp.errors import InputError, TooLargeError
from fieldapp.formats.curves.columns import bare_block, chosen_block, find_blocks, sweeps_in_columns
from fieldapp.formats.curves.rows import (
    has_a_curve_per_row,
    sweeps_in_labelled_rows,
    sweeps_in_wide_rows,
)
from fieldapp.formats.curves.sweeps import Sweep
from fieldapp.formats.grid import Grid, Limits, read_grids
from fieldapp.formats.numbers import quoted
from fieldapp.formats.tables import Column, ColumnError, read_table
from fieldapp.formats.time_columns import EITHER
from fieldapp.methods.iv.curve import clean_curve
from fieldapp.methods.iv.inputs import Trace
from fieldapp.methods.iv.keypoints import key_points, typed_key_points

CURVE_LIMITS = Limits(file_bytes=5_000_000, unpacked_bytes=30_000_000, rows=100_000, cells=500_000)
MAX_CURVES = 500
MAX_POINTS = 20_000  # of one curve

Columns = tuple[int, int] | None
"""The columns of voltage and current, counted from 1, where the headers do not tell."""

_KEY_POINT_COLUMNS = (
    Column("isc", "Isc", ("short circuit current",), "number", "A", required=True),
    Column("voc", "Voc", ("uoc", "open circuit voltage"), "number", "V", required=True),
    Column("pmp", "Pmp", ("pmpp", "pmax"), "number", "W"),
    Column("imp", "Imp", ("impp",), "number", "A"),
    Column("vmp", "Vmp", ("vmpp", "umpp"), "number", "V"),
    Column("irradiance", "Irradiance", ("g", "poa"), "number", "W/m²"),
    Column("temperature", "Cell temperature", ("module temperature", "t"), "number", "°C"),
    Column("time", "Time", ("timestamp", "date"), "time"),
    Column("name", "Name", ("module", "serial", "curve")),
)
_REFERENCE = re.compile(r"(?<![a-z])ref(eren\w+)?(?![a-z])", re.I)


def read_traces(data: bytes, filename: str = "", columns: Columns = None) -> list[Trace]:
    """Every curve of a CSV, TSV or xlsx file, or every row of a table of key points.

    Each has a name that is unique in the file; that of a file's only curve may be empty.
    """
    try:
        found = list(
            islice(_sweeps(read_grids(data, limits=CURVE_LIMITS), columns), MAX_CURVES + 1)
        )
        rows = [] if found else _key_point_rows(data)
        if len(found) + len(rows) > MAX_CURVES:
            raise TooLargeError(f"The file has more than {MAX_CURVES} curves. Split it.")
        names = _unique([s.metadata.name for s in found] or [row.name for row in rows])
        if rows:
            return [replace(row, name=name) for row, name in zip(rows, names, strict=True)]
        return [_trace(sweep, name) for sweep, name in zip(found, names, strict=True)]
    except InputError as error:
        error.args = (f"{filename}: {error}" if filename else str(error),)
        raise


def references_among(traces: Sequence[Trace]) -> list[Trace]:
    """A two-channel tracer writes both modules into one file, and names one of them `ref`."""
    return [trace for trace in traces if _REFERENCE.search(trace.name)] or list(traces)


def tests_among(traces: Sequence[Trace]) -> list[Trace]:
    return [trace for trace in traces if not _REFERENCE.search(trace.name)] or list(traces)


def _sweeps(grids: list[Grid], columns: Columns) -> Iterator[Sweep]:
    filled = [
        (grid, found)
        for grid in grids
        if (found := list(islice(_of_grid(grid, columns), MAX_CURVES + 1)))
    ]
    for grid, found in filled:
        for sweep in found:
            name = sweep.metadata.name or (grid.name if len(filled) > 1 else "")
            yield replace(sweep, metadata=replace(sweep.metadata, name=name))


def _of_grid(grid: Grid, columns: Columns) -> Iterator[Sweep]:
    if columns:
        if chosen := chosen_block(grid, columns[0] - 1, columns[1] - 1):
            yield from sweeps_in_columns(chosen)
        return
    blocks = find_blocks(grid)
    if not blocks and (bare := bare_block(grid)):
        blocks = [bare]
    for block in blocks:
        yield from (sweeps_in_wide_rows if has_a_curve_per_row(block) else sweeps_in_columns)(block)
    if not blocks:
        yield from sweeps_in_labelled_rows(grid)


def _trace(sweep: Sweep, name: str) -> Trace:
    if len(sweep.voltage_v) > MAX_POINTS:
        raise TooLargeError(f"A curve is over the limit of {MAX_POINTS:,} points. Export fewer.")
    try:
        curve, notes = clean_curve(sweep.voltage_v, sweep.current_a)
        points = key_points(curve)
    except InputError as error:
        raise InputError(f'Curve "{name}": {error}' if name else str(error)) from None
    noted = sweep.metadata
    return Trace(
        points, curve, name, noted.time, noted.irradiance_w_m2, noted.temperature_c, tuple(notes)
    )


def _key_point_rows(data: bytes) -> list[Trace]:
    try:
        table = read_table(data, _KEY_POINT_COLUMNS, day_first=EITHER, limits=CURVE_LIMITS)
    except ColumnError:
        raise InputError(
            'No curve was found. The file needs columns or rows headed "voltage" and "current" '
            'with numbers in them, or a table of "Isc", "Voc" and "Pmp". With other headers, '
            "give the numbers of the two columns."
        ) from None
    for key in ("isc", "voc", "pmp"):
        title = table.layout.title(table.layout.positions[key]) if table.has(key) else ""
        if "stc" in title.lower():
            raise InputError(f"{quoted(title)} is already translated to STC. Give measured values.")
    traces = []
    for row in table.rows:
        try:
            points = typed_key_points(row["isc"], row["voc"], row["pmp"], row["imp"], row["vmp"])
        except InputError as error:
            raise table.error(row, None, str(error).rstrip(".")) from None
        traces.append(
            Trace(
                points, None, row["name"] or "", row["time"], row["irradiance"], row["temperature"]
            )
        )
    return traces


def _unique(names: list[str]) -> list[str]:
    if len(names) == 1:
        return names
    return [
        name if name and names.count(name) == 1 else f"{name} #{number}".strip()
        for number, name in enumerate(names, 1)
    ]
