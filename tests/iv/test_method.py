import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldapp.errors import InputError
from fieldapp.methods.iv import reference, translation
from fieldapp.methods.iv.curve import Curve, clean_curve
from fieldapp.methods.iv.inputs import Calibration, Trace, check_coefficient
from fieldapp.methods.iv.keypoints import fit_diode, key_points, typed_key_points
from fieldapp.methods.iv.rating import (
    pair_with_references,
    rate_against_reference,
    rate_from_conditions,
)
from fieldapp.methods.iv.shape import STEP_LIMIT, step_depth
from fieldapp.methods.iv.simulation import SimulatedModule, with_noise
from fieldapp.methods.warranty import Promise, compare

NOON = datetime(2025, 6, 1, 12, tzinfo=UTC)


def true_w(module):
    return module.trace(points=3000).power_w.max()


def codes(rating):
    return {flag.code for flag in rating.flags}


@pytest.fixture
def rate(module, calibration, coefficients, trace_of):
    def rating(test, ref=None, back_c=48.0, **more):
        ref = ref or trace_of(module)
        return rate_against_reference(
            test, ref, calibration, coefficients, back_c=back_c, reference_back_c=48.0, **more
        )

    return rating


def test_the_reference_formulas_step_by_step():
    irradiance = reference.effective_irradiance_w_m2(7.2, 9.0)
    assert irradiance == pytest.approx(800)
    assert reference.equivalent_temperature_c(36.4, 40, 800, -0.3, 0) == pytest.approx(55)
    assert reference.equivalent_temperature_c(36.4, 40, 800, -0.3) == pytest.approx(
        51.653, abs=1e-3
    )
    power_w = reference.stc_power_by_ratio_w(190, 200, 280, 55, 50, -0.4)
    assert power_w == pytest.approx(0.95 * 280 * 0.90 / 0.88)


def test_the_translations_move_a_point_as_their_equations_say():
    measured = (Curve(np.array([30.0]), np.array([7.0])), 8.0, 800, 45)
    common = {"alpha_a_per_k": 0.005, "series_ohm": 0.3}
    one = translation.procedure_1(*measured, **common, beta_v_per_k=-0.12, kappa_ohm_per_k=0.001)
    assert (one.current_a[0], one.voltage_v[0]) == pytest.approx((8.9, 30 - 0.57 + 0.178 + 2.4))
    four = translation.procedure_4(*measured, **common, cells=60)
    assert (four.current_a[0], four.voltage_v[0]) == pytest.approx(
        (8.9, 29.4 + 20 * 44.52 / 318.15)
    )


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.floats(700, 1100), st.floats(25, 65), st.floats(-5, 5), st.floats(0.8, 1))
def test_stc_power_within_1_pct(
    module, calibration, coefficients, trace_of, sun, cell_c, warmer, aged
):
    test = replace(module, isc_a=module.isc_a * aged)
    rating = rate_against_reference(
        trace_of(test, sun, cell_c + warmer),
        trace_of(module, sun, cell_c),
        calibration,
        coefficients,
        back_c=cell_c + warmer - 3,
        reference_back_c=cell_c - 3,
    )
    assert rating.pmp_stc_w == pytest.approx(true_w(test), rel=0.01)
    assert rating.temperature_c == pytest.approx(cell_c + warmer, abs=1.5)
    assert rating.translations[0].points.pmp_w == pytest.approx(true_w(test), rel=0.01)
    assert rating.translations[1].points.pmp_w == pytest.approx(true_w(test), rel=0.025)


