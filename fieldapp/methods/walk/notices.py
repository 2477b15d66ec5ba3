"""What a person should know about a walk's result."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import expm1

from fieldapp.methods.walk._notice_words import ABOUT_UNITS, WalkNotice
from fieldapp.methods.walk.compare import BEST, MEDIAN, Comparison
from fieldapp.methods.walk.estimate import Estimate, least_current_a
from fieldapp.methods.walk.peers import STRETCH, Build, Group
from fieldapp.methods.walk.verdicts import ABOVE_HEALTHY as ABOVE_HEALTHY  # here in 1.0.0
from fieldapp.methods.walk.verdicts import BoxResult, UnitResult

MOST_NAMED = 5
MOST_OF_A_KIND = 10
LARGE_MISMATCH = 0.04
WIDE_SCATTER = 1.5
FEWEST_TO_SHOW = 10  # with fewer links, wider intervals are caution and no finding
FAR_ABOVE = 1.3
SHARED_LOSS: str = WalkNotice("shared_loss")


class Names:
    def __init__(self, estimate: Estimate, builds: Sequence[Build]) -> None:
        self._readings = estimate.readings
        self._names = {build.id: build.name for build in builds}

    def unit(self, unit: str) -> str:
        return self._names.get(unit) or unit

    def units(self, units: Sequence[str]) -> str:
        return _listed([self.unit(unit) for unit in units[:MOST_NAMED]], len(units))

    def boxes(self, boxes: Sequence[BoxResult]) -> str:
        return _listed([self._box(box) for box in boxes[:MOST_NAMED]], len(boxes))

    def _box(self, box: BoxResult) -> str:
        first, last = box.units[0], box.units[-1]
        if not box.id:
            return WalkNotice("span", self.unit(first), self.unit(last))
        return self._names[first].rpartition("/")[0] or box.id

    def reading(self, index: int) -> str:
        r = self._readings[index]
        if r.one_clamp:
            unit = self.unit(r.unit_a) or WalkNotice("zero_check")
            return WalkNotice("one_current", index + 1, unit, r.current_a)
        what = WalkNotice("zero_check" if r.kind == "zero" else "calibration")
        if r.compares:
            what = WalkNotice("and", self.unit(r.unit_a), self.unit(r.unit_b))
        return WalkNotice("two_currents", index + 1, what, r.current_a, r.current_b)


def about_readings(estimate: Estimate, found: Comparison, names: Names) -> Iterator[str]:
    yield from _some(
        WalkNotice(
            "failed_check",
            names.reading(loop.closing),
            abs(expm1(loop.misclosure)) * 100,
            loop.limit * 100,
            names.reading(loop.suspects[0]),
        )
        for loop in estimate.loops
        if loop.failed
    )
    yield from _some(
        WalkNotice("jump" if mark == "step" else "mistyped", names.reading(index))
        for index, mark in sorted(found.readings.items())
    )
    yield from _some(
        WalkNotice("bad_calibration", names.reading(index))
        for index in sorted(estimate.suspects)
        if not estimate.readings[index].compares
    )
    yield from _some(
        WalkNotice("set_aside", names.reading(index)) for index in sorted(estimate.set_aside)
    )
    if abs(estimate.mismatch) > LARGE_MISMATCH:
        yield WalkNotice("mismatch", abs(expm1(estimate.mismatch)) * 100)
    if estimate.noise_factor > WIDE_SCATTER and len(estimate.links) >= FEWEST_TO_SHOW:
        yield WalkNotice("scatter", estimate.noise_factor)
    if estimate.at_cloud_edges:
        yield WalkNotice("cloud_edges")
    usual_a, least_a = estimate.survey.usual_a, least_current_a(estimate.clamps)
    if estimate.survey.lit and usual_a < least_a:
        yield WalkNotice("little_current", usual_a, least_a)
    if _mismatch_compounds(estimate):
        yield WalkNotice("mismatch_compounds")


def about_units(
    estimate: Estimate,
    results: Mapping[str, UnitResult],
    chains: Sequence[Sequence[str]],
    names: Names,
) -> Iterator[str]:
    marked = [result for result in results.values() if result.reason]
    for reason in ABOUT_UNITS:
        if units := [result.id for result in marked if result.reason == reason]:
            yield WalkNotice(reason, names.units(units))
    if high := _far_above(results):
        yield WalkNotice("far_above", names.units(high))
    apart = []
    for chain in chains:
        compared = [unit for unit in chain if unit in results and results[unit].relative]
        if not all(unit in estimate.tree for unit in compared):
            continue  # one clamp links nothing
        firsts = list({estimate.tree[unit].part: unit for unit in reversed(compared)}.values())
        if len(firsts) > 1:
            firsts.sort(key=lambda unit: estimate.tree[unit].first)
            apart.append(WalkNotice("apart", names.units(firsts)))
    yield from _some(apart)


def about_boxes(boxes: Sequence[BoxResult], names: Names) -> Iterator[str]:
    if dead := [box for box in boxes if box.state == "dead"]:
        yield WalkNotice("dead_boxes", names.boxes(dead))
    if unlit := [box for box in boxes if box.state == "unlit"]:
        yield WalkNotice("unlit_boxes", names.boxes(unlit))
    yield from _some(
        WalkNotice("weak_box", names.boxes([box]), (1 - box.relative) * 100)
        for box in boxes
        if box.relative
    )


def about_blind_spots(
    estimate: Estimate, boxes: Sequence[BoxResult], names: Names
) -> Iterator[str]:
    if estimate.survey.singles:
        yield WalkNotice("one_clamp")
    if blind := [box for box in boxes if box.state == "not_compared"]:
        yield WalkNotice("not_compared", names.boxes(blind))


def about_orientations(
    units: Sequence[str], results: Mapping[str, UnitResult], names: Names
) -> Iterator[str]:
    if compared := [unit for unit in units if results[unit].relative]:
        yield WalkNotice("odd_orientation", names.units(compared))


def about_method(
    groups: Sequence[Group], found: Comparison, reference: str, baseline: bool, names: Names
) -> Iterator[str]:
    for across in sorted({group.family.across for group in groups if group.units[1:]} - {""}):
        yield WalkNotice(f"across_{across}")
    if any(group.stretch for group in groups):
        yield WalkNotice("stretches", STRETCH)
    if found.tied:
        yield WalkNotice("tied")
    if reference not in (MEDIAN, BEST):
        if reference not in found.references:
            yield WalkNotice("reference_unsound", names.unit(reference))
        elif len(groups) > 1:
            yield WalkNotice("reference_of_some", names.unit(reference))
    if baseline:
        yield SHARED_LOSS


def _far_above(results: Mapping[str, UnitResult]) -> list[str]:
    """Where most units are weak the median is too, and only the sound ones stand out."""
    high = [result for result in results.values() if result.verdict == "ok" and result.far_above]
    sizes = Counter(result.group for result in results.values())
    counts = Counter(result.group for result in high)
    weak = {result.group for result in results.values() if result.verdict == "low"}
    weak -= {result.group for result in results.values() if result.reason == "weak_majority"}
    return [
        result.id
        for result in high
        if (result.relative or 0) > FAR_ABOVE
        or (5 * counts[result.group] >= sizes[result.group] and result.group not in weak)
    ]


def _mismatch_compounds(estimate: Estimate) -> bool:
    if any(r.kind != "zero" and not r.measured for r in estimate.readings):
        return False
    turns = [branch.turns for branch in estimate.tree.values()] or [0]
    return estimate.mismatch_sd > 0.012 and max(turns) - min(turns) > 2


def _listed(named: list[str], count: int) -> str:
    if count > len(named):
        named = [*named, WalkNotice("more", count - len(named))]
    return WalkNotice("and", ", ".join(named[:-1]), named[-1]) if named[1:] else named[-1]


def _some(texts: Iterable[str]) -> list[str]:
    found = list(texts)
    if len(found) <= MOST_OF_A_KIND:
        return found
    return [*found[:MOST_OF_A_KIND], WalkNotice("more_alike", len(found) - MOST_OF_A_KIND)]
