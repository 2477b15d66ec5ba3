"""A finding stays open until it is measured sound again, or a supervisor closes it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from fieldapp.errors import InputError
from fieldapp.findings.model import Finding
from fieldapp.findings.records import CLOSURE, REPAIR, Action
from fieldapp.plants.model import Plant
from fieldapp.store import Fact, Store

Status = Literal["open", "repaired", "still_bad", "cleared", "closed", "retired"]
STATUS_WORDS: dict[Status, str] = {
    "open": "Open",
    "repaired": "Repaired, to be measured again",
    "still_bad": "Still bad after repair",
    "cleared": "Measured sound again",
    "closed": "Closed by a supervisor",
    "retired": "No longer in the plant",
}


@dataclass(frozen=True)
class Tracked:
    """A finding with its state and its cost."""

    finding: Finding
    place: str  # the unit's path, with the module if there is one
    repair: Fact[Action] | None
    closure: Fact[Action] | None
    kwh_per_year: float | None
    money_per_year: float | None
    retired: bool = False  # its unit can be measured no more, and loses nothing

    @property
    def status(self) -> Status:
        if self.finding.cleared_at:
            return "cleared"
        # A fault that a later measurement shows again is open again.
        if self.closure and self.closure.value.source_id == self.finding.source_id:
            return "closed"
        if self.retired:
            return "retired"
        if self.repair:
            fresh = self.repair.value.source_id == self.finding.source_id
            return "repaired" if fresh else "still_bad"
        return "open"

    @property
    def status_words(self) -> str:
        return STATUS_WORDS[self.status]

    @property
    def is_open(self) -> bool:
        return self.status not in ("cleared", "closed", "retired")


def track(store: Store, plant: Plant, findings: Iterable[Finding]) -> list[Tracked]:
    """Open ones first, then urgent ones, then by lost watts."""
    repairs = {fact.id: fact for fact in store.log.current(REPAIR, plant.id)}
    closures = {fact.id: fact for fact in store.log.current(CLOSURE, plant.id)}
    tracked = [
        Tracked(
            finding,
            _place(plant, finding),
            repairs.get(finding.id),
            closures.get(finding.id),
            *yearly_cost(plant, finding.loss_w),
            retired=not all(unit.in_service for unit in plant.lineage(finding.unit_id)),
        )
        for finding in findings
    ]
    return sorted(
        tracked,
        key=lambda t: (not t.is_open, not t.finding.urgent, -(t.finding.loss_w or 0), t.place),
    )


def yearly_cost(plant: Plant, loss_w: float | None) -> tuple[float | None, float | None]:
    """`(kWh, money)` a year, as far as the site's yield and tariff are known."""
    site = plant.site
    if loss_w is None or site.yield_kwh_per_kwp is None:
        return None, None
    kwh = loss_w / 1000 * site.yield_kwh_per_kwp
    return kwh, None if site.tariff_per_kwh is None else kwh * site.tariff_per_kwh


def total_loss_w(plant: Plant, findings: Iterable[Finding]) -> float:
    """Each watt once: the site, a low box, its dead string and its module show the same loss."""
    largest: dict[tuple[str, ...], float] = defaultdict(float)
    for finding in findings:
        place = [unit.id for unit in plant.lineage(finding.unit_id)] or [finding.unit_id]
        key = tuple(filter(None, [*place, str(finding.module or "")]))
        largest[key] = max(largest[key], finding.loss_w or 0)
    for depth in range(max(map(len, largest), default=0), 0, -1):
        parts: dict[tuple[str, ...], float] = defaultdict(float)
        for key in [key for key in largest if len(key) == depth]:
            parts[key[:-1]] += largest.pop(key)
        for key, loss_w in parts.items():
            largest[key] = max(largest[key], loss_w)
    return sum(largest.values())


def mark_repaired(store: Store, site_id: str, finding: Finding, note: str) -> None:
    if not note:
        raise InputError("Say what was repaired.", field="repair")
    action = Action(note, finding.source_id)
    store.log.put(REPAIR, action, site=site_id, subject=finding.id, parent=finding.id)


def close(store: Store, site_id: str, finding: Finding, note: str) -> None:
    if not note:
        raise InputError("Say why it is closed without a new measurement.", field="closure")
    action = Action(note, finding.source_id)
    store.log.put(CLOSURE, action, site=site_id, subject=finding.id, parent=finding.id)


def reopen(store: Store, tracked: Tracked) -> None:
    if tracked.closure:
        store.log.void(tracked.closure, "Reopened")


def _place(plant: Plant, finding: Finding) -> str:
    place = plant.path(finding.unit_id) or plant.site.name
    return f"{place}, module {finding.module}" if finding.module else place
