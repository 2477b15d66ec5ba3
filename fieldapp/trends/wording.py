"""A trend in plain words, the same on the page, in the report and on the command line."""

import calendar
from dataclasses import dataclass

from fieldapp.findings.model import Tone
from fieldapp.formats.phrases import day, percent, watts
from fieldapp.methods.trend.analysis import DIP_SEASONS
from fieldapp.methods.trend.fit import Rate
from fieldapp.methods.trend.settings import Settings
from fieldapp.trends.summary import Summary

REASONS = {
    "dark": "Night, or too dim",
    "unsteady": "Unsteady light: clouds, morning and evening",
    "gap": "Gap in the log",
    "error_value": "Error values, such as -9999",
    "clock": "Clock changed, reset or out of step",
    "wrong_unit": "Power in another unit",
    "outage": "Outage: sun but no power",
    "partial_outage": "Part of the plant off, covered or curtailed",
    "clipping": "Inverter at its limit",
    "stuck": "Stuck sensor",
    "implausible": "Far more power than the light allows",
}


@dataclass(frozen=True)
class Reading:
    """What one shape of the curve says. `pattern` is "" where it raises no finding."""

    verdict: str
    tone: Tone
    headline: str
    advice: str
    pattern: str = ""


def readings(summary: Summary) -> list[Reading]:
    """One per pattern found, or else one for the plant as a whole."""
    rate = summary.rate
    if rate is None:
        headline = "There is not enough usable log for a rate or a pattern"
        advice = "Add logger files until they cover a year; two years make the rate firm."
        return [Reading("no rate yet", "unmeasured", headline, advice)]
    known = [p for p in summary.patterns if p == "abnormal_decline" or p in summary.seasons]
    return [
        _decline(summary, rate) if pattern == "abnormal_decline" else _dip(summary, pattern)
        for pattern in known
    ] or [_no_pattern(summary, rate)]


def _no_pattern(summary: Summary, rate: Rate) -> Reading:
    if rate.pct_per_year < summary.decline_limit_pct_per_year:
        advice = "That is faster than normal ageing, but not clearly so. More log will settle it."
        return Reading("watch", "retest", _change(summary, rate), advice)
    if rate.low > 0:
        advice = (
            "Modules do not improve with age. Clean and calibrate the irradiance sensor, "
            "unless repairs or cleaning explain the gain."
        )
        return Reading("check sensor", "retest", _change(summary, rate), advice)
    both_judged = len(summary.seasons) == len(DIP_SEASONS)
    headline = _change(summary, rate) + (", with no seasonal pattern" if both_judged else "")
    if summary.provisional and rate.low < summary.decline_limit_pct_per_year:
        advice = "The log is still too short to rule out a steep decline. Keep adding files."
        return Reading("no fault so far", "ok", headline, advice)
    return Reading("normal ageing", "ok", headline, "Nothing to do but keep adding logger files.")


def _decline(summary: Summary, rate: Rate) -> Reading:
    limit = percent(-summary.decline_limit_pct_per_year / 100, 1)
    return Reading(
        "steep decline",
        "low",
        f"{_change(summary, rate)}, clearly more than the {limit} of normal ageing",
        "This points to materials, mounting or upkeep. Dirt that builds up and a drifting "
        "irradiance sensor look the same, so check those first. Then walk the strings, and rate "
        "some modules by I-V curve for a warranty claim.",
        "abnormal_decline",
    )


def _dip(summary: Summary, pattern: str) -> Reading:
    season = summary.seasons[pattern]
    size = (
        f"Output dips by {percent(season.depth_pct / 100, 1)}, about "
        f"{watts(10 * season.depth_pct * summary.nameplate_kw)} in full sun,"
    )
    month = calendar.month_name[season.month]
    if pattern == "hot_spots":
        return Reading(
            "hot spots likely",
            "retest",
            f"{size} in the hottest months (around {month})",
            "This points to hot spots. Dust in a dry summer, an inverter that holds back in the "
            "heat and a wrong power coefficient look the same. To confirm, walk the strings on "
            "a hot day and take thermal images of the low ones.",
            pattern,
        )
    return Reading(
        "PID likely",
        "retest",
        f"{size} in the coldest months (around {month})",
        "This points to potential-induced degradation (PID), which damp makes worse. Snow, "
        "winter shade, soiling and a wrong power coefficient look the same. To confirm, walk "
        "the strings in the cold season and take thermal images of the modules at their ends.",
        pattern,
    )


def _change(summary: Summary, rate: Rate) -> str:
    verb = "gains" if rate.pct_per_year > 0 else "loses"
    size = percent(abs(rate.pct_per_year) / 100, 2)
    return f"The plant {verb} {size} a year{' (provisional)' if summary.provisional else ''}"


def signed(number: float) -> str:
    return f"{number:+z.2f}".replace("-", "−")


def ratio_text(ratio: float | None) -> str:
    return "–" if ratio is None else f"{ratio:.3f}"


def result_facts(summary: Summary) -> list[tuple[str, str]]:
    facts = [("Period", f"{day(summary.first_day)} to {day(summary.last_day)}")]
    if rate := summary.rate:
        mark = ", provisional" if summary.provisional else ""
        facts.append(("Rate", f"{signed(rate.pct_per_year)} %/yr{mark}"))
        facts.append(("95 % interval", f"{signed(rate.low)} to {signed(rate.high)} %/yr"))
    for pattern, name in DIP_SEASONS.items():
        if season := summary.seasons.get(pattern):
            change = f"{signed(-season.depth_pct)} ± {season.margin_pct:.2f} %"
            facts.append((f"{name.title()} season", f"{change} from mild months"))
    return [
        *facts,
        ("Corrected ratio", f"{ratio_text(summary.median_ratio)} (median)"),
        ("Plain ratio", f"{ratio_text(summary.median_plain_ratio)} (median)"),
        ("Intervals used", f"{summary.intervals:,} ({summary.interval_min} min each)"),
    ]


def left_out_rows(summary: Summary) -> list[tuple[str, str]]:
    counts = sorted(summary.left_out.items(), key=lambda item: -item[1])
    return [(REASONS.get(reason, reason), f"{count:,}") for reason, count in counts]


def settings_facts(settings: Settings) -> list[tuple[str, str]]:
    curve = ", ".join(f"{pct:g} % at {load:g} % load" for load, pct in settings.efficiency_curve)
    rating = f"; rated {settings.inverter_kw:,.10g} kW" if settings.inverter_kw else ""
    return [
        ("Nameplate", f"{settings.nameplate_kw:,.10g} kW"),
        ("Modules", f"{settings.gamma_pct_per_k:g} %/K, NOCT {settings.noct_c:g} °C"),
        ("Inverter", (curve or f"{settings.inverter_efficiency_pct:g} % efficient") + rating),
        ("Cable loss", f"{settings.cable_loss_pct:g} %"),
        (
            "Light",
            f"above {settings.min_irradiance_w_m2:g} W/m², "
            f"varying under {settings.max_variation_pct:g} %",
        ),
        (
            "Flagged",
            f"a rate clearly below {settings.decline_limit_pct_per_year:g} %/yr, "
            f"dips of {settings.min_dip_pct:g} % or more",
        ),
    ]
