"""A record as it travels: to a JSON object, and back with every field checked."""

import hmac
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any

from fieldapp.errors import InputError
from fieldapp.store import Record, codec
from fieldapp.store.attachments import DIGEST
from fieldapp.sync.protocol import BATCH_BYTES, BATCH_RECORDS, MAX_RECORD_BYTES

_FIELDS = [field.name for field in fields(Record) if field.name != "seq"]
_OPTIONAL = {"replaces", "void", "reason", "files", "bulk_files", "received_at"}
ID = re.compile(r"[\w.:-]{1,100}", re.ASCII)
_MAX_CLOCK = 2**62


@dataclass(frozen=True)
class Envelope:
    record: Record
    seal: str | None = None


def to_wire(record: Record, seal: str | None = None) -> dict[str, Any]:
    wire = {name: getattr(record, name) for name in _FIELDS}
    wire = {name: value for name, value in wire.items() if value or name not in _OPTIONAL}
    return {**wire, "seal": seal} if seal else wire


def from_wire(wire: Any) -> Envelope:
    """Raises InputError for anything that could not be stored and read back unchanged."""
    if not isinstance(wire, dict):
        raise InputError("It is not a record.")
    if not all(isinstance(wire.get(n, []), list) for n in ("replaces", "files", "bulk_files")):
        raise InputError("It lists its files or earlier versions in an unknown form.")
    record = codec.decode({**wire, "seq": 0}, Record)
    if not all(map(ID.fullmatch, (record.id, record.kind, record.device, *record.replaces))):
        raise InputError("Its id, kind or device is malformed.")
    if not all(map(DIGEST.fullmatch, (*record.files, *record.bulk_files))):
        raise InputError("It names a file by a malformed hash.")
    if not 0 < record.clock < _MAX_CLOCK:
        raise InputError("Its sequence number is out of range.")
    if not all(map(is_time, (record.made_at, record.received_at or record.made_at))):
        raise InputError("Its time is not a date with a time zone.")
    _check_text(record)
    seal = wire.get("seal")
    return Envelope(record, seal if isinstance(seal, str) and seal.isascii() else None)


def is_time(text: str) -> bool:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return False
    return moment.tzinfo is not None and 1 < moment.year < 9999  # so any time zone can show it


def seal_of(record: Record, key: str) -> str:
    """The server's proof that it once held this record. A restored server takes it back on that."""
    content = json.dumps([getattr(record, name) for name in _FIELDS])
    return hmac.digest(key.encode(), content.encode(), "sha256")[:16].hex()


def same_content(one: Record, other: Record) -> bool:
    return replace(one, seq=0, received_at=None) == replace(other, seq=0, received_at=None)


def size_of(record: Record) -> int:
    return len(record.body) + len(record.reason) + 70 * len(record.files + record.bulk_files)


def first_batch(records: Iterable[Record]) -> list[Record]:
    """As many as one message may carry; reads no further."""
    batch: list[Record] = []
    size = 0
    for record in records:
        batch.append(record)
        size += size_of(record)
        if len(batch) >= BATCH_RECORDS or size >= BATCH_BYTES:
            break
    return batch


def is_full(batch: list[Record]) -> bool:
    return len(batch) >= BATCH_RECORDS or sum(map(size_of, batch)) >= BATCH_BYTES


def check_size(record: Record) -> None:
    if size_of(record) > MAX_RECORD_BYTES:
        raise InputError(f"It is larger than the {MAX_RECORD_BYTES // 10**6} MB that can be sent.")


def _check_text(record: Record) -> None:
    check_size(record)
    names = (record.site, record.subject, record.parent, record.author)
    if not record.subject or max(map(len, names)) > 1000:
        raise InputError("Its subject is missing, or one of its names is too long.")
    try:
        "".join((*names, record.reason, record.body, record.made_at)).encode()
        (record.received_at or "").encode()
        body = json.loads(record.body)
    except (ValueError, RecursionError) as error:
        raise InputError("Its body is not JSON, or its text is not Unicode.") from error
    if not isinstance(body, dict):
        raise InputError("Its body is not a JSON object.")
