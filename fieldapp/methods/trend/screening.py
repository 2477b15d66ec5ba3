"""From a log to intervals, each with its ratio or the reason why it is left out."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fieldapp.errors import InputError
from fieldapp.methods.trend import artefacts, ratio
from fieldapp.methods.trend.intervals import Summary, summarise, usual_step_s
from fieldapp.methods.trend.samples import (
    DAY_S,
    HOUR_S,
    QUANTITIES,
    Floats,
    Ints,
    Log,
    Mask,
    Series,
    groups,
)
from fieldapp.methods.trend.settings import LONGEST_INTERVAL_MIN, Settings

MIN_SAMPLES = 3  # of irradiance, to judge steadiness
MIN_COVERAGE = 0.75
OUTAGE_SHARE = 0.05  # of the nominal power
USUAL_BAND = (0.7, 1.3)  # around the median ratio


class Reason(IntEnum):
    """Why an interval is left out. The lower-case names are public: JSON keys and CSV values."""

    KEPT = 0
    DARK = 1
    GAP = 2
    ERROR_VALUE = 3
    CLOCK = 4
    UNSTEADY = 5
    WRONG_UNIT = 6
    OUTAGE = 7
    CLIPPING = 8
    STUCK = 9
    PARTIAL_OUTAGE = 10
    IMPLAUSIBLE = 11


@dataclass(frozen=True)
class Intervals:
    """Every interval that holds a sample, in order of time."""

    length_min: int
    start_s: Ints
    irradiance_w_m2: Floats
    power_w: Floats
    air_c: Floats
    expected_w: Floats
    ratio: Floats
    plain_ratio: Floats
    reason: Ints

    @property
    def kept(self) -> Mask:
        return np.asarray(self.reason == Reason.KEPT)

    def leave_out(self, which: Mask, reason: Reason) -> None:
        """An interval keeps the first reason that it was given."""
        self.reason[self.kept & which] = reason


def screen(log: Log, settings: Settings) -> tuple[Intervals, list[str]]:
    """The log's intervals, and warnings about what was found on the way."""
    missing = [name for key, name in QUANTITIES.items() if key not in log]
    if missing:
        raise InputError(
            f"The log has no {' and no '.join(missing)}. Add a file that has, or name the column."
        )
    warnings: list[str] = []
    length_min = _interval_min(log, settings, warnings)
    length_s = length_min * 60
    slots = np.unique(np.concatenate([_slots(series, length_s) for series in log.values()]))
    start_s = slots * length_s

    # At an NOCT of 20 °C the logged temperature is taken as the modules' own.
    hottest_c = 100 if settings.noct_c == 20 else 60
    sun = summarise(_in_w_m2(log["irradiance"], warnings), slots, length_s, (-50, 2000), 2 * HOUR_S)
    peak = artefacts.usual_peak(log["power"].values)
    power = summarise(log["power"], slots, length_s, (-0.05 * peak - 50, 3 * peak), 2 * HOUR_S)
    air = summarise(log["air"], slots, length_s, (-70, hottest_c), DAY_S)

    air_c = _bridge(start_s, air.mean)
    bright = sun.mean > settings.min_irradiance_w_m2
    nominal_w = np.where(bright, ratio.nominal_power_w(sun.mean, settings), np.nan)
    scale, wrong_unit = artefacts.power_scale(power.mean / nominal_w)
    if scale != 1:
        warnings.append(
            f"The logged power does not fit a {settings.nameplate_kw:g} kW plant, so it was "
            f"multiplied by {scale:,.7g}. Check its unit (W, kW or MW) and the nameplate power."
        )
    power_w = power.mean * scale
    expected_w = np.where(
        bright, ratio.expected_power_w(sun.mean, air_c, power_w, settings), np.nan
    )
    table = Intervals(
        length_min=length_min,
        start_s=start_s,
        irradiance_w_m2=sun.mean,
        power_w=power_w,
        air_c=air_c,
        expected_w=expected_w,
        ratio=power_w / expected_w,
        plain_ratio=power_w / nominal_w,
        reason=np.zeros(slots.size, np.int64),
    )

    table.leave_out(artefacts.stray(start_s), Reason.CLOCK)
    table.leave_out(sun.repeated | power.repeated | air.repeated, Reason.CLOCK)
    table.leave_out(~bright & (sun.count > 0) & ~sun.erroneous, Reason.DARK)
    table.leave_out(sun.erroneous | power.erroneous | air.erroneous, Reason.ERROR_VALUE)
    sparse = (sun.count < MIN_SAMPLES) | (np.minimum(sun.coverage, power.coverage) < MIN_COVERAGE)
    table.leave_out(sparse | np.isnan(air_c), Reason.GAP)
    table.leave_out(sun.variation >= settings.max_variation_pct / 100, Reason.UNSTEADY)
    table.leave_out(wrong_unit, Reason.WRONG_UNIT)
    table.leave_out(power.lowest * scale < OUTAGE_SHARE * nominal_w, Reason.OUTAGE)
    _leave_out_clipping(table, sun, power, scale, settings)
    _leave_out_faulty_instruments(table, {"irradiance": sun, "power": power, "air": air}, warnings)
    if table.kept.any():
        usual = np.median(table.ratio[table.kept])
        table.leave_out(table.ratio < USUAL_BAND[0] * usual, Reason.PARTIAL_OUTAGE)
        table.leave_out(table.ratio > USUAL_BAND[1] * usual, Reason.IMPLAUSIBLE)
    return table, warnings


