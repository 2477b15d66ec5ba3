"""Judge readings against a plant, whether they are stored or come straight from a sheet."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import expm1

from fieldapp.methods.walk.compare import MEDIAN
from fieldapp.methods.walk.estimate import estimate
from fieldapp.methods.walk.figures import Check, Link, plain_figures
from fieldapp.methods.walk.judge import judge
from fieldapp.methods.walk.model import Clamps, Reading
from fieldapp.methods.walk.peers import Build
from fieldapp.methods.walk.verdicts import UnitResult
from fieldapp.plants.model import Plant


@dataclass(frozen=True)
class Analysis:
    """Readings are named by their index in the walk."""

    units: dict[str, UnitResult]  # by id, in walking order
    warnings: tuple[str, ...]
    notes: tuple[str, ...]  # how the units were compared
    repeat: tuple[int, ...]  # the readings that most need taking again
    links: list[Link]
    checks: list[Check]
    mismatch: float  # 0.01: clamp A reads 1 % more than clamp B
    mismatch_uncertainty: float  # half-width of its 95 % interval


def analyse(
    readings: Sequence[Reading],
    clamps: Clamps,
    plant: Plant | None,
    chains: Sequence[Sequence[str]],
    *,
    tolerance_pct: float,
    reference: str = MEDIAN,
    baseline: Mapping[str, UnitResult] | None = None,
    boxes: Mapping[str, UnitResult] | None = None,
    one_voltage: bool = False,
    figures: bool = True,
) -> Analysis:
    """Judge the units of `chains`, and any others that were read. With no plant all are peers."""
    planned = [unit for chain in chains for unit in chain]
    units = dict.fromkeys([*planned, *units_read(readings)])
    solved = estimate(readings, clamps)
    judged = judge(
        solved,
        list(builds_of(plant, units)) if plant else [Build(unit) for unit in units],
        tolerance=tolerance_pct / 100,
        reference=reference,
        baseline=baseline,
        boxes=boxes,
        chains=chains,
        one_voltage=one_voltage,
    )
    links, checks = plain_figures(solved, planned) if figures else ([], [])
    return Analysis(
        units=judged.units,
        warnings=judged.warnings,
        notes=judged.notes,
        repeat=judged.repeat,
        links=links,
        checks=checks,
        mismatch=expm1(solved.mismatch),
        mismatch_uncertainty=1.96 * solved.mismatch_sd,
    )


def units_read(readings: Iterable[Reading]) -> list[str]:
    """In the order first compared."""
    return list(dict.fromkeys(u for r in readings if r.compares for u in (r.unit_a, r.unit_b)))


def builds_of(plant: Plant, unit_ids: Iterable[str]) -> Iterable[Build]:
    """How each unit is built and wired. Spare inputs are left out."""
    for unit_id in unit_ids:
        line = plant.lineage(unit_id)
        if not line:
            yield Build(unit_id)
            continue
        unit = line[-1]
        if any(member.spare for member in line):
            continue
        strings = [unit] if unit.level == "string" else list(plant.below(unit_id, "string"))
        above = {member.level: member.id for member in line[:-1]}
        modules = {plant.modules(string) for string in strings}
        # A box or inverter is like those whose strings face the same ways in the same shares.
        facings = [_inherited(plant, string.id, "orientation") for string in strings or [unit]]
        mix = sorted((way, round(facings.count(way) / len(facings), 1)) for way in set(facings))
        trackers = {_inherited(plant, string.id, "mppt") for string in strings or [unit]}
        yield Build(
            id=unit_id,
            name="/".join(member.name for member in line),
            nameplate_w=plant.nameplate_w(unit),
            modules=modules.pop() if len(modules) == 1 else None,
            orientation=repr(mix),
            inverter=unit_id if unit.level == "inverter" else above.get("inverter", ""),
            tracker="+".join(sorted(trackers)),
            box=above.get("box", ""),
        )


def _inherited(plant: Plant, unit_id: str, field: str) -> str:
    values = (getattr(unit, field) for unit in reversed(plant.lineage(unit_id)))
    return str(next(filter(None, values), "")).casefold()
