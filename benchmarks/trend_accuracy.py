"""Rate and patterns on simulated three-year logs with gaps and outages, in both hemispheres."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from benchmarks.harness import Figure, report
from fieldapp.methods.trend.analysis import analyse
from fieldapp.methods.trend.simulate import Plant, simulate

CASES = {  # name: (number of plants, planted patterns)
    "healthy": (100, set()),
    "hot spots": (30, {"hot_spots"}),
    "PID": (30, {"pid"}),
    "both dips": (30, {"hot_spots", "pid"}),
    "steep decline": (20, {"abnormal_decline"}),
    "steep decline and both dips": (20, {"abnormal_decline", "hot_spots", "pid"}),
}


def random_plant(random: np.random.Generator, planted: set[str]) -> Plant:
    steep = "abnormal_decline" in planted
    return Plant(
        latitude_deg=random.uniform(20, 52),
        rate_pct_per_year=random.uniform(-3, -1.5) if steep else random.uniform(-0.9, -0.1),
        hot_dip_pct=5.0 * ("hot_spots" in planted),
        cold_dip_pct=5.0 * ("pid" in planted),
        dip_width_days=random.uniform(25, 50),
        inverter_share=random.choice([0.8, 1.2]),
        cloudy_share=random.uniform(0.2, 0.6),
    )


def run() -> list[Figure]:
    random = np.random.default_rng(2024)
    errors, covered, figures = [], [], []
    for name, (count, planted) in CASES.items():
        right = 0
        for index in range(count):
            plant = random_plant(random, planted)
            if index % 2:
                plant = replace(plant, latitude_deg=-plant.latitude_deg)
            start = date(2020, 1, 1) + timedelta(days=int(random.integers(365)))
            rows = simulate(plant, int(random.integers(2**32)), start=start)
            result = analyse(rows.log(), plant.settings)
            assert result.rate
            errors.append(abs(result.rate.pct_per_year - plant.rate_pct_per_year))
            covered.append(result.rate.low <= plant.rate_pct_per_year <= result.rate.high)
            right += set(result.patterns) == planted
        share = 100 * right / count
        figures.append(
            Figure(f"Trend: named exactly, {name} ({count} plants)", share, "%", at_least=90)
            if planted
            else Figure(f"Trend: healthy plants flagged ({count})", 100 - share, "%", at_most=5)
        )
    rms = float(np.sqrt(np.mean(np.square(errors))))
    return [
        Figure(
            f"Trend: rate error, RMS ({len(errors)} simulated plants)", rms, "%/yr", at_most=0.2
        ),
        Figure("Trend: rate error, p95", float(np.quantile(errors, 0.95)), "%/yr", at_most=0.2),
        Figure("Trend: rate error, worst", max(errors), "%/yr"),
        Figure("Trend: 95 % intervals that cover", 100 * float(np.mean(covered)), "%", at_least=90),
        *figures,
    ]


if __name__ == "__main__":
    raise SystemExit(not report(run()))
