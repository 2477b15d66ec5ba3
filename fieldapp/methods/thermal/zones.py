"""Split a module into zones of nearly even temperature, and keep the hot ones."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fieldapp.errors import InputError
from fieldapp.methods.thermal import pixels
from fieldapp.methods.thermal.model import (
    COLDEST_C,
    HOTTEST_C,
    Heat,
    Labels,
    Layout,
    Pixels,
    Thresholds,
    Zone,
    require_range,
)
from fieldapp.methods.thermal.surface import Surface

_QUIET_K = 0.15  # noise is averaged down to this before any threshold is applied
_BLUR_PX = 3.0
_MEASURED_AREA_SLACK = 0.9  # blur rounds the corners off a cell
_EPSILON = 1e-6
_MOST_PATCHES = 2000


def is_hot(rise_k: float, cells: float, limits: Thresholds) -> bool:
    rise_k += _EPSILON
    large = cells + _EPSILON >= limits.min_cells
    return rise_k >= limits.hot_k and (large or rise_k >= limits.small_zone_k)


def typed_heat(
    typed: Sequence[tuple[float, float]],
    on_strips: bool,
    layout: Layout,
    t_ref_c: float,
    limits: Thresholds,
) -> Heat:
    """From (°C, cells) pairs. The cells that are not named are at the reference temperature."""
    for celsius, cells in typed:
        require_range(celsius, COLDEST_C, HOTTEST_C, "A zone's temperature", "°C", "zones")
        require_range(cells, 0.001, layout.cells, "A zone's size", "cells", "zones")
    total = math.fsum(cells for _, cells in typed)
    if total > layout.cells + _EPSILON:
        raise InputError(
            f"The zones add up to {total:g} cells, but the module has {layout.cells}.",
            field="zones",
        )
    return Heat(
        zones=tuple(
            Zone(celsius, cells, peak_c=celsius)
            for celsius, cells in sorted(typed, reverse=True)
            if is_hot(celsius - t_ref_c, cells, limits)
        ),
        mean_c=t_ref_c + math.fsum((t - t_ref_c) * cells for t, cells in typed) / layout.cells,
        stated_on_strips=on_strips,
    )


def measured_heat(surface: Surface, t_ref_c: float, limits: Thresholds) -> tuple[Heat, Labels]:
    """The hot zones of an image, and a map of them: 0 outside, 1 in the hottest, and so on."""
    rise = surface.celsius - t_ref_c
    averaging_px = math.ceil((surface.noise_k / _QUIET_K - 1) / 2)
    quiet = pixels.local_mean(rise, surface.reach(max(averaging_px, 0), 0, 0.25))
    blur = surface.reach(_BLUR_PX, 0.2, 0.4)
    sharp = pixels.sharpened(quiet, blur, limits.hot_k)

    warm = np.flatnonzero(sharp + _EPSILON >= limits.hot_k)
    per_cell = rise.size / surface.layout.cells
    patches = [
        part
        for patch in _connected(warm, rise.shape[1])
        for part in _even_parts(patch, sharp, limits.zone_spread_k, sliver=per_cell / 2)
    ]
    # Specks that are neither large nor very hot would only take heat from their neighbours.
    patches = [p for p in patches if is_hot(rise.flat[p].max(), 2 * len(p) / per_cell, limits)]
    if len(patches) > _MOST_PATCHES:
        raise InputError("The image is too noisy to show a module's cells. Check the file.")
    patches.sort(key=lambda patch: sharp.flat[patch].mean())

    # The heat that blur spread around a patch is still the patch's.
    owner = np.zeros(rise.shape)
    for number, patch in enumerate(patches, 1):
        owner.flat[patch] = number
    skirt = (owner == 0) & (sharp < quiet)
    nearest = pixels.local_max(owner, blur)[skirt].astype(int)
    spilled = np.bincount(nearest, (rise - sharp)[skirt], minlength=len(patches) + 1)[1:]

    found = []
    for patch, spill in zip(patches, spilled, strict=True):
        zone = _zone(patch, max(float(spill), 0), rise, surface, t_ref_c)
        if is_hot(zone.temperature_c - t_ref_c, zone.cells / _MEASURED_AREA_SLACK, limits):
            found.append((zone, patch))
    found.sort(key=lambda pair: -pair[0].temperature_c)
    labels = np.zeros(rise.shape, dtype=np.intp)
    for number, (_, patch) in enumerate(found, 1):
        labels.flat[patch] = number
    heat = Heat(
        zones=tuple(zone for zone, _ in found),
        mean_c=float(surface.celsius.mean()),
        strip_cover=_strip_cover(labels, surface.layout.diodes),
    )
    return heat, labels


def _connected(indices: Labels, width: int) -> Iterator[Labels]:
    if not indices.size:
        return
    rows, columns = np.divmod(indices, width)
    top, left = rows.min(), columns.min()
    box = np.zeros((rows.max() - top + 1, columns.max() - left + 1), dtype=bool)
    box[rows - top, columns - left] = True
    for region in pixels.regions(box):
        row, column = np.divmod(region, box.shape[1])
        yield (row + top) * width + column + left


def _even_parts(patch: Labels, rise: Pixels, spread_k: float, sliver: float) -> Iterator[Labels]:
    """Divide a patch until each part spans less than `spread_k`. Slivers of one level stay one."""
    values = rise.flat[patch]
    if np.ptp(values) < spread_k - _EPSILON:
        yield patch
        return
    upper = values > _parting_level(values)
    for level in (patch[upper], patch[~upper]):
        pieces = list(_connected(level, rise.shape[1]))
        parts = [piece for piece in pieces if len(piece) >= sliver]
        if slivers := [piece for piece in pieces if len(piece) < sliver]:
            parts.append(np.concatenate(slivers))
        for part in parts:
            yield from _even_parts(part, rise, spread_k, sliver)


def _parting_level(values: Pixels) -> float:
    """Midway between the means of the warmer and the cooler pixels, so no plateau is cut."""
    level = float(values.min() + values.max()) / 2
    for _ in range(4):
        level = float(values[values > level].mean() + values[values <= level].mean()) / 2
    return level


def _zone(patch: Labels, spilled: float, rise: Pixels, surface: Surface, t_ref_c: float) -> Zone:
    values = rise.flat[patch]
    # The highest of many noisy pixels overstates the peak, by about this much.
    overshoot = 0 if surface.coarse else surface.noise_k * math.sqrt(2 * math.log(len(values)))
    peak = max(float(values.max()) - overshoot, float(values.mean()))
    heat = float(values.sum()) + spilled
    mean = min(heat / len(patch), peak)
    samples = heat / mean if mean > 0 else len(patch)
    rows, columns = np.divmod(patch, rise.shape[1])
    layout = surface.layout
    return Zone(
        temperature_c=t_ref_c + mean,
        cells=samples / rise.size * layout.cells,
        peak_c=t_ref_c + peak,
        centre_short=float(columns.mean() + 0.5) / rise.shape[1] * layout.cells_short,
        centre_long=float(rows.mean() + 0.5) / rise.shape[0] * layout.cells_long,
    )


def _strip_cover(labels: Labels, diodes: int) -> tuple[tuple[float, float], ...]:
    """The hot share of each half of each substring."""
    # Repeated so that every strip and every half is a whole number of samples.
    hot = (labels > 0).repeat(2, axis=0).repeat(diodes, axis=1)
    cover = hot.reshape(2, len(labels), diodes, -1).mean(axis=(1, 3))
    return tuple((float(first), float(second)) for first, second in cover.T)