def _interval_min(log: Log, settings: Settings, warnings: list[str]) -> int:
    """The interval that was asked for, or the shortest that holds enough samples."""
    steps_s = {key: usual_step_s(log[key]) for key in ("irradiance", "power")}
    needed_min = math.ceil(max(MIN_SAMPLES * steps_s["irradiance"], steps_s["power"]) / 60 - 0.1)
    if needed_min <= settings.interval_min:
        return settings.interval_min
    step = f"The log has a sample every {max(steps_s.values()) / 60:.0f} minutes"
    if needed_min > LONGEST_INTERVAL_MIN:
        raise InputError(f"{step}. Export it with one every hour or, better, every 15 minutes.")
    warnings.append(
        f"{step}, too few to judge {settings.interval_min}-minute intervals. "
        f"Intervals of {needed_min} minutes were used."
    )
    return needed_min


def _slots(series: Series, length_s: int) -> Ints:
    slots = series.times_s // length_s
    return slots[groups(slots)[0]]


def _in_w_m2(irradiance: Series, warnings: list[str]) -> Series:
    if not 0.2 < artefacts.usual_peak(irradiance.values) < 2:
        return irradiance
    warnings.append("The irradiance stays below 2, so it was read as kW/m².")
    return Series(irradiance.times_s, irradiance.values * 1000, irradiance.repeated_s)


def _bridge(start_s: Ints, air_c: Floats) -> Floats:
    """Air warms slowly: fill intervals between readings that are at most three hours apart."""
    known = ~np.isnan(air_c)
    if not known.any():
        return air_c
    known_s = start_s[known]
    edges_s = np.concatenate([[-np.inf], known_s, [np.inf]])
    near = np.diff(edges_s)[np.searchsorted(known_s, start_s)] <= 3 * HOUR_S
    return np.where(known | near, np.interp(start_s, known_s, air_c[known]), np.nan)


def _leave_out_clipping(
    table: Intervals, sun: Summary, power: Summary, scale: float, settings: Settings
) -> None:
    kept = table.kept
    found_w = artefacts.power_ceiling(
        table.power_w[kept], power.variation[kept], sun.variation[kept]
    )
    ceiling_w = min(found_w, 1000 * (settings.inverter_kw or math.inf))
    table.leave_out(power.highest * scale >= 0.99 * ceiling_w, Reason.CLIPPING)


def _leave_out_faulty_instruments(
    table: Intervals, summaries: dict[str, Summary], warnings: list[str]
) -> None:
    """A fault that affects nearly the whole log is reported instead: nothing would be left."""

    def nearly_all(which: Mask) -> bool:
        return bool(np.sum(which & table.kept) > 0.9 * np.sum(table.kept))

    for key, summary in summaries.items():
        if nearly_all(summary.frozen):
            warnings.append(f"The {QUANTITIES[key]} stays the same for hours. Is its sensor stuck?")
        else:
            table.leave_out(summary.frozen, Reason.STUCK)

    lag_min = artefacts.clock_lag_min(table.start_s, table.irradiance_w_m2, table.power_w)
    apart = np.abs(lag_min) > artefacts.CLOCK_LAG_MIN
    if np.sum(apart & table.kept) > 0.1 * np.sum(table.kept):
        usual_min = np.median(lag_min[apart])
        warnings.append(
            f"Power runs about {abs(usual_min):.0f} minutes "
            f"{'behind' if usual_min > 0 else 'ahead of'} irradiance in "
            f"{'all' if nearly_all(apart) else 'part'} of the log. The two may be on different "
            "clocks (summer time, UTC), or the sensor is not in the plane of the modules."
        )
    if not nearly_all(apart):
        table.leave_out(apart, Reason.CLOCK)
