"""One thing that the technician does, applied exactly once and only to the step they saw."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from fieldapp.plants.model import Plant
from fieldapp.store import Store
from fieldapp.walk.guide.progress import Progress, append, load_progress
from fieldapp.walk.records import READING, WALK, WALK_EVENT, Checkpoint, WalkEvent

Lamp = Literal["off", "blue", "red", "green", "amber"]


@dataclass(frozen=True)
class Feedback:
    lamp: Lamp = "off"
    message: str = ""
    offer: Literal["", "keep", "sign", "silence", "enrol"] = ""  # what the technician can answer
    about: str = ""  # the clamps with a negative value, or the tag to enrol
    news_of: Progress | None = None  # its last reading gives the message, which is slow to work out


@dataclass(frozen=True)
class Submission:
    """`id` is made by the browser and becomes the id of what is stored."""

    store: Store
    progress: Progress
    id: str

    def record(
        self,
        type: str,
        units: tuple[str, ...] = (),
        text: str = "",
        checkpoint: Checkpoint | None = None,
        lifted: str = "",
    ) -> None:
        append(self.store, self.progress, self.id, WalkEvent(type, units, text, lifted, checkpoint))

    def divert(self, type: str, units: tuple[str, ...] = (), text: str = "") -> None:
        """Leave a step unread. The clamps that it sent off may or may not have gone."""
        step = self.progress.step
        lifted = "ab" if step.purpose in ("zero", "reference") else "".join(step.moves)
        self.record(type, units, text, lifted=lifted)

    def set_state(self, state: Literal["walking", "paused", "finished"]) -> None:
        log = self.progress.log
        self.store.log.put(WALK, replace(log.walk, state=state), site=log.site_id, subject=log.id)


@dataclass(frozen=True)
class GuideAction:
    run: Callable[[Submission], Feedback]
    any_step: bool = False  # needs no particular step, nor a walk under way
    unfiled: str = ""  # kept as a note if the step has passed, so that no value is lost


def submit(
    store: Store, plant: Plant, walk_id: str, submission_id: str, token: str, action: GuideAction
) -> Feedback:
    """Returns only after the commit, so a green lamp means on disk."""
    with store.transaction():
        progress = load_progress(store, plant, walk_id)
        submission = Submission(store, progress, submission_id)
        if saved := store.records.versions(READING.name, plant.id, submission_id):
            return Feedback() if saved[-1].void else Feedback("green", "That reading is saved.")
        repeated = bool(store.records.versions(WALK_EVENT.name, plant.id, submission_id))
        current = token == progress.token and progress.log.walk.state == "walking"
        if action.unfiled and (repeated or not current):
            if not repeated:
                submission.record(
                    "note", text=f"Sent from an outdated page, not filed: {action.unfiled}"
                )
            return Feedback(
                "amber", f"The walk had moved on, so {action.unfiled} was kept as a note only."
            )
        if repeated:
            return Feedback()
        if not (current or action.any_step):
            return Feedback("amber", "The walk had moved on. This is the current step.")
        return action.run(submission)
