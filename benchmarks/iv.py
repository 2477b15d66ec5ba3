"""STC power from simulated curves, against pvlib's single-diode model as the truth.

Module types are crystalline ones drawn from the CEC list that ships with pvlib. The rating gets
noisy sweeps, an exact certificate, datasheet coefficients and the two back temperatures.
"""

import time
from dataclasses import dataclass
from itertools import product

import numpy as np
from pvlib import pvsystem

from benchmarks.harness import Figure, report
from fieldapp.methods.iv.curve import Curve, clean_curve
from fieldapp.methods.iv.inputs import Calibration, Coefficients, Trace
from fieldapp.methods.iv.keypoints import key_points
from fieldapp.methods.iv.rating import rate_against_reference, rate_from_conditions
from fieldapp.methods.iv.simulation import with_noise

MODULE_TYPES = 16
CONDITIONS = list(product((700, 900, 1100), (25, 45, 65), (-5, 0, 5)))
POINTS = 150
NOISE = 0.001  # of full scale, on voltage and current


@dataclass(frozen=True)
class Module:
    """A CEC parameter set, with its light current and resistances scaled."""

    row: dict[str, float]
    light: float = 1.0
    series: float = 1.0
    shunt: float = 1.0

    def parameters(self, irradiance: float, temperature: float) -> tuple[float, ...]:
        row = self.row
        return pvsystem.calcparams_cec(
            *(irradiance, temperature, row["alpha_sc"], row["a_ref"], row["I_L_ref"] * self.light),
            *(row["I_o_ref"], row["R_sh_ref"] * self.shunt, row["R_s"] * self.series),
            row["Adjust"],
        )

    def exact(self, irradiance: float = 1000, temperature: float = 25) -> dict[str, float]:
        return pvsystem.singlediode(*self.parameters(irradiance, temperature), method="newton")

    def trace(self, irradiance: float, temperature: float, rng: np.random.Generator) -> Trace:
        """Unsorted, noisy, and short of both axes."""
        parameters = self.parameters(irradiance, temperature)
        volts = np.linspace(0.03, 0.995, POINTS) * pvsystem.v_from_i(0, *parameters)
        rng.shuffle(volts)
        raw = with_noise(Curve(volts, pvsystem.i_from_v(volts, *parameters)), NOISE, rng)
        curve, _ = clean_curve(raw.voltage_v, raw.current_a)
        return Trace(key_points(curve), curve)


def module_types(rng: np.random.Generator) -> list[dict[str, float]]:
    table = pvsystem.retrieve_sam("CECMod").T
    table = table[table.Technology.str.contains("c-Si") & table.N_s.isin([60, 72, 96])]
    return [table.iloc[k].to_dict() for k in rng.choice(len(table), MODULE_TYPES, replace=False)]


def datasheet(row: dict[str, float]) -> Coefficients:
    """The coefficients that a laboratory would measure on the modelled module."""
    cold, hot = Module(row).exact(), Module(row).exact(temperature=65)
    gamma, beta, alpha = (100 * (hot[key] / cold[key] - 1) / 40 for key in ("p_mp", "v_oc", "i_sc"))
    return Coefficients(gamma, beta, alpha, cells=int(row["N_s"]))


def run() -> list[Figure]:
    rng = np.random.default_rng(60891)
    errors: dict[str, list[float]] = {}
    covered, seconds = [], []

    def note(name: str, power_w: float, true_w: float) -> None:
        errors.setdefault(name, []).append(100 * (power_w / true_w - 1))

    for row in module_types(rng):
        reference, given = Module(row), datasheet(row)
        stc = reference.exact()
        calibration = Calibration(stc["i_sc"], stc["v_oc"], stc["p_mp"])
        for irradiance, temperature, warmer in CONDITIONS:
            aged = Module(row, rng.uniform(0.85, 1), rng.uniform(1, 1.15), rng.uniform(0.8, 1))
            faulty = Module(row, 0.95, series=2.5)
            ref = reference.trace(irradiance, temperature, rng)
            backs = {"back_c": temperature + warmer - 2, "reference_back_c": temperature - 2}

            test, true_w = aged.trace(irradiance, temperature + warmer, rng), aged.exact()["p_mp"]
            start = time.process_time()
            rating = rate_against_reference(test, ref, calibration, given, **backs)
            seconds.append(time.process_time() - start)
            note("ratio formula", rating.pmp_stc_w, true_w)
            note("plain power ratio", test.points.pmp_w / ref.points.pmp_w * stc["p_mp"], true_w)
            for each in rating.translations:
                note(f"procedure {each.procedure} with the reference", each.points.pmp_w, true_w)
            alone = rate_from_conditions(
                test, given, irradiance_w_m2=irradiance, temperature_c=temperature + warmer
            )
            note("no reference, exact irradiance and temperature", alone.pmp_stc_w, true_w)

            test = faulty.trace(irradiance, temperature + warmer, rng)
            true_w = faulty.exact()["p_mp"]
            rating = rate_against_reference(test, ref, calibration, given, **backs)
            note("ratio formula, 2.5 times the series resistance", rating.pmp_stc_w, true_w)
            note(
                "procedure 1, 2.5 times the series resistance",
                rating.translations[0].points.pmp_w,
                true_w,
            )
            covered.append(abs(rating.pmp_stc_w - true_w) <= rating.uncertainty_w)

    figures = []
    for name, values in errors.items():
        target = 1.0 if name == "ratio formula" else None
        figures += [
            Figure(f"I-V, {name}: worst error", np.abs(values).max(), "%", at_most=target),
            Figure(f"I-V, {name}: RMS error", np.sqrt(np.mean(np.square(values))), "%"),
        ]
    return [
        *figures,
        Figure(
            "I-V, high-resistance modules inside their interval",
            100 * np.mean(covered),
            "%",
            at_least=95,
        ),
        Figure("I-V, one rating with both translations", 1000 * np.median(seconds), "ms"),
    ]


if __name__ == "__main__":
    raise SystemExit(not report(run()))
