"""What people do about a finding. The subject and parent are the finding's id."""

from dataclasses import dataclass

from fieldapp.store import Kind


@dataclass(frozen=True)
class Action:
    note: str
    source_id: str  # the finding's latest evidence at the time


REPAIR = Kind("repair", Action)
CLOSURE = Kind("closure", Action, supervisor_only=True)
