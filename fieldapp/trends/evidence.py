"""Findings about the whole site, from stored summaries alone: no log is read for them."""

from dataclasses import replace
from datetime import date

from fieldapp.findings.model import Entry, Finding, finding_id
from fieldapp.formats.document import Block, Facts, Heading, Paragraph
from fieldapp.methods.trend.samples import YEAR_DAYS
from fieldapp.plants.model import Plant
from fieldapp.store import Store
from fieldapp.trends.results import SiteTrend
from fieldapp.trends.summary import Summary
from fieldapp.trends.wording import readings, result_facts


def findings(store: Store, plant: Plant) -> list[Finding]:
    """A pattern that newer data no longer shows is cleared.

    One that goes without newer data came of a wrong setting or file, and is withdrawn.
    """
    standing: dict[str, Finding] = {}
    cleared = []
    last_day = ""
    for fact in SiteTrend(store, plant.id).stored():
        summary, at = fact.value, fact.record.made_at
        before, standing = standing, {}
        for reading in (reading for reading in readings(summary) if reading.pattern):
            earlier = before.pop(reading.pattern, None)
            standing[reading.pattern] = Finding(
                id=earlier.id if earlier else finding_id("trend", reading.pattern, fact.id),
                method="trend",
                source_id=fact.id,
                unit_id="",
                verdict=reading.verdict,
                tone=reading.tone,
                headline=reading.headline,
                advice=reading.advice,
                loss_w=_excess_loss_w(summary) if reading.pattern == "abnormal_decline" else None,
                raised_at=earlier.raised_at if earlier else at,
            )
        if summary.rate and summary.last_day > last_day:
            cleared += [replace(finding, cleared_at=at) for finding in before.values()]
        last_day = summary.last_day
    return [*standing.values(), *cleared]


def history(store: Store, plant: Plant, unit_id: str) -> list[Entry]:
    """A logger sees no single unit."""
    return []


def dossier(store: Store, plant: Plant, unit_id: str) -> list[Block]:
    """The whole plant's ageing, as background to a claim on one of its units."""
    stored = SiteTrend(store, plant.id).latest_stored()
    if stored is None or stored.value.rate is None:
        return []
    return [
        Heading("The whole plant, from its logger"),
        *(Paragraph(f"{reading.headline}.") for reading in readings(stored.value)),
        Facts(result_facts(stored.value)),
    ]


def _excess_loss_w(summary: Summary) -> float | None:
    """What has been lost over the log's span beyond the limit of normal ageing."""
    if summary.rate is None:
        return None
    span = date.fromisoformat(summary.last_day) - date.fromisoformat(summary.first_day)
    excess_pct = summary.decline_limit_pct_per_year - summary.rate.pct_per_year
    return 10 * summary.nameplate_kw * excess_pct * span.days / YEAR_DAYS
