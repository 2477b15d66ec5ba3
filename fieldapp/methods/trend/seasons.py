"""Find the hot and cold seasons in the logged temperature, and measure the ratio's dip in each."""

from dataclasses import dataclass

import numpy as np

from fieldapp.methods.trend.fit import harmonics
from fieldapp.methods.trend.noise import Noise
from fieldapp.methods.trend.samples import YEAR_DAYS, Floats, Mask

MIN_SWING_K = 3.0
SEASON_SHARE = 0.2  # of the year, at each extreme
MILD_SHARES = (0.35, 0.65)
RECENT_SEASONS = 3  # older ones say little about the plant as it is now
_MIN_WEEKS = 3


@dataclass(frozen=True)
class Climate:
    """Air temperature on each day of a usual year."""

    air_c: Floats

    @property
    def has_seasons(self) -> bool:
        return bool(np.ptp(self.air_c) >= MIN_SWING_K)

    def warmth(self, days: Floats) -> Floats:
        """The share of the year that is colder than each day."""
        ranks = np.argsort(np.argsort(self.air_c)) / (self.air_c.size - 1)
        return np.asarray(ranks[(days % YEAR_DAYS).astype(int)])


@dataclass(frozen=True)
class Dip:
    """How far a season lies below the mild months around it, in %. A rise is negative."""

    depth_pct: float
    margin_pct: float
    yearly_pct: tuple[float, ...]
    peak_day_of_year: int

    def matters(self, min_dip_pct: float) -> bool:
        """Large, significant, and back in most years: one bad summer is not a pattern."""
        years_seen = sum(depth >= min_dip_pct / 2 for depth in self.yearly_pct)
        recurs = years_seen > len(self.yearly_pct) / 2
        return recurs and self.depth_pct >= max(min_dip_pct, self.margin_pct)


def climate_of(days: Floats, air_c: Floats) -> Climate:
    def design(at: Floats) -> Floats:
        return np.column_stack([np.ones_like(at), harmonics(at, 2)])

    terms = design(days)
    # The second harmonic serves monsoon climates; damp it so that it cannot run wild in a gap.
    penalty = np.diag([0, 0, 1, 0, 1]) * 0.02 * days.size + 1e-9 * np.eye(5)
    coefficients = np.linalg.solve(terms.T @ terms + penalty, terms.T @ air_c)
    return Climate(design(np.arange(366.0)) @ coefficients)


def dip_of(
    days: Floats, detrended: Floats, climate: Climate, noise: Noise, *, hot: bool
) -> Dip | None:
    """None where no year has enough weeks both in the season and in the mild months beside it."""
    warmth = climate.warmth(days)
    season = (warmth if hot else 1 - warmth) >= 1 - SEASON_SHARE
    mild = (warmth >= MILD_SHARES[0]) & (warmth <= MILD_SHARES[1])
    peak = int(np.argmax(climate.air_c) if hot else np.argmin(climate.air_c))
    year = np.round((days - peak) / YEAR_DAYS)
    pairs: list[tuple[Mask, Mask]] = [
        (season & (year == each), mild & (year == each)) for each in np.unique(year)
    ]
    pairs = [pair for pair in pairs if min(map(np.sum, pair)) >= _MIN_WEEKS][-RECENT_SEASONS:]
    if not pairs:
        return None
    yearly_pct = [
        float(100 * (1 - np.median(detrended[inside]) / np.median(detrended[beside])))
        for inside, beside in pairs
    ]
    contrast = np.mean([a / a.sum() - b / b.sum() for a, b in pairs], axis=0)
    margin_pct = 100 * noise.margin(days, contrast)
    return Dip(float(np.median(yearly_pct)), margin_pct, tuple(yearly_pct), peak)
