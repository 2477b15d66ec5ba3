"""The PDF of one walk: the conclusion first, then the evidence, then every figure."""

from collections.abc import Iterator, Sequence

from fieldapp.findings.tracking import yearly_cost
from fieldapp.formats.document import Block, Facts, Figure, Heading, Paragraph, Table
from fieldapp.formats.phrases import counted, day, percent, watts, when
from fieldapp.methods.walk.verdicts import FAULTS, REASONS, UnitResult
from fieldapp.plants.model import Level, Plant
from fieldapp.reports.parts import known, photo_blocks, to_pdf
from fieldapp.reviews.evidence import WalkEvidence, reading_place, walk_evidence
from fieldapp.reviews.heading import extent, review_words, walk_facts
from fieldapp.reviews.photos import walk_photos
from fieldapp.store import Fact, Store
from fieldapp.walks import charts, wording
from fieldapp.walks.analysis import Analysis
from fieldapp.walks.history import fingerprint
from fieldapp.walks.records import Walk
from fieldapp.walks.results import summarise, walk_result

MOST_LISTED = 2500  # rows of a table; beyond that, a spreadsheet serves better than 50 pages
_UNIT_HEADER = ("Unit", "Verdict", "Of its peers", "Since baseline", "Loss")


def walk_pdf(store: Store, plant: Plant, walk: Fact[Walk]) -> bytes:
    title = f"Clamp walk of {day(walk.value.started_at)}"
    return to_pdf(title, plant, _blocks(store, plant, walk), simulated=walk.value.practice)


def _blocks(store: Store, plant: Plant, fact: Fact[Walk]) -> Iterator[Block]:
    walk, result = fact.value, walk_result(store, plant, fact)
    evidence = walk_evidence(store, plant, fact)
    yield Paragraph(_conclusion(plant, walk, result), callout=True)
    yield Facts(
        known(
            [
                ("Walked", extent(plant, walk.level, walk.scope)),
                ("Modules", plant.site.module_type),
                ("Tolerance", f"{plant.site.tolerance_pct:g} %"),
                ("Yearly loss rests on", _yearly_basis(plant)),
                ("Review", review_words(store, fact)),
            ]
        )
    )
    yield from _findings(plant, walk.level, result)
    if result.warnings:
        yield Heading("Warnings")
        yield from map(Paragraph, result.warnings)
    if result.units:
        yield Heading("Results")
        verdicts = {unit.id: unit.verdict for unit in result.units.values()}
        gathered = " Each tile shows the worst of a group." * (len(verdicts) > charts.MOST_TILES)
        yield Figure(charts.plant_map(plant, verdicts), f"Verdicts across the plant.{gathered}")
    if bars := charts.unit_bars(plant, list(result.units.values())):
        yield Figure(bars, f"{bars.title}. Whiskers are 95 % intervals; a bar at the edge is cut.")

    yield Heading("Method and uncertainty")
    yield Paragraph(wording.METHOD)
    yield from map(Paragraph, wording.beyond_method(result.notes))
    yield Heading("How the walk was done")
    mismatch = (
        f"{percent(result.mismatch, 1, signed=True)} ± {percent(result.mismatch_uncertainty, 1)}"
    )
    yield Facts(
        [
            *walk_facts(store, fact, evidence),
            ("Clamp A against clamp B", f"{mismatch}, allowed for"),
            ("Walk id", fact.id),
            ("Fingerprint of the readings", fingerprint(store, fact)),
        ]
    )
    yield from _evidence(evidence)
    photos = [(p, reading_place(plant, r) if r else "") for p, r in walk_photos(store, fact)]
    yield from photo_blocks(store, photos)
    yield from _figures(plant, walk.level, result)


