"""From files and typed values to a verdict. Stores nothing, and serves pages and commands alike."""

import re
from dataclasses import dataclass, field, fields, replace

from fieldapp.errors import InputError
from fieldapp.formats.numbers import parse_number
from fieldapp.formats.thermal import read_thermogram
from fieldapp.formats.thermal.thermogram import Thermogram
from fieldapp.methods.thermal import analysis, conditions
from fieldapp.methods.thermal.conditions import Check, Conditions
from fieldapp.methods.thermal.model import (
    THRESHOLD_RANGES,
    Healthy,
    Layout,
    LongSide,
    Point,
    Result,
    Thresholds,
)


@dataclass(frozen=True)
class Setup:
    """Everything but the files that a verdict rests on. None is not given."""

    layout: Layout
    module_type: str = ""
    # The module: corners in an image (None for all of it), or (°C, cells) zones without one.
    corners: tuple[Point, ...] | None = None
    long_side: LongSide = "auto"
    zones: tuple[tuple[float, float], ...] = ()
    on_strips: bool = False
    # The reference: typed, or marked in its own image if there is one, or else in the module's.
    t_ref_c: float | None = None
    reference_corners: tuple[Point, ...] | None = None
    u_pv_w_m2k: float | None = None
    power_w: float | None = None
    rated_w: float | None = None
    irradiance_w_m2: float | None = None
    t_air_c: float | None = None
    emissivity: float | None = None
    reflected_c: float | None = None
    file_unit: str | None = None
    conditions: Conditions = field(default_factory=Conditions)
    limits: Thresholds = field(default_factory=Thresholds)


@dataclass(frozen=True)
class Evaluation:
    result: Result
    checks: tuple[Check, ...]
    image: Thermogram | None
    reference_image: Thermogram | None
    analysed: analysis.ImageAnalysis | None


def evaluate(setup: Setup, image_file: bytes | None, reference_file: bytes | None) -> Evaluation:
    image, reference_image = (
        None
        if file is None
        else read_thermogram(
            file, emissivity=setup.emissivity, reflected_c=setup.reflected_c, unit=setup.file_unit
        )
        for file in (image_file, reference_file)
    )
    reference = _reference(setup, image, reference_image, same_file=image_file == reference_file)
    healthy = Healthy(
        t_ref_c=reference.t_ref_c,
        u_pv_w_m2k=setup.u_pv_w_m2k,
        power_w=setup.power_w,
        rated_w=setup.rated_w,
        irradiance_w_m2=setup.irradiance_w_m2,
        t_air_c=setup.t_air_c,
    )
    analysed = None
    if image is None:
        result = analysis.analyse_zones(
            setup.zones, setup.layout, healthy, on_strips=setup.on_strips, limits=setup.limits
        )
    else:
        analysed = analysis.analyse_image(
            image.celsius,
            setup.layout,
            healthy,
            corners=setup.corners,
            long_side=setup.long_side,
            limits=setup.limits,
        )
        result = analysed.result
    checks = conditions.check(setup.conditions, setup.irradiance_w_m2, result.pixels_per_cell)
    warnings = (
        *result.warnings,
        *reference.warnings,
        *(image.notes if image else ()),
        *(
            f"{c.name} not met: {c.value}; needed: {c.rule}."
            for c in checks
            if c.state == "not met"
        ),
    )
    return Evaluation(replace(result, warnings=warnings), checks, image, reference_image, analysed)


def _reference(
    setup: Setup, image: Thermogram | None, other: Thermogram | None, same_file: bool
) -> analysis.Reference:
    if setup.t_ref_c is not None:
        return analysis.Reference(setup.t_ref_c)
    source = other or (image if setup.reference_corners else None)
    if source is None:
        raise InputError(
            "The reference is needed: a healthy module's temperature, or its corners in an image.",
            field="t_ref_c",
        )
    if image and (other is None or same_file):
        analysis.require_apart(image.celsius, setup.corners, setup.reference_corners)
    found = analysis.reference_from(
        source.celsius, setup.layout, setup.reference_corners, setup.limits
    )
    notes = [f"Reference image: {note}" for note in other.notes] if other else []
    if len({each.camera.emissivity for each in (image, other) if each and each.camera}) > 1:
        notes.append("The two images have different emissivities. Set one for both.")
    return replace(found, warnings=(*found.warnings, *notes))


def parse_corners(text: str, field: str = "corners") -> tuple[Point, ...]:
    """`X,Y,X,Y,X,Y,X,Y`; spaces and semicolons part the numbers too."""
    parts = re.split(r"[,;\s]+", text.strip())
    if len(parts) != 8:
        raise InputError(
            f"Four corners are eight numbers, X,Y for each, not {len(parts)}.", field=field
        )
    try:
        numbers = [parse_number(part) for part in parts]
    except InputError as error:
        raise InputError(f"Corners: {error}.", field=field) from None
    return tuple(zip(numbers[::2], numbers[1::2], strict=True))


def changed_limits(limits: Thresholds) -> list[str]:
    """The thresholds that differ from the usual ones, in words."""
    return [
        f"{THRESHOLD_RANGES[f.name][0]}: {value:g} {THRESHOLD_RANGES[f.name][1]}".strip()
        for f in fields(limits)
        if (value := getattr(limits, f.name)) != f.default
    ]
