"""The whole method: a log and settings in; ratios, rate and patterns out."""

from dataclasses import dataclass, replace

import numpy as np

from fieldapp.methods.trend.fit import Fit, Rate, fit_weeks, rate_of
from fieldapp.methods.trend.noise import Noise
from fieldapp.methods.trend.points import Points, daily, date_of, weekly
from fieldapp.methods.trend.samples import DAY_S, Floats, Log
from fieldapp.methods.trend.screening import Intervals, Reason, screen
from fieldapp.methods.trend.seasons import Dip, climate_of, dip_of
from fieldapp.methods.trend.settings import Settings

FULL_YEAR_DAYS = 364  # a calendar year's log, from its first daylight to its last
MIN_WEEKS = 26
MIN_PARTIAL_OUTAGE = 0.07
DIP_SEASONS = {"hot_spots": "hot", "pid": "cold"}


@dataclass(frozen=True)
class Analysis:
    settings: Settings
    intervals: Intervals
    span_days: float
    warnings: list[str]
    fit: Fit | None = None
    rate: Rate | None = None
    dips: dict[str, Dip] | None = None  # by the pattern that each would point to

    @property
    def provisional(self) -> bool:
        return self.rate is not None and self.span_days < 2 * FULL_YEAR_DAYS

    @property
    def patterns(self) -> list[str]:
        found = [
            key for key, dip in (self.dips or {}).items() if dip.matters(self.settings.min_dip_pct)
        ]
        if self.rate and self.rate.high < self.settings.decline_limit_pct_per_year:
            found.insert(0, "abnormal_decline")
        return found

    def median(self, values: Floats) -> float | None:
        """Of a column of `intervals`, over those that were kept."""
        kept = values[self.intervals.kept]
        return float(np.median(kept)) if kept.size else None

    def left_out(self) -> dict[str, int]:
        """Intervals per reason. Those without any sample count as gaps."""
        table = self.intervals
        counts = np.bincount(table.reason, minlength=len(Reason))
        real_s = table.start_s[table.reason != Reason.CLOCK]
        if real_s.size:
            inside = np.sum((table.start_s >= real_s[0]) & (table.start_s <= real_s[-1]))
            counts[Reason.GAP] += np.ptp(real_s) // (60 * table.length_min) + 1 - inside
        return {why.name.lower(): int(counts[why]) for why in Reason if why and counts[why]}


def analyse(log: Log, settings: Settings) -> Analysis:
    table, warnings = screen(log, settings)
    complete = ~np.isnan(table.power_w + table.irradiance_w_m2 + table.air_c)
    logged_s = table.start_s[complete & (table.reason != Reason.CLOCK)]
    span_days = float(np.ptp(logged_s)) / DAY_S if logged_s.size else 0.0
    result = Analysis(settings, table, span_days, warnings)
    warnings += _level_warnings(result)

    weeks = weekly(daily(table))
    if span_days < FULL_YEAR_DAYS:
        warnings.append(
            f"The log is too short for a rate or a pattern: it covers {span_days:.0f} of the "
            "365 days needed."
        )
        return result
    if weeks.days.size < MIN_WEEKS or np.ptp(weeks.days) < 0.75 * FULL_YEAR_DAYS:
        warnings.append(
            f"Only {weeks.days.size} weeks have usable intervals. A rate or a pattern needs "
            f"{MIN_WEEKS}, spread over the year."
        )
        return result

    _leave_out_partial_outages(table, fit_weeks(weeks))
    sound = weekly(daily(table))
    fit = fit_weeks(sound)
    rate, noise = rate_of(fit, sound)
    # Dips are judged on all weeks: one that deepens from year to year must not pass as an outage.
    result = replace(result, fit=fit, rate=rate, dips=_dips(table, weeks, fit, noise, warnings))
    warnings += _trend_warnings(result, fit)
    return result


def _leave_out_partial_outages(table: Intervals, fit: Fit) -> None:
    """Days far below what the same season gives in other years: part of the plant was off."""
    days = daily(table)
    shortfall = 1 - days.ratio / fit.seasonal(days.days)
    low = shortfall > max(MIN_PARTIAL_OUTAGE, 5 * 1.4826 * float(np.median(np.abs(shortfall))))
    table.leave_out(np.isin(table.start_s // DAY_S, days.days[low] // 1), Reason.PARTIAL_OUTAGE)


def _dips(
    table: Intervals, weeks: Points, fit: Fit, noise: Noise, warnings: list[str]
) -> dict[str, Dip]:
    known = ~np.isnan(table.air_c) & ~np.isin(table.reason, (Reason.CLOCK, Reason.STUCK))
    climate = climate_of(table.start_s[known] / DAY_S, table.air_c[known])
    if not climate.has_seasons:
        warnings.append("The air temperature shows no seasons, so no seasonal dip can be judged.")
        return {}
    dips = {}
    detrended = weeks.ratio / fit.trend(weeks.days)
    for pattern, season in DIP_SEASONS.items():
        if dip := dip_of(weeks.days, detrended, climate, noise, hot=season == "hot"):
            dips[pattern] = dip
        else:
            warnings.append(f"Too few usable days in the {season} season to judge a dip there.")
    return dips


def _level_warnings(result: Analysis) -> list[str]:
    table = result.intervals
    median = result.median(table.ratio)
    if median is None:
        return ["No interval is usable. Check the columns, their units and the nameplate power."]
    warnings = []
    if median > 1.02:
        warnings.append(
            f"The ratio is {median:.2f}, above the ideal of 1. The nameplate power or a loss "
            "setting is wrong, or the irradiance sensor is dirty or reads low."
        )
    elif median < 0.7:
        warnings.append(
            f"The ratio is only {median:.2f}. Check that the nameplate power is that of the "
            "part of the plant whose power is logged."
        )
    errors = int(np.sum(table.reason == Reason.ERROR_VALUE))
    if errors > 0.25 * np.sum(table.kept):
        warnings.append(
            f"{errors:,} intervals hold impossible values. Check the columns and their units, "
            "for example °F read as °C."
        )
    return warnings


def _trend_warnings(result: Analysis, fit: Fit) -> list[str]:
    warnings = []
    if result.provisional:
        warnings.append("The rate is provisional: the log covers less than two years.")
    if abs(fit.slope) > 0.08:
        warnings.append("The rate is too steep for ageing. Look for an outage or a bad sensor.")
    if fit.shape.step_day is not None:
        warnings.append(
            f"The ratio {'rose' if fit.step > 0 else 'fell'} suddenly by {abs(100 * fit.step):.1f} "
            f"% around {date_of(fit.shape.step_day)} and stayed there. That is not ageing and is "
            "not in the rate: look for strings or an inverter switched, or a changed sensor."
        )
    dips, least_pct = result.dips or {}, result.settings.min_dip_pct
    for pattern, dip in dips.items():
        season = DIP_SEASONS[pattern]
        if dip.matters(least_pct):
            if any(other.depth_pct < -dip.depth_pct / 2 for other in dips.values()):
                warnings.append(
                    f"The ratio dips in the {season} season and rises in the opposite one, as it "
                    "does with a wrong power coefficient or NOCT. Check those first."
                )
        elif dip.yearly_pct[-1] >= max(1.5 * least_pct, 2 * dip.margin_pct):
            warnings.append(
                f"The latest {season} season dipped by {dip.yearly_pct[-1]:.1f} %. Earlier ones "
                "did not, so it is not yet called a pattern."
            )
    return warnings
