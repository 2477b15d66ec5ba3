"""Writes FLIR files in the layouts that cameras use, from known temperatures."""

import io
import struct

import numpy as np
from PIL import Image

R1, R2, B, F, OFFSET = 15000.0, 0.0125, 1400.0, 1.0, -6000


def counts(celsius):
    return R1 / (R2 * (np.exp(B / (np.asarray(celsius) + 273.15)) - F)) - OFFSET


def picture(format, size=(32, 24)):
    output = io.BytesIO()
    Image.new("RGB", size, "purple").save(output, format)
    return output.getvalue()


def raw_record(words, order, encoding):
    height, width = words.shape
    header = struct.pack(f"{order}3H", 2, width, height).ljust(32, b"\0")
    if encoding == "words":
        return 1 if order == ">" else 2, header + words.astype(f"{order}u2").tobytes()
    png = io.BytesIO()
    Image.fromarray(words.byteswap() if encoding == "swapped png" else words).save(png, "PNG")
    return 3, header + png.getvalue()


def camera_record(order, emissivity, distance_m, humidity, window):
    record = bytearray(0x400)
    for offset, layout, values in (
        (0, "H", [2]),
        (0x20, "8f", [emissivity, distance_m, 263.15, 298.15, 313.15, window, 0, humidity]),
        (0x58, "3f", [R1, B, F]),
        (0x70, "5f", [0.006569, 0.01262, -0.002276, -0.00667, 1.9]),
        (0x90, "f", [423.15]),
        (0xD4, "32s", [b"Simulated"]),
        (0x308, "if", [OFFSET, R2]),
        (0x384, "IIh", [1_750_000_000, 0, -120]),
    ):
        struct.pack_into(order + layout, record, offset, *values)
    return bytes(record)


def container(
    celsius,
    *,
    order=">",
    raw_order="<",
    camera_order="<",
    encoding="words",
    directory_last=False,
    emissivity=1.0,
    distance_m=0.0,
    humidity=0.5,
    window=1.0,
):
    """The scene reflects -10 °C, the air is at 25 °C and the window at 40 °C."""
    signal = emissivity * counts(celsius) + (1 - emissivity) * counts(-10)
    signal = window * signal + (1 - window) * counts(40)
    records = [
        (0x22, 1, b"a palette"),
        (0x20, 1, camera_record(camera_order, emissivity, distance_m, humidity, window)),
        (0, 0, b""),
        (0x01, *raw_record(np.round(signal).astype(np.uint16), raw_order, encoding)),
    ]
    if directory_last:
        records.reverse()
    body, directory = b"", b""
    start = 64 if directory_last else 64 + 32 * len(records)
    for kind, subtype, content in records:
        entry = (kind, subtype, 100, 1, start + len(body), len(content))
        directory += struct.pack(f"{order}2H4I12x", *entry)
        body += content
    where = 64 + len(body) if directory_last else 64
    header = b"FFF\0" + bytes(16) + struct.pack(f"{order}3I", 100, where, len(records))
    return header.ljust(64, b"\0") + (body + directory if directory_last else directory + body)


def segment(marker, body):
    return bytes([0xFF, marker]) + struct.pack(">H", len(body) + 2) + body


def jpeg(fff, chunk_bytes=65_000, arrange=list):
    parts = [fff[start : start + chunk_bytes] for start in range(0, len(fff), chunk_bytes)]
    chunks = [
        segment(0xE1, b"FLIR\0\1" + bytes([number, len(parts) - 1]) + part)
        for number, part in enumerate(parts)
    ]
    visible = picture("JPEG")
    return visible[:2] + b"".join(arrange(chunks)) + visible[2:]
