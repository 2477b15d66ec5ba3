"""Where a sensor's samples are kept.

They arrive in an inbox, a database of its own, so that they never hold up a walk's reading. Once a
later day begins, a day moves into one compressed file and one small record of its totals.
"""

import gzip
import io
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, timedelta

import numpy as np

from fieldapp.errors import StorageError
from fieldapp.methods.energy import Energy, Samples, energy
from fieldapp.power.records import SENSOR_DAY, Sensor, SensorDay
from fieldapp.store import Fact, Store
from fieldapp.store.connection import connect, storage_errors, transaction

_HEADER = "unix_time_s,current_a,voltage_v,actual_power_w"
_EPOCH = date(1970, 1, 1)
_MOST_WAITING = 10_000  # samples of past days, when a sensor catches up


def day_of(sensor: Sensor, unix_s: float) -> date:
    return _EPOCH + timedelta(days=(unix_s + 60 * sensor.utc_offset_min) // 86_400)


def receive(store: Store, sensor: Fact[Sensor], samples: Samples) -> int:
    """Store durably, and return how many were new. A sample is known by its second."""
    by_day: dict[str, list[list[float]]] = {}
    for row in samples.tolist():
        by_day.setdefault(day_of(sensor.value, row[0]).isoformat(), []).append(row)
    stored = 0
    with _inbox(store) as inbox, transaction(inbox):
        waiting = _waiting(inbox, sensor)
        for day, rows in by_day.items():
            filed = set(_filed(store, _own_day(store, sensor, day))[:, 0].tolist())
            stored += inbox.executemany(
                "INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
                [(sensor.id, day, *row) for row in rows if row[0] not in filed],
            ).rowcount
        after = _waiting(inbox, sensor)
        # Filing only now and then keeps late samples from making a record each.
        newest = max(after, default="")
        past = {day: count for day, count in after.items() if day < newest}
        if newest > max(waiting, default="") or sum(past.values()) > _MOST_WAITING:
            for day in past:
                _file_day(store, inbox, sensor, day)
    return stored


def file_all(store: Store, sensor: Fact[Sensor]) -> None:
    """For a sensor that will send no more."""
    with _inbox(store) as inbox, transaction(inbox):
        for day in _waiting(inbox, sensor):
            _file_day(store, inbox, sensor, day)


def energy_by_day(store: Store, sensor: Fact[Sensor]) -> dict[date, Energy]:
    """In order of date. No file is read but those of days that still have samples in the inbox."""
    days = {day: fact.value.energy for day, fact in _days(store, sensor).items()}
    with _inbox(store) as inbox:
        waiting = [date.fromisoformat(day) for day in _waiting(inbox, sensor)]
    days |= {day: energy(samples_on(store, sensor, day)) for day in waiting}
    return dict(sorted(days.items()))


def samples_on(store: Store, sensor: Fact[Sensor], day: date) -> Samples:
    """Empty too where only the day's totals have come to this device."""
    with _inbox(store) as inbox:
        waiting = _from_inbox(inbox, sensor, day.isoformat())
    filed = _own_day(store, sensor, day.isoformat())
    if filed is None and not len(waiting):
        filed = _days(store, sensor).get(day)
    return _merged(_filed(store, filed), waiting)


@contextmanager
def _inbox(store: Store) -> Iterator[sqlite3.Connection]:
    with closing(connect(store.folder / "sensor-inbox.sqlite")) as inbox:
        with storage_errors():
            inbox.execute(
                "CREATE TABLE IF NOT EXISTS samples (sensor TEXT, day TEXT, time_s INTEGER, "
                "current_a REAL, voltage_v REAL, actual_w REAL, PRIMARY KEY (sensor, day, time_s)"
                ") WITHOUT ROWID"
            )
        yield inbox


def _waiting(inbox: sqlite3.Connection, sensor: Fact[Sensor]) -> dict[str, int]:
    sql = "SELECT day, count(*) FROM samples WHERE sensor = ? GROUP BY day"
    return dict(inbox.execute(sql, [sensor.id]))


def _from_inbox(inbox: sqlite3.Connection, sensor: Fact[Sensor], day: str) -> Samples:
    sql = "SELECT time_s, current_a, voltage_v, actual_w FROM samples WHERE sensor = ? AND day = ?"
    return np.array(inbox.execute(sql, (sensor.id, day)).fetchall(), dtype=float).reshape(-1, 4)


def _file_day(store: Store, inbox: sqlite3.Connection, sensor: Fact[Sensor], day: str) -> None:
    """The inbox lets go last. After a crash in between, the day is merged again to the same end."""
    samples = _merged(_filed(store, _own_day(store, sensor, day)), _from_inbox(inbox, sensor, day))
    lines = [_HEADER, *("{:.0f},{!r},{!r},{!r}".format(*row) for row in samples.tolist())]
    digest = store.attachments.put(gzip.compress("\n".join(lines).encode(), mtime=0))
    store.log.put(
        SENSOR_DAY,
        SensorDay(day, energy(samples)),
        site=sensor.record.site,
        subject=_subject(store, sensor, day),
        parent=sensor.id,
        bulk_files=[digest],
    )
    inbox.execute("DELETE FROM samples WHERE sensor = ? AND day = ?", (sensor.id, day))


def _subject(store: Store, sensor: Fact[Sensor], day: str) -> str:
    """With the device in it, a sensor that posts to two devices causes no conflict."""
    return f"{sensor.id[:16]}-{store.device_id[:8]}-{day}"


def _own_day(store: Store, sensor: Fact[Sensor], day: str) -> Fact[SensorDay] | None:
    return store.log.get(SENSOR_DAY, sensor.record.site, _subject(store, sensor, day))


def _days(store: Store, sensor: Fact[Sensor]) -> dict[date, Fact[SensorDay]]:
    """Of two devices' versions of a day, the fuller."""
    facts = store.log.current(SENSOR_DAY, sensor.record.site, sensor.id)
    facts.sort(key=lambda fact: fact.value.energy.samples)
    return {date.fromisoformat(fact.value.day): fact for fact in facts}


def _filed(store: Store, fact: Fact[SensorDay] | None) -> Samples:
    for digest in fact.record.bulk_files if fact else ():
        if store.attachments.has(digest):
            return _unpacked(store.attachments.read(digest))
    return np.empty((0, 4))


def _unpacked(content: bytes) -> Samples:
    """The file may come from another device. A day has 86,400 seconds, which bounds its size."""
    try:
        with gzip.open(io.BytesIO(content)) as file:
            lines = file.read(10_000_000).splitlines()[1:]
        return np.array([line.split(b",") for line in lines], dtype=float).reshape(-1, 4)
    except (OSError, EOFError, ValueError, zlib.error):
        raise StorageError("The file with this day's samples is damaged.") from None


def _merged(first: Samples, second: Samples) -> Samples:
    both = np.concatenate([first, second])
    return both[np.unique(both[:, 0], return_index=True)[1]]
