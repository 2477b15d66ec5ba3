"""The plain figures of a walk, from the currents as read, so that they can be checked by hand."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, inf, log
from typing import Literal, NamedTuple

from fieldapp.methods.walk import graph
from fieldapp.methods.walk.estimate import Estimate
from fieldapp.methods.walk.model import Loop

Role = Literal["link", "check", "repeat", "suspect", "set_aside", "unused"]


class Link(NamedTuple):
    reading: int
    earlier: str
    later: str
    earlier_a: float
    later_a: float
    ratio: float | None  # earlier over later: inf or 0 beside a dead unit, None if both are
    product: float | None  # of the links from the chain's first unit to `later`
    role: Role

    @property
    def inverse(self) -> float | None:
        """Later over earlier."""
        return None if self.ratio is None else 1 / self.ratio if self.ratio else inf


@dataclass(frozen=True)
class Check:
    """A loop. `misclosure` and `correction` are fractions: direct = product × (1 + misclosure)."""

    reading: int
    first: str
    last: str
    links: int
    product: float
    direct: float
    misclosure: float
    correction: float  # of each link, were the misclosure spread evenly
    limit: float
    failed: bool
    cleared: bool


def plain_figures(estimate: Estimate, order: Sequence[str] = ()) -> tuple[list[Link], list[Check]]:
    """`order` says which of two units is the earlier; by default, the one read first."""
    readings = estimate.readings
    read = dict.fromkeys(u for r in readings if r.compares for u in (r.unit_a, r.unit_b))
    place = {unit: at for at, unit in enumerate(dict.fromkeys([*order, *read]))}
    used = {*estimate.links, *(i for i in estimate.suspects if readings[i].compares)}
    tree = graph.spanning_tree(readings, sorted(used), (u for u in place if u in estimate.tree))
    totals: dict[str, float] = {}
    for unit, branch in tree.items():
        totals[unit] = 0.0
        if branch.parent is not None and branch.reading is not None:
            totals[unit] = totals[branch.parent] + _log_ratio(
                estimate, branch.reading, branch.parent
            )
    in_tree = {branch.reading for branch in tree.values()}
    likeliest = {loop.suspects[0] for loop in estimate.loops if loop.failed}

    links, seen = [], set()
    for index, reading in enumerate(readings):
        if not reading.compares:
            continue
        earlier, later = reading.unit_a, reading.unit_b
        top, bottom = abs(reading.current_a), abs(reading.current_b)
        if place[later] < place[earlier]:
            earlier, top, later, bottom = later, bottom, earlier, top
        role: Role = (
            "link" if index in in_tree else "repeat" if (earlier, later) in seen else "check"
        )
        if index not in used:
            role = "set_aside" if index in estimate.set_aside else "unused"
        seen.add((earlier, later))
        ratio = _ratio(top * (earlier not in estimate.dead), bottom * (later not in estimate.dead))
        product = exp(min(totals[later], 700)) if index in in_tree else None
        role = "suspect" if index in likeliest else role
        links.append(Link(index, earlier, later, top, bottom, ratio, product, role))
    return links, [_check(estimate, loop, place) for loop in estimate.loops]


def _ratio(top: float, bottom: float) -> float | None:
    return top / bottom if bottom else inf if top else None


def _log_ratio(estimate: Estimate, index: int, top: str) -> float:
    reading = estimate.readings[index]
    ratio = log(abs(reading.current_a / reading.current_b))
    return ratio if reading.unit_a == top else -ratio


def _check(estimate: Estimate, loop: Loop, place: dict[str, int]) -> Check:
    readings = estimate.readings
    first, last = sorted(readings[loop.closing].pair, key=place.__getitem__)
    unit, total = first, 0.0
    for index in loop.links if first in readings[loop.links[0]].pair else loop.links[::-1]:
        total += _log_ratio(estimate, index, unit)
        unit = readings[index].unit_b if readings[index].unit_a == unit else readings[index].unit_a
    direct = _log_ratio(estimate, loop.closing, first)
    total = max(-300, min(total, 300))
    return Check(
        reading=loop.closing,
        first=first,
        last=last,
        links=len(loop.links),
        product=exp(total),
        direct=exp(direct),
        misclosure=exp(direct - total) - 1,
        correction=exp((direct - total) / len(loop.links)) - 1,
        limit=loop.limit,
        failed=loop.failed,
        cleared=loop.cleared,
    )
