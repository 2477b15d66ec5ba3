"""Which measuring points a GPS fix could be at."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

EARTH_RADIUS_M = 6_371_008.8
REACH_M = 3.0  # how far from a point the technician stands while working on it
WORST_ACCURACY_M = 30.0


@dataclass(frozen=True)
class Fix:
    latitude: float
    longitude: float
    accuracy_m: float


def distance_m(fix: Fix, latitude: float, longitude: float) -> float:
    """On a flat Earth, which within a plant is right to a millimetre."""
    turn = (longitude - fix.longitude + 180) % 360 - 180
    east = turn * math.cos(math.radians((latitude + fix.latitude) / 2))
    return EARTH_RADIUS_M * math.radians(math.hypot(east, latitude - fix.latitude))


def points_in_reach(fix: Fix, points: Mapping[str, tuple[float, float]]) -> list[str]:
    """Those that the fix cannot rule out. It confirms a point only if that is the only one."""
    reach_m = fix.accuracy_m + REACH_M
    return [name for name, point in points.items() if distance_m(fix, *point) <= reach_m]
