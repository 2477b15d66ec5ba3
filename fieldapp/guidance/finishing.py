"""Before the technician leaves: what the whole walk found, and what one more reading can settle."""

from dataclasses import dataclass

from fieldapp.errors import InputError
from fieldapp.guidance.progress import Progress
from fieldapp.methods.guide.model import Pair
from fieldapp.methods.guide.remedy import pair_to_settle
from fieldapp.methods.walk.verdicts import FAULTS, REASONS, UnitResult, Verdict
from fieldapp.store import Store
from fieldapp.walks.analysis import builds_of
from fieldapp.walks.results import walk_result


@dataclass(frozen=True)
class LooseEnd:
    unit: str
    verdict: Verdict
    why: str
    curable: bool  # by another reading


@dataclass(frozen=True)
class LooseEnds:
    faults: list[UnitResult]
    open: list[LooseEnd]  # those in need of a repeat, then the missing ones

    @property
    def curable(self) -> bool:
        return any(end.curable for end in self.open)


def loose_ends(store: Store, progress: Progress) -> LooseEnds:
    results = walk_result(store, progress.plant, progress.log.fact).units.values()
    events = (event.value for event in progress.log.events)
    skips = {u: f"Skipped: {e.text}" for e in events if e.type == "skip_unit" for u in e.units}
    ends = [
        LooseEnd(r.id, r.verdict, REASONS[r.reason] or skips.get(r.id, ""), r.reason != "no_peers")
        for r in results
        if (r.verdict in ("retest", "unmeasured") or r.reason == "single")
        and r.id not in progress.route.gone
    ]
    ends.sort(key=lambda end: (not end.curable, end.verdict == "unmeasured"))
    return LooseEnds([result for result in results if result.verdict in FAULTS], ends)


def pair_for(store: Store, progress: Progress, unit_id: str) -> Pair:
    """What to read when the technician asks for this unit."""
    trail, result = progress.guide.trail, walk_result(store, progress.plant, progress.log.fact)
    suspects = [trail.readings[at].pair for at in result.repeat if trail.readings[at].compares]
    wiring = {b.id: (b.orientation, b.inverter) for b in builds_of(progress.plant, result.units)}
    peers = {unit for unit, wired in wiring.items() if wired == wiring[unit_id]}
    pair = pair_to_settle(trail, unit_id, result.units, suspects, peers)
    if pair is None:
        raise InputError("No other unit is left in this walk to compare it with.")
    return pair
