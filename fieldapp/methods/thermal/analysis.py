"""A whole analysis, from an image or from typed zones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fieldapp.errors import InputError
from fieldapp.methods.thermal import loss
from fieldapp.methods.thermal.model import (
    Healthy,
    Heat,
    Labels,
    Layout,
    LongSide,
    Pixels,
    Point,
    Result,
    Thresholds,
)
from fieldapp.methods.thermal.surface import Surface, cut_out, outline
from fieldapp.methods.thermal.verdict import classify
from fieldapp.methods.thermal.zones import measured_heat, typed_heat

DEFAULTS = Thresholds()
_SQUARE = 1.1  # sides closer than this ratio do not tell which is the long one
_COLDER_THAN_REFERENCE_K = 3.0


@dataclass(frozen=True)
class ImageAnalysis:
    result: Result
    surface: Surface
    zone_map: Labels  # like the surface: 0 outside, n in the nth zone


@dataclass(frozen=True)
class Reference:
    t_ref_c: float
    warnings: tuple[str, ...] = ()


def analyse_zones(
    zones: Sequence[tuple[float, float]],
    layout: Layout,
    healthy: Healthy,
    *,
    on_strips: bool = False,
    limits: Thresholds = DEFAULTS,
) -> Result:
    """From typed (°C, cells) pairs. `on_strips` says that they fill whole substrings."""
    heat = typed_heat(zones, on_strips, layout, healthy.t_ref_c, limits)
    return _conclude(heat, layout, healthy, limits)


def analyse_image(
    image: Pixels,
    layout: Layout,
    healthy: Healthy,
    *,
    corners: Sequence[Point] | None = None,
    long_side: LongSide = "auto",
    limits: Thresholds = DEFAULTS,
) -> ImageAnalysis:
    """From °C per pixel or per sensor. Without corners the image is the module."""

    def analysed(side: LongSide) -> ImageAnalysis:
        surface = cut_out(image, layout, corners, side)
        heat, zone_map = measured_heat(surface, healthy.t_ref_c, limits)
        result = _conclude(
            heat, layout, healthy, limits, *_image_warnings(surface, healthy, limits)
        )
        result = replace(result, pixels_per_cell=surface.pixels_per_cell)
        return ImageAnalysis(result, surface, zone_map)

    size = outline(image, corners).size_px()
    if long_side != "auto" or max(size) > _SQUARE * min(size):
        return analysed(long_side)
    # Heat that fills substrings when read one way round is unlikely to be chance.
    either = analysed("upright"), analysed("across")
    best = max(either, key=lambda analysis: analysis.result.failed_diodes)
    doubt = (
        "The module looks square, so its long side was taken to lie "
        f"{'across' if best.surface.across else 'upright in'} the image. Set it if that is wrong."
    )
    return replace(best, result=replace(best.result, warnings=(*best.result.warnings, doubt)))


def reference_from(
    image: Pixels,
    layout: Layout,
    corners: Sequence[Point] | None,
    limits: Thresholds = DEFAULTS,
) -> Reference:
    """The mean of a healthy module, with a warning if it does not look healthy."""
    surface = cut_out(image, layout, corners, field="reference_corners")
    t_ref_c = float(surface.celsius.mean())
    heat, _ = measured_heat(surface, t_ref_c, limits)
    if not heat.zones:
        return Reference(t_ref_c)
    warning = (
        f"The reference module has a hot zone of its own, at {heat.zones[0].temperature_c:.1f} °C. "
        "Choose an evenly warm one."
    )
    return Reference(t_ref_c, (warning,))


def require_apart(
    image: Pixels, module: Sequence[Point] | None, reference: Sequence[Point] | None
) -> None:
    """A module compared with itself would hide a whole-module fault."""
    first, second = outline(image, module), outline(image, reference, "reference_corners")
    if first.contains(second.corners.mean(axis=0)) or second.contains(first.corners.mean(axis=0)):
        raise InputError(
            "The reference overlaps the module under test. Mark a different, healthy module.",
            field="reference_corners",
        )


def _conclude(
    heat: Heat, layout: Layout, healthy: Healthy, limits: Thresholds, *warnings: str
) -> Result:
    t_ref_c = healthy.t_ref_c
    verdict = classify(heat, layout, t_ref_c, limits)
    u_pv, power_w = loss.u_pv_w_m2k(healthy, layout), loss.healthy_power_w(healthy)
    share = loss.lost_share(verdict.fault, verdict.failed_diodes, layout)
    zones = tuple(replace(z, loss_w=loss.zone_loss_w(z, layout, t_ref_c, u_pv)) for z in heat.zones)
    result = Result(
        fault=verdict.fault,
        failed_diodes=verdict.failed_diodes,
        hot_fraction=heat.hot_fraction(layout),
        t_ref_c=t_ref_c,
        mean_c=heat.mean_c,
        zones=zones,
        urgent=any(zone.peak_c - t_ref_c > limits.urgent_k for zone in zones),
        path=verdict.path,
        loss_w=loss.module_loss_w(share, zones, power_w, healthy.rated_w),
        u_pv_w_m2k=u_pv,
        healthy_power_w=power_w,
        pixels_per_cell=None,
        warnings=(),
    )
    return replace(result, warnings=(*_result_warnings(result, layout, healthy, limits), *warnings))


def _result_warnings(
    result: Result, layout: Layout, healthy: Healthy, limits: Thresholds
) -> Iterator[str]:
    if result.urgent:
        yield f"Urgent: a cell is over {limits.urgent_k:g} K above the reference, a fire risk."
    if (colder_k := result.t_ref_c - result.mean_c) > _COLDER_THAN_REFERENCE_K:
        yield (
            f"The module is {colder_k:.1f} K colder than the reference, which can hide a fault. "
            "Check that the reference is healthy and in the same light."
        )
    if layout.cells_short % layout.diodes:
        yield (
            f"{layout.cells_short} rows of cells do not divide among {layout.diodes} diodes; "
            "the substrings were taken as equally wide."
        )
    if result.fault == "none":
        return
    if result.loss_w is None and result.fault == "hot_spot":
        yield "The loss needs the module's area, and U_pv or the readings that give it."
    elif result.loss_w is None:
        yield "The loss in this light needs the healthy module's power."
    elif result.fault == "hot_spot" and result.loss_w < sum(z.loss_w or 0 for z in result.zones):
        yield "The zones' heat exceeds the module's power, so the loss was capped at that power."
    if healthy.power_w is None and result.healthy_power_w is not None:
        yield "The healthy module's power was estimated from its rating, not measured."


def _image_warnings(surface: Surface, healthy: Healthy, limits: Thresholds) -> Iterator[str]:
    spike_c = surface.hottest_spike_c
    if spike_c is not None and spike_c - healthy.t_ref_c >= limits.small_zone_k:
        yield (
            f"A lone pixel at {spike_c:.0f} °C was taken for sensor noise. "
            "If it stays on the same cell when the camera moves, take a closer image."
        )
