"""Verdicts while walking, from the latest stretch alone."""

from fieldapp.formats.phrases import percent
from fieldapp.guidance.progress import Progress
from fieldapp.methods.walk.verdicts import FAULTS, Verdict


def verdicts(progress: Progress) -> dict[str, Verdict]:
    return {unit: result.verdict for unit, result in progress.recent_results.items()}


def latest_news(progress: Progress) -> str:
    """What the reading just saved showed."""
    guide, step = progress.guide, progress.step
    last = guide.trail.readings[-1]
    if last.kind == "zero":
        return "Saved. The zeros are noted."
    if not last.compares:
        if last.unit_a in guide.trail.idle_conductors or not last.current_b:
            return "Saved, but a calibration needs current."
        mismatch = abs(last.current_a / last.current_b) - 1
        return f"Saved. The meters differ by {percent(abs(mismatch), 1)}."
    if guide.trail.silent_readings:
        return "Saved. Neither carries a current."
    if step.misclosure is not None:
        return "Saved, but the cross-check fails."
    if step.purpose == "confirm":
        return f"Saved. {progress.name(step.subject)} needs a second reading."
    for unit in last.pair:
        result = progress.recent_results.get(unit)
        if result and result.verdict == "low":
            return f"Saved. {progress.name(unit)} is {percent(result.shortfall)} low so far."
        if result and result.verdict in FAULTS:
            return f"Saved. {progress.name(unit)} is {result.verdict}."
    return _loop_news(progress) or _link_news(progress)


def _loop_news(progress: Progress) -> str:
    recent = progress.guide.recent
    last = recent.readings[-1].pair
    for loop in reversed(recent.loops):
        involved = last in (recent.readings[index].pair for index in (loop.closing, *loop.links))
        if involved and loop.failed:
            return "Saved. The readings still disagree, so these units need a retest."
        if involved and len(loop.links) > 1:
            return f"Saved. The cross-check closes within {percent(abs(loop.misclosure), 1)}."
    return ""


def _link_news(progress: Progress) -> str:
    trail = progress.guide.trail
    newest = trail.on[1 - trail.longest_in_place]
    result = progress.recent_results.get(newest)
    if result is None or result.relative is None:
        return "Saved."
    return f"Saved. {progress.name(newest)} gives {percent(result.relative)} of its neighbours."
