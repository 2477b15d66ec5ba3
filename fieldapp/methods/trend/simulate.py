"""Simulated logger data with a known rate and known dips, for the demo, tests and benchmarks.

The plant deliberately differs from the method's model: wind cools it, its true coefficient is off
the datasheet's, it is weaker in low light, and dust builds up between rains.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np

from fieldapp.methods.trend.samples import DAY_S, HOUR_S, YEAR_DAYS, Floats, Ints, Log, series
from fieldapp.methods.trend.settings import Settings


@dataclass(frozen=True)
class Plant:
    """Dips are in % at their deepest, and fade over `dip_width_days` (one standard deviation)."""

    nameplate_kw: float = 100.0
    latitude_deg: float = 38.0
    rate_pct_per_year: float = -0.5
    hot_dip_pct: float = 0.0
    cold_dip_pct: float = 0.0
    dip_width_days: float = 40.0
    inverter_share: float = 1.2  # of the nameplate; below about 0.9 it clips
    cloudy_share: float = 0.4
    wind: float = 0.15  # day-to-day scatter of the modules' rise above the air, as a share
    dust_pct_per_day: float = 0.03
    faults: bool = True  # gaps, outages, error codes and a stuck sensor

    @property
    def settings(self) -> Settings:
        return Settings(self.nameplate_kw, -0.4, inverter_efficiency_pct=97, cable_loss_pct=1)


@dataclass(frozen=True)
class Rows:
    """A logger's table; NaN is a blank cell."""

    times_s: Ints
    irradiance_w_m2: Floats
    power_w: Floats
    air_c: Floats

    def log(self) -> Log:
        columns = {"irradiance": self.irradiance_w_m2, "power": self.power_w, "air": self.air_c}
        return {key: series(self.times_s, values) for key, values in columns.items()}

    def csv(self) -> bytes:
        stamps = np.datetime_as_string(self.times_s.astype("datetime64[s]")).tolist()
        columns = (self.irradiance_w_m2.tolist(), self.power_w.tolist(), self.air_c.tolist())
        body = "".join(map("{},{:.1f},{:.1f},{:.2f}\n".format, stamps, *columns))
        header = "Time,POA irradiance (W/m2),AC power (W),Air temperature (C)\n"
        return (header + body.replace("T", " ").replace("nan", "")).encode()


