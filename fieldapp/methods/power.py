"""From the ratios that walks found to amperes and watts.

One present current, times the stored ratios, gives what every linked unit should carry:
I[k] = I[ref] * exp(x[k] - x[ref]).
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median

from fieldapp.methods.walk.peers import Build

WARN_BELOW = 0.95
WARN_ABOVE = 1.05
_TIE_SD = 0.01  # of tying two chains together through their boxes
_LEAST_SHORTFALL = 0.02

Children = Mapping[str, Sequence[str]]
"""The units directly under each unit, and under "" those at the top."""


@dataclass(frozen=True, slots=True)
class Walked:
    """A unit as a walk found it. Currents compare only within one chain; 0 is a dead unit."""

    current: float
    sd: float = 0.0  # of its logarithm
    shortfall: float = 0.0  # the share of its output that it loses, if it was judged weak
    doubtful: bool = False
    voltage_v: float | None = None
    walk: str = ""


class Ratios:
    """The latest current of each unit, on scales that successive walks tie together.

    A new chain is tied to older ones by the sound units that they share, and to the level above
    by Kirchhoff's law: a box carries the sum of its strings.
    """

    def __init__(self, children: Children) -> None:
        self.children = children
        self.walked: dict[str, Walked] = {}
        self._parent = {child: unit for unit, under in children.items() for child in under}
        self._scale_of: dict[str, int] = {}
        self._tied: list[tuple[int, float]] = []  # by scale: another one, and the factor to it

    def add_walk(self, chains: Iterable[Mapping[str, Walked]]) -> None:
        """Oldest walk first. Dead units may stand in any chain."""
        touched: list[str] = []
        for chain in chains:
            in_service = {unit: found for unit, found in chain.items() if unit in self._parent}
            self._add_chain(in_service)
            touched += in_service
        for unit in touched:
            self._pass_down(unit)
        while touched := list(dict.fromkeys(filter(None, map(self._parent.get, touched)))):
            for unit in touched:
                self._pass_up(unit)

    def ratio(self, unit: str, reference: str) -> float | None:
        """I[unit] / I[reference]; None where no walk links them."""
        if unit not in self.walked or not self.is_live(reference):
            return None
        if not self.is_live(unit):
            return 0.0
        (scale, current), (other_scale, other) = self._current(unit), self._current(reference)
        return current / other if scale == other_scale else None

    def ratio_sd(self, unit: str, reference: str) -> float:
        if unit == reference:
            return 0.0
        tie = 0.0 if self._scale_of[unit] == self._scale_of[reference] else _TIE_SD
        return math.hypot(self.walked[unit].sd, self.walked[reference].sd, tie)

    def is_live(self, unit: str) -> bool:
        if unit not in self.walked:
            return False
        while unit:  # the strings of a dead box deliver nothing
            if unit in self.walked and not self.walked[unit].current:
                return False
            unit = self._parent[unit]
        return True

    def _add_chain(self, chain: Mapping[str, Walked]) -> None:
        scale = len(self._tied)
        self._tied.append((scale, 1.0))
        factors: dict[int, list[tuple[bool, float]]] = defaultdict(list)
        for unit, now in chain.items():
            then = self.walked.get(unit)
            if then and then.current and now.current:
                old_scale, current = self._current(unit)
                steady = not (now.shortfall or then.shortfall or now.doubtful or then.doubtful)
                factors[old_scale].append((steady, now.current / current))
        for old_scale, found in factors.items():
            usable = [factor for steady, factor in found if steady] or [f for _, f in found]
            self._tied[old_scale] = (scale, median(usable))
        self.walked.update(chain)
        self._scale_of.update(dict.fromkeys(chain, scale))

    def _pass_down(self, unit: str) -> None:
        """A box was measured: its strings keep their shares of its new current."""
        if not (self.walked[unit].current and (total := self._sum_under(unit))):
            return
        scale, current = self._current(unit)
        if scale != total[0]:
            self._tied[total[0]] = (scale, current / total[1])
            return
        for below in descendants(self.children, unit):
            if old := self.walked.get(below):
                self.walked[below] = replace(old, current=old.current * current / total[1])

    def _pass_up(self, unit: str) -> None:
        """Strings were measured: their box carries their sum."""
        if not (total := self._sum_under(unit)):
            return
        old = self.walked.get(unit)
        if old and old.current:
            scale, current = self._current(unit)
            if scale != total[0]:
                self._tied[total[0]] = (scale, current / total[1])
                return
            left = 1 - (1 - old.shortfall) * total[1] / current if old.shortfall else 0.0
            new = replace(old, current=total[1], shortfall=left if left > _LEAST_SHORTFALL else 0)
        else:
            new = Walked(total[1])
        self.walked[unit], self._scale_of[unit] = new, total[0]

    def _sum_under(self, unit: str) -> tuple[int, float] | None:
        """The scale and sum of a unit's children, if all are known and the live ones are linked."""
        under = self.children.get(unit, ())
        if not all(child in self.walked for child in under):
            return None
        live = [self._current(child) for child in under if self.walked[child].current]
        scales = {scale for scale, _ in live}
        return (scales.pop(), sum(current for _, current in live)) if len(scales) == 1 else None

    def _current(self, unit: str) -> tuple[int, float]:
        own = scale = self._scale_of[unit]
        factor = 1.0
        while (step := self._tied[scale])[0] != scale:
            scale, factor = step[0], factor * step[1]
        self._tied[own] = (scale, factor)  # shortens the next search
        return scale, factor * self.walked[unit].current


