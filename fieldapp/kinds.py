"""Every kind of record that this version understands."""

from typing import Any

from fieldapp.landed import landed
from fieldapp.store import Kind, Record
from fieldapp.store.log import read_body

_AREAS = ("findings", "walks", "photos", "searches", "inspections", "ratings", "trends", "power")
_MODULES = landed("plants.model", "plants.tags", *(f"{area}.records" for area in _AREAS))

KINDS: dict[str, Kind[Any]] = {
    kind.name: kind
    for module in _MODULES
    for kind in vars(module).values()
    if isinstance(kind, Kind)
}


def check_body(record: Record) -> None:
    """Raise InputError if the body does not fit its kind. A later version's kinds pass."""
    if record.kind in KINDS:
        read_body(KINDS[record.kind], record)


def supervisor_only(record: Record) -> bool:
    return record.kind in KINDS and KINDS[record.kind].supervisor_only