def simulate(
    plant: Plant, seed: int, days: int = 1096, step_min: int = 15, start: date = date(2021, 1, 1)
) -> Rows:
    random = np.random.default_rng(seed)
    elapsed_s = np.arange(0, days * DAY_S, step_min * 60)
    times_s = elapsed_s + (start - date(1970, 1, 1)).days * DAY_S
    day = elapsed_s // DAY_S
    day_of_year = times_s / DAY_S % YEAR_DAYS
    hour = times_s % DAY_S / HOUR_S

    def weather(memory_days: float) -> Floats:
        """A value per sample that drifts from day to day, with a standard deviation of 1."""
        kernel = np.exp(-np.arange(5 * memory_days) / memory_days)
        drift = np.convolve(random.normal(size=days + kernel.size - 1), kernel, "valid")
        return np.asarray(drift / np.linalg.norm(kernel))[day]

    hottest_day = 205 if plant.latitude_deg >= 0 else 22
    summer = np.cos(2 * np.pi * (day_of_year - hottest_day) / YEAR_DAYS)
    cloudy = random.random(days)[day] < plant.cloudy_share * (1 - 0.4 * summer)
    knots_s = np.arange(0, days * DAY_S + 1, 1200)
    clouds = np.interp(elapsed_s, knots_s, random.uniform(0.15, 1, knots_s.size))
    sun = _clear_sky_w_m2(plant.latitude_deg, day_of_year, hour) * (1 + 0.03 * weather(2))
    sun *= np.where(cloudy, clouds, 1)
    air_c = 30 - 0.38 * abs(plant.latitude_deg) + 0.28 * abs(plant.latitude_deg) * summer
    air_c += 5 * np.cos(2 * np.pi * (hour - 15) / 24) + 3 * weather(4)

    module_c = air_c + sun * (25 + random.normal(0, 1.5)) / 800 * np.exp(plant.wind * weather(1))
    heat = 1 + random.normal(-0.004, 0.0002) * (module_c - 25)
    low_light = 1 + 0.015 * np.log(np.maximum(sun, 1) / 1000)
    ageing = 1 + plant.rate_pct_per_year / 100 * elapsed_s / DAY_S / YEAR_DAYS
    for depth_pct, centre in ((plant.hot_dip_pct, 0), (plant.cold_dip_pct, YEAR_DAYS / 2)):
        away = (day_of_year - hottest_day - centre + YEAR_DAYS / 2) % YEAR_DAYS - YEAR_DAYS / 2
        ageing *= 1 - depth_pct / 100 * np.exp(-0.5 * (away / plant.dip_width_days) ** 2)
    last_rain = np.maximum.accumulate(np.where(random.random(days) < 0.08, np.arange(days), 0))
    dust = 1 - plant.dust_pct_per_day / 100 * (day - last_rain[day] + 7 * weather(20))
    power_w = plant.nameplate_kw * sun * heat * low_light * ageing * dust * 0.97 * 0.99
    power_w *= random.normal(1, 0.004, sun.size)
    power_w = np.minimum(power_w, 1000 * plant.nameplate_kw * plant.inverter_share)

    sun *= random.normal(1, 0.004, sun.size)
    air_c += random.normal(0, 0.2, sun.size)
    air_c[elapsed_s % 300 > 0] = np.nan  # logged each five minutes at most
    rows = Rows(times_s, sun, power_w, air_c)
    return _with_faults(rows, day, random) if plant.faults else rows


def _clear_sky_w_m2(latitude_deg: float, day_of_year: Floats, hour: Floats) -> Floats:
    """On a plane that faces the equator, tilted by 0.8 of the latitude."""
    declination = np.radians(23.45) * np.sin(2 * np.pi * (day_of_year - 80) / YEAR_DAYS)
    hour_angle = np.radians(15 * (hour - 12))

    def cosine(degrees: float) -> Floats:
        angle = np.radians(degrees)
        across = np.cos(angle) * np.cos(declination) * np.cos(hour_angle)
        return np.asarray(np.maximum(np.sin(angle) * np.sin(declination) + across, 0))

    height = cosine(latitude_deg)
    beam = 1353 * 0.7 ** (np.maximum(height, 0.01) ** -0.678)
    return np.asarray(beam * (cosine(0.2 * latitude_deg) + 0.1) * (height > 0))


def _with_faults(rows: Rows, day: Ints, random: np.random.Generator) -> Rows:
    def spells(per_year: int, longest_days: int) -> list[slice]:
        firsts = random.integers(0, day[-1] + 1, round(per_year * day[-1] / YEAR_DAYS))
        ends = firsts + random.integers(1, longest_days + 1, firsts.size)
        return [slice(*np.searchsorted(day, pair)) for pair in zip(firsts, ends, strict=True)]

    for spell in spells(2, 12):
        rows.power_w[spell] = 0
    for spell in spells(1, 25):
        rows.power_w[spell] *= random.choice([0.5, 0.75, 0.88])
    for spell in spells(1, 5):
        rows.irradiance_w_m2[spell] = 612.0
    for column, code in (
        (rows.irradiance_w_m2, -9999),
        (rows.power_w, 3.4e38),
        (rows.air_c, -9999),
    ):
        column[random.random(column.size) < 0.001] = code
    logged = np.ones(day.size, bool)
    for spell in spells(2, 25):
        logged[spell] = False
    return Rows(
        rows.times_s[logged], rows.irradiance_w_m2[logged], rows.power_w[logged], rows.air_c[logged]
    )
