"""What every reader of temperatures returns, and the checks that they share."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fieldapp.errors import InputError, TooLargeError
from fieldapp.methods.thermal.model import Pixels
from fieldapp.methods.thermal.radiometry import KELVIN

MAX_BYTES = 30_000_000
MAX_PIXELS = 4_000_000

# name: (label, scale, offset), for °C = value x scale + offset
UNITS: dict[str, tuple[str, float, float]] = {
    "C": ("°C", 1, 0),
    "F": ("°F", 5 / 9, -160 / 9),
    "K": ("kelvin", 1, -KELVIN),
    "0.1C": ("tenths of °C", 0.1, 0),
    "0.01C": ("hundredths of °C", 0.01, 0),
    "0.1K": ("tenths of a kelvin", 0.1, -KELVIN),
    "0.04K": ("steps of 0.04 kelvin", 0.04, -KELVIN),
    "0.01K": ("hundredths of a kelvin", 0.01, -KELVIN),
}

Format = Literal["flir", "tiff", "matrix"]


class NoTemperaturesError(InputError):
    """A picture, however thermal it looks."""

    def __init__(self) -> None:
        super().__init__(
            "This is an ordinary picture: it holds colours, not temperatures. Use the camera's own "
            "FLIR radiometric JPEG, or export a temperature TIFF or CSV from its software. "
            "Or read the temperatures off the screen and type the zones."
        )


@dataclass(frozen=True)
class Camera:
    """What a radiometric file says of itself, and the settings that its temperatures rest on."""

    model: str
    serial: str
    taken_at: str | None
    emissivity: float
    reflected_c: float
    air_c: float
    humidity_pct: float
    distance_m: float


@dataclass(frozen=True)
class Thermogram:
    celsius: Pixels
    format: Format
    notes: tuple[str, ...] = ()
    camera: Camera | None = None


def check_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise TooLargeError(
            f"The image has {width} x {height} pixels; the limit is {MAX_PIXELS // 10**6} "
            "megapixels. Crop it to the module and its neighbours."
        )


def in_celsius(values: Pixels, unit: str | None) -> tuple[Pixels, tuple[str, ...]]:
    """Convert, with notes. A unit is assumed only where no other gives an outdoor temperature."""
    if unit is not None and unit not in UNITS:
        raise InputError(f"The unit must be one of {', '.join(UNITS)}.", field="file_unit")
    known = values[np.isfinite(values)]
    if not known.size:
        raise InputError("The file holds no temperatures: every value is missing.")
    middle = float(np.median(known))
    guess = "K" if 233 <= middle <= 373 else "0.01K" if 23300 <= middle <= 37300 else "C"
    if unit is None and guess == "K" and not (known % 1).any():
        raise InputError(
            f"The values are whole numbers around {middle:.0f}, which could be kelvin (K) or "
            "tenths of °C (0.1C). Choose the file's unit.",
            field="file_unit",
        )
    label, scale, offset = UNITS[unit or guess]
    if not -100 <= middle * scale + offset <= 200:
        raise InputError(
            f"The values are around {middle:.6g}, which is no outdoor temperature in {label}. "
            "Choose the file's unit. Raw sensor counts cannot be used: export temperatures.",
            field="file_unit",
        )
    notes = () if unit or guess == "C" else (f"The values were read as {label}.",)
    return values * scale + offset, notes


def without_gaps(celsius: Pixels) -> tuple[Pixels, tuple[str, ...]]:
    """Pixels that hold no temperature, such as clear sky, take the coldest one that there is."""
    known = (celsius > -KELVIN) & (celsius < 3000)
    if known.all():
        return celsius, ()
    if not known.any():
        raise InputError("No pixel in the file has a possible temperature.")
    note = (
        f"{int((~known).sum())} of the pixels hold no temperature and are shown as the coldest. "
        "A fault under them would be missed."
    )
    return np.where(known, celsius, celsius[known].min()), (note,)
