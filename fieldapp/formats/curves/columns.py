"""Curves that run down a sheet: side by side, one under another, or told apart by a column."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fieldapp.errors import InputError
from fieldapp.formats.curves import sweeps
from fieldapp.formats.curves.labels import Label, read_label, stated_unit
from fieldapp.formats.curves.metadata import Entry, entries_above, to_metadata
from fieldapp.formats.curves.sweeps import Indices, Sweep
from fieldapp.formats.grid import Grid
from fieldapp.formats.number_columns import Floats
from fieldapp.formats.numbers import is_number, quoted
from fieldapp.formats.units import find_unit

_SUMMARY_ROWS = {"total", "sum", "average", "mean", "min", "max"}


@dataclass(frozen=True)
class Block:
    """A header and the rows under it. Indices are into the grid's rows."""

    grid: Grid
    labels: dict[int, Label]
    top: int  # where its metadata begins
    header: int
    first: int
    end: int

    def cell(self, row: int, column: int) -> str:
        cells = self.grid.rows[row]
        return cells[column] if column < len(cells) else ""

    def having(self, role: str) -> list[int]:
        return [column for column, label in self.labels.items() if label.role == role]

    def numbers(self, rows: list[int], column: int, unit: str) -> Floats:
        title = self.cell(self.header, column) if self.header < self.first else ""
        return sweeps.read_numbers(
            [self.cell(row, column) for row in rows],
            unit,
            self.labels[column].unit,
            self.grid.delimiter,
            lambda n: f"Row {rows[n] + 1}, column {quoted(title) if title else column + 1}",
        )

    def beside(self, row: int) -> list[Entry]:
        """The values that a row has in its name, time, irradiance and temperature columns."""
        return [
            (label, self.cell(row, column))
            for column, label in self.labels.items()
            if label.role not in ("voltage", "current") and self.cell(row, column)
        ]


def find_blocks(grid: Grid) -> list[Block]:
    """Each row that names both a voltage and a current, and has numbers under them."""
    rows = grid.rows
    headers = [(at, labels) for at, row in enumerate(rows) if (labels := _header_labels(row))]
    blocks: list[Block] = []
    top = 0
    for number, (at, labels) in enumerate(headers):
        end = headers[number + 1][0] if number + 1 < len(headers) else len(rows)
        if blocks and blocks[-1].first > at:  # the units under the last header: "V", "A"
            continue
        first = at + 1
        if first < len(rows) and _is_unit_row(rows[first]):
            units = {c: cell.strip("()[] ") for c, cell in enumerate(rows[first])}
            labels = {
                c: replace(label, unit=units[c]) if find_unit(units.get(c, "")) else label
                for c, label in labels.items()
            }
            first += 1
            end = next((later for later, _ in headers[number:] if later >= first), len(rows))
        block = _trimmed(Block(grid, labels, top, at, first, end))
        if block.end > block.first:
            blocks.append(block)
            top = block.end
    return blocks


def bare_block(grid: Grid) -> Block | None:
    """Two columns of numbers with no header: voltage, then current."""
    filled = [at for at, row in enumerate(grid.rows) if row]
    if not filled or not all(_starts_like_number(cell) for cell in grid.rows[filled[0]]):
        return None
    if {len(grid.rows[at]) for at in filled} != {2}:
        return None
    labels = {0: Label("voltage", None, ""), 1: Label("current", None, "")}
    return Block(grid, labels, 0, filled[0], filled[0], len(grid.rows))


def chosen_block(grid: Grid, voltage: int, current: int) -> Block | None:
    """The two columns that the user named, whatever their headers say."""
    if voltage == current:
        raise InputError("Voltage and current cannot be the same column.")
    roles = {voltage: "voltage", current: "current"}
    for first, row in enumerate(grid.rows):
        if len(row) > max(roles) and all(is_number(row[column]) for column in roles):
            header = max(first - 1, 0)
            labels = _labels(grid.rows[header])
            labels = {c: old for c, old in labels.items() if old.role not in roles.values()}
            block = Block(grid, labels, 0, header, first, len(grid.rows))
            for column, role in roles.items():
                labels[column] = Label(role, stated_unit(block.cell(header, column), role), "")
            return _trimmed(block)
    return None


def sweeps_in_columns(block: Block) -> Iterator[Sweep]:
    _check_width(block)
    pairs = _pairs(block)
    for v_column, i_column in pairs:
        rows = [
            row
            for row in range(block.first, block.end)
            if _is_sample(block, row, v_column, i_column)
        ]
        if not rows:
            continue
        voltage, current = block.numbers(rows, v_column, "V"), block.numbers(rows, i_column, "A")
        kept = sweeps.measured(voltage, current)
        voltage, current, rows = voltage[kept], current[kept], [rows[k] for k in kept]
        if not rows:
            continue
        shared_voltage = sum(v == v_column for v, _ in pairs) > 1
        own = () if len(pairs) == 1 else (i_column,) if shared_voltage else (v_column, i_column)
        above = entries_above(block.grid.rows[block.top : block.header], own)
        title = _title(block, own, i_column)
        previous_end = block.first
        for part in _parts(block, rows, voltage, current):
            first, last = rows[part[0]], rows[part[-1]]
            _check_gaps(block, [rows[k] for k in part], v_column, i_column)
            between = [
                block.grid.rows[r]
                for r in range(previous_end, first)
                if not _is_sample(block, r, v_column, i_column)
            ]
            metadata = to_metadata(
                [*block.beside(first), *block.beside(last), *entries_above(between), *above]
            )
            yield Sweep(
                voltage[part], current[part], replace(metadata, name=title or metadata.name)
            )
            previous_end = last + 1


