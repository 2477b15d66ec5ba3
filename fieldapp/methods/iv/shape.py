"""What a curve's shape says about the module and about the measurement."""

from itertools import pairwise

import numpy as np

from fieldapp.methods.iv.curve import Curve, Floats, noise, running_median
from fieldapp.methods.iv.keypoints import KeyPoints

STEP_LIMIT = 0.025


def is_stepped(curve: Curve, points: KeyPoints) -> bool:
    return step_depth(curve, points) > STEP_LIMIT


def step_depth(curve: Curve, points: KeyPoints) -> float:
    """How far the curve dents inwards, as a share of full scale, beyond what noise explains.

    Evenly lit cells give a curve that bulges outwards everywhere. Shade or a weak substring
    makes a bypass diode conduct, which leaves a dent under the curve's convex hull.
    """
    inside = (curve.voltage_v >= 0) & (curve.current_a >= 0)
    if inside.sum() < 3:
        return 0.0
    x = curve.voltage_v[inside] / points.voc_v
    y = running_median(curve.current_a[inside], max(5, len(x) // 60 | 1)) / points.isc_a
    depth = 0.0
    hull = _upper_hull(x, y)
    for left, right in pairwise(hull):
        dx, dy = x[right] - x[left], y[right] - y[left]
        if right > left + 1 and dx > 0:
            under = slice(left + 1, right)
            cross = dy * (x[under] - x[left]) - dx * (y[under] - y[left])
            depth = max(depth, float(cross.max() / np.hypot(dx, dy)))
    return max(0.0, depth - 2 * noise(curve))


def power_fit_error(curve: Curve, points: KeyPoints) -> float:
    """The standard uncertainty of the fitted Pmp, as a share: noise and sparse sampling."""
    count = max(1, int((curve.power_w > 0.92 * points.pmp_w).sum()))
    return float(np.hypot(noise(curve) * min(1.4, 3 / np.sqrt(count)), 0.005 / count))


def _upper_hull(x: Floats, y: Floats) -> list[int]:
    xs, ys = x.tolist(), y.tolist()
    hull: list[int] = []
    for k in range(len(xs)):
        while len(hull) >= 2:
            a, b = hull[-2:]
            if (xs[b] - xs[a]) * (ys[k] - ys[a]) < (ys[b] - ys[a]) * (xs[k] - xs[a]):
                break
            hull.pop()
        hull.append(k)
    return hull
