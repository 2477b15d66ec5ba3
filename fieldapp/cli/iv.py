"""`analyze iv`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fieldapp.cli.base import (
    INPUT_FILE,
    NUMBER,
    analyze,
    echo_json,
    echo_table,
    echo_warnings,
    json_option,
    read_input,
)
from fieldapp.errors import InputError

if TYPE_CHECKING:
    from fieldapp.methods.iv.inputs import Trace
    from fieldapp.methods.iv.keypoints import KeyPoints
    from fieldapp.methods.iv.rating import Rating
    from fieldapp.methods.warranty import Promise

Options = dict[str, Any]
Command = Callable[..., None]

_CALIBRATION = ("ref_isc", "ref_voc", "ref_pmp")


def _number(flag: str, metavar: str, text: str, **more: Any) -> Callable[[Command], Command]:
    return click.option(flag, type=NUMBER, metavar=metavar, help=text, show_default=True, **more)


@analyze.command()
@click.argument("curves", metavar="CURVE...", nargs=-1, required=True, type=INPUT_FILE)
@click.option("--reference", type=INPUT_FILE, metavar="CURVE", help="The reference module's curve.")
@_number("--ref-isc", "A", "The reference's calibrated short-circuit current.")
@_number("--ref-voc", "V", "The reference's calibrated open-circuit voltage.")
@_number("--ref-pmp", "W", "The reference's calibrated maximum power.")
@_number("--ref-uncertainty", "%", "Of that power, at 95 %.", default=2.0)
@_number("--beta", "%/K", "Temperature coefficient of Voc, such as -0.33.", required=True)
@_number("--gamma", "%/K", "Temperature coefficient of power, such as -0.41.", required=True)
@_number("--alpha", "%/K", "Temperature coefficient of Isc.", default=0.05)
@_number(
    "--t-back", "C", "The test module's back: once for all curves, or once for each.", multiple=True
)
@_number("--t-back-ref", "C", "The reference's back.")
@_number("--irradiance", "W/m²", "With no reference: measured irradiance. Default: from the file.")
@_number("--temperature", "C", "With no reference: cell temperature. Default: from the file.")
@_number(
    "--irradiance-factor", "NUMBER", "How Voc follows ln(G); 0 is the plain method.", default=0.045
)
@click.option("--cells", type=int, help="Cells in series, for procedure 4.")
@_number("--rs", "OHM", "Series resistance for procedure 1. Default: from the curve.")
@_number("--kappa", "OHM/K", "Curve correction of procedure 1. Default: from gamma.")
@_number("--tracer-uncertainty", "%", "Of the tracer's power, at 95 %.", default=1.0)
@_number("--thermometer-uncertainty", "K", "At 95 %.", default=2.0)
@_number("--irradiance-uncertainty", "%", "Of a measured irradiance, at 95 %.", default=4.0)
@_number("--nameplate", "W", "Compare the result with this rated power.")
@_number("--age", "YEARS", "With --nameplate: compare with the warranty line at this age too.")
@_number("--warranty-first-year", "%", "Of nameplate, guaranteed in the first year.", default=97.0)
@_number("--warranty-loss", "%", "The warranty's yearly step after that.", default=0.7)
@click.option(
    "--columns",
    type=click.IntRange(1, 5000),
    nargs=2,
    metavar="V I",
    help="The numbers of the voltage and current columns, if their headers are not recognised.",
)
@json_option
def iv(curves: tuple[Path, ...], as_json: bool, **options: Any) -> None:
    """A module's STC power from its I-V curve, traced together with a reference module's.

    Without --reference, from a measured irradiance and temperature. A file can hold several
    curves; --json prints one line for each. `uncertainty` is the half-width of the 95 % interval,
    in watts.
    """
    from fieldapp.formats.curves import tests_among

    _check_combination(options)
    promise = _promise(options)
    tests = [(path, trace) for path in curves for trace in tests_among(_read(path, options))]
    ratings = _rate([trace for _, trace in tests], options)
    results = [
        _result(path, trace, rating, promise)
        for (path, trace), rating in zip(tests, ratings, strict=True)
    ]
    if as_json:
        for result in results:
            echo_json(result)
    else:
        _echo_results(results)


def _check_combination(options: Options) -> None:
    def flags(*names: str, given: bool) -> str:
        chosen = [name for name in names if (options[name] not in (None, ())) == given]
        return ", ".join(f"--{name.replace('_', '-')}" for name in chosen)

    if options["reference"]:
        if missing := flags(*_CALIBRATION, given=False):
            raise click.UsageError(f"The reference's calibration is incomplete: give {missing}.")
        if extra := flags("irradiance", "temperature", given=True):
            raise click.UsageError(f"The reference gives the conditions: leave out {extra}.")
    elif extra := flags(*_CALIBRATION, "t_back", "t_back_ref", given=True):
        raise click.UsageError(f"--reference is needed with {extra}.")
    if options["age"] is not None and options["nameplate"] is None:
        raise click.UsageError("--nameplate is needed with --age.")


def _promise(options: Options) -> "Promise | None":
    from fieldapp.methods.iv.inputs import check_range
    from fieldapp.methods.warranty import Promise

    if options["nameplate"] is None:
        return None
    first_year, loss = options["warranty_first_year"], options["warranty_loss"]
    check_range("The nameplate", options["nameplate"], 1, 50_000, " W", "nameplate")
    check_range("The age", options["age"] or 0, 0, 50, " years", "age")
    check_range("The warranty's first year", first_year, 50, 100, " %", "warranty")
    check_range("The warranty's yearly step", loss, 0, 5, " %", "warranty")
    return Promise(options["nameplate"], options["age"], first_year, loss)


def _read(path: Path, options: Options) -> "list[Trace]":
    from fieldapp.formats.curves import CURVE_LIMITS, read_traces

    return read_traces(read_input(path, CURVE_LIMITS.file_bytes), path.name, options["columns"])


def _rate(tests: "list[Trace]", options: Options) -> "list[Rating]":
    from fieldapp.formats.curves import references_among
    from fieldapp.methods.iv import rating
    from fieldapp.methods.iv.inputs import Accuracy, Calibration, Coefficients

    names = ("gamma", "beta", "alpha", "irradiance_factor", "cells", "rs", "kappa")
    given = Coefficients(*(options[name] for name in names))
    accuracy = Accuracy(
        *(options[f"{n}_uncertainty"] for n in ("tracer", "thermometer", "irradiance"))
    )
    if not options["reference"]:
        measured = {
            "irradiance_w_m2": options["irradiance"],
            "temperature_c": options["temperature"],
        }
        return [rating.rate_from_conditions(t, given, accuracy=accuracy, **measured) for t in tests]
    backs = options["t_back"] or (None,)
    if len(backs) not in (1, len(tests)):
        raise InputError(f"Give --t-back once, or once for each of the {len(tests)} test curves.")
    references = references_among(_read(options["reference"], options))
    calibration = Calibration(*(options[name] for name in (*_CALIBRATION, "ref_uncertainty")))
    pairs = zip(tests, rating.pair_with_references(tests, references), strict=True)
    return [
        rating.rate_against_reference(
            test,
            reference,
            calibration,
            given,
            back_c=backs[number % len(backs)],
            reference_back_c=options["t_back_ref"],
            accuracy=accuracy,
        )
        for number, (test, reference) in enumerate(pairs)
    ]


def _result(path: Path, trace: "Trace", rating: "Rating", promise: "Promise | None") -> Options:
    reference_c = rating.reference_temperature_c
    result = {
        "file": path.name,
        "curve": trace.name,
        "method": rating.method,
        "irradiance_w_m2": round(rating.irradiance_w_m2, 2),
        "temperature_c": round(rating.temperature_c, 2),
        "reference_temperature_c": None if reference_c is None else round(reference_c, 2),
        "pmp_stc_w": round(rating.pmp_stc_w, 3),
        "uncertainty": round(rating.uncertainty_w, 3),
        "uncertainty_pct": round(rating.uncertainty_pct, 2),
        "measured": _points(trace.points),
        "procedure_1": None,
        "procedure_4": None,
        **{
            f"procedure_{each.procedure}": {
                **_points(each.points),
                "rs_ohm": round(each.series_ohm, 4),
            }
            for each in rating.translations
        },
        "flags": [flag.code for flag in rating.flags],
        "warnings": [flag.text for flag in rating.flags],
    }
    if promise:
        for name, limit_w in (
            ("nameplate", promise.nameplate_w),
            ("warranty", promise.guaranteed_w),
        ):
            if limit_w:
                result[name] = {
                    "limit_w": round(limit_w, 3),
                    "verdict": rating.against(limit_w).verdict,
                }
    return result


def _points(points: "KeyPoints") -> Options:
    names = ("isc_a", "voc_v", "imp_a", "vmp_v", "pmp_w", "fill_factor")
    return {name: (value := getattr(points, name)) and round(value, 4) for name in names}


def _echo_results(results: list[Options]) -> None:
    from fieldapp.methods.warranty import VERDICT_WORDS

    limits = [name for name in ("nameplate", "warranty") if name in results[0]]
    names = [f"{result['file']} {result['curve']}".strip() for result in results]
    header = ["Curve", "W/m²", "°C", "Measured W", "STC W", "± W (95 %)", *map(str.title, limits)]
    rows = [
        [
            name,
            f"{result['irradiance_w_m2']:.0f}",
            f"{result['temperature_c']:.1f}",
            f"{result['measured']['pmp_w']:.1f}",
            f"{result['pmp_stc_w']:.1f}",
            f"{result['uncertainty']:.1f}",
            *(
                f"{VERDICT_WORDS[result[n]['verdict']]} ({result[n]['limit_w']:.1f} W)"
                for n in limits
            ),
        ]
        for name, result in zip(names, results, strict=True)
    ]
    echo_table([header, *rows])
    for name, result in zip(names, results, strict=True):
        echo_warnings(f"{name}: {warning}" for warning in result["warnings"])
