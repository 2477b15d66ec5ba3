"""Set each live unit against its peers: the level, the error and the doubts that decide on it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import exp, log
from statistics import fmean

from fieldapp.methods.walk.estimate import Estimate
from fieldapp.methods.walk.peers import Build, Group
from fieldapp.methods.walk.screening import Mark, Screen
from fieldapp.methods.walk.verdicts import Reason, UnitResult, centre

MEDIAN, BEST = "median", "best"  # any other reference is a unit's id
LEAST_SD = 0.004  # shown for the reference itself
LOOSE_LIMIT = 0.2  # what a loop this long fails to close by says nothing about any one link
FURTHEST = 30.0  # an unchecked chain can compound beyond what a float holds


@dataclass(slots=True)
class Standing:
    level: float  # ln(relative)
    excuse: float  # by how much the second opinion would raise it
    group: int
    doubt: Reason
    single: bool
    variance: float = 0.0
    slack: float = 0.0
    dip: float = 0.0  # its level against the units on both sides, where that is clearly low


@dataclass
class Comparison:
    standings: dict[str, Standing] = field(default_factory=dict)
    readings: dict[int, Mark] = field(default_factory=dict)  # to be taken again
    references: set[str] = field(default_factory=set)  # units that stand in for a median
    tied: bool = False  # whether a box-level walk joined chains


def compare(
    estimate: Estimate,
    groups: Sequence[Group],
    tolerance: float,
    reference: str,
    baseline: Mapping[str, UnitResult],
) -> Comparison:
    found = Comparison()
    screen = Screen(estimate, tolerance)
    on_failed, slack = _loop_doubts(estimate)
    weights = []
    for number, group in enumerate(groups):
        units = group.units
        levels = [estimate.log_currents[unit] + group.family.scale[unit] for unit in units]
        # What the baseline already showed is no sign of a wrong number now.
        known = [
            baseline[u].relative if u in baseline and baseline[u].trusted else 1 for u in units
        ]
        news = [level - log(then or 1) for level, then in zip(levels, known, strict=True)]
        opinion = screen.opinion(units, news)
        found.readings |= opinion.readings
        sound = [at for at, unit in enumerate(units) if unit not in opinion.doubts]
        sound = sound or list(range(len(units)))
        excuses = [after - before for after, before in zip(opinion.levels, news, strict=True)]

        firm = [at for at in sound if units[at] not in on_failed] or sound
        chosen = [at for at in firm if units[at] == reference]
        if not chosen and (reference == BEST or len(sound) <= 2):
            chosen = [max(firm, key=levels.__getitem__)]
        anchors = chosen or sound
        found.references.update(units[at] for at in chosen)
        middle = centre([levels[at] for at in anchors])
        second = centre([levels[at] + excuses[at] for at in anchors])
        weights.append(dict.fromkeys(units, 0.0) | {units[at]: 1 / len(anchors) for at in anchors})
        for unit, level, excuse in zip(units, levels, excuses, strict=True):
            doubt: Reason = "failed_loop" if unit in on_failed else opinion.doubts.get(unit, "")
            found.standings[unit] = Standing(
                level=max(-FURTHEST, min(level - middle, FURTHEST)),
                excuse=excuse + middle - second,
                group=number,
                doubt="erratic" if unit in estimate.erratic else doubt,
                single=unit in opinion.single,
                slack=slack.get(unit, 0.0),
                dip=opinion.dips.get(unit, 0.0),
            )

    for shares, variances in zip(weights, estimate.variances_against(weights), strict=True):
        # A median wanders about the mean that these variances are taken against.
        count = sum(share > 0 for share in shares.values())
        wander = float(variances.mean()) / count if count > 1 else 0.0
        for unit, variance in zip(shares, variances.tolist(), strict=True):
            found.standings[unit].variance = max(variance + wander, LEAST_SD**2)
    return found


def tie_by_boxes(
    found: Comparison, estimate: Estimate, groups: Sequence[Group], boxes: Mapping[str, UnitResult]
) -> None:
    """Make peers of strings in different boxes: a box's current is the sum of its strings'."""
    inside: dict[str, list[Build]] = defaultdict(list)
    for family in {id(group.family): group.family for group in groups}.values():
        for build in family.units:
            inside[build.box].append(build)
    pools: dict[tuple[int, int], list[tuple[Group, float, float]]] = defaultdict(list)
    for box_id, strings in inside.items():
        box = boxes.get(box_id)
        live = [build for build in strings if build.id not in estimate.dead]
        if not (box and box.relative and box.trusted and live):
            continue
        standings = [found.standings[build.id] for build in live if build.id in found.standings]
        if len(standings) < len(live) or any(standing.doubt for standing in standings):
            continue  # the sum of its strings is not known
        group = groups[standings[0].group]
        if set(group.units) != {build.id for build in live}:
            continue
        rated = all(build.nameplate_w for build in strings)
        sizes = {build.id: (build.nameplate_w or 1) if rated else 1 for build in strings}
        total = sum(exp(found.standings[unit].level) * sizes[unit] for unit in group.units)
        shift = log(box.relative * (sum(sizes.values()) if rated else 1) / total)
        pools[id(group.family), box.group].append((group, shift, box.sd**2))

    for pool in (pool for pool in pools.values() if len(pool) > 1):
        found.tied = True
        members = [
            (found.standings[u], shift, variance)
            for group, shift, variance in pool
            for u in group.units
        ]
        middle = centre([standing.level + shift for standing, shift, _ in members])
        wander = fmean(variance for _, _, variance in pool) / len(pool)
        number = members[0][0].group
        for standing, shift, variance in members:
            standing.level += shift - middle
            standing.variance += variance + wander
            standing.group = number


def _loop_doubts(estimate: Estimate) -> tuple[set[str], dict[str, float]]:
    """The units on failed loops, and the largest misclosure that each other unit was spared."""
    on_failed: set[str] = set()
    slack: dict[str, float] = {}
    for loop in estimate.loops:
        units = {u for i in (loop.closing, *loop.links) for u in estimate.readings[i].pair}
        if loop.failed:
            on_failed |= units
        elif loop.limit <= LOOSE_LIMIT:
            slack |= {unit: max(slack.get(unit, 0.0), abs(loop.residual)) for unit in units}
    return on_failed, slack
