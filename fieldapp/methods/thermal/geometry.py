"""The four corners of a module in an image, and the perspective between them.

Coordinates are in pixels from the image's top left edge: the first pixel spans 0 to 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fieldapp.errors import InputError
from fieldapp.methods.thermal.model import Pixels, Point

_OVERHANG_PX = 1.0


@dataclass(frozen=True)
class Quad:
    """Corners clockwise from the top left. `u` runs across from 0 to 1, and `v` down."""

    corners: Pixels

    def at(self, u: Pixels, v: Pixels) -> tuple[Pixels, Pixels]:
        """Image x and y of points on the module: the homography from the unit square."""
        p0, p1, p2, p3 = self.corners
        g, h = np.linalg.solve(np.column_stack([p1 - p2, p3 - p2]), p0 - p1 + p2 - p3)
        along_u, along_v = p1 - p0 + g * p1, p3 - p0 + h * p3
        depth = g * u + h * v + 1
        x, y = ((along_u[i] * u + along_v[i] * v + p0[i]) / depth for i in (0, 1))
        return x, y

    def sides_px(self) -> Pixels:
        """Lengths of the top, right, bottom and left sides."""
        lengths: Pixels = np.hypot(*(np.roll(self.corners, -1, axis=0) - self.corners).T)
        return lengths

    def size_px(self) -> tuple[float, float]:
        """Mean width and height."""
        top, right, bottom, left = self.sides_px()
        return float(top + bottom) / 2, float(left + right) / 2

    def inset(self, top: float, right: float, bottom: float, left: float) -> "Quad":
        """The quad left when these shares of the module are cut from its sides."""
        u = np.array([left, 1 - right, 1 - right, left])
        v = np.array([top, top, 1 - bottom, 1 - bottom])
        return Quad(np.column_stack(self.at(u, v)))

    def contains(self, point: Pixels) -> bool:
        edges = np.roll(self.corners, -1, axis=0) - self.corners
        return bool((_cross(edges, point - self.corners) > 0).all())

    def sample(self, image: Pixels, rows: int, columns: int) -> Pixels:
        """The module seen square on. Each sample is one pixel's value, never a blend."""
        x, y = self.at(
            ((np.arange(columns) + 0.5) / columns)[None, :],
            ((np.arange(rows) + 0.5) / rows)[:, None],
        )
        height, width = image.shape
        row, column = y.astype(int).clip(0, height - 1), x.astype(int).clip(0, width - 1)
        return np.asarray(image[row, column])


def whole_image(shape: tuple[int, ...]) -> Quad:
    height, width = shape
    return Quad(np.array([[0, 0], [width, 0], [width, height], [0, height]], dtype=float))


def marked_quad(corners: Sequence[Point], shape: tuple[int, ...], field: str = "corners") -> Quad:
    """Check corners that go round the module, either way and from any start."""
    height, width = shape
    if len(corners) != 4:
        raise InputError(f"A module has four corners, not {len(corners)}.", field=field)
    for x, y in corners:
        slack = _OVERHANG_PX
        if not (-slack <= x <= width + slack and -slack <= y <= height + slack):
            raise InputError(
                f"The corner at {x:g}, {y:g} is outside the image of {width} x {height} pixels.",
                field=field,
            )
    points = np.array(corners, dtype=float)
    edges = np.roll(points, -1, axis=0) - points
    turns = _cross(edges, np.roll(edges, -1, axis=0))
    if np.abs(turns).min() < 1:
        raise InputError(
            "The corners enclose no module: two coincide, or three lie on one line.", field=field
        )
    clockwise = int((turns > 0).sum())
    if clockwise == 2:
        raise InputError(
            "The corners are crossed. Put them in order round the module's edge.", field=field
        )
    if clockwise in (1, 3):
        raise InputError(
            "One corner lies inside the other three. Put each on a corner of the module.",
            field=field,
        )
    if clockwise == 0:
        points = points[::-1]
    edges = np.roll(points, -1, axis=0) - points
    top = int(np.argmax(edges[:, 0] / np.hypot(*edges.T)))
    return Quad(np.roll(points, -top, axis=0))


def _cross(a: Pixels, b: Pixels) -> Pixels:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
