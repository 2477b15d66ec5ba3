"""How close a simulated walk of 100 strings comes to the truth, beside three simpler methods."""

import random
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Figure, report
from fieldapp.methods.walk import simulation
from fieldapp.methods.walk.estimate import estimate
from fieldapp.methods.walk.judge import judge
from fieldapp.methods.walk.model import Floats

PLANTS = 500
STRINGS = 100
OURS = "Leapfrog, cross-checks, least squares"


def simpler_methods(clamps: simulation.Simulator) -> Iterator[tuple[str, Floats]]:
    names = list(clamps.outputs)
    yield "One clamp", np.array([clamps.clamp(0, name, clamps.sunshine()) for name in names])
    links = clamps.walk(simulation.both_moved(names))
    chain = np.cumprod([1, *(link.current_b / link.current_a for link in links)])
    yield "Both clamps moved, ratios multiplied", chain
    for first in range(0, len(names) - 1, 10):
        last = min(first + 10, len(names) - 1)
        check = clamps.read(names[first], names[last])
        misclosure = check.current_b / check.current_a * chain[first] / chain[last]
        share = np.clip((np.arange(len(names)) - first) / (last - first), 0, 1)
        chain = chain * misclosure**share
    yield "Both clamps moved, misclosure spread evenly", chain


def run() -> list[Figure]:
    errors, under = defaultdict(list), defaultdict(list)
    covered, on_weak, on_healthy = [], [], []
    for seed in range(PLANTS):
        rng = random.Random(seed)
        outputs, weak = simulation.strings(STRINGS, rng)
        truth = np.array(list(outputs.values()))
        truth /= np.median(truth)
        healthy = np.array([name not in weak for name in outputs])
        clamps = simulation.Simulator(outputs, rng)
        judged = judge(estimate(clamps.walk(simulation.leapfrog(list(outputs))))).units
        results = [judged[name] for name in outputs]
        relative = np.array([result.relative for result in results])
        found = {name: values / np.median(values) for name, values in simpler_methods(clamps)}
        for name, values in (found | {OURS: relative}).items():
            errors[name].append(values - truth)
            under[name].append(values[healthy] < 0.95)
        covered.append(np.abs(relative - truth) <= [result.uncertainty for result in results])
        verdicts = np.array([result.verdict for result in results])
        on_weak.append(verdicts[~healthy])
        on_healthy.append(verdicts[healthy])

    def percent(flags: object) -> float:
        return 100 * float(np.mean(np.asarray(flags)))

    figures = []
    for name, error in errors.items():
        rms = 100 * float(np.sqrt(np.mean(np.square(error))))
        figures += [
            Figure(f"{name}: RMS error", rms, "%", at_most=1.25 if name == OURS else None),
            Figure(f"{name}: healthy strings under the 5 % limit", percent(under[name]), "%"),
        ]
    weak_low, healthy_verdicts = np.array(on_weak) == "low", np.array(on_healthy)
    return [
        *figures,
        Figure("Strings 8 % or more short called low", percent(weak_low), "%", at_least=95),
        Figure("Healthy strings called low", percent(healthy_verdicts == "low"), "%", at_most=0.2),
        Figure("Healthy strings sent to a retest", percent(healthy_verdicts == "retest"), "%"),
        Figure("Truth inside the 95 % interval", percent(covered), "%", at_least=90, at_most=99),
    ]


if __name__ == "__main__":
    report(run())
