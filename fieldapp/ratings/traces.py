"""Traces on their way into a record and out of it."""

from datetime import datetime

import numpy as np

from fieldapp.errors import InputError
from fieldapp.formats.curves import Columns, read_traces
from fieldapp.methods.iv.curve import MIN_POINTS, Curve
from fieldapp.methods.iv.inputs import Trace
from fieldapp.methods.iv.keypoints import typed_key_points
from fieldapp.ratings.records import Source, StoredFile, StoredTrace
from fieldapp.store import Store

_KEPT_SAMPLES = 500


def keep_file(store: Store, name: str, content: bytes, columns: Columns) -> Source:
    """Only a file that can be read is kept."""
    read_traces(content, name, columns)
    return Source(StoredFile(name[-200:], store.attachments.put(content)), columns)


def traces_from(store: Store, source: Source) -> list[Trace]:
    if source.file:
        content = store.attachments.read(source.file.digest)
        return read_traces(content, source.file.name, source.columns)
    if source.typed is None:
        raise InputError("Choose a curve file, or type the key points.", field="file")
    return [Trace(source.typed)]


def to_stored(trace: Trace, file: StoredFile | None) -> StoredTrace:
    voltage_v: tuple[float, ...] = ()
    current_a: tuple[float, ...] = ()
    if curve := trace.curve:
        count = len(curve.voltage_v)
        kept = np.linspace(0, count - 1, min(count, _KEPT_SAMPLES)).round().astype(int)
        voltage_v = tuple(curve.voltage_v[kept].round(4).tolist())
        current_a = tuple(curve.current_a[kept].round(5).tolist())
    time = trace.time.isoformat() if trace.time else ""
    return StoredTrace(
        trace.points,
        voltage_v,
        current_a,
        file,
        trace.name,
        time,
        trace.irradiance_w_m2,
        trace.notes,
    )


def from_stored(stored: StoredTrace) -> Trace:
    """A record may come from another device, so it is checked like any other input."""
    points = stored.points
    typed_key_points(points.isc_a, points.voc_v, points.pmp_w)
    curve = None
    if len(stored.voltage_v) == len(stored.current_a) >= MIN_POINTS:
        curve = Curve(np.array(stored.voltage_v), np.array(stored.current_a))
    time = read_moment(stored.time) if stored.time else None
    return Trace(points, curve, stored.name, time, stored.irradiance_w_m2, notes=stored.notes)


def read_moment(iso: str) -> datetime:
    try:
        return datetime.fromisoformat(iso)
    except ValueError:
        raise InputError(f"“{iso[:40]}” is not a date.") from None
