"""A walk's results in the words that pages, findings and reports share."""

from collections.abc import Iterable
from math import inf

from fieldapp.formats.phrases import percent, watts
from fieldapp.methods.walk.figures import Role
from fieldapp.methods.walk.notices import SHARED_LOSS
from fieldapp.methods.walk.verdicts import REASONS, UnitResult
from fieldapp.plants.model import Level
from fieldapp.walks.records import Meter, Walk

METHOD = (
    "Two clamp meters were read at the same instant on neighbouring units of the running plant. "
    "Both units then see the same sun and temperature, so the ratio of their currents is a "
    "property of the units. All ratios, cross-checks and calibrations of a walk are solved "
    "together by weighted least squares. Each unit is given as a share of the median of its live "
    "peers; where there is a baseline walk, it is judged by the change in that share. A figure "
    "after ± is the half-width of a 95 % interval, from the meters' errors, widened where the "
    "cross-checks scatter more. A unit is called low only when it falls short by more than the "
    "site's tolerance and clearly beyond measuring error. Lost watts are the shortfall times the "
    f"nameplate power, which holds in full sun (1000 W/m², 25 °C). {SHARED_LOSS}"
)

ROLES: dict[Role, str] = {
    "link": "",
    "check": "cross-check",
    "repeat": "repeat",
    "suspect": "most suspect",
    "set_aside": "set aside",
    "unused": "no link",
}

_LOOK_INSIDE: dict[Level, str] = {
    "string": "Look for shade, dirt or damage. If none shows, take a thermal image or I-V curves.",
    "box": "Walk the strings of this box to find the weak or dead one.",
    "inverter": "Check its display for faults or a power limit, then walk its boxes or strings.",
}
_DEAD: dict[Level, str] = {
    "string": "Check its fuse and connectors. If they are sound, isolate it and search for the "
    "open module.",
    "box": "Check the box's switch, its main fuse and the cable to the inverter.",
    "inverter": "Check its DC switch, and its display for faults.",
}
_REVERSED = (
    "Back-feed can start a fire. Have it isolated, then check its polarity and look for shorted "
    "or missing modules."
)


def headline(name: str, result: UnitResult) -> str:
    """`S07 gives 18 % less than its neighbours, about 1.6 kW`"""
    cost = f", about {watts(result.loss_w)}" if result.loss_w else ""
    match result.verdict:
        case "reversed":
            return f"{name} takes current from its neighbours instead of giving any"
        case "dead":
            return f"{name} gives no current{cost}"
        case "low" if result.change is None or result.reason in ("still_low", "dip"):
            still = "still " if result.reason == "still_low" else ""
            return f"{name} {still}gives {percent(result.shortfall)} less than its neighbours{cost}"
        case "low":
            lost = percent(result.shortfall)
            return f"{name} has lost {lost} against its neighbours since the baseline{cost}"
        case "retest":
            return f"{name} needs reading again"
        case "ok":
            return f"{name} is within the tolerance"
        case _:
            return f"{name} was not compared"


def advice(level: Level, result: UnitResult) -> str:
    """What to do about a faulty unit."""
    if result.verdict == "reversed":
        return _REVERSED
    first = "Only one reading shows this: read it again first. " * (result.reason == "single")
    return first + (_DEAD if result.verdict == "dead" else _LOOK_INSIDE)[level]


def share(result: UnitResult) -> str:
    """`82.0 ± 1.6 %` of its peers."""
    if not result.relative:
        return percent(result.relative)
    return f"{result.relative * 100:.1f}\u00a0±\u00a0{percent(result.uncertainty, 1)}"


def change(result: UnitResult) -> str:
    """`−11.1 ± 1.8 %` since the baseline."""
    figure = percent(result.change, 1, signed=True)
    if not result.change_uncertainty:
        return figure
    return f"{figure.removesuffix('%')}±\u00a0{percent(result.change_uncertainty, 1)}"


def loss(result: UnitResult) -> str:
    """`887 ± 134 W` or `96.0 ± 4.1 kW` at nameplate conditions."""
    margin = result.shortfall_uncertainty
    if not (result.loss_w and margin):
        return watts(result.loss_w or None)
    margin_w = result.loss_w * margin / result.shortfall
    if result.loss_w < 10_000:
        return f"{result.loss_w:,.0f}\u00a0±\u00a0{margin_w:,.0f}\u00a0W"
    return f"{result.loss_w / 1000:,.1f}\u00a0±\u00a0{margin_w / 1000:,.1f}\u00a0kW"


def meters(walk: Walk) -> list[tuple[str, str]]:
    """The two clamps, with the errors that every interval rests on."""

    def errors(meter: Meter) -> str:
        return (
            f"{meter.resolution_a:g}\u00a0A steps; repeatability {meter.repeatability_pct:g}\u00a0%"
            f", seating {meter.seating_pct:g}\u00a0%, zero {meter.zero_a:g}\u00a0A (each 1\u00a0σ)"
        )

    if walk.source == "sheet":
        return [("Meters", f"Not recorded: from a sheet. Assumed: {errors(walk.meter_a)}")]
    return [
        (name, f"{meter.name}, {meter.range_a:g}\u00a0A range, {errors(meter)}")
        for name, meter in (("Clamp A", walk.meter_a), ("Clamp B", walk.meter_b))
    ]


def details(result: UnitResult) -> str:
    """The figures, and why they fall short of a plain verdict if they do."""
    figures = "" if result.relative is None else f"{share(result)} of its peers"
    if result.relative and result.change is not None:
        figures += f", {change(result)} since the baseline"
    return f"{figures and figures + '.'} {REASONS[result.reason]}".strip()


def beyond_method(notes: Iterable[str]) -> list[str]:
    """A walk's notes, for a report that holds `METHOD` too."""
    return [note for note in notes if note != SHARED_LOSS]


def ratio(value: float | None) -> str:
    if value is None:
        return "–"
    return "∞" if value == inf else f"{value:.3f}" if value < 1000 else f"{value:.3g}"
