"""One mistyped number at every position of a simulated walk: how often is a fault invented?"""

import random

from benchmarks.harness import Figure, report
from fieldapp.methods.walk import simulation
from fieldapp.methods.walk.estimate import estimate
from fieldapp.methods.walk.judge import judge
from fieldapp.methods.walk.verdicts import FAULTS

PLANTS = 10
STRINGS = 21
ROUTES = {
    "Leapfrog with cross-checks": simulation.leapfrog,
    "Leapfrog, unchecked": lambda units: simulation.leapfrog(units, 0, calibrate=False),
    "Both clamps moved, with cross-checks": lambda units: simulation.both_moved(units, 10),
    "Both clamps moved, unchecked": simulation.both_moved,
}


def run() -> list[Figure]:
    figures = []
    for name, route in ROUTES.items():
        invented, found = [], []
        for seed in range(PLANTS):
            rng = random.Random(seed)
            outputs, _ = simulation.strings(STRINGS, rng, weak_share=0)
            pairs = list(route(list(outputs)))
            for _, readings in simulation.mistyped(simulation.Simulator(outputs, rng).walk(pairs)):
                results = judge(estimate(readings)).units.values()
                invented.append(any(result.verdict in FAULTS for result in results))
            for unit in outputs:
                clamps = simulation.Simulator(outputs | {unit: rng.uniform(0.8, 0.92)}, rng)
                found.append(judge(estimate(clamps.walk(pairs))).units[unit].verdict == "low")
        figures += [
            Figure(
                f"{name}: slips that give a false fault", 100 * sum(invented) / len(invented), "%"
            ),
            Figure(f"{name}: truly weak strings called low", 100 * sum(found) / len(found), "%"),
        ]
    return figures


if __name__ == "__main__":
    report(run())
