"""Rate and patterns on simulated three-year logs with gaps and outages, in both hemispheres."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from benchmarks.harness import Figure, report
from fieldapp.methods.trend.analysis import Analysis, analyse
from fieldapp.methods.trend.samples import Floats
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


def trials(count: int, planted: set[str], **changes: float) -> list[tuple[float, Analysis]]:
    """The true rate and the analysis of `count` plants, every second one south of the equator."""
    random = np.random.default_rng([count, *",".join(sorted(planted)).encode()])
    results = []
    for index in range(count):
        plant = random_plant(random, planted)
        plant = replace(plant, latitude_deg=plant.latitude_deg * (-1) ** index, **changes)
        start = date(2020, 1, 1) + timedelta(days=int(random.integers(365)))
        rows = simulate(plant, int(random.integers(2**32)), start=start)
        results.append((plant.rate_pct_per_year, analyse(rows.log(), plant.settings)))
    return results


def errors_of(results: list[tuple[float, Analysis]]) -> Floats:
    return np.array([abs(result.rate.pct_per_year - true) for true, result in results])


def run() -> list[Figure]:
    everything, patterns = [], []
    for name, (count, planted) in CASES.items():
        results = trials(count, planted)
        everything += results
        right = 100 * sum(set(result.patterns) == planted for _, result in results) / count
        patterns.append(
            Figure(f"Trend: named exactly, {name} ({count} plants)", right, "%", at_least=90)
            if planted
            else Figure(f"Trend: healthy plants flagged ({count})", 100 - right, "%", at_most=5)
        )
    errors = errors_of(everything)
    rms = float(np.sqrt(np.mean(errors**2)))
    covered = 100 * np.mean([r.rate.low <= true <= r.rate.high for true, r in everything])
    # Wind and dust change the true output unseen by the log. Without them the error is our own.
    own = errors_of(trials(40, {"hot_spots"}, wind=0, dust_pct_per_day=0))
    plants = f"{errors.size} simulated plants"
    return [
        Figure(f"Trend: worst rate error of {plants}", errors.max(), "%/yr", at_most=0.2),
        Figure("Trend: rates within 0.2 %/yr", 100 * np.mean(errors <= 0.2), "%"),
        Figure("Trend: rate error, RMS", rms, "%/yr"),
        Figure("Trend: worst of 40 plants without wind and dust", own.max(), "%/yr", at_most=0.2),
        Figure("Trend: 95 % intervals that cover the true rate", covered, "%", at_least=90),
        *patterns,
    ]


if __name__ == "__main__":
    raise SystemExit(not report(run()))
