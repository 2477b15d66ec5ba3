"""Recognise what loggers and inverters do to a log: wrong units, clipping and wrong clocks."""

import math

import numpy as np

from fieldapp.methods.trend.samples import DAY_S, Floats, Ints, Mask, group_medians, groups

CLOCK_LAG_MIN = 45
_SCALES = (1.0, 1e3, 1e-3, 1e6, 1e-6)


def usual_peak(values: Floats) -> float:
    """About the largest real value, whatever its unit, unmoved by spikes and codes like 3.4e38."""
    positive = values[(values > 0) & (values < 2e9)]
    return float(np.quantile(positive, 0.99)) if positive.size else 0.0


def power_scale(plain_ratio: Floats) -> tuple[float, Mask]:
    """The power of 1000 that makes most intervals fit the nameplate, and those that fit another."""
    fits = np.array([(plain_ratio * s > 0.2) & (plain_ratio * s < 2) for s in _SCALES])
    best = int(np.argmax(fits.sum(axis=1)))
    return _SCALES[best], fits.any(axis=0) & ~fits[best]


def power_ceiling(power_w: Floats, power_variation: Floats, sun_variation: Floats) -> float:
    """The level at which the inverter clips, or infinity.

    Every plant has a highest power. It is a ceiling if power there stops following the sun.
    """
    if not power_w.size:
        return math.inf
    highest_w = np.quantile(power_w, 0.995)
    top = (np.abs(power_w / highest_w - 1) < 0.005) & (sun_variation > 0.002)
    if not top.any() or np.median(power_variation[top] / sun_variation[top]) > 0.4:
        return math.inf
    return float(np.median(power_w[top]))


def stray(start_s: Ints) -> Mask:
    """A few days that lie over a year from the rest: a clock that was reset, to 2000 or so."""
    era = np.cumsum(np.diff(start_s, prepend=start_s[0]) > 366 * DAY_S)
    sizes = np.bincount(era)
    return np.asarray(sizes[era] < 0.05 * sizes.max())


def clock_lag_min(start_s: Ints, irradiance_w_m2: Floats, power_w: Floats) -> Floats:
    """For each interval, how long after the sun the power peaks on a typical day of its week.

    A day's peak is the phase of its 24-hour harmonic, which does not depend on where midnight is.
    """
    both = ~np.isnan(irradiance_w_m2 + power_w)
    days = start_s // DAY_S
    starts, _ = groups(days)
    turn = np.exp(2j * np.pi * (start_s % DAY_S) / DAY_S)
    sun, power = (
        np.add.reduceat(np.where(both, np.maximum(values, 0), 0) * turn, starts)
        for values in (irradiance_w_m2, power_w)
    )
    product = power * sun.conj()
    daily_min = np.where(product == 0, 0, np.angle(product)) / (2 * np.pi) * 1440
    weekly_min = group_medians(days[starts] // 7, daily_min)
    return np.repeat(weekly_min, groups(days // 7)[1])
