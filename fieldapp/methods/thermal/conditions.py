"""Whether an image was taken in conditions in which faults show."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from fieldapp.methods.thermal.model import require_range

State = Literal["met", "not met", "not recorded"]
LEAST_PIXELS_PER_CELL = 5


@dataclass(frozen=True)
class Conditions:
    """As the technician recorded them; None is not recorded."""

    steady: bool | None = None
    wind_km_h: float | None = None
    cloud_okta: float | None = None
    view_deg: float | None = None  # from the module's plane: 90 is square on
    distance_m: float | None = None
    minutes_at_mpp: float | None = None

    def __post_init__(self) -> None:
        require_range(self.wind_km_h, 0, 200, "Wind", "km/h", "wind_km_h")
        require_range(self.cloud_okta, 0, 8, "Cloud", "okta", "cloud_okta")
        require_range(self.view_deg, 0, 90, "The angle of view", "°", "view_deg")
        require_range(self.distance_m, 0, 1000, "The distance", "m", "distance_m")
        require_range(self.minutes_at_mpp, 0, 1440, "Time running", "min", "minutes_at_mpp")


@dataclass(frozen=True)
class Check:
    name: str
    rule: str
    value: str
    state: State


def check(
    given: Conditions, irradiance_w_m2: float | None, pixels_per_cell: float | None
) -> tuple[Check, ...]:
    def one(
        name: str, rule: str, value: float | None, unit: str, met: Callable[[float], bool]
    ) -> Check:
        if value is None:
            return Check(name, rule, "", "not recorded")
        shown = f"{round(value, 1):g} {unit}" if unit else "yes" if value else "no"
        shown = shown.replace(" °", "°")
        return Check(name, rule, shown, "met" if met(value) else "not met")

    least = LEAST_PIXELS_PER_CELL
    return (
        one("Irradiance", "600 W/m² or more", irradiance_w_m2, "W/m²", lambda v: v >= 600),
        one("Steady light", "no passing cloud", given.steady, "", bool),
        one("Wind", "up to 28 km/h, best under 15", given.wind_km_h, "km/h", lambda v: v <= 28),
        one("Cloud", "up to 2 okta", given.cloud_okta, "okta", lambda v: v <= 2),
        one("View", "50° or more from the module's plane", given.view_deg, "°", lambda v: v >= 50),
        one("Distance", "1 m or more", given.distance_m, "m", lambda v: v >= 1),
        one(
            "Resolution",
            f"{least} x {least} pixels per cell or more",
            pixels_per_cell,
            "pixels per cell",
            lambda v: round(v, 1) >= least,
        ),
        one(
            "Running",
            "20 minutes at the maximum power point",
            given.minutes_at_mpp,
            "min",
            lambda v: v >= 20,
        ),
    )