def _conclusion(plant: Plant, walk: Walk, result: Analysis) -> str:
    summary = summarise(result)
    words = ["This walk is not finished, so its verdicts can still change."] * (
        walk.state != "finished"
    )
    if not summary.measured:
        return " ".join([*words, "No two units have been compared."])
    words.append(f"Measured: {summary.measured:,} of {counted(len(result.units), walk.level)}.")
    found = ", ".join(
        f"{n:,} {verdict}" for verdict, n in summary.counts.items() if verdict in FAULTS
    )
    words.append(f"Faulty: {found}." if found else "No fault was found.")
    if retests := summary.counts.get("retest"):
        words.append(f"To be read again: {retests:,}.")
    if summary.loss_w:
        kwh, money = yearly_cost(plant, summary.loss_w)
        worth = f" ({money:,.0f} {plant.site.currency}".rstrip() + ")" if money else ""
        yearly = f", or {kwh:,.0f} kWh{worth} a year" if kwh else ""
        words.append(f"The loss is about {watts(summary.loss_w)} in full sun{yearly}.")
    return " ".join(words)


def _yearly_basis(plant: Plant) -> str:
    site = plant.site
    if site.yield_kwh_per_kwp is None:
        return ""
    tariff = f"{site.tariff_per_kwh:g} {site.currency}".rstrip() if site.tariff_per_kwh else ""
    return f"{site.yield_kwh_per_kwp:,.0f} kWh per kWp" + f" and {tariff} per kWh" * bool(tariff)


def _figures_of(plant: Plant, unit: UnitResult) -> tuple[str, ...]:
    figures = wording.share(unit), wording.change(unit), wording.loss(unit)
    return plant.path(unit.id), unit.verdict, *figures


def _findings(plant: Plant, level: Level, result: Analysis) -> Iterator[Block]:
    faults = [unit for unit in result.units.values() if unit.verdict in FAULTS]
    faults.sort(key=lambda unit: (unit.verdict != "reversed", -(unit.loss_w or 0), -unit.shortfall))
    if faults:
        yield Heading("Findings, the costliest first")
        yield from _table(
            (*_UNIT_HEADER, "What to do"),
            [(*_figures_of(plant, unit), wording.advice(level, unit)) for unit in faults],
        )
    if retests := [unit for unit in result.units.values() if unit.verdict == "retest"]:
        yield Heading("To be read again")
        rows = [(plant.path(u.id), wording.share(u), REASONS[u.reason]) for u in retests]
        yield from _table(("Unit", "Of its peers", "Why"), rows)


def _evidence(evidence: WalkEvidence) -> Iterator[Block]:
    yield from map(Paragraph, evidence.clock_warnings)
    for section in evidence.sections:
        if section.items or section.concern:
            yield Heading(section.title, 2)
        if section.concern and not section.items:
            yield Paragraph(f"{section.concern}.")
        rows = [(item.place, item.text, when(item.at)) for item in section.items]
        yield from _table(("Where", "What", "When"), rows)
    if absent := [s.title.lower() for s in evidence.sections if not (s.items or s.concern)]:
        yield Paragraph(f"None recorded: {'; '.join(absent)}.", note=True)


def _figures(plant: Plant, level: Level, result: Analysis) -> Iterator[Block]:
    if not result.links:
        return
    yield Heading(f"Every {level}")
    yield from _table(_UNIT_HEADER, [_figures_of(plant, unit) for unit in result.units.values()])
    yield Heading("Readings and link ratios")
    yield Paragraph(
        "Currents are as read. A ratio is the earlier unit's current over the later one's; the "
        "running product is the chain's first unit over the later one.",
        note=True,
    )
    yield from _table(
        ("No.", "Earlier", "Later", "Earlier (A)", "Later (A)", "Ratio", "Product", "Role"),
        [
            (
                str(link.reading + 1),
                *(plant.path(link.earlier), plant.path(link.later)),
                *(f"{link.earlier_a:.2f}", f"{link.later_a:.2f}"),
                *(wording.ratio(link.ratio), wording.ratio(link.product)),
                wording.ROLES[link.role],
            )
            for link in result.links
        ],
    )


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[Block]:
    if rows:
        yield Table(header, rows[:MOST_LISTED])
    if len(rows) > MOST_LISTED:
        yield Paragraph(
            f"These are the first {MOST_LISTED:,} of {len(rows):,} rows. "
            "The walk's spreadsheet holds them all."
        )
