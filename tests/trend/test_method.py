"""The method on arrays: one interval by hand, dirty logs, and planted trends."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldapp.errors import InputError
from fieldapp.methods.trend.analysis import analyse
from fieldapp.methods.trend.noise import estimate_noise
from fieldapp.methods.trend.ratio import inverter_efficiency
from fieldapp.methods.trend.samples import DAY_S, merge, series
from fieldapp.methods.trend.screening import Reason, screen
from fieldapp.methods.trend.settings import Settings
from fieldapp.methods.trend.simulate import Plant, Rows, simulate

CLEAN = Plant(faults=False, cloudy_share=0)


def result_of(plant, seed=1, **options):
    return analyse(simulate(plant, seed, **options).log(), plant.settings)


def days_of(rows, first, last):
    day = (rows.times_s - rows.times_s[0]) // DAY_S
    return (day >= first) & (day <= last)


def test_one_interval_step_by_step():
    minutes = np.arange(60) * 60
    irradiance = np.tile([790.0, 810.0], 30)
    irradiance[:2] = 700, 900  # each is among the six trimmed from its end
    power = np.tile([6490.0, 6510.0], 30)
    power[:2] = 5000, 7500
    air = np.array([5.0, *[29.0, 31.0] * 5, 45.0])  # each five minutes; one goes from each end
    log = {
        "irradiance": series(minutes, irradiance),
        "power": series(minutes, power),
        "air": series(minutes[::5], air),
    }
    table, _ = screen(log, Settings(10, -0.4, inverter_efficiency_pct=96, cable_loss_pct=2))

    assert table.kept.tolist() == [True]
    assert (table.irradiance_w_m2[0], table.power_w[0], table.air_c[0]) == (800, 6500, 30)
    # T_mod = 30 + 800 * 25 / 800 = 55 °C, so heat leaves 1 - 0.004 * 30 = 0.88.
    # E_expected = 10,000 W * 0.8 h * 0.88 * 0.96 * 0.98 = 6623.232 Wh.
    assert table.expected_w[0] == pytest.approx(6623.232)
    assert table.ratio[0] == pytest.approx(0.981394, abs=1e-6)
    assert table.plain_ratio[0] == pytest.approx(0.8125)


@pytest.mark.parametrize("interval_min", [10, 60, 180])
@pytest.mark.parametrize("watts", [6688.0, 7744.0])
def test_steady_data_gives_one_ratio_at_any_interval_and_it_may_pass_one(interval_min, watts):
    ones = np.ones(360)
    rows = Rows(np.arange(360) * 60, 800 * ones, watts * ones, 30 * ones)
    table, _ = screen(rows.log(), Settings(10, -0.4, interval_min=interval_min))
    assert table.ratio[table.kept] == pytest.approx([watts / 7040] * (360 // interval_min))


def test_steadiness_is_judged_before_trimming():
    irradiance = np.r_[[100.0] * 5, [800.0] * 55]
    rows = Rows(np.arange(60) * 60, irradiance, 8 * irradiance, np.full(60, 20.0))
    assert screen(rows.log(), Settings(10, -0.4))[0].reason.tolist() == [Reason.UNSTEADY]


def test_efficiency_curve_is_read_at_the_inverters_load():
    curve = Settings(12, -0.4, inverter_kw=10, efficiency_curve=((10, 90), (50, 98)))
    assert inverter_efficiency(np.array([500.0, 3000, 9000]), curve) == pytest.approx(
        [0.9, 0.94, 0.98]
    )


@pytest.mark.parametrize(
    "wrong",
    [
        {"gamma_pct_per_k": 0.42},
        {"gamma_pct_per_k": -0.0042},
        {"nameplate_kw": float("nan")},
        {"interval_min": 5},
        {"efficiency_curve": ((50, 97), (10, 95))},
    ],
)
def test_an_impossible_setting_is_refused_by_name(wrong):
    with pytest.raises(InputError) as refusal:
        replace(CLEAN.settings, **wrong)
    assert refusal.value.field in wrong


@pytest.mark.parametrize(
    ("column", "spoil", "reason"),
    [
        ("irradiance_w_m2", lambda v: -9999, Reason.ERROR_VALUE),
        ("power_w", lambda v: 3.4e38, Reason.ERROR_VALUE),
        ("power_w", lambda v: np.inf, Reason.ERROR_VALUE),
        ("air_c", lambda v: -9999, Reason.ERROR_VALUE),
        ("power_w", lambda v: np.nan, Reason.GAP),
        ("power_w", lambda v: 0, Reason.OUTAGE),
        ("power_w", lambda v: v / 2, Reason.PARTIAL_OUTAGE),
        ("power_w", lambda v: v / 1000, Reason.WRONG_UNIT),
        ("power_w", lambda v: v * 1.6, Reason.IMPLAUSIBLE),
        ("power_w", lambda v: 55_000, Reason.STUCK),
        ("irradiance_w_m2", lambda v: 700, Reason.STUCK),
        ("air_c", lambda v: 11.5, Reason.STUCK),
        ("power_w", lambda v: np.roll(v, 4), Reason.CLOCK),
    ],
)
def test_a_spoilt_week_is_left_out_for_the_right_reason(column, spoil, reason):
    rows = simulate(CLEAN, 1, days=28)
    week = days_of(rows, 6, 12)
    getattr(rows, column)[week] = spoil(getattr(rows, column)[week])
    table, _ = screen(rows.log(), CLEAN.settings)
    noons = table.reason[table.start_s % DAY_S == DAY_S // 2]
    assert noons.tolist() == [Reason.KEPT] * 6 + [reason] * 7 + [Reason.KEPT] * 15


def test_every_interval_of_the_span_is_accounted_for():
    result = result_of(Plant(), days=400)
    assert result.left_out()["gap"] > 24
    hours = np.ptp(result.intervals.start_s) / 3600 + 1
    assert sum(result.left_out().values()) + result.intervals.kept.sum() == hours


def test_clipping_is_found_without_being_told_and_only_where_there_is_some():
    clipped = result_of(replace(CLEAN, inverter_share=0.75), days=200)
    assert clipped.left_out()["clipping"] > 200
    assert clipped.intervals.power_w[clipped.intervals.kept].max() < 74_500
    assert "clipping" not in result_of(CLEAN, days=200).left_out()


def test_a_whole_log_in_the_wrong_units_is_rescaled_with_warnings():
    rows = simulate(CLEAN, 1, days=10)
    right = analyse(rows.log(), CLEAN.settings)
    small = replace(rows, power_w=rows.power_w / 1000, irradiance_w_m2=rows.irradiance_w_m2 / 1000)
    result = analyse(small.log(), CLEAN.settings)
    assert result.median(result.intervals.ratio) == pytest.approx(
        right.median(right.intervals.ratio)
    )
    assert "kW/m²" in result.warnings[0]
    assert "multiplied by 1,000" in result.warnings[1]


def test_an_hour_logged_twice_is_left_out_but_a_doubled_row_is_harmless():
    rows = simulate(CLEAN, 1, days=1)
    log = rows.log()
    again = np.r_[0:96, 44:52]  # 11:00 to 12:45 once more; only the second hour differs
    power = rows.power_w[again]
    power[-4:] += 500
    log["power"] = series(rows.times_s[again], power)
    assert screen(log, CLEAN.settings)[0].reason[11:13].tolist() == [Reason.KEPT, Reason.CLOCK]


def test_days_from_a_reset_clock_do_not_lengthen_the_log():
    rows = simulate(CLEAN, 1, days=300)
    rows.times_s[days_of(rows, 100, 102)] -= 7000 * DAY_S
    result = analyse(rows.log(), CLEAN.settings)
    assert result.rate is None
    assert result.left_out()["clock"] == result.left_out()["gap"] == 72


def test_quantities_at_different_steps():
    log = simulate(CLEAN, 1, days=5, step_min=1).log()
    fine = analyse(log, CLEAN.settings)
    log["power"] = series(log["power"].times_s[2::5], log["power"].values[2::5])
    log["air"] = series(log["air"].times_s[::24], log["air"].values[::24])
    mixed = analyse(log, CLEAN.settings)
    assert (mixed.intervals.kept == fine.intervals.kept).all()
    assert mixed.median(mixed.intervals.ratio) == pytest.approx(
        fine.median(fine.intervals.ratio), abs=0.005
    )


def test_a_coarse_log_widens_the_interval_or_is_refused():
    result = result_of(CLEAN, days=5, step_min=30)
    assert result.intervals.length_min == 90
    assert "90 minutes" in result.warnings[0]
    with pytest.raises(InputError, match="every 120 minutes"):
        result_of(CLEAN, days=5, step_min=120)


@pytest.mark.parametrize("latitude_deg", [40, -33])
@pytest.mark.parametrize(
    ("planted", "patterns"),
    [
        ({}, []),
        ({"hot_dip_pct": 5}, ["hot_spots"]),
        ({"cold_dip_pct": 5}, ["pid"]),
        ({"hot_dip_pct": 1}, []),
        (
            {"hot_dip_pct": 5, "cold_dip_pct": 5, "rate_pct_per_year": -2.5},
            ["abnormal_decline", "hot_spots", "pid"],
        ),
    ],
)
def test_planted_rate_and_patterns_in_either_hemisphere(latitude_deg, planted, patterns):
    plant = Plant(latitude_deg=latitude_deg, wind=0.05, dust_pct_per_day=0.01, **planted)
    result = result_of(plant)
    assert result.patterns == patterns
    assert result.rate.pct_per_year == pytest.approx(plant.rate_pct_per_year, abs=0.2)
    assert not result.provisional


def test_no_rate_under_a_year_and_a_provisional_one_under_two():
    plant = Plant(hot_dip_pct=8, faults=False)
    short = result_of(plant, days=360)
    assert (short.rate, short.patterns) == (None, [])
    year = result_of(plant, days=365)
    assert year.provisional
    assert year.patterns == ["hot_spots"]
    assert not result_of(plant, days=730).provisional


@pytest.mark.parametrize("first", [160, 530, 900, 1030])
def test_two_months_with_a_tenth_of_the_plant_off_are_neither_ageing_nor_a_pattern(first):
    rows = simulate(CLEAN, 1)
    rows.power_w[days_of(rows, first, first + 65)] *= 0.9
    result = analyse(rows.log(), CLEAN.settings)
    assert result.patterns == []
    assert result.rate.pct_per_year == pytest.approx(result_of(CLEAN).rate.pct_per_year, abs=0.15)


def test_an_outage_at_the_end_of_a_short_log_is_not_a_steep_decline():
    rows = simulate(CLEAN, 1, days=450)
    rows.power_w[days_of(rows, 385, 450)] *= 0.8
    result = analyse(rows.log(), CLEAN.settings)
    assert "abnormal_decline" not in result.patterns
    assert result.rate.low < -0.5 < result.rate.high


@pytest.mark.parametrize("days", [366, 560, 731])
def test_the_sharp_edge_of_a_season_is_neither_a_step_nor_a_slope(days):
    plant = replace(CLEAN, wind=0.02, dust_pct_per_day=0)
    rows = simulate(plant, 1, days=days)
    rows.power_w[abs(rows.times_s / DAY_S % 365.25 - 205) < 46] *= 0.95
    result = analyse(rows.log(), plant.settings)
    assert (result.patterns, result.fit.step) == (["hot_spots"], 0)
    assert result.rate.low < -0.5 < result.rate.high


def test_the_interval_widens_when_weeks_err_together():
    random = np.random.default_rng(1)
    days = np.arange(156) * 7.0
    design = np.column_stack([np.ones(156), days])
    solver = np.linalg.pinv(design)
    correlation = 0.3 * np.eye(156) + 0.7 * np.exp(-abs(days[:, None] - days) / 40)
    noises = random.multivariate_normal(np.zeros(156), correlation, 100)
    margins = [
        estimate_noise(days, design, noise - design @ solver @ noise).margin(days, solver[1])
        for noise in noises
    ]
    exact = 1.96 * np.sqrt(solver[1] @ correlation @ solver[1])
    assert exact > 2.5 * 1.96 * np.linalg.norm(solver[1])
    assert exact < np.median(margins) < 1.4 * exact  # not knowing the memory costs some width
    assert np.mean(abs(noises @ solver[1]) < margins) >= 0.9


def test_a_lasting_drop_is_reported_and_kept_out_of_the_rate():
    rows = simulate(CLEAN, 1)
    rows.power_w[days_of(rows, 600, 1100)] *= 0.92
    result = analyse(rows.log(), CLEAN.settings)
    assert result.patterns == []
    assert result.rate.low < -0.5 < result.rate.high
    assert result.fit.step == pytest.approx(-0.08, abs=0.01)
    assert "around 2022-08" in result.warnings[0]


def test_a_wrong_coefficient_is_named_as_the_look_alike():
    result = analyse(simulate(CLEAN, 1).log(), replace(CLEAN.settings, gamma_pct_per_k=-0.12))
    assert result.patterns == ["hot_spots"]
    assert any("wrong power coefficient" in warning for warning in result.warnings)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 99), st.integers(1, 100)), max_size=6))
def test_overlapping_files_merge_to_the_whole(pieces):
    times, values = np.arange(100) * 60, np.arange(100.0)
    cuts = [slice(first, first + size) for first, size in [*pieces, (40, 60), (0, 50)]]
    merged = merge([{"power": series(times[cut], values[cut])} for cut in cuts])["power"]
    assert merged.times_s.tolist() == times.tolist()
    assert merged.values.tolist() == values.tolist()
    assert not merged.repeated_s.size


@pytest.mark.filterwarnings("error")
@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 40), *[st.floats(width=32)] * 3), min_size=1, max_size=40))
def test_any_numbers_give_a_result_or_a_refusal(cells):
    minutes, *columns = (np.array(column) for column in zip(*cells, strict=True))
    try:
        result = analyse(merge([Rows(minutes * 300, *columns).log()]), Settings(1, -0.4))
    except InputError:
        return
    assert np.isfinite(result.intervals.ratio[result.intervals.kept]).all()
    assert result.rate is None
