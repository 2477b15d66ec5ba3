"""What ratings add to a site's findings, a unit's history and its dossier."""

from dataclasses import replace

from fieldapp.findings.model import Entry, Finding, finding_id
from fieldapp.formats import document as doc
from fieldapp.formats import phrases
from fieldapp.plants.model import Plant
from fieldapp.ratings.records import RATING
from fieldapp.ratings.report import report_on
from fieldapp.ratings.results import Outcome, outcomes
from fieldapp.store import Store


def findings(store: Store, plant: Plant) -> list[Finding]:
    """A module under its limit is a finding until a later rating puts it at or over that limit."""
    cleared: list[Finding] = []
    standing: dict[tuple[str, int], Finding] = {}
    for outcome in outcomes(store, plant):
        if not (outcome.reliable and outcome.comparison):
            continue
        place = (outcome.module.unit, outcome.module.position)
        if outcome.comparison.margin_pct < 0:
            found = _finding(outcome)
            first = standing.get(place, found)
            standing[place] = replace(found, id=first.id, raised_at=first.raised_at)
        elif place in standing:
            cleared.append(replace(standing.pop(place), cleared_at=outcome.measured_at))
    return [*cleared, *standing.values()]


def history(store: Store, plant: Plant, unit_id: str) -> list[Entry]:
    return [
        Entry("iv", o.id, o.measured_at, o.verdict, o.tone, o.sentence, o.module.position)
        for o in outcomes(store, plant)
        if o.module.unit == unit_id
    ]


def dossier(store: Store, plant: Plant, unit_id: str) -> list[doc.Block]:
    """The modules that a claim is about come first."""
    blocks: list[doc.Block] = []
    for outcome in sorted(outcomes(store, plant), key=_margin_pct):
        if outcome.module.unit == unit_id and not outcome.problem:
            title = f"Module {outcome.module.position}, {phrases.day(outcome.measured_at)}"
            report = report_on(store, plant, store.log.require(RATING, plant.id, outcome.id))
            blocks += [doc.Heading(title, 2), *report.blocks()]
    return [doc.Heading("STC power from I-V curves"), *blocks] if blocks else []


def _margin_pct(outcome: Outcome) -> float:
    return outcome.comparison.margin_pct if outcome.comparison else 0.0


def _advice(outcome: Outcome) -> str:
    """What to do about a module that is under its limit."""
    assert outcome.promise and outcome.comparison
    if outcome.stepped:
        return (
            "Its curve has a step. Clean it, rule out shade and trace it again; if the step stays, "
            "take a thermal image to find the weak substring."
        )
    if outcome.comparison.verdict != "fail":
        return (
            "The shortfall is within the measuring error. Measure again near 1000 W/m² with both "
            "back temperatures, or send the module to a laboratory."
        )
    if outcome.promise.guaranteed_w is None:
        return "Enter the site's commissioning date, to compare it with the warranty line."
    if outcome.promise.expired:
        return "The warranty has expired. Replace the module if its loss pays for that."
    return "Claim on the warranty with the string's dossier, and replace the module."


def _finding(outcome: Outcome) -> Finding:
    assert outcome.promise and outcome.comparison
    module, failed = outcome.module, outcome.comparison.verdict == "fail"
    limit = "warranty" if outcome.promise.guaranteed_w else "nameplate"
    return Finding(
        finding_id("iv", module.unit, module.position, outcome.id),
        "iv",
        outcome.id,
        module.unit,
        f"fails {limit}" if failed else "too close to call",
        outcome.tone,
        outcome.sentence,
        _advice(outcome),
        outcome.comparison.limit_w - outcome.power_w,
        outcome.measured_at,
        module.position,
    )
