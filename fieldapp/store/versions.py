"""Which version of a subject wins. Only content counts, so every replica agrees."""

from collections.abc import Sequence

from fieldapp.store.records import Record


def winner(versions: Sequence[Record]) -> Record:
    """A correction's clock is above that of whatever its author had seen, so it wins."""
    return max(versions, key=lambda record: (record.clock, record.id))


def rivals(versions: Sequence[Record]) -> list[Record]:
    """The versions that nothing replaces, the winner first."""
    replaced = {old for record in versions for old in record.replaces}
    standing = [record for record in versions if record.id not in replaced]
    return sorted(standing, key=lambda record: (record.clock, record.id), reverse=True)


def in_conflict(versions: Sequence[Record]) -> bool:
    """Two people who made the same change apart do not disagree."""
    return len({None if record.void else record.body for record in rivals(versions)}) > 1
