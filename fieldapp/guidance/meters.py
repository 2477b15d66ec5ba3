"""Meter profiles, and whether one suits a walk."""

from fieldapp.plants.model import Level, Plant
from fieldapp.store import SHARED, Store
from fieldapp.walks.records import METER, Meter

TYPICAL_CURRENT_A: dict[Level, float] = {"string": 10, "box": 100, "inverter": 1000}
TYPICAL_METERS: dict[Level, Meter] = {
    "string": Meter("Typical 40 A clamp"),
    "box": Meter("Typical 400 A clamp", range_a=400, resolution_a=0.1, zero_a=0.2),
    "inverter": Meter("Typical 2000 A clamp", range_a=2000, resolution_a=1, zero_a=1),
}
COARSEST_STEP = 0.015  # of the current


def profiles(store: Store) -> dict[str, Meter]:
    """By id, sorted by name."""
    saved = sorted(store.log.current(METER, SHARED), key=lambda fact: fact.value.name.casefold())
    return {fact.id: fact.value for fact in saved}


def save_profile(store: Store, meter_id: str, meter: Meter) -> None:
    store.log.put(METER, meter, site=SHARED, subject=meter_id)


def remove_profile(store: Store, meter_id: str) -> None:
    store.log.void(store.log.require(METER, SHARED, meter_id), "Removed")


def misfits(plant: Plant, level: Level, largest_a: float | None, meter: Meter) -> list[str]:
    """Why this meter should not be used here. `largest_a` is the design current, if known."""
    current_a = largest_a or TYPICAL_CURRENT_A[level]
    found = []
    if meter.rated_voltage_v < plant.site.system_voltage_v:
        found.append(
            f"Danger: {meter.name} is rated for {meter.rated_voltage_v:g} V, and this site runs "
            f"at up to {plant.site.system_voltage_v:g} V."
        )
    if meter.range_a < current_a:
        found.append(
            f"{meter.name} reads up to {meter.range_a:g} A, and this walk will meet about "
            f"{current_a:.0f} A."
        )
    elif meter.resolution_a > COARSEST_STEP * current_a or meter.range_a > 50 * current_a:
        found.append(
            f"{meter.name} ({meter.range_a:g} A in steps of {meter.resolution_a:g} A) is too "
            f"coarse for about {current_a:.0f} A. Use a smaller range."
        )
    return found
