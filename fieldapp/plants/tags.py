"""Which unit a scan means: one of our labels, a tag from the plant list, or one enrolled."""

import hashlib
import re
from dataclasses import dataclass

from fieldapp.errors import InputError
from fieldapp.plants.codes import read_codes
from fieldapp.plants.model import Plant, Unit
from fieldapp.store import Kind, Store


@dataclass(frozen=True)
class Tag:
    """A label or RFID tag enrolled in the field. Its parent is the unit."""

    text: str
    unit: str  # "" once the tag is lost or replaced: it then confirms nothing


TAG = Kind("tag", Tag)

# A machine's three or more bare digits are a scan in any case (static/js/devices/wedge.js).
_LIKE_A_CURRENT = re.compile(r"\d\d?|-\d{1,4}|-?\d{0,4}[.,]\d{0,4}")


def identify(store: Store, plant: Plant, scanned: str) -> Unit | None:
    if enrolled := store.log.get(TAG, plant.id, _subject(scanned)):
        return plant.by_id.get(enrolled.value.unit)
    if listed := plant.by_tag.get(scanned.strip().casefold()):
        return listed
    units = [plant.by_code[code] for code in read_codes(scanned) if code in plant.by_code]
    return units[0] if len(units) == 1 else None


def tags_of(store: Store, plant: Plant, unit: Unit) -> list[str]:
    """The tags, besides its own label, that now stand for a unit."""
    tags = [tag.value.text for tag in store.log.current(TAG, plant.id, unit.id)]
    if unit.tag and not store.log.get(TAG, plant.id, _subject(unit.tag)):
        tags.append(unit.tag)
    return tags


def look_like_currents(store: Store, plant: Plant) -> bool:
    """Whether scanning some tag of the site, such as "3.12", could pass for a meter's value."""
    enrolled = (tag.value.text for tag in store.log.current(TAG, plant.id) if tag.value.unit)
    return any(map(_LIKE_A_CURRENT.fullmatch, [*plant.by_tag, *enrolled]))


def enrol(store: Store, plant: Plant, unit: Unit, scanned: str) -> None:
    """Make a tag stand for a unit, in place of those it had."""
    text = scanned.strip()
    if not text:
        raise InputError("Scan or type the tag first.", field="tag")
    with store.transaction():
        owner = identify(store, plant, text)
        if owner == unit:
            return
        if owner:
            raise InputError(f"That tag belongs to {plant.path(owner.id)}.", field="tag")
        withdraw(store, plant, unit, f"Replaced by {text}")
        store.log.put(
            TAG, Tag(text, unit.id), site=plant.id, subject=_subject(text), parent=unit.id
        )


def withdraw(store: Store, plant: Plant, unit: Unit, reason: str) -> None:
    with store.transaction():
        for old in tags_of(store, plant, unit):
            store.log.put(TAG, Tag(old, ""), site=plant.id, subject=_subject(old), reason=reason)


def _subject(text: str) -> str:
    """Case-folded, because Caps Lock flips what a keyboard-style reader types."""
    return hashlib.sha256(text.strip().casefold().encode()).hexdigest()[:32]
