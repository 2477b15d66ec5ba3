"""Who did a walk, where, when and with what: the facts that head its review and its report."""

from fieldapp.accounts.tablets import device_names
from fieldapp.formats.phrases import day, plural, when
from fieldapp.plants.model import Plant
from fieldapp.reviews.decisions import STATUS_WORDS, review_of, status_of
from fieldapp.reviews.evidence import WalkEvidence
from fieldapp.store import Fact, Store
from fieldapp.walks import wording
from fieldapp.walks.history import baselines_for
from fieldapp.walks.records import Walk

_VOLTAGE_WORDS = {
    "none": "Not recorded",
    "fixed": "All trackers held at one voltage",
    "recorded": "Recorded with each reading",
}


def extent(plant: Plant, level: str, scope: str) -> str:
    """`Strings of INV1/CB03`, `All boxes`."""
    return (
        f"{plural(level).capitalize()} of {plant.path(scope)}" if scope else f"All {plural(level)}"
    )


def review_words(store: Store, walk: Fact[Walk]) -> str:
    """`Approved by Ana on 4 Apr 2025: Thorough`."""
    status, review = status_of(store, walk), review_of(store, walk)
    if review is None or status not in ("approved", "sent_back"):
        return STATUS_WORDS[status]
    words = f"{STATUS_WORDS[status]} by {review.record.author} on {day(review.record.made_at)}"
    return f"{words}: {review.value.comment}" if review.value.comment else words


def walk_facts(store: Store, fact: Fact[Walk], evidence: WalkEvidence) -> list[tuple[str, str]]:
    """Those that are known."""
    walk, names = fact.value, device_names(store)
    days = dict.fromkeys(day(each.value.started_at) for each in baselines_for(store, fact))
    against = f"The baseline of {' or '.join(days)}" if days else "Its peers"
    facts = [
        ("Technician", walk.technician or "Not recorded"),
        ("Tablet", ", ".join(dict.fromkeys(names[d] for d in evidence.devices if d in names))),
        ("Started", when(walk.started_at)),
        ("Last reading", evidence.last_reading_at and when(evidence.last_reading_at)),
        ("Server received it", when(fact.record.received_at) if fact.record.received_at else ""),
        *wording.meters(walk),
        ("Voltages", _VOLTAGE_WORDS[walk.voltages]),
        ("Readings", evidence.readings),
        ("Checkpoints", evidence.checkpoints),
        ("Each unit judged against", against),
    ]
    return [(name, value) for name, value in facts if value]
