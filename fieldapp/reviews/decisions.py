"""Approving a walk or sending it back. An approval holds only for the readings that it saw."""

from typing import Literal

from fieldapp.errors import ConflictError, InputError
from fieldapp.store import Fact, Store
from fieldapp.store.log import read_body
from fieldapp.walks.history import fingerprint as fingerprint
from fieldapp.walks.history import is_sent_back
from fieldapp.walks.records import REVIEW, WALK, Review, Walk

Status = Literal["unfinished", "waiting", "changed", "sent_back", "approved"]
STATUS_WORDS: dict[Status, str] = {
    "unfinished": "Not finished",
    "waiting": "Not reviewed",
    "changed": "Changed since review",
    "sent_back": "Sent back",
    "approved": "Approved",
}
TO_REVIEW: tuple[Status, ...] = ("waiting", "changed")


def review_of(store: Store, walk: Fact[Walk]) -> Fact[Review] | None:
    return store.log.get(REVIEW, walk.record.site, walk.id)


def status_of(store: Store, walk: Fact[Walk]) -> Status:
    review = review_of(store, walk)
    if review and is_sent_back(store, walk):
        return "sent_back"
    if walk.value.state != "finished":
        return "unfinished"
    if review is None:
        return "waiting"
    stands = review.value.decision == "approved" and review.value.covers == fingerprint(store, walk)
    return "approved" if stands else "changed"


def decide(store: Store, site_id: str, walk_id: str, review: Review) -> None:
    """`review.covers` is the fingerprint of the readings that the supervisor was shown."""
    if review.decision == "sent_back" and not review.comment:
        raise InputError("Say what the technician should do again.", field="comment")
    with store.transaction():
        walk = store.log.require(WALK, site_id, walk_id)
        if review.decision == "approved" and walk.value.state != "finished":
            raise ConflictError("This walk is not finished, so it cannot be approved yet.")
        if review.covers != fingerprint(store, walk):
            raise ConflictError(
                "The readings changed while this page was open. Look them over and decide again."
            )
        last = review_of(store, walk)
        if last and last.value == review and status_of(store, walk) != review.decision:
            store.log.void(last, "Sent back once more")  # the same words again would add nothing
        # With no parent, since a record under the walk would have it analysed anew.
        store.log.put(REVIEW, review, site=site_id, subject=walk_id)


def past_reviews(store: Store, walk: Fact[Walk]) -> list[Fact[Review]]:
    """Every decision on a walk, the latest first."""
    from_log = store.records.versions(REVIEW.name, walk.record.site, walk.id)
    return [Fact(r, read_body(REVIEW, r), r.clock) for r in reversed(from_log) if not r.void]
