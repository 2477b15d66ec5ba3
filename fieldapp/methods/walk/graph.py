"""The shape of a walk: its connected parts, its loops, and a tree that spans each part."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

from fieldapp.methods.walk.model import Reading

T = TypeVar("T", bound=Hashable)
Neighbours = dict[str, list[tuple[str, int]]]


class Sets(Generic[T]):
    """Disjoint sets that can be joined."""

    def __init__(self) -> None:
        self._parent: dict[T, T] = {}

    def find(self, item: T) -> T:
        parent = self._parent
        while (above := parent.get(item, item)) != item:
            parent[item] = parent.get(above, above)
            item = parent[item]
        return item

    def join(self, one: T, other: T) -> bool:
        """False if the two were in one set already."""
        parent = self._parent
        one = self.find(one) if one in parent else one
        other = self.find(other) if other in parent else other
        parent[other] = one
        return one != other


@dataclass(frozen=True)
class Cycle:
    """`links` lead from `start`, the earlier unit of the closing reading, to its other unit."""

    closing: int
    start: str
    links: tuple[int, ...]

    def signs(self, readings: Sequence[Reading]) -> dict[int, int]:
        """By reading, the sign of its ln(a/b) in ln(direct ratio / product of the links)."""
        signs = {self.closing: 1 if readings[self.closing].unit_a == self.start else -1}
        unit = self.start
        for index in self.links:
            forward = readings[index].unit_a == unit
            signs[index] = -1 if forward else 1
            unit = readings[index].unit_b if forward else readings[index].unit_a
        return signs


class Branch(NamedTuple):
    """A unit's place in a spanning tree. It and all beyond it hold places `first` to `end` - 1."""

    part: int
    first: int
    end: int
    parent: str | None
    reading: int | None  # the link to the parent
    turns: int  # how often the clamp mismatch adds up on the way from the root


def cycles(
    readings: Sequence[Reading], links: Iterable[int], without: Container[int] = ()
) -> list[Cycle]:
    """The shortest loop that each pair closes, and a loop of one link for each repeat.

    A pair keeps its turn when its first reading is among `without` and a repeat stands in.
    """
    by_pair: dict[tuple[str, str], list[int]] = defaultdict(list)
    order: dict[str, int] = {}
    for index in links:
        reading = readings[index]
        repeats = by_pair[reading.pair]
        if index not in without:
            repeats.append(index)
        order.setdefault(reading.unit_a, len(order))
        order.setdefault(reading.unit_b, len(order))
    found = []
    parts: Sets[str] = Sets()
    neighbours: Neighbours = defaultdict(list)
    for (a, b), repeats in by_pair.items():
        if not repeats:
            continue
        start, end = (a, b) if order[a] < order[b] else (b, a)
        if len(repeats) > 1:
            found += [Cycle(later, start, (earlier,)) for earlier, later in pairwise(repeats)]
        if not parts.join(a, b):
            found.append(Cycle(repeats[-1], start, _shortest_path(neighbours, start, end)))
        neighbours[a].append((b, repeats[-1]))
        neighbours[b].append((a, repeats[-1]))
    return sorted(found, key=lambda cycle: cycle.closing)


def _shortest_path(neighbours: Neighbours, start: str, end: str) -> tuple[int, ...]:
    """Search from both ends, always the cheaper one, so that the hub of a star is not unfolded."""
    came: list[dict[str, tuple[str, int] | None]] = [{start: None}, {end: None}]
    fronts = [[start], [end]]
    costs = [len(neighbours[start]), len(neighbours[end])]

    def trail(side: int, unit: str) -> list[int]:
        indices = []
        while step := came[side][unit]:
            unit = step[0]
            indices.append(step[1])
        return indices

    while True:
        side = int(costs[1] < costs[0])
        front = []
        for unit in fronts[side]:
            for other, index in neighbours[unit]:
                if other in came[side]:
                    continue
                came[side][other] = unit, index
                if other in came[1 - side]:
                    return (*reversed(trail(0, other)), *trail(1, other))
                front.append(other)
        fronts[side] = front
        costs[side] += sum(len(neighbours[unit]) for unit in front)


def spanning_tree(
    readings: Sequence[Reading], links: Iterable[int], units: Iterable[str]
) -> dict[str, Branch]:
    """Every unit, in the order of a depth-first tour along the links that first reached it."""
    parts: Sets[str] = Sets()
    neighbours: Neighbours = defaultdict(list)
    for index in links:
        a, b = readings[index].unit_a, readings[index].unit_b
        if parts.join(a, b):
            neighbours[a].append((b, index))
            neighbours[b].append((a, index))
    tour: dict[str, tuple[int, str | None, int | None, int]] = {}
    part = -1
    for root in units:
        if root in tour:
            continue
        part += 1
        stack: list[tuple[str, str | None, int | None, int]] = [(root, None, None, 0)]
        while stack:
            unit, parent, link, turns = stack.pop()
            tour[unit] = part, parent, link, turns
            for other, index in reversed(neighbours[unit]):
                if other != parent:
                    turn = 1 if readings[index].unit_a == unit else -1
                    stack.append((other, unit, index, turns + turn))
    sizes = dict.fromkeys(tour, 1)
    for unit, (_, parent, _, _) in reversed(tour.items()):
        if parent is not None:
            sizes[parent] += sizes[unit]
    return {
        unit: Branch(part, place, place + sizes[unit], parent, link, turns)
        for place, (unit, (part, parent, link, turns)) in enumerate(tour.items())
    }
