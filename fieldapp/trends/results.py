"""A site's trend: analysed where its files are, and read from the stored summary elsewhere."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from fieldapp.errors import InputError
from fieldapp.methods.trend.analysis import Analysis, analyse
from fieldapp.methods.trend.settings import Settings
from fieldapp.plants.sites import list_sites
from fieldapp.store import Fact, Store
from fieldapp.trends.logs import load_log, log_files
from fieldapp.trends.records import TREND_SETTINGS, TREND_SUMMARY
from fieldapp.trends.summary import Summary, summarise


class SiteTrend:
    """A view of one site's records as they stand now. The logs are read only when needed."""

    def __init__(self, store: Store, site_id: str) -> None:
        self._store = store
        self.site_id = site_id
        self.files = log_files(store, site_id)
        stored = store.log.get(TREND_SETTINGS, site_id, site_id)
        self.settings: Settings | None = stored.value if stored else None
        versions = [fact.record.id for fact in (stored, *self.files) if fact]
        self._inputs = hashlib.sha256(" ".join(versions).encode()).hexdigest()[:32]

    @cached_property
    def absent_files(self) -> int:
        """Files that another device imported. Only the server collects them all."""
        return sum(not self._store.attachments.has(file.value.samples) for file in self.files)

    @cached_property
    def _outcome(self) -> Analysis | str | None:
        settings = self.settings
        if settings is None or not self.files or self.absent_files:
            return None

        def compute() -> Analysis | str:
            try:
                return analyse(load_log(self._store, [f.value for f in self.files]), settings)
            except InputError as error:
                return str(error)

        return self._store.cache.get(f"trend {self.site_id}", self._inputs, compute)

    def analysis(self) -> Analysis | None:
        return self._outcome if isinstance(self._outcome, Analysis) else None

    def problem(self) -> str:
        """Why files that are all here cannot be analysed, or ""."""
        return self._outcome if isinstance(self._outcome, str) else ""

    def summary(self) -> Summary | None:
        """Fresh where the files are here, and else the latest that was stored."""
        if analysis := self.analysis():
            return summarise(analysis)
        stored = self.latest_stored() if self.absent_files else None
        return stored.value if stored else None

    def up_to_date(self) -> Fact[Summary] | None:
        """The stored summary of exactly these settings and files."""
        return self._store.log.get(TREND_SUMMARY, self.site_id, self._inputs)

    def latest_stored(self) -> Fact[Summary] | None:
        return (self.files and self.up_to_date()) or next(reversed(self.stored()), None)

    def stored(self) -> list[Fact[Summary]]:
        """Oldest first. Any after the one that is up to date rest on files since removed."""
        summaries = self._store.log.current(TREND_SUMMARY, self.site_id) if self.files else []
        ids = [summary.id for summary in summaries]
        return summaries[: ids.index(self._inputs) + 1] if self._inputs in ids else summaries

    def publish(self) -> None:
        """Store the summary, for findings and for other devices, if it can be computed here."""
        if analysis := self.analysis():
            summary, held = summarise(analysis), self.up_to_date()
            if held is None or held.value != summary:
                self._store.log.put(TREND_SUMMARY, summary, site=self.site_id, subject=self._inputs)


def save_settings(store: Store, site_id: str, settings: Settings) -> None:
    store.log.put(TREND_SETTINGS, settings, site=site_id, subject=site_id)


@dataclass(frozen=True)
class Ranked:
    site_id: str
    name: str
    summary: Summary


def ranking(store: Store) -> list[Ranked]:
    """Every site that has a trend, the fastest decline first. Reads no log."""
    ranked = [
        Ranked(site.id, site.value.name, stored.value)
        for site in list_sites(store)
        if (stored := SiteTrend(store, site.id).latest_stored())
    ]
    return sorted(ranked, key=lambda r: r.summary.rate.pct_per_year if r.summary.rate else 1e9)
