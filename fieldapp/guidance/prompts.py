"""A step in the technician's words: one instruction, and why."""

from dataclasses import dataclass

from fieldapp.formats.phrases import percent
from fieldapp.guidance.progress import Progress
from fieldapp.methods.guide.free_order import needed_pairs

_TITLES = {
    "zero": "Zero",
    "same_conductor": "Calibration",
    "reference": "Calibration",
    "confirm": "Confirm",
    "check": "Cross-check",
    "repeat": "Repeat",
}


@dataclass(frozen=True)
class Prompt:
    title: str  # names a step that is out of the ordinary
    instruction: str
    detail: str


def prompt_for(progress: Progress) -> Prompt:
    return Prompt(_TITLES.get(progress.step.purpose, ""), _instruction(progress), _detail(progress))


def place_of(progress: Progress) -> str:
    """The box or inverter at which the step is."""
    plant = progress.plant
    unit = plant.by_id.get(next(filter(None, (*progress.step.awaited, *progress.step.units)), ""))
    return plant.path(unit.parent if unit else progress.log.walk.scope) or plant.site.name


def clamp_labels(progress: Progress) -> tuple[str, str]:
    """The units' names, with as much of their paths as tells them apart."""
    step, plant = progress.step, progress.plant
    parents = {plant.by_id[unit].parent for unit in step.units if unit in plant.by_id}
    name = progress.name if len(parents) < 2 else plant.path
    return name(step.unit_a), name(step.unit_b)


def _instruction(progress: Progress) -> str:
    step, level = progress.step, progress.log.walk.level
    on = dict(zip("ab", clamp_labels(progress), strict=True))
    if step.purpose == "zero":
        return "Close both jaws on nothing"
    if step.purpose == "reference":
        return f"Put A and B on the {progress.log.walk.reference_current_a:g} A loop"
    if step.purpose == "same_conductor":
        return f"Put A and B on {on['a'] or f'one {level}'}"
    if empty := [clamp.upper() for clamp, unit in on.items() if not unit]:
        return f"Put {empty[0]} on any {level}"
    if len(step.moves) == 2:
        return f"Put A on {on['a']}, B on {on['b']}"
    if step.moves:
        return f"Move {step.moves[0].upper()} to {on[step.moves[0]]}"
    if step.subject:
        clamp = "a" if step.subject == step.unit_a else "b"
        return f"Re-seat {clamp.upper()} on {on[clamp]}"
    return f"Re-seat A on {on['a']}, B on {on['b']}"


def _detail(progress: Progress) -> str:
    step = progress.step
    if step.purpose == "zero":
        return "Away from cables, press ZERO on each meter, then enter what they show."
    if step.purpose == "free" and step.awaited:
        return _still_needed(progress)
    if step.misclosure is not None:
        return f"The cross-check is off by {percent(step.misclosure, 1)}. Read this pair again."
    if step.purpose == "confirm":
        return f"{progress.name(step.subject)} stands out. Open and close the jaws, and read again."
    if step.purpose == "same_conductor":
        return "Both on the same wire, to learn how the meters differ."
    if len(step.moves) != 1:
        return (
            "Scan each label on the way."
            if step.awaited
            else "Read both meters at the same instant."
        )
    stays, unit = ("B", step.unit_b) if step.moves == ("a",) else ("A", step.unit_a)
    staying = f"{stays} stays on {progress.name(unit)}"
    if step.bridging:
        return f"{staying}, to bridge past {progress.name(step.bridging[-1])}."
    return f"{staying}." if step.awaited else f"{staying}. Read both at the same instant."


def _still_needed(progress: Progress) -> str:
    needed = needed_pairs(progress.guide.trail)
    if not needed:
        return "All are connected. Close a loop as a cross-check, or finish from the menu."
    first = progress.plant.path(needed[0][0]), progress.name(needed[0][1])
    more = f", and {len(needed) - 1} more" if len(needed) > 1 else ""
    return f"Still needed: {first[0]} with {first[1]}{more}."
