"""All methods' evidence about a site or a unit, in one place."""

from dataclasses import dataclass
from typing import Protocol

from fieldapp.errors import NotFoundError
from fieldapp.findings.model import Entry, Finding
from fieldapp.findings.tracking import Tracked, total_loss_w, track
from fieldapp.formats.document import Block
from fieldapp.inspections import evidence as inspections
from fieldapp.plants.model import Plant
from fieldapp.plants.sites import load_plant
from fieldapp.ratings import evidence as ratings
from fieldapp.searches import evidence as searches
from fieldapp.store import Store
from fieldapp.trends import evidence as trends
from fieldapp.walks import evidence as walks


class Evidence(Protocol):
    """What each method's `evidence` module provides."""

    def findings(self, store: Store, plant: Plant) -> list[Finding]: ...

    def history(self, store: Store, plant: Plant, unit_id: str) -> list[Entry]: ...

    def dossier(self, store: Store, plant: Plant, unit_id: str) -> list[Block]: ...


METHODS: list[Evidence] = [walks, searches, inspections, ratings, trends]


@dataclass(frozen=True)
class Standing:
    """A site in a few numbers."""

    strings: int
    open_findings: int
    urgent_findings: int
    loss_w: float


def site_findings(store: Store, site_id: str) -> list[Tracked]:
    """Every finding of a site, ranked. Computed again only after a new record for that site."""

    def compute() -> list[Tracked]:
        plant = load_plant(store, site_id)
        return track(store, plant, (f for method in METHODS for f in method.findings(store, plant)))

    return store.cache.get(f"findings {site_id}", store.records.stamp(site_id), compute)


def site_standing(store: Store, site_id: str) -> Standing:
    def compute() -> Standing:
        plant = load_plant(store, site_id)
        found = [tracked.finding for tracked in site_findings(store, site_id) if tracked.is_open]
        return Standing(
            strings=sum(1 for _ in plant.below(level="string")),
            open_findings=len(found),
            urgent_findings=sum(finding.urgent for finding in found),
            loss_w=total_loss_w(plant, found),
        )

    return store.cache.get(f"standing {site_id}", store.records.stamp(site_id), compute)


def require_finding(store: Store, site_id: str, finding_id: str) -> Tracked:
    for tracked in site_findings(store, site_id):
        if tracked.finding.id == finding_id:
            return tracked
    raise NotFoundError("There is no such finding. A correction may have withdrawn it.")


def unit_history(store: Store, plant: Plant, unit_id: str) -> list[Entry]:
    """Newest first."""
    entries = [entry for method in METHODS for entry in method.history(store, plant, unit_id)]
    return sorted(entries, key=lambda entry: entry.at, reverse=True)


def unit_dossier(store: Store, plant: Plant, unit_id: str) -> list[Block]:
    return [block for method in METHODS for block in method.dossier(store, plant, unit_id)]
