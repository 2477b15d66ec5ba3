"""Where a stored walk stands."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fieldapp.methods.guide.model import Route, Step
from fieldapp.methods.guide.so_far import WalkSoFar
from fieldapp.methods.guide.steps import Guide
from fieldapp.methods.walk.verdicts import UnitResult
from fieldapp.plants.model import Plant, Unit
from fieldapp.store import Fact, Store
from fieldapp.walk.analysis import builds_of
from fieldapp.walk.guide.planning import design_sizes
from fieldapp.walk.history import WalkLog, load_walk
from fieldapp.walk.records import READING, WALK, WALK_EVENT, Checkpoint, WalkEvent, WalkReading
from fieldapp.walk.results import earlier_errors

LONGEST_PATH = 32  # more would crowd the step off a phone's screen


@dataclass(frozen=True)
class Progress:
    plant: Plant
    log: WalkLog
    guide: Guide
    stamp: str  # of the walk's records that it rests on

    @property
    def route(self) -> Route:
        return self.guide.route

    @property
    def step(self) -> Step:
        return self.guide.step

    @property
    def recent_results(self) -> dict[str, UnitResult]:
        """Provisional verdicts on the units of the latest readings."""
        return self.guide.judged.units

    @property
    def clamps(self) -> str:
        """The clamps in use."""
        return "a" if self.guide.so_far.one_clamp else "ab"

    @cached_property
    def token(self) -> str:
        """Names this step. A page that sends another token shows a step that has passed."""
        last = self.log.readings[-1].record.id if self.log.readings else ""
        skips = self.guide.so_far.skip_count
        state = (last, len(self.log.readings), skips, self.step.purpose, self.step.units)
        return hashlib.sha256(repr(state).encode()).hexdigest()[:16]

    @cached_property
    def counts(self) -> tuple[int, int]:
        """Units read, and units in all. As in the results, a skipped unit is not a measured one."""
        read, route = self.guide.so_far.measured, self.route
        planned = route.builds.keys()
        return len(planned & read), len(planned) - len(planned & (route.gone - read))

    def name(self, unit_id: str) -> str:
        """Short, where the step is at its box alone. Otherwise with its path, or enough of it."""
        unit = self.plant.by_id.get(unit_id)
        if unit and unit.parent == self.parent:
            return unit.name
        if not any(self.step.units) or len(self.plant.path(unit_id)) <= LONGEST_PATH:
            return self.brief(unit_id)
        return self.plant.short_paths(filter(None, (unit_id, *self.step.units)))[unit_id]

    def brief(self, unit_id: str) -> str:
        """Its path, or the end of it where the path is long."""
        names = [unit.name for unit in self.plant.lineage(unit_id)] or [unit_id]
        while len(names) > 1 and len("/".join(names)) > LONGEST_PATH:
            del names[0]
        return "/".join(names)

    @cached_property
    def parent(self) -> str | None:
        """The box or inverter of the step's units, or None if they have no single one."""
        units = filter(None, map(self.plant.by_id.get, self.step.units))
        parents = {unit.parent for unit in units}
        return parents.pop() if len(parents) == 1 else None

    def checkpoint_for(self, unit_id: str) -> Checkpoint | None:
        """The latest one passed at this unit, or at its box."""
        box = self.guide.route.box_of.get(unit_id)
        for event in reversed(self.log.events):
            passed = event.value.checkpoint
            if passed and (passed.unit == unit_id or passed.via == box):
                return Checkpoint(
                    unit_id, passed.method, passed.evidence, passed.reason, passed.via
                )
        return None


def _route(store: Store, plant: Plant, log: WalkLog) -> Route:
    walk = log.walk
    units = [unit for chain in log.plan.chains for unit in chain]
    in_service = {unit.id: unit for unit in plant.below(level=walk.level)}
    strings = [in_service.get(unit) for unit in units] if walk.level == "string" else []
    return Route(
        chains=log.plan.chains,
        clamps=log.clamps,
        tolerance=plant.site.tolerance_pct / 100,
        calibrate_every=walk.calibrate_every,
        free_order=walk.free_order,
        has_reference_loop=walk.reference_current_a is not None,
        sizes=design_sizes(plant, units),
        box_of={unit.id: unit.parent for unit in strings if unit and unit.parent},
        gone=frozenset(units).difference(in_service),
        one_clamp=walk.one_clamp,
        builds={build.id: build for build in builds_of(plant, units)},
        one_voltage=walk.voltages == "fixed",
        earlier=tuple(earlier_errors(store, plant, log.fact)),
        healthy=dict(log.plan.healthy),
        outsider=_outsider(plant, in_service, units),
    )


def _outsider(plant: Plant, in_service: dict[str, Unit], walked: list[str]) -> str:
    """The nearest unit, in walking order, of a box or inverter that the walk does not enter."""
    parents = {plant.by_id[unit].parent for unit in walked if unit in plant.by_id}
    places = list(enumerate(in_service.values()))
    last = max((at for at, unit in places if unit.parent in parents), default=0)
    outside = [(abs(at - last), unit.id) for at, unit in places if unit.parent not in parents]
    return min(outside)[1] if outside else ""


# A tablet has one walk in hand. Keeping it saves going over all its records at every step.
_in_hand: dict[tuple[object, str], Progress] = {}


def load_progress(store: Store, plant: Plant, walk_id: str) -> Progress:
    before, stamp = _in_hand.get((store.folder, walk_id)), _stamp(store, plant, walk_id)
    if before and before.stamp == stamp:
        return before
    log = load_walk(store, plant.id, walk_id, reuse=before.log if before else None)
    facts: list[Fact[Any]] = [*log.readings, *log.events]
    history = (fact.value for fact in sorted(facts, key=lambda fact: fact.first_clock))
    return _keep(
        store, Progress(plant, log, Guide(WalkSoFar(_route(store, plant, log), history)), stamp)
    )


def append(store: Store, progress: Progress, subject: str, item: WalkReading | WalkEvent) -> None:
    """Store the walk's next reading or event, inside the caller's transaction."""
    plant, log = progress.plant, progress.log
    up_to_date = progress.stamp == _stamp(store, plant, log.id)
    if isinstance(item, WalkReading):
        reading = store.log.put(READING, item, site=plant.id, subject=subject, parent=log.id)
        log = replace(log, readings=[*log.readings, reading])
    else:
        event = store.log.put(WALK_EVENT, item, site=plant.id, subject=subject, parent=log.id)
        log = replace(log, events=[*log.events, event])
    if up_to_date:
        _keep(store, Progress(plant, log, progress.guide.after(item), _stamp(store, plant, log.id)))


def _stamp(store: Store, plant: Plant, walk_id: str) -> str:
    heading = store.log.version_id(WALK, plant.id, walk_id)
    return f"{plant.stamp} {heading} {store.records.stamp(plant.id, walk_id)}"


def _keep(store: Store, progress: Progress) -> Progress:
    _in_hand.clear()
    _in_hand[store.folder, progress.log.id] = progress
    return progress
