"""Adding, listing and removing a site's logger files."""

import gzip
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fieldapp.formats import logger
from fieldapp.methods.trend.points import date_of
from fieldapp.methods.trend.samples import DAY_S, QUANTITIES, Log
from fieldapp.store import Fact, Store
from fieldapp.trends.records import LOG_FILE, LogFile


@dataclass(frozen=True)
class Choices:
    """The user's word on how a file is to be read."""

    columns: Mapping[str, int | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    day_first: bool | None = None
    shift_min: int = 0


def log_files(store: Store, site_id: str) -> list[Fact[LogFile]]:
    """In the order last imported: where files overlap, the later one counts."""
    files = store.log.current(LOG_FILE, site_id)
    return sorted(files, key=lambda file: (file.record.clock, file.record.id))


def remembered(
    files: Sequence[Fact[LogFile]], data: bytes, *, exactly: bool = False
) -> Choices | None:
    """How the latest of `files` with the same headers was read, or else one whose columns fit."""
    titles = logger.titles_of(data)
    same = [file.value for file in files if file.value.headers == _digest(titles)]
    fitting = [
        f.value for f in files if f.value.headers and {*f.value.columns.values()} <= {*titles}
    ]
    candidates = same if same or exactly else fitting
    if not candidates:
        return None
    known = candidates[-1]
    # A header that occurs twice does not say which column was meant, so that one is asked again.
    columns = {
        key: titles.index(title) for key, title in known.columns.items() if titles.count(title) == 1
    }
    unused = dict.fromkeys(QUANTITIES.keys() - known.columns.keys() if same else ())
    return Choices({**unused, **columns}, known.units, known.day_first, known.shift_min)


def _digest(titles: Sequence[str]) -> str:
    return hashlib.sha256(repr(titles).encode()).hexdigest()[:16]


def import_file(
    store: Store, site_id: str, filename: str, data: bytes, choices: Choices
) -> tuple[Fact[LogFile], bool]:
    """The stored file, and whether it is new. Read another way, a file replaces its old self."""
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
    headers = _digest(logger.titles_of(data))
    added = add_samples(
        store, site_id, filename, file, choices, subject=subject, headers=headers, original=original
    )
    return added, held is None or held.record.id != added.record.id


def add_samples(
    store: Store,
    site_id: str,
    filename: str,
    file: logger.LoggerFile,
    choices: Choices,
    *,
    subject: str | None = None,
    headers: str = "",
    original: str = "",
) -> Fact[LogFile]:
    first_day, last_day = (date_of(moment_s / DAY_S).isoformat() for moment_s in file.span_s)
    body = LogFile(
        filename=filename,
        first_day=first_day,
        last_day=last_day,
        samples=store.attachments.put(logger.pack(file.log)),
        columns=file.columns,
        headers=headers,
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
