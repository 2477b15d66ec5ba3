"""Files of temperatures. The content tells the format; the file name may lie."""

from fieldapp.errors import InputError, TooLargeError
from fieldapp.formats.thermal import fff
from fieldapp.formats.thermal.flir import read_flir
from fieldapp.formats.thermal.matrix import read_matrix
from fieldapp.formats.thermal.thermogram import MAX_BYTES, NoTemperaturesError, Thermogram
from fieldapp.formats.thermal.tiff import read_tiff

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_PICTURES = (b"\x89PNG", b"GIF87a", b"GIF89a", b"RIFF")


def read_thermogram(
    data: bytes,
    *,
    emissivity: float | None = None,
    reflected_c: float | None = None,
    unit: str | None = None,
) -> Thermogram:
    """`emissivity` and `reflected_c` replace a FLIR file's own; `unit` is a TIFF's or matrix's."""
    if len(data) > MAX_BYTES:
        raise TooLargeError(f"The file is over the limit of {MAX_BYTES // 10**6} MB.")
    if data.startswith((fff.JPEG, *fff.SIGNATURES)):
        return read_flir(data, emissivity, reflected_c)
    bitmap = data.startswith(b"BM") and data[6:10] == bytes(4)
    if data.startswith(_PICTURES) or data[4:8] == b"ftyp" or bitmap:
        raise NoTemperaturesError
    if emissivity is not None or reflected_c is not None:
        raise InputError(
            "This file holds finished temperatures, so emissivity and reflection cannot be changed "
            "here. Set them in the camera's software and export again.",
            field="emissivity",
        )
    return read_tiff(data, unit) if data.startswith(_TIFF) else read_matrix(data, unit)