def test_a_hot_reference_translates_to_its_own_calibration(rate, module, calibration, trace_of):
    hot = trace_of(module, 700, 65)
    points = rate(hot, hot).translations[0].points
    assert points.isc_a == pytest.approx(calibration.isc_a, rel=0.002)  # alpha is applied once
    assert points.voc_v == pytest.approx(calibration.voc_v, rel=0.01)  # extrapolated


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(60, 600), st.floats(0, 0.3), st.floats(0, 0.3), st.integers(0, 999))
def test_key_points_of_a_noisy_shuffled_curve_short_of_both_axes(module, count, start, stop, seed):
    rng = np.random.default_rng(seed)
    exact = module.trace(900, 45, count)
    truth = key_points(module.trace(900, 45, 1000))
    inside = (exact.voltage_v >= start * truth.voc_v) & (exact.current_a >= stop * truth.isc_a)
    picked = rng.permutation(np.flatnonzero(inside))
    noisy = with_noise(exact, 0.001, rng)
    curve, notes = clean_curve(noisy.voltage_v[picked], noisy.current_a[picked])
    points = key_points(curve)
    assert points.isc_a == pytest.approx(truth.isc_a, rel=0.005)
    assert points.voc_v == pytest.approx(truth.voc_v, rel=0.015)
    assert points.pmp_w == pytest.approx(truth.pmp_w, rel=0.004)
    assert step_depth(curve, points) < STEP_LIMIT
    assert not notes


def test_spikes_are_not_taken_for_key_points(module):
    curve = module.trace()
    spiked = curve.current_a.copy()
    spiked[[0, 10, 79]] *= (0.2, 1.3, 1.08)
    points, truth = key_points(clean_curve(curve.voltage_v, spiked)[0]), key_points(curve)
    assert (points.isc_a, points.pmp_w) == pytest.approx((truth.isc_a, truth.pmp_w), rel=5e-4)


def test_a_sparse_curve_beats_its_largest_sample(module):
    sparse = module.trace(points=14)
    assert sparse.power_w.max() < 0.99 * true_w(module)
    assert key_points(sparse).pmp_w == pytest.approx(true_w(module), rel=0.002)


@pytest.mark.parametrize("ohm", [0.15, 0.3, 0.9])
def test_series_resistance_from_the_curve(ohm):
    fit = fit_diode(SimulatedModule(series_ohm=ohm).trace(850, 50))
    assert fit.series_ohm == pytest.approx(ohm, rel=0.03)


def test_a_voc_fault_is_not_hidden_as_a_temperature(rate, module, trace_of):
    shorted = replace(module, light=(1, 1, 0))
    rating = rate(trace_of(shorted))
    assert rating.temperature_c == rating.reference_temperature_c
    assert rating.pmp_stc_w == pytest.approx(true_w(shorted), rel=0.01)
    assert "low_voc" in codes(rating)


def test_flags(rate, module, trace_of):
    aged = replace(module, isc_a=9.4)
    shaded = trace_of(replace(module, light=(1, 1, 0.7)))
    assert codes(rate(trace_of(aged))) == set()
    assert "stepped" in codes(rate(shaded))
    assert codes(rate(trace_of(aged, 600), trace_of(module, 600))) == {"low_irradiance"}
    assert codes(rate(trace_of(aged), calibration_age_years=3)) == {"old_calibration"}
    assert codes(rate(trace_of(replace(module, series_ohm=0.9)))) == {"low_fill_factor"}
    assert "other_type" in codes(rate(trace_of(replace(module, voc_v=48, cells=72))))
    assert "same_curve" in codes(rate(trace_of(module)))


def test_a_shaded_reference_withholds_the_verdict(rate, module, trace_of):
    rating = rate(trace_of(module), trace_of(replace(module, light=(1, 1, 0.7))))
    assert "stepped_reference" in codes(rating)
    assert rating.against(100).verdict == "too_close"


def test_curves_not_taken_together(rate, module, trace_of):
    aged, ref = replace(module, isc_a=9.4), trace_of(module, time=NOON, irradiance_w_m2=850)
    together, late, much_later = (
        rate(trace_of(aged, time=NOON + timedelta(seconds=s)), ref) for s in (1, 20, 300)
    )
    assert (codes(together), codes(late)) == (set(), {"not_together"})
    assert together.uncertainty_w < late.uncertainty_w < much_later.uncertainty_w
    assert (late.reliable, much_later.reliable) == (True, False)
    assert not rate(trace_of(aged, time=NOON, irradiance_w_m2=800), ref).reliable


