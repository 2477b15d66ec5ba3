"""Every kind of record that this version understands."""

from typing import Any

from fieldapp.findings import records as findings
from fieldapp.inspections import records as inspections
from fieldapp.photos import records as photos
from fieldapp.plants import model as plants
from fieldapp.plants import tags
from fieldapp.power import records as power
from fieldapp.ratings import records as ratings
from fieldapp.searches import records as searches
from fieldapp.store import Kind, Record
from fieldapp.store.log import read_body
from fieldapp.trends import records as trends
from fieldapp.walks import records as walks

_MODULES = (plants, tags, findings, walks, photos, searches, inspections, ratings, trends, power)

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
