"""Taking a reading, and correcting one afterwards."""

from dataclasses import dataclass, replace

from fieldapp.errors import InputError
from fieldapp.methods.guide._doubt_words import doubt_sentence
from fieldapp.methods.guide.checks import doubt_codes, needs_explaining, negative_clamps
from fieldapp.plants.model import Plant
from fieldapp.store import Fact, Store, new_id
from fieldapp.walk.guide.actions import Feedback, Submission
from fieldapp.walk.guide.detours import pause
from fieldapp.walk.guide.progress import Progress, append, load_progress
from fieldapp.walk.records import READING, WALK_EVENT, WalkEvent, WalkReading

SILENCES = ("switched_off", "switched_on", "no_sun")


@dataclass(frozen=True)
class EnteredReading:
    """What came from the keypad or the meters, and the answers to any amber lamp."""

    current_a: float
    current_b: float
    voltage_a: float | None = None
    voltage_b: float | None = None
    spread_a: float | None = None
    spread_b: float | None = None
    samples: int = 1
    source: str = "typed"
    keep: bool = False
    back_fed: str | None = None  # the clamps on confirmed back-feed; "" if only turned round
    silence: str = ""  # why nothing shows: one of SILENCES
    at_s: float | None = None


def take_reading(submission: Submission, entry: EnteredReading) -> Feedback:
    progress = submission.progress
    step, walk, so_far = progress.step, progress.log.walk, progress.guide.so_far
    if step.awaited or step.purpose in ("finish", "unsteady_sun"):
        return Feedback("red", "Not saved: pass the checkpoint first.")
    if entry.silence == "no_sun":  # such a reading says nothing about the plant
        pause(submission)
        return Feedback("amber", "Not saved. Resume the walk when the sun is back.")
    reading = _reading(progress, entry)
    negative = "".join(negative_clamps(reading, so_far))
    if negative and entry.back_fed is None:
        names = "It is" if so_far.one_clamp else " and ".join(negative.upper())
        question = f"{names} negative: is the clamp turned round? If not, it is back-feed: urgent."
        return Feedback("amber", question, "sign", negative)
    back_fed = set(negative) & set(entry.back_fed or "")
    if back_fed and reading.one_clamp:
        back_fed = {"a", "b"}
    reading = replace(reading, reversed_a="a" in back_fed, reversed_b="b" in back_fed)
    found = doubt_codes(reading, so_far, (walk.meter_a.range_a, walk.meter_b.range_a))
    silent = needs_explaining(reading, so_far)
    if found and not (entry.keep or (silent and entry.silence)):
        return Feedback("amber", doubt_sentence(found[0]), "silence" if silent else "keep")
    kept_despite = () if silent else tuple(found)
    append(submission.store, progress, submission.id, replace(reading, kept_despite=kept_despite))
    progress = load_progress(submission.store, progress.plant, progress.log.id)
    if silent:
        answer = WalkEvent("silent_box", step.units, entry.silence)
        append(submission.store, progress, new_id(), answer)
        progress = load_progress(submission.store, progress.plant, progress.log.id)
    return Feedback("green", news_of=progress)


def correct_reading(
    store: Store, plant: Plant, old: Fact[WalkReading], new: WalkReading, reason: str
) -> None:
    """Refile a reading under other units, or mend its numbers. The old version stays in the log."""
    if not reason:
        raise InputError("Say why the reading is corrected.", field="reason")
    walk = load_progress(store, plant, old.record.parent)
    for field, unit in (("unit_a", new.unit_a), ("unit_b", new.unit_b)):
        if unit not in ("", *old.value.pair) and unit not in walk.guide.chain_of:
            raise InputError(f"{plant.path(unit)} is not part of this walk.", field=field)
    # A checkpoint vouches only for the unit at which it was passed.
    checkpoints = tuple(passed for passed in new.checkpoints if passed.unit in new.pair)
    store.log.put(
        READING,
        replace(
            new,
            checkpoints=checkpoints,
            reversed_a=new.reversed_a and new.current_a < 0,
            reversed_b=new.reversed_b and new.current_b < 0,
        ),
        site=plant.id,
        subject=old.id,
        parent=old.record.parent,
        reason=reason,
    )


def withdraw_reading(store: Store, reading: Fact[WalkReading], reason: str) -> None:
    if not reason:
        raise InputError("Say why the reading is withdrawn.", field="reason")
    site, walk = reading.record.site, reading.record.parent
    with store.transaction():
        store.log.void(reading, reason)
        store.log.put(WALK_EVENT, WalkEvent("undo", lifted="ab"), site=site, parent=walk)


def _reading(progress: Progress, entry: EnteredReading) -> WalkReading:
    step = progress.step
    passed = (progress.checkpoint_for(unit) for unit in dict.fromkeys(step.units) if unit)
    reading = WalkReading(
        unit_a=step.unit_a,
        unit_b=step.unit_b,
        current_a=entry.current_a,
        current_b=entry.current_b,
        voltage_a=entry.voltage_a,
        voltage_b=entry.voltage_b,
        spread_a=entry.spread_a,
        spread_b=entry.spread_b,
        samples=entry.samples,
        source=entry.source,
        checkpoints=tuple(filter(None, passed)),
        one_clamp=progress.guide.so_far.one_clamp,
        at_s=entry.at_s,
        reclamped=step.reseats_both,
    )
    if step.purpose == "other_box" and reading.one_clamp:
        return replace(reading, kind="reference")  # it shows the sun, and is no verdict's evidence
    if step.purpose == "zero":
        return replace(reading, kind="zero", adjusted=True)  # the step has the meters zeroed
    if step.purpose == "reference":
        known_a = progress.log.walk.reference_current_a
        return replace(reading, kind="reference", reference_current=known_a)
    return reading
