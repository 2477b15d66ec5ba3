"""One pass over a walk's history: where the clamps are, and what was read, skipped and asked."""

import math
from collections.abc import Iterable, Sequence
from copy import copy

from fieldapp.methods.guide.model import Event, Pair, Route
from fieldapp.methods.walk.liveness import DEAD_SHARE, LIVE_FACTOR, zero_limit_a
from fieldapp.methods.walk.model import Reading

LARGEST_MISMATCH = 0.06  # two meters of 3 % accuracy, off in opposite directions
RECENT_READINGS = 60  # a stretch with its bridged units and a repeat of every link


class Trail:
    def __init__(self, route: Route, history: Iterable[Reading | Event]) -> None:
        self.route = route
        self.readings: list[Reading] = []
        self.pairs: dict[Pair, tuple[int, ...]] = {}  # its readings, in the order first read
        # By pair, from its latest reading: ln(first / second) for units of equal size. Infinite
        # when one is dead, NaN when neither carries current.
        self.log_ratios: dict[Pair, float] = {}
        self.last_pair: Pair | None = None

        self.on: Pair = ("", "")  # the units under clamps A and B
        self.longest_in_place = 0  # 0 is clamp A
        self.lifted: set[str] = set()  # clamps sent to a step that then was not read
        self.identified: set[str] = set()
        self.box = ""  # identified by a tag that serves all its strings
        self.scans: list[str] = []  # since the last reading
        self.other_clamp = False

        self.zeroed = False
        self.pairs_since_calibration: int | None = None
        self.idle_conductors: set[str] = set()  # a calibration on these showed no current
        self.silent_readings = 0  # the latest in a row in which neither clamp showed a current
        self.asked_calibration = ""
        self.asked: Pair | None = None  # a unit to read, and its partner
        self.skipped: set[str] = set()
        self.skipped_checks: list[tuple[str, ...]] = []
        self.repeats_declined = False

        self._mismatch = 0.0
        self._zero_a = max(map(zero_limit_a, route.clamps))
        self._follow(history)

    def after(self, item: Reading | Event) -> "Trail":
        """The trail of the same history with one more item."""
        longer = copy(self)
        vars(longer).update((name, copy(value)) for name, value in vars(self).items())
        longer._follow([item])
        return longer

    @property
    def calibration_due(self) -> bool:
        """In a box that carries nothing, it waits for the first live unit."""
        since = self.pairs_since_calibration
        return (since is None or since >= self.route.calibrate_every) and self.silent_readings < 2

    def is_identified(self, unit: str) -> bool:
        return unit in self.identified or self.route.box_of.get(unit) == self.box

    def moves_to(self, units: Sequence[str]) -> tuple[str, ...]:
        """The clamps that have to be placed, for A and B to be on these units."""
        places = zip("ab", units, self.on, strict=True)
        return tuple(c for c, unit, on in places if not unit or unit != on or c in self.lifted)

    def times_read(self, unit: str, other: str) -> int:
        return len(self.pairs.get((min(unit, other), max(unit, other)), ()))

    def recent(self) -> list[Reading]:
        """Enough of the latest readings to judge this stretch, after the last zero before them."""
        start = max(0, len(self.readings) - RECENT_READINGS)
        zeros = [reading for reading in self.readings[:start] if reading.kind == "zero"]
        return zeros[-1:] + self.readings[start:]

    def _follow(self, history: Iterable[Reading | Event]) -> None:
        for item in history:
            if isinstance(item, Event):
                self._note(item)
            else:
                self._read(item)
        self.skipped |= self.route.gone

    def _read(self, reading: Reading) -> None:
        units = reading.unit_a, reading.unit_b
        if (units[0] == self.on[0]) != (units[1] == self.on[1]):
            self.longest_in_place = int(units[1] == self.on[1])
        self.on, self.identified = units, set(units)
        self.scans, self.other_clamp, self.lifted = [], False, set()
        log_ratio = self._log_ratio(reading)
        silent = math.isnan(log_ratio) and reading.kind != "zero"
        self.silent_readings = self.silent_readings + 1 if silent else 0
        if reading.compares:
            self._compare(reading, log_ratio)
        else:
            self._calibrate(reading, log_ratio)
        self.readings.append(reading)

    def _compare(self, reading: Reading, log_ratio: float) -> None:
        pair = self.last_pair = reading.pair
        self.pairs[pair] = (*self.pairs.get(pair, ()), len(self.readings))
        sizes = self.route.sizes
        design = math.log(sizes.get(reading.unit_a, 1) / sizes.get(reading.unit_b, 1))
        log_ratio -= self._mismatch + design
        self.log_ratios[pair] = log_ratio if pair[0] == reading.unit_a else -log_ratio
        self.repeats_declined = False
        self.skipped.difference_update(pair)
        if self.asked in (pair, pair[::-1]):
            self.asked = None
        if self.pairs_since_calibration is not None:
            self.pairs_since_calibration += 1

    def _calibrate(self, reading: Reading, mismatch: float) -> None:
        self.asked_calibration = ""
        if reading.kind == "zero":
            self.zeroed, self.pairs_since_calibration = True, None
        elif math.isnan(mismatch) and reading.unit_a:
            self.idle_conductors.add(reading.unit_a)
        else:
            self.pairs_since_calibration = 0
            if abs(mismatch) <= LARGEST_MISMATCH:
                self._mismatch = mismatch

    def _log_ratio(self, reading: Reading) -> float:
        a = 0.0 if reading.reversed_a else abs(reading.current_a)
        b = 0.0 if reading.reversed_b else abs(reading.current_b)
        if min(a, b) > max(self._zero_a, DEAD_SHARE * max(a, b)):
            return math.log(a / b)
        return (
            math.nan if max(a, b) < LIVE_FACTOR * self._zero_a else math.copysign(math.inf, a - b)
        )

    def _note(self, event: Event) -> None:
        self.lifted.update(event.lifted)
        match event.type, event.units:
            case "checkpoint" | "box_checkpoint", (unit, *_):
                self.identified.add(unit)
                self.scans.append(unit)
                self.box = self.route.box_of.get(unit, "") if event.type != "checkpoint" else ""
            case "other_clamp", _:
                self.other_clamp = not self.other_clamp
            case "pause", _:
                self.identified, self.box, self.scans, self.on = set(), "", [], ("", "")
            case "calibrate", _:
                self.asked_calibration = event.text
            case "repeat", (unit, partner):
                self.asked = unit, partner
            case "skip_unit", units:
                self.skipped.update(units)
                self.asked, self.repeats_declined = None, True
            case "skip_check", units:
                self.skipped_checks.append(units)
            case "skip_repeat", _:
                self.asked, self.repeats_declined = None, True
            case "skip_zero", _:
                self.zeroed, self.asked_calibration = True, ""
            case "skip_calibration", _:
                self.pairs_since_calibration, self.asked_calibration = 0, ""