def test_references_pair_by_time_or_by_order(module, trace_of):
    first, second = (trace_of(module, time=NOON + timedelta(minutes=m)) for m in (0, 5))
    assert pair_with_references([second, second, first], [first, second]) == [second, second, first]
    untimed = [replace(trace, time=None) for trace in (first, second)]
    assert pair_with_references([second, first], untimed) == untimed
    with pytest.raises(InputError, match="2 reference curves for 1 test"):
        pair_with_references([first], untimed)


def test_the_uncertainty_adds_in_quadrature_and_grows_without_back_temperatures(
    rate, module, calibration, coefficients, trace_of
):
    test = trace_of(replace(module, isc_a=9.4))
    rating = rate(test)
    by_hand = math.hypot(2, 0.39 * 2, 0.015 * 25, math.sqrt(2), 0.7)
    assert rating.uncertainty_pct == pytest.approx(by_hand, abs=0.02)
    blind = rate_against_reference(test, trace_of(module), calibration, coefficients)
    assert codes(blind) == {"no_back_temperatures"}
    assert blind.uncertainty_pct > rating.uncertainty_pct + 0.5


def test_without_a_reference(module, coefficients, trace_of):
    trace = trace_of(module, irradiance_w_m2=850, temperature_c=50)
    by_curve = rate_from_conditions(trace, coefficients)
    typed = rate_from_conditions(replace(trace, curve=None), coefficients)
    assert (by_curve.method, typed.method) == ("procedure_1", "key_points")
    assert by_curve.pmp_stc_w == pytest.approx(true_w(module), rel=0.005)
    assert typed.pmp_stc_w == pytest.approx(true_w(module), rel=0.01)
    with pytest.raises(InputError, match="measured irradiance is needed"):
        rate_from_conditions(trace_of(module), coefficients)


def test_half_cut_cells_counted_singly_leave_procedure_4_out(module, coefficients, trace_of):
    trace = trace_of(module, irradiance_w_m2=850, temperature_c=50)
    rating = rate_from_conditions(trace, replace(coefficients, cells=120))
    assert [each.procedure for each in rating.translations] == [1]
    assert "half-cut" in rating.flags[0].text


@pytest.mark.parametrize(("name", "right"), [("gamma", -0.41), ("beta", -0.33), ("alpha", 0.05)])
@pytest.mark.parametrize(
    ("factor", "cause"),
    [(-1, "wrong sign"), (0.01, "100 times too small"), (100, "100 times too large")],
)
def test_a_slipped_coefficient_is_refused_with_the_value_meant(name, right, factor, cause):
    check_coefficient(name, right)
    with pytest.raises(InputError, match=f"{name}.*{cause}.*did you mean {right}"):
        check_coefficient(name, right * factor)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ((40, 9, 280), "swapped"),
        ((9000, 40, 280), "mA"),
        ((-9, 40, 280), "positive"),
        ((9, 40, 2800), "fill factor"),
        ((9, 40, 280, 8.5, 30), "Imp × Vmp is 255"),
        ((9, 40, None, 9.5, 30), "Imp must lie"),
        ((9, 40), "Give Pmp"),
    ],
)
def test_typed_key_points_must_agree(typed, cause):
    with pytest.raises(InputError, match=cause):
        typed_key_points(*typed)


def test_a_calibration_of_another_module_is_refused(coefficients):
    trace = Trace(typed_key_points(8, 36, 220))
    with pytest.raises(InputError, match="would mean 2000 W/m²"):
        rate_against_reference(trace, trace, Calibration(4, 40, 120), coefficients)
    with pytest.raises(InputError, match="would mean -180 °C"):
        rate_against_reference(trace, trace, Calibration(8, 22, 130), coefficients)


def test_the_warranty_line_and_its_verdicts():
    limits = [Promise(300, age, 98, 0.75).limit_w for age in (0, 1, 13, None)]
    assert limits == [294, 294, 267, 300]
    verdicts = [compare(power_w, 8, 267).verdict for power_w in (275, 274, 259, 258)]
    assert verdicts == ["pass", "too_close", "too_close", "fail"]
