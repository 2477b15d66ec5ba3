"""What the method must be told about the plant, and the thresholds that can be set."""

from dataclasses import dataclass
from itertools import pairwise

from fieldapp.errors import InputError

# Least mean irradiance in W/m², and its greatest standard deviation in % of that mean.
PRESETS = {"standard": (200.0, 10.0), "strict": (600.0, 5.0)}
LONGEST_INTERVAL_MIN = 180

RANGES: dict[str, tuple[str, float, float, str]] = {
    "nameplate_kw": ("The nameplate power", 0.01, 5_000_000, "kW"),
    "gamma_pct_per_k": ("The power coefficient", -1, -0.05, "%/K"),
    "noct_c": ("NOCT", 20, 80, "°C"),
    "interval_min": ("The interval", 10, LONGEST_INTERVAL_MIN, "minutes"),
    "min_irradiance_w_m2": ("The least irradiance", 50, 1000, "W/m²"),
    "max_variation_pct": ("The greatest variation of irradiance", 1, 50, "%"),
    "inverter_efficiency_pct": ("The inverter's efficiency", 50, 100, "%"),
    "inverter_kw": ("The inverters' rated power", 0.01, 5_000_000, "kW"),
    "cable_loss_pct": ("The cable loss", 0, 20, "%"),
    "decline_limit_pct_per_year": ("The limit of normal ageing", -10, -0.1, "%/yr"),
    "min_dip_pct": ("The least dip that matters", 0.5, 20, "%"),
}


@dataclass(frozen=True)
class Settings:
    """`efficiency_curve` holds (load, efficiency) in %, and replaces the constant when given.

    Load is AC power over `inverter_kw`, or over the nameplate power where that is not known.
    This is also a record's body, so the defaults must never change.
    """

    nameplate_kw: float
    gamma_pct_per_k: float
    noct_c: float = 45.0
    interval_min: int = 60
    min_irradiance_w_m2: float = PRESETS["standard"][0]
    max_variation_pct: float = PRESETS["standard"][1]
    inverter_efficiency_pct: float = 100.0
    efficiency_curve: tuple[tuple[float, float], ...] = ()
    inverter_kw: float | None = None
    cable_loss_pct: float = 0.0
    decline_limit_pct_per_year: float = -1.0
    min_dip_pct: float = 2.0

    def __post_init__(self) -> None:
        for field, (name, low, high, unit) in RANGES.items():
            value = getattr(self, field)
            if value is not None and not low <= value <= high:
                raise InputError(
                    f"{name} must be between {low:,} and {high:,} {unit}, not {value:g}.",
                    field=field,
                )
        curve = self.efficiency_curve
        rising = all(a[0] < b[0] for a, b in pairwise(curve))
        if not rising or not all(0 <= load <= 150 and 50 <= pct <= 100 for load, pct in curve):
            raise InputError(
                "The efficiency curve needs rising loads from 0 to 150 %, "
                "each with an efficiency from 50 to 100 %.",
                field="efficiency_curve",
            )
