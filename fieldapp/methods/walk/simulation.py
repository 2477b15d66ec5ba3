"""Simulated strings, sun and clamp meters, for benchmarks, tests and the demo."""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from fieldapp.methods.walk.model import DEFAULT_CLAMPS, Clamps, Reading
from fieldapp.methods.walk.slips import meant

Route = Iterable[tuple[str, str]]  # where clamps A and B go; one unit twice is a calibration


class Simulator:
    """Two imperfect clamps on units whose `outputs` are shares of `full_a`, under changing sun."""

    def __init__(
        self,
        outputs: Mapping[str, float],
        rng: random.Random,
        *,
        full_a: float = 9.0,
        sun: float = 0.8,
        sun_sd: float = 0.125,
        gain_error: float = 0.015,
        clamps: Clamps = DEFAULT_CLAMPS,
    ) -> None:
        self.outputs = outputs
        self.gains = [1 + rng.uniform(-gain_error, gain_error) for _ in clamps]
        self._zeros = [rng.gauss(0, clamp.zero_a) for clamp in clamps]
        self._rng, self._clamps = rng, clamps
        self._full_a, self._sun, self._sun_sd = full_a, sun, sun_sd
        self._seats = [("", 1.0), ("", 1.0)]

    def sunshine(self) -> float:
        return max(0.2, self._rng.gauss(self._sun, self._sun_sd))

    def clamp(self, which: int, unit: str, sun: float) -> float:
        """What clamp 0 or 1 shows. It is seated anew only when it comes from another unit."""
        rng, clamp = self._rng, self._clamps[which]
        if self._seats[which][0] != unit:
            self._seats[which] = unit, rng.gauss(1, clamp.seating)
        gain = self.gains[which] * self._seats[which][1] * rng.gauss(1, clamp.repeatability)
        shown = self.outputs[unit] * self._full_a * sun * gain + self._zeros[which]
        return round(round(shown / clamp.resolution_a) * clamp.resolution_a, 6)

    def read(self, unit_a: str, unit_b: str) -> Reading:
        sun = self.sunshine()
        return Reading(unit_a, unit_b, self.clamp(0, unit_a, sun), self.clamp(1, unit_b, sun))

    def walk(self, route: Route) -> list[Reading]:
        return [self.read(*pair) for pair in route]


def strings(
    count: int, rng: random.Random, *, weak_share: float = 0.06, spread: float = 0.01
) -> tuple[dict[str, float], set[str]]:
    """Each string's output, and the names of those made 8 to 20 % weak."""
    outputs = {f"S{k:0{len(str(count))}}": rng.gauss(1, spread) for k in range(1, count + 1)}
    weak = rng.sample(list(outputs), round(count * weak_share))
    for name in weak:
        outputs[name] = 1 - rng.uniform(0.08, 0.20)
    return outputs, set(weak)


def leapfrog(
    units: Sequence[str], check_every: int = 10, *, calibrate: bool = True
) -> Iterator[tuple[str, str]]:
    """Move one clamp at a time. With `check_every` 0 there is no cross-check."""

    def pair(at: int, other: int) -> tuple[str, str]:
        return (units[other], units[at]) if at % 2 else (units[at], units[other])

    if calibrate:
        yield units[0], units[0]
    first = 0
    for at in range(1, len(units)):
        yield pair(at, at - 1)
        last = at == len(units) - 1
        if check_every and (at - first == check_every or last):
            # A last stretch of one link is checked against the unit before it.
            if at > 1:
                yield pair(at, min(first, at - 2))
            first = at
            if calibrate and not last:
                yield pair(at, at)


def both_moved(units: Sequence[str], check_every: int = 0) -> Iterator[tuple[str, str]]:
    """Clamp A always on the earlier unit."""
    for at in range(1, len(units)):
        yield units[at - 1], units[at]
        if check_every and at % check_every == 0:
            yield units[at - check_every], units[at]


def mistyped(readings: Sequence[Reading]) -> Iterator[tuple[int, list[Reading]]]:
    """The walk with one current wrong, and that reading's index: every current in turn, with a
    misplaced decimal mark, two digits swapped, or a 0."""
    for at, reading in enumerate(readings):
        a, b = reading.current_a, reading.current_b
        pairs = [*((wrong, b) for wrong in _slips(a)), *((a, wrong) for wrong in _slips(b))]
        for wrong_a, wrong_b in pairs:
            slipped = replace(reading, current_a=wrong_a, current_b=wrong_b)
            yield at, [*readings[:at], slipped, *readings[at + 1 :]]


def _slips(current_a: float) -> list[float]:
    # Each slip is its own undoing. A thousandth of a current reads as none, like the 0.
    return [0.0, *(round(wrong, 3) for wrong in meant(current_a) if wrong > current_a / 50)]
