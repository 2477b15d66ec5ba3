"""What is stored about reference modules and ratings.

A rating holds copies of all that it rests on, so that nothing changed later can alter it.
"""

from dataclasses import dataclass

from fieldapp.methods.iv.inputs import USUAL_ACCURACY, Accuracy, Calibration, Coefficients
from fieldapp.methods.iv.keypoints import KeyPoints
from fieldapp.store import Kind


@dataclass(frozen=True)
class StoredFile:
    """An original file, among the attachments."""

    name: str
    digest: str


@dataclass(frozen=True)
class ReferenceModule:
    name: str
    calibration: Calibration
    calibrated_on: str  # ISO 8601 date
    coefficients: Coefficients
    serial: str = ""
    laboratory: str = ""
    certificate: StoredFile | None = None


@dataclass(frozen=True)
class Setup:
    """What the modules of one measurement share."""

    measured_at: str  # ISO 8601
    coefficients: Coefficients
    reference: ReferenceModule | None = None  # None: from measured irradiance and temperature
    accuracy: Accuracy = USUAL_ACCURACY
    tracer: str = ""
    technician: str = ""


@dataclass(frozen=True)
class Source:
    """Where sweeps come from: a file, or typed key points."""

    file: StoredFile | None = None
    columns: tuple[int, int] | None = None
    typed: KeyPoints | None = None


@dataclass(frozen=True)
class Measurement:
    """A guided measurement. Each new sweep of the reference is a new version."""

    setup: Setup
    reference_id: str = ""
    reference_source: Source | None = None
    reference_back_c: float | None = None


@dataclass(frozen=True)
class StoredTrace:
    """Key points fitted to all samples, and enough of the samples to draw and translate."""

    points: KeyPoints
    voltage_v: tuple[float, ...] = ()
    current_a: tuple[float, ...] = ()
    file: StoredFile | None = None  # None: typed
    name: str = ""
    time: str = ""
    irradiance_w_m2: float | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class RatedModule:
    """Which module it is, and what was read beside its sweep."""

    unit: str
    position: int  # in its string, from 1
    serial: str = ""
    back_c: float | None = None  # with a reference
    irradiance_w_m2: float | None = None  # without one
    temperature_c: float | None = None
    nameplate_w: float | None = None  # None: as the plant list says
    warranty_start: str = ""  # "": when the site was commissioned
    note: str = ""


@dataclass(frozen=True)
class ModuleRating:
    measurement: str
    setup: Setup
    module: RatedModule
    test: StoredTrace
    reference: StoredTrace | None = None
    reference_back_c: float | None = None
    apart_s: float | None = None  # the technician's word, where the sweeps carry no times
    # As worked out when it was stored, to show if a later version's method gives other figures.
    reported_w: float = 0.0
    reported_uncertainty_w: float = 0.0


REFERENCE_MODULE = Kind("reference_module", ReferenceModule)  # site: SHARED
MEASUREMENT = Kind("iv_measurement", Measurement)
RATING = Kind("iv_rating", ModuleRating)  # parent: its string
