"""Adding, listing and removing a site's logger files."""

import gzip
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fieldapp.formats import logger
from fieldapp.formats.tables import ColumnChoices
from fieldapp.methods.trend.points import date_of
from fieldapp.methods.trend.samples import DAY_S, Log
from fieldapp.store import Fact, Store
from fieldapp.trends.records import LOG_FILE, LogFile


@dataclass(frozen=True)
class Choices:
    """The user's word on how a file is to be read."""

    columns: ColumnChoices = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    day_first: bool | None = None
    shift_min: int = 0


def log_files(store: Store, site_id: str) -> list[Fact[LogFile]]:
    """In the order last imported: where files overlap, the later one counts."""
    files = store.log.current(LOG_FILE, site_id)
    return sorted(files, key=lambda file: (file.record.clock, file.record.id))


def remembered(store: Store, site_id: str, titles: Sequence[str]) -> Choices | None:
    """How the site's latest file with these columns was read."""
    for file in reversed(log_files(store, site_id)):
        known = file.value
        if set(known.columns.values()) <= set(titles):
            columns = {key: titles.index(title) for key, title in known.columns.items()}
            return Choices(columns, known.units, known.day_first, known.shift_min)
    return None


def import_file(store: Store, site_id: str, filename: str, data: bytes, choices: Choices) -> bool:
    """False if the site has it already. The same file read another way replaces its old reading."""
    file = logger.read_logger_file(
        data,
        filename=filename,
        mapping=choices.columns,
        units=choices.units,
        day_first=choices.day_first,
    )
    subject = hashlib.sha256(data).hexdigest()[:32]
    held = store.log.get(LOG_FILE, site_id, subject)
    original = store.attachments.put(gzip.compress(data, compresslevel=4, mtime=0))
    filename = held.value.filename if held else filename
    added = add_samples(store, site_id, filename, file, choices, subject=subject, original=original)
    return held is None or held.record.id != added.record.id


def add_samples(
    store: Store,
    site_id: str,
    filename: str,
    file: logger.LoggerFile,
    choices: Choices,
    *,
    subject: str | None = None,
    original: str = "",
) -> Fact[LogFile]:
    first_day, last_day = (date_of(moment_s / DAY_S).isoformat() for moment_s in file.span_s)
    body = LogFile(
        filename=filename,
        first_day=first_day,
        last_day=last_day,
        samples=store.attachments.put(logger.pack(file.log)),
        columns=file.columns,
        original=original,
        units=dict(choices.units),
        day_first=choices.day_first,
        shift_min=choices.shift_min,
        utc_offset_s=file.utc_offset_s,
        notes=tuple(file.notes),
    )
    digests = [digest for digest in (body.samples, original) if digest]
    return store.log.put(LOG_FILE, body, site=site_id, subject=subject, bulk_files=digests)


def remove_file(store: Store, site_id: str, file_id: str) -> None:
    store.log.void(store.log.require(LOG_FILE, site_id, file_id), "Removed from the trend")


def original_of(store: Store, file: LogFile) -> bytes:
    return gzip.decompress(store.attachments.read(file.original))


def load_log(store: Store, files: Sequence[LogFile]) -> Log:
    def load(file: LogFile) -> logger.LoggerFile:
        log = logger.unpack(store.attachments.read(file.samples))
        return logger.LoggerFile(logger.shifted(log, 60 * file.shift_min), file.utc_offset_s)

    return logger.join_files([load(file) for file in files])
