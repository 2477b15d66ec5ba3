"""Simulated thermal images with a known fault, for the demo, the tests and the benchmark.

A scene is painted in metres on the module's plane and seen through a pinhole camera. None of the
analysis's geometry or filters is used.
"""

from dataclasses import dataclass

import numpy as np

from fieldapp.methods.thermal.model import Fault, Layout, Pixels, Point

CELL_M = 0.156
_FRAME_M = 0.025
_GAP_M = 0.03
_OVERSAMPLING = 2


@dataclass(frozen=True)
class Patch:
    """A warm rectangle, in cells from the module's corner."""

    short: float
    long: float
    width: float
    length: float
    rise_k: float


@dataclass(frozen=True)
class Shot:
    """The camera, and all that makes an image less than perfect."""

    size: tuple[int, int] = (320, 240)
    fill: float = 0.85  # how much of the image the two modules span
    roll_deg: float = 0.0
    tilt_deg: tuple[float, float] = (0.0, 0.0)
    blur_px: float = 0.7
    noise_k: float = 0.1
    gradient_k: float = 0.5  # from the module's centre to its warmest edge
    frame_k: float = -4.0
    ground_k: float = -8.0
    ground_uneven_k: float = 4.0
    stuck_pixels: int = 0


@dataclass(frozen=True)
class Picture:
    celsius: Pixels
    corners: tuple[Point, ...]
    reference_corners: tuple[Point, ...]


def strips(layout: Layout, which: list[int], rise_k: float) -> list[Patch]:
    width = layout.cells_short / layout.diodes
    return [Patch(index * width, 0, width, layout.cells_long, rise_k) for index in which]


def junction_boxes(layout: Layout, rise_k: float) -> list[Patch]:
    """One box near the top; on a half-cut module, a small one in the middle of each substring."""
    if not layout.half_cut:
        return [Patch(layout.cells_short / 2 - 0.4, 0.4, 0.8, 0.7, rise_k)]
    width = layout.cells_short / layout.diodes
    middle = layout.cells_long / 2 - 0.3
    return [Patch((n + 0.5) * width - 0.3, middle, 0.6, 0.6, rise_k) for n in range(layout.diodes)]


def planted(fault: Fault, layout: Layout, rng: np.random.Generator) -> tuple[list[Patch], int]:
    """A random fault of this kind, and the number of failed diodes."""

    def cells(count: int, low_k: float, high_k: float) -> list[Patch]:
        chosen = rng.choice(layout.cells, count, replace=False)
        spots = (divmod(int(cell), layout.cells_long) for cell in chosen)
        return [Patch(short, long, 1, 1, rng.uniform(low_k, high_k)) for short, long in spots]

    if fault == "none":
        return [], 0
    if fault == "bypass_diode":
        count = int(rng.integers(1, layout.diodes))
        which = rng.choice(layout.diodes, count, replace=False).tolist()
        return strips(layout, which, rng.uniform(3, 7)), count
    if fault == "whole_module":
        if rng.random() < 0.5:  # open circuit: evenly warm
            return strips(layout, list(range(layout.diodes)), rng.uniform(3, 7)), 0
        return cells(round(layout.cells * rng.uniform(0.34, 0.6)), 4, 15), 0
    if rng.random() < 0.7:
        return cells(int(rng.integers(1, 3)), 4, 40), 0
    cell = cells(1, 20, 60)[0]  # part of a cell, behind a crack
    return [Patch(cell.short + 0.2, cell.long + 0.2, 0.6, 0.6, cell.rise_k)], 0


