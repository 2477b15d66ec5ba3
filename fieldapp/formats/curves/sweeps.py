"""A run of voltage and current cells, read as numbers and cut into single sweeps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fieldapp.errors import InputError
from fieldapp.formats.curves.metadata import Metadata
from fieldapp.formats.number_columns import Floats, NumberColumn
from fieldapp.formats.numbers import CellError
from fieldapp.methods.iv.curve import MIN_POINTS

Indices = NDArray[np.intp]

_NO_VALUE = {"-", "–", "—", "n/a", "na", "#n/a", "nan", "null"}


@dataclass(frozen=True, eq=False)
class Sweep:
    """Samples as the file has them, in the units that it states."""

    voltage_v: Floats
    current_a: Floats
    metadata: Metadata


def is_missing(cell: str) -> bool:
    return not cell or cell.lower() in _NO_VALUE


def read_numbers(
    cells: Sequence[str],
    unit: str,
    written_in: str | None,
    delimiter: str,
    place: Callable[[int], str],
) -> Floats:
    """NaN where a cell is empty. `place` words where the n-th cell stands, for an error."""
    try:
        column = NumberColumn(unit, written_in=written_in)
    except InputError as error:
        raise InputError(f"{place(0)}: {error}. Are the headers swapped?") from None
    try:
        column.feed(["" if is_missing(cell) else cell for cell in cells])
        return column.finish(delimiter=delimiter)
    except CellError as error:
        raise InputError(f"{place(error.index)}: {error}.") from None


def measured(voltage: Floats, current: Floats) -> Indices:
    """Tracers pad short curves with empty cells or with pairs of zeros."""
    return np.flatnonzero(np.isfinite(voltage + current) & ((voltage != 0) | (current != 0)))


def group_by(
    keys: Sequence[object], voltage: Floats, *, whole_sweeps: bool
) -> list[Indices] | None:
    """The samples that share a key; None if the key belongs to samples and not to curves."""
    members: dict[object, list[int]] = {}
    for index, key in enumerate(keys):
        members.setdefault(key, []).append(index)
    groups = [np.array(found) for found in members.values()]
    if whole_sweeps:
        return groups if all(_is_whole(voltage[group], voltage) for group in groups) else None
    return groups if len(groups) <= len(keys) / 2 else None


def split_at_restarts(voltage: Floats, current: Floats) -> list[Indices]:
    """Sweeps written one after another show as a sawtooth. Unsorted samples stay together."""
    everything = np.arange(len(voltage))
    if len(voltage) < 2 * MIN_POINTS:
        return [everything]
    steps = np.diff(voltage) * (1 if (np.diff(voltage) >= 0).mean() >= 0.5 else -1)
    span = np.ptp(voltage)
    if (steps < -0.02 * span).mean() > 1 / MIN_POINTS:
        return [everything]
    cuts = [0, *(np.flatnonzero(steps < -0.5 * span) + 1), len(voltage)]
    runs, seen = [], set[tuple[float, float]]()
    for start, end in pairwise(cuts):
        points = set(zip(voltage[start:end].tolist(), current[start:end].tolist(), strict=True))
        if not points <= seen:  # a repeat of earlier points is no new curve
            runs.append(everything[start:end])
        seen |= points
    return runs if all(_is_whole(voltage[run], voltage) for run in runs) else [everything]


def _is_whole(part: Floats, voltage: Floats) -> bool:
    return len(part) >= MIN_POINTS and bool(np.ptp(part) > 0.5 * np.ptp(voltage))