@dataclass(frozen=True, slots=True)
class Share:
    """What a unit should carry, as multiples of the measured unit's current and power."""

    current: float
    power: float
    sd: float
    lost_power: float = 0.0  # what it would give more, were it as sound as its peers


@dataclass(frozen=True)
class Total:
    """The linked units of a box, an inverter or the site, in multiples of the measured power."""

    power: float
    lost_power: float
    missing: tuple[str, ...]  # the units that are left out, since no walk links them


def descendants(children: Children, unit: str) -> Iterator[str]:
    for child in children.get(unit, ()):
        yield child
        yield from descendants(children, child)


def shares(
    ratios: Ratios, builds: Mapping[str, Build], reference: str, scope: str = ""
) -> dict[str, Share]:
    """Every unit in `scope` that is linked to the reference and faces the same way."""
    found = {}
    for unit in filter(None, (scope, *descendants(ratios.children, scope))):
        current = ratios.ratio(unit, reference)
        if current is None or builds[unit].orientation != builds[reference].orientation:
            continue
        walked = ratios.walked[unit]
        volts = _voltage_ratio(builds[unit], builds[reference], walked, ratios.walked[reference])
        power = current * volts
        lost = power * walked.shortfall / (1 - walked.shortfall) if walked.shortfall < 1 else 0.0
        found[unit] = Share(current, power, ratios.ratio_sd(unit, reference), lost)
    for parent in {scope, *descendants(ratios.children, scope)}:
        _price_dead_units(found, ratios, builds, ratios.children.get(parent, ()))
    return found


def total(found: Mapping[str, Share], children: Children, scope: str = "") -> Total:
    """Each watt once: from the smallest units that together cover a box or inverter."""
    own = found.get(scope)
    parts = [total(found, children, child) for child in children.get(scope, ())]
    missing = tuple(unit for part in parts for unit in part.missing)
    lost = max(own.lost_power if own else 0.0, sum(part.lost_power for part in parts))
    if own and (missing or not parts):
        return Total(own.power, lost, ())
    if not any(part.power for part in parts) and (missing or not parts) and scope:
        return Total(0.0, 0.0, (scope,))
    return Total(sum(part.power for part in parts), lost, missing)


def _voltage_ratio(unit: Build, reference: Build, walked: Walked, other: Walked) -> float:
    if (unit.inverter, unit.tracker) == (reference.inverter, reference.tracker):
        return 1.0
    if walked.voltage_v and other.voltage_v and walked.walk == other.walk:
        return abs(walked.voltage_v / other.voltage_v)
    return unit.modules / reference.modules if unit.modules and reference.modules else 1.0


def _price_dead_units(
    found: dict[str, Share], ratios: Ratios, builds: Mapping[str, Build], siblings: Sequence[str]
) -> None:
    """A dead unit loses what its live siblings would give, per watt of nameplate."""
    linked = [unit for unit in siblings if unit in found]
    dead = [unit for unit in linked if not ratios.walked[unit].current]
    live = [unit for unit in linked if found[unit].current]
    if not (dead and live):
        return
    rated = all(builds[unit].nameplate_w for unit in linked)
    sizes = {unit: (builds[unit].nameplate_w or 1.0) if rated else 1.0 for unit in linked}
    usual = median((found[unit].power + found[unit].lost_power) / sizes[unit] for unit in live)
    for unit in dead:
        found[unit] = replace(found[unit], lost_power=usual * sizes[unit])
