"""What a person should know about a walk's result, in plain words."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import expm1

from fieldapp.methods.walk.compare import BEST, MEDIAN, Comparison
from fieldapp.methods.walk.estimate import Estimate
from fieldapp.methods.walk.peers import STRETCH, Build, Group
from fieldapp.methods.walk.verdicts import Reason, UnitResult

MOST_NAMED = 5
MOST_OF_A_KIND = 10
LARGE_MISMATCH = 0.04
WIDE_SCATTER = 1.5
FAR_ABOVE = 1.3
ABOVE_HEALTHY = 1.12  # sound strings of a real plant reach 1.10
SHARED_LOSS = "Ratios cannot show a loss that all units share. The logger trend can."

_ABOUT_UNITS: dict[Reason, str] = {
    "erratic": "{} showed a current in one reading and none in another. Read again.",
    "unlit": "Neither clamp showed a current at {}. Read again beside a live unit.",
    "alone": "No reading links {} to a live peer. Bridge past the dead or missing units.",
    "no_peers": "There is no unit of the same orientation to compare with {}.",
    "tilt": "The readings climb or fall along the whole chain, which leaves {} in doubt. The "
    "clamps may not match: calibrate them on one conductor and read a cross-check.",
    "wide": "Too little checks the chain to judge {}. Calibrate the clamps on one conductor, move "
    "one clamp at a time, and read a cross-check every ten links.",
    "single": "Only one reading shows the fault of {}. Read again before a repair or a claim.",
}


class Names:
    def __init__(self, estimate: Estimate, builds: Sequence[Build]) -> None:
        self._readings = estimate.readings
        self._names = {build.id: build.name for build in builds}

    def unit(self, unit: str) -> str:
        return self._names.get(unit) or unit

    def units(self, units: Sequence[str]) -> str:
        named = [self.unit(unit) for unit in units[:MOST_NAMED]]
        if len(units) > MOST_NAMED:
            named.append(f"{len(units) - MOST_NAMED:,} more")
        return " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))

    def reading(self, index: int) -> str:
        r = self._readings[index]
        what = "zero check" if r.kind == "zero" else "calibration"
        if r.compares:
            what = f"{self.unit(r.unit_a)} and {self.unit(r.unit_b)}"
        return f"{index + 1} ({what}: {r.current_a:g} A, {r.current_b:g} A)"


def about_readings(estimate: Estimate, found: Comparison, names: Names) -> Iterator[str]:
    yield from _some(
        f"Reading {names.reading(loop.closing)} fails its cross-check by "
        f"{abs(expm1(loop.misclosure)) * 100:.1f} %, where noise explains "
        f"{loop.limit * 100:.1f} %. Repeat reading {names.reading(loop.suspects[0])} first."
        for loop in estimate.loops
        if loop.failed
    )
    yield from _some(
        f"The chain jumps at reading {names.reading(index)} and does not come back. Repeat it."
        if mark == "step"
        else f"Reading {names.reading(index)} looks mistyped, and no cross-check covers it. "
        "Repeat it."
        for index, mark in sorted(found.readings.items())
    )
    yield from _some(
        f"Reading {names.reading(index)} is in doubt and was not used. Calibrate again."
        for index in sorted(estimate.suspects)
        if not estimate.readings[index].compares
    )
    yield from _some(
        f"Reading {names.reading(index)} disagrees with the rest of the walk and was set aside."
        for index in sorted(estimate.set_aside)
    )
    if abs(estimate.mismatch) > LARGE_MISMATCH:
        yield f"The clamps differ by {abs(expm1(estimate.mismatch)) * 100:.1f} %. Check them."
    if estimate.noise_factor > WIDE_SCATTER:
        yield (
            f"The cross-checks scatter {estimate.noise_factor:.1f} times as much as these meters "
            "should, so the intervals were widened."
        )
    if _mismatch_compounds(estimate):
        yield (
            "Both clamps were moved along the chain, and no calibration or cross-check shows their "
            "mismatch. It adds up at every link, so the intervals are wide."
        )


def about_units(
    estimate: Estimate,
    results: Mapping[str, UnitResult],
    chains: Sequence[Sequence[str]],
    names: Names,
) -> Iterator[str]:
    marked = [result for result in results.values() if result.reason]
    for reason, text in _ABOUT_UNITS.items():
        if units := [result.id for result in marked if result.reason == reason]:
            yield text.format(names.units(units))
    if high := _far_above(results):
        yield (
            f"Far more current than its peers flows in {names.units(high)}. Check how it is built "
            "against the plant list, and whether most of its peers are weak."
        )
    apart = []
    for chain in chains:
        compared = [unit for unit in chain if unit in results and results[unit].relative]
        firsts = list({estimate.tree[unit].part: unit for unit in reversed(compared)}.values())
        if len(firsts) > 1:
            firsts.sort(key=lambda unit: estimate.tree[unit].first)
            apart.append(
                f"No reading connects the parts that start at {names.units(firsts)}, so each was "
                "judged on its own."
            )
    yield from _some(apart)


def about_method(
    groups: Sequence[Group], found: Comparison, reference: str, baseline: bool, names: Names
) -> Iterator[str]:
    for across in sorted({group.family.across for group in groups if group.units[1:]} - {""}):
        whole = "the whole inverter" if across == "trackers" else "the site"
        yield (
            f"Too few units share a tracker, so currents were compared across {whole}. This takes "
            f"the {across} to hold their modules at a like voltage; record voltages to be sure."
        )
    if any(group.stretch for group in groups):
        yield (
            "The chain is too long to compare end to end, so each unit was compared with a stretch "
            f"of about {STRETCH} around it."
        )
    if found.tied:
        yield "A walk of the boxes ties the chains together, so strings are compared across boxes."
    if reference not in (MEDIAN, BEST):
        if reference not in found.references:
            yield f"{names.unit(reference)} has no sound result, so the median is the reference."
        elif len(groups) > 1:
            yield (
                f"{names.unit(reference)} is the reference for the peers linked to it. All other "
                "units stand against their median."
            )
    if baseline:
        yield SHARED_LOSS


def _far_above(results: Mapping[str, UnitResult]) -> list[str]:
    """Where most units are weak the median is too, and only the sound ones stand out."""
    high = [
        result
        for result in results.values()
        if result.verdict == "ok"
        and (result.relative or 0) > ABOVE_HEALTHY
        and (result.change is None or 1 + result.change > ABOVE_HEALTHY)
    ]
    sizes = Counter(result.group for result in results.values())
    counts = Counter(result.group for result in high)
    weak = {result.group for result in results.values() if result.verdict == "low"}
    return [
        result.id
        for result in high
        if (result.relative or 0) > FAR_ABOVE
        or (5 * counts[result.group] >= sizes[result.group] and result.group not in weak)
    ]


def _mismatch_compounds(estimate: Estimate) -> bool:
    if any(r.kind != "zero" and not r.compares for r in estimate.readings):
        return False
    turns = [branch.turns for branch in estimate.tree.values()] or [0]
    return estimate.mismatch_sd > 0.012 and max(turns) - min(turns) > 2


def _some(texts: Iterable[str]) -> list[str]:
    found = list(texts)
    if len(found) <= MOST_OF_A_KIND:
        return found
    return [*found[:MOST_OF_A_KIND], f"And {len(found) - MOST_OF_A_KIND:,} more like the last."]