def _starts_like_number(cell: str) -> bool:
    return cell.lstrip("+-−–( .,")[:1].isdigit()


def _labels(row: list[str]) -> dict[int, Label]:
    return {column: label for column, cell in enumerate(row) if (label := read_label(cell))}


def _header_labels(row: list[str]) -> dict[int, Label]:
    if len(row) < 2 or (_starts_like_number(row[0]) and _starts_like_number(row[-1])):
        return {}
    labels = _labels(row)
    roles = {label.role for label in labels.values()}
    return labels if {"voltage", "current"} <= roles and not any(map(is_number, row)) else {}


def _is_unit_row(row: list[str]) -> bool:
    return not any(map(_starts_like_number, row)) and any(find_unit(c.strip("()[] ")) for c in row)


def _trimmed(block: Block) -> Block:
    """Without the footer, which is the next block's metadata."""
    pairs = list(zip(block.having("voltage"), block.having("current"), strict=False))
    end = block.end
    while end > block.first and not any(_is_sample(block, end - 1, *pair) for pair in pairs):
        end -= 1
    return replace(block, end=end)


def _is_sample(block: Block, row: int, v_column: int, i_column: int) -> bool:
    """A label in the first of the two columns makes a row metadata, whatever the second holds."""
    lead = block.cell(row, min(v_column, i_column))
    if not _starts_like_number(lead):
        return False
    opening = block.grid.rows[row][0]
    if opening.lower().rstrip(":") in _SUMMARY_ROWS:
        return False
    other = block.cell(row, max(v_column, i_column))
    return _starts_like_number(opening) or _starts_like_number(other)


def _check_gaps(block: Block, rows: list[int], v_column: int, i_column: int) -> None:
    """Text in the middle of a sweep is a damaged value, and no title."""
    for before, after in pairwise(rows):
        for row in range(before + 1, after if after - before < 5 else 0):
            if not block.cell(row, 0).startswith("#"):
                block.numbers([row], v_column, "V")
                block.numbers([row], i_column, "A")


def _check_width(block: Block) -> None:
    width = len(block.grid.rows[block.header])
    for row in range(block.first, block.end) if block.grid.delimiter == "," else ():
        cells = block.grid.rows[row]
        if len(cells) > width and is_number(cells[width]) and any(map(str.isdigit, cells[1:])):
            raise InputError(
                f"Row {row + 1} has more cells than the header. If numbers have decimal commas, "
                "save the file with semicolons between the columns, or as xlsx."
            )


def _pairs(block: Block) -> list[tuple[int, int]]:
    voltages, currents = block.having("voltage"), block.having("current")
    if len(voltages) == 1:
        return [(voltages[0], current) for current in currents]
    if len(voltages) != len(currents):
        raise InputError(
            f"Row {block.header + 1} names {len(voltages)} voltage and {len(currents)} current "
            "columns, so they cannot be paired."
        )
    by_tag = {block.labels[column].tag: column for column in currents}
    if len(by_tag) == len(currents) and set(by_tag) == {block.labels[v].tag for v in voltages}:
        currents = [by_tag[block.labels[v].tag] for v in voltages]
    return list(zip(voltages, currents, strict=True))


def _title(block: Block, own: tuple[int, ...], i_column: int) -> str:
    """Of curves side by side: the rest of its header, or a title right above its columns."""
    if not own:
        return ""
    if tag := block.labels[i_column].tag:
        return tag
    above = [block.cell(block.header - 1, column) for column in sorted(own)] if block.header else []
    titles = [cell for cell in above if cell]
    return titles[0] if len(titles) == 1 and not is_number(titles[0]) else ""


def _parts(block: Block, rows: list[int], voltage: Floats, current: Floats) -> list[Indices]:
    parts = [np.arange(len(rows))]
    for role in ("name", "time", "irradiance"):
        if not (columns := block.having(role)):
            continue
        keys: list[object] = []
        for row in rows:  # a name may stand on a curve's first row only
            key = tuple(block.cell(row, column) for column in columns)
            keys.append(key if any(key) or not keys else keys[-1])
        divided: list[Indices] = []
        for part in parts:
            own_keys = [keys[k] for k in part]
            groups = sweeps.group_by(own_keys, voltage[part], whole_sweeps=role != "name")
            divided += [part[group] for group in groups] if groups else [part]
        parts = divided
    return [
        part[run]
        for part in parts
        for run in sweeps.split_at_restarts(voltage[part], current[part])
    ]