def photograph(
    layout: Layout,
    t_ref_c: float,
    patches: list[Patch],
    shot: Shot,
    rng: np.random.Generator,
    junction_box_k: float = 0.0,
) -> Picture:
    """A module with these patches, and a healthy one beside it."""
    cell_long_m = CELL_M / 2 if layout.half_cut else CELL_M
    width_m, length_m = layout.cells_short * CELL_M, layout.cells_long * cell_long_m
    lefts = (0.0, width_m + 2 * _FRAME_M + _GAP_M)
    x0, x1, y0, y1 = -_FRAME_M, width_m + _FRAME_M, -_FRAME_M, length_m + _FRAME_M
    outlines = np.array(
        [(left + x, y) for left in lefts for x, y in ((x0, y0), (x1, y0), (x1, y1), (x0, y1))]
    )
    camera = _camera(outlines, shot)

    columns, rows = ((np.arange(size * _OVERSAMPLING) + 0.5) / _OVERSAMPLING for size in shot.size)
    x, y = _project(np.linalg.inv(camera).astype(float), columns[None, :], rows[:, None])
    phase = rng.uniform(0, 2 * np.pi, 3)
    rise = shot.ground_k + shot.ground_uneven_k * np.sin(3 * x + phase[0]) * np.sin(
        2 * y + phase[1]
    )
    boxes = junction_boxes(layout, junction_box_k)
    for left, faults in zip(lefts, (patches, []), strict=True):
        rise[(x > left + x0) & (x < left + x1) & (y > y0) & (y < y1)] = shot.frame_k
        glass = (x >= left) & (x < left + width_m) & (y >= 0) & (y < length_m)
        short, long = (x[glass] - left) / CELL_M, y[glass] / cell_long_m
        warmth = np.zeros(short.shape)
        for p in (*faults, *boxes):
            inside = (short >= p.short) & (short < p.short + p.width)
            inside &= (long >= p.long) & (long < p.long + p.length)
            warmth[inside] = np.maximum(warmth[inside], p.rise_k)
        slope = np.cos(phase[2]) * (2 * short / layout.cells_short - 1)
        slope += np.sin(phase[2]) * (2 * long / layout.cells_long - 1)
        rise[glass] = warmth + shot.gradient_k * slope

    width, height = shot.size
    seen = rise.reshape(height, _OVERSAMPLING, width, _OVERSAMPLING).mean(axis=(1, 3))
    celsius = t_ref_c + _blurred(seen, shot.blur_px) + rng.normal(0, shot.noise_k, seen.shape)
    celsius.flat[rng.choice(celsius.size, shot.stuck_pixels)] += 30
    across, down = _project(camera, outlines[:, 0], outlines[:, 1])
    corners = tuple(zip(across.tolist(), down.tolist(), strict=True))
    return Picture(celsius, corners[:4], corners[4:])


def _project(matrix: Pixels, x: Pixels, y: Pixels) -> tuple[Pixels, Pixels]:
    u, v, w = (row[0] * x + row[1] * y + row[2] for row in matrix)
    return u / w, v / w


def _camera(outlines: Pixels, shot: Shot) -> Pixels:
    """The matrix from metres on the plane to pixels, for a camera 4 m away."""
    rotation = np.eye(3)
    angles = np.radians([*shot.tilt_deg, shot.roll_deg])
    for (i, j), angle in zip(((1, 2), (0, 2), (0, 1)), angles, strict=True):
        turn = np.eye(3)
        turn[i, i] = turn[j, j] = np.cos(angle)
        turn[i, j], turn[j, i] = -np.sin(angle), np.sin(angle)
        rotation = turn @ rotation
    plane = rotation[:, :2]
    pinhole = np.column_stack([plane, np.array([0, 0, 4.0]) - plane @ outlines.mean(axis=0)])
    seen = np.column_stack(_project(pinhole, outlines[:, 0], outlines[:, 1]))
    size = np.array(shot.size)
    zoom = shot.fill * (size / np.ptp(seen, axis=0)).min()
    shift = (size - zoom * (seen.min(axis=0) + seen.max(axis=0))) / 2
    camera: Pixels = np.array([[zoom, 0, shift[0]], [0, zoom, shift[1]], [0, 0, 1]]) @ pinhole
    return camera


def _blurred(image: Pixels, sigma_px: float) -> Pixels:
    reach = int(np.ceil(3 * sigma_px))
    if not reach:
        return image
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma_px) ** 2)
    for _ in range(2):
        padded = np.pad(image, ((reach, reach), (0, 0)), mode="edge")
        windows = np.lib.stride_tricks.sliding_window_view(padded, len(kernel), axis=0)
        image = (windows @ (kernel / kernel.sum())).T
    return image
