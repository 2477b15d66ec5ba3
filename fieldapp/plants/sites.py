"""Finding and loading sites."""

import hashlib
import itertools
import threading
from collections import OrderedDict
from collections.abc import Container, Iterator
from dataclasses import replace

from fieldapp.errors import NotFoundError
from fieldapp.formats.text import one_line
from fieldapp.plants.model import PLANT_LIST, SITE, Plant, Site, Unit
from fieldapp.store import Fact, Store

# Decoding a large plant takes far longer than a step of a walk may.
_KEPT_UNITS = 45_000
_kept: OrderedDict[str, Plant] = OrderedDict()
_kept_lock = threading.Lock()


def list_sites(store: Store) -> list[Fact[Site]]:
    return sorted(store.log.current(SITE), key=lambda site: site.value.name.casefold())


def site_named(store: Store, name: str) -> Fact[Site] | None:
    wanted = one_line(name).casefold()
    return next((s for s in list_sites(store) if s.value.name.casefold() == wanted), None)


def require_site_named(store: Store, name: str) -> Fact[Site]:
    site = site_named(store, name)
    if site is None:
        known = ", ".join(site.value.name for site in list_sites(store)) or "none yet"
        raise NotFoundError(f"There is no site “{name}”. Sites here: {known}.")
    return site


def load_plant(store: Store, site_id: str) -> Plant:
    site = store.log.require(SITE, site_id, site_id)
    stamp = f"{site.record.id}:{store.records.subject_stamp(PLANT_LIST.name, site_id, site_id)}"
    with _kept_lock:
        if stamp in _kept:
            _kept.move_to_end(stamp)
            return _kept[stamp]
    plant = Plant(site_id, site.value, _units(store, site_id), stamp)
    with _kept_lock:
        _kept[stamp] = plant
        while len(_kept) > 1 and sum(len(kept.units) for kept in _kept.values()) > _KEPT_UNITS:
            _kept.popitem(last=False)
    return plant


def _units(store: Store, site_id: str) -> tuple[Unit, ...]:
    """The winning list, then the units that only a losing one has, since they may have readings.

    Those are in service until the conflict is settled against them, and retired after it.
    """
    listed = store.log.get(PLANT_LIST, site_id, site_id)
    units = {unit.id: unit for unit in listed.value.units} if listed else {}
    for lost, still_open in store.log.overruled(PLANT_LIST, site_id, site_id):
        for unit in lost.units:
            units.setdefault(unit.id, unit if still_open else replace(unit, retired=True))
    return tuple(units.values())


def new_site_id(store: Store, name: str) -> str:
    """From the name, so that a site set up on two tablets apart is one site once they sync."""
    return next(
        candidate
        for candidate in _ids_from(name.strip().casefold())
        if not store.records.versions(SITE.name, candidate, candidate)
    )


def new_unit_id(site_id: str, path: str, taken: Container[str]) -> str:
    """From the unit's first path, for the same reason."""
    return next(new for new in _ids_from(f"{site_id}/{path.casefold()}") if new not in taken)


def _ids_from(text: str) -> Iterator[str]:
    for attempt in itertools.count():
        yield hashlib.sha256(f"{attempt} {text}".encode()).hexdigest()[:12]
