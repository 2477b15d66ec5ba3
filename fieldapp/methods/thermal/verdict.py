"""The decision table: from a module's hot zones to the kind of fault."""

from dataclasses import dataclass

from fieldapp.methods.thermal.model import Fault, Heat, Layout, Thresholds

_EPSILON = 1e-6
_LEAST_HALF_COVER = 0.5


@dataclass(frozen=True)
class Verdict:
    fault: Fault
    failed_diodes: int
    path: tuple[str, ...]  # one sentence for each row of the table that was passed


def peak_limit_c(t_ref_c: float, limits: Thresholds) -> float:
    """The hottest that a bypassed substring gets. A ratio of °C alone collapses in the cold."""
    return max(limits.peak_ratio * t_ref_c, t_ref_c + limits.peak_margin_k)


def classify(heat: Heat, layout: Layout, t_ref_c: float, limits: Thresholds) -> Verdict:
    if not heat.zones:
        return Verdict("none", 0, ("No zone is hot enough and large enough to count.",))
    fraction = heat.hot_fraction(layout)
    substrings = fraction * layout.diodes
    area = f"{_percent(fraction)} of the module is hot"
    one = f"one substring ({_percent(1 / layout.diodes)})"

    if substrings < 1 - limits.area_tolerance - _EPSILON:
        rise_k = heat.mean_c - t_ref_c
        warm = rise_k > limits.module_mean_k + _EPSILON
        mean = (
            f"The module's mean is {rise_k:+.1f} K from the reference, "
            f"{'over' if warm else 'within'} the limit of +{limits.module_mean_k:g} K."
        )
        return Verdict(
            "whole_module" if warm else "hot_spot", 0, (f"{area}, less than {one}.", mean)
        )

    peak_c, limit_c = max(zone.peak_c for zone in heat.zones), peak_limit_c(t_ref_c, limits)
    fierce = peak_c > limit_c + _EPSILON
    path = (
        f"{area}, as much as {one} or more.",
        f"The hottest point is {peak_c:.1f} °C, {'over' if fierce else 'within'} "
        f"the {limit_c:.1f} °C that a bypassed substring can reach.",
    )
    if fierce:
        return Verdict("whole_module", 0, path)
    count = round(substrings)
    if count >= layout.diodes:
        return Verdict("whole_module", 0, (*path, "The hot area takes in every substring."))
    if abs(substrings - count) > limits.area_tolerance + _EPSILON:
        return Verdict("whole_module", 0, (*path, "The hot area is no whole number of substrings."))
    size = f"The hot area is the size of {count} of the {layout.diodes} substrings"
    if not _lies_on_strips(heat, count, limits):
        return Verdict("whole_module", 0, (*path, f"{size}, but does not follow them."))
    return Verdict("bypass_diode", count, (*path, f"{size}, and runs their full length."))


def _lies_on_strips(heat: Heat, count: int, limits: Thresholds) -> bool:
    if heat.strip_cover is None:
        return heat.stated_on_strips
    strips = sorted(heat.strip_cover, key=sum, reverse=True)
    share = sum(map(sum, strips[:count])) / sum(map(sum, strips))
    both_halves = all(min(halves) >= _LEAST_HALF_COVER for halves in strips[:count])
    return share + _EPSILON >= limits.on_strips and both_halves


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.{0 if fraction >= 0.1 else 1 if fraction >= 0.001 else 2}f}\u00a0%"
