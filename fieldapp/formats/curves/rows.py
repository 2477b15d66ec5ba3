"""Curves that run across a sheet: a row of voltages over a row of currents, or a row per curve."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fieldapp.formats.curves import sweeps
from fieldapp.formats.curves.columns import Block
from fieldapp.formats.curves.labels import Label, read_label
from fieldapp.formats.curves.metadata import entries_above, to_metadata
from fieldapp.formats.curves.sweeps import Sweep
from fieldapp.formats.grid import Grid
from fieldapp.formats.number_columns import Floats
from fieldapp.formats.numbers import is_number
from fieldapp.formats.units import find_unit
from fieldapp.methods.iv.curve import MIN_POINTS


def sweeps_in_labelled_rows(grid: Grid) -> Iterator[Sweep]:
    """One row of voltages may serve several rows of currents."""
    found = [(at, *labelled) for at, row in enumerate(grid.rows) if (labelled := _labelled(row))]
    voltages = [entry for entry in found if entry[1].role == "voltage"]
    currents = [entry for entry in found if entry[1].role == "current"]
    if not voltages:
        return
    top = 0
    for number, (at, label, start) in enumerate(currents):
        before = [entry for entry in voltages if entry[0] < at] or voltages[:1]
        v_at, v_label, v_start = voltages[number] if len(voltages) == len(currents) else before[-1]
        voltage = _across(grid, v_at, v_start, "V", v_label)
        current = _across(grid, at, start, "A", label)
        length = min(len(voltage), len(current))
        kept = sweeps.measured(voltage[:length], current[:length])
        above = [row for row in grid.rows[top : max(at, v_at)] if not _labelled(row)]
        metadata = to_metadata(entries_above(above))
        lead = grid.rows[at][0] or grid.rows[v_at][0]
        name = metadata.name or label.tag or ("" if read_label(lead) == label else lead)
        yield Sweep(voltage[kept], current[kept], replace(metadata, name=str(name)))
        top = max(at, v_at) + 1


def has_a_curve_per_row(block: Block) -> bool:
    """Under `V1 … Vn, I1 … In`, the voltage sweeps either along each row or down each column."""
    columns = block.having("voltage")
    if len(columns) < MIN_POINTS or len(columns) != len(block.having("current")):
        return False
    rows = [row for row in range(block.first, block.end) if block.grid.rows[row]]
    if len(rows) < MIN_POINTS:
        return True
    table = np.nan_to_num([block.numbers(rows, column, "V") for column in columns[:200]])
    return bool(np.median(np.ptp(table, axis=0)) > np.median(np.ptp(table, axis=1)))


def sweeps_in_wide_rows(block: Block) -> Iterator[Sweep]:
    rows = [row for row in range(block.first, block.end) if block.grid.rows[row]]
    voltage = np.array([block.numbers(rows, column, "V") for column in block.having("voltage")]).T
    current = np.array([block.numbers(rows, column, "A") for column in block.having("current")]).T
    above = entries_above(block.grid.rows[block.top : block.header])
    for row, v, i in zip(rows, voltage, current, strict=True):
        kept = sweeps.measured(v, i)
        yield Sweep(v[kept], i[kept], to_metadata([*block.beside(row), *above]))


def _labelled(row: list[str]) -> tuple[Label, int] | None:
    """The label of a row of voltages or currents, and the column where its values begin."""
    for column, cell in enumerate(row[:4]):
        if (label := read_label(cell)) and label.role in ("voltage", "current"):
            start = column + 1
            if start < len(row) and find_unit(unit := row[start].strip("()[] ")):
                label, start = replace(label, unit=unit), start + 1
            if sum(map(is_number, row[start : start + 5])) >= 3:
                return label, start
    return None


def _across(grid: Grid, at: int, start: int, unit: str, label: Label) -> Floats:
    return sweeps.read_numbers(
        grid.rows[at][start:],
        unit,
        label.unit,
        grid.delimiter,
        lambda n: f"Row {at + 1}, column {start + n + 1}",
    )
