"""What searches add to a site's findings, a unit's history and its dossier."""

from dataclasses import replace
from datetime import datetime

from fieldapp.findings.model import Entry, Finding, finding_id
from fieldapp.formats import phrases
from fieldapp.formats.document import Block, Facts, Figure, Heading, Paragraph, Table
from fieldapp.plants.model import Plant
from fieldapp.searches.picture import string_picture
from fieldapp.searches.progress import Progress, load_all, stretch
from fieldapp.store import Fact, Store
from fieldapp.walks.evidence import measurements
from fieldapp.walks.records import READING, Walk

_VERDICT = "open module"


def findings(store: Store, plant: Plant) -> list[Finding]:
    """One for each open module, until a later walk finds current in its string."""
    found: dict[str, Finding] = {}
    latest: dict[tuple[str, int | None], Finding] = {}
    for search in load_all(store, plant.id):
        unit = plant.by_id.get(search.unit_id)
        if search.module is None or unit is None:
            continue
        finding = Finding(
            id=finding_id("search", search.id, search.module),
            method="search",
            source_id=search.id,
            unit_id=unit.id,
            verdict=_VERDICT,
            tone="dead",
            headline=f"Module {search.module} is open, so all of {unit.name} gives nothing",
            advice=advice(search),
            loss_w=plant.nameplate_w(unit),
            raised_at=search.last_at,
            module=search.module,
            cleared_at=_live_again_at(store, plant, search),
        )
        earlier = latest.get((unit.id, search.module))
        if earlier and earlier.cleared_at == finding.cleared_at:  # the same fault, found again
            finding = replace(finding, id=earlier.id, raised_at=earlier.raised_at)
        found[finding.id] = latest[unit.id, search.module] = finding
    return list(found.values())


def history(store: Store, plant: Plant, unit_id: str) -> list[Entry]:
    return [
        Entry(
            "search",
            search.id,
            search.last_at,
            verdict=_VERDICT if search.module else "under way",
            tone="dead" if search.module else "unmeasured",
            summary=_summary(search),
            module=search.module,
        )
        for search in load_all(store, plant.id, unit_id)
    ]


def dossier(store: Store, plant: Plant, unit_id: str) -> list[Block]:
    finished = [search for search in load_all(store, plant.id, unit_id) if search.module]
    return [block for search in finished for block in _chapter(search)]


def advice(search: Progress) -> str:
    caution = (
        f"Module {search.module} is what the tests left, so test it alone first: if it conducts, "
        "the break is in a connector, cable or fuse. "
    )
    return ("" if search.tested_alone else caution) + (
        "Check the module's connectors, leads and junction box; repair or replace it. "
        "Then measure the string again: a second break would keep it dead."
    )


def _summary(search: Progress) -> str:
    if search.due:
        return f"The break is in {search.suspects}"
    tests = phrases.counted(len(search.tests), "test")
    return f"Module {search.module} of {search.fact.value.modules} is open, found in {tests}"


def _chapter(search: Progress) -> list[Block]:
    how = "It was tested alone." if search.tested_alone else "It was not tested alone."
    rows = [
        (
            str(stretch(test)).capitalize(),
            "Open" if test.value.is_open else "Conducts",
            phrases.when(test.record.made_at),
        )
        for test in search.tests
    ]
    return [
        Heading(f"Search for the open module, {phrases.day(search.last_at)}"),
        Paragraph(f"{_summary(search)}. {how}", callout=True),
        Facts(
            [
                ("Method", "Continuity tests that each halve the suspect modules"),
                ("Technician", search.fact.record.author or "Not named"),
                (
                    "Confirmed isolated, dark and without current",
                    phrases.when(search.fact.value.confirmed_at),
                ),
            ]
        ),
        Figure(string_picture(search), "Modules are counted from the string's positive end."),
        Table(("Tested", "Result", "Time"), rows),
    ]


def _live_again_at(store: Store, plant: Plant, search: Progress) -> str:
    """A weak string carries current too, so it has no open module either."""
    live = [
        _read_at(store, walk, search.unit_id)
        for walk, result in measurements(store, plant, search.unit_id)
        if result.verdict in ("ok", "low")
    ]
    return min(
        (at for at in live if _moment(at) > _moment(search.last_at)), key=_moment, default=""
    )


def _read_at(store: Store, walk: Fact[Walk], unit_id: str) -> str:
    """A guided walk can be paused for the search and the repair, and then read the string again."""
    if walk.value.source == "guided":
        for reading in reversed(store.log.current(READING, walk.record.site, walk.id)):
            if unit_id in (reading.value.unit_a, reading.value.unit_b):
                return reading.record.made_at
    return walk.value.started_at


def _moment(iso: str) -> datetime:
    return datetime.fromisoformat(iso).astimezone()
