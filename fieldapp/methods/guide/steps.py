"""The next step of a walk."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cached_property

from fieldapp.methods.guide import free_order
from fieldapp.methods.guide.chain import Chain
from fieldapp.methods.guide.model import Event, Pair, Purpose, Step
from fieldapp.methods.guide.trail import Trail
from fieldapp.methods.walk.estimate import Estimate, estimate
from fieldapp.methods.walk.model import Reading

MOST_READINGS_OF_A_PAIR = 3  # enough for two to agree; a shaded unit never settles


class Guide:
    """Looks at the latest stretch only, so a step costs little however long the walk is.

    Whatever that leaves in doubt is found by the whole walk's estimate, at the finish.
    """

    def __init__(self, trail: Trail) -> None:
        self.trail = trail
        self.route = trail.route
        self.chain_of = self.route.chain_of
        self._chains: dict[int, Chain] = {}
        self._walked: set[int] = set()  # chains found to need nothing more

    def after(self, item: Reading | Event) -> "Guide":
        """The guide one item later. It keeps what it knows of the untouched chains."""
        if isinstance(item, Reading):
            touched = {self.chain_of.get(unit) for unit in item.pair if item.compares}
        else:
            touched = set(self.chain_of.values() if item.type.startswith("skip") else ())
        later = Guide(self.trail.after(item))
        later._chains = {at: chain for at, chain in self._chains.items() if at not in touched}
        later._walked = self._walked - touched
        return later

    @cached_property
    def recent(self) -> Estimate:
        return estimate(self.trail.recent(), self.route.clamps)

    @cached_property
    def step(self) -> Step:
        trail = self.trail
        if trail.asked_calibration == "zero" or not trail.zeroed:
            return Step("zero")
        step = self._asked() or self._doubt() or self._planned()
        # Doubts and cross-checks come first: the clamps are where those need them.
        if trail.asked_calibration or (trail.calibration_due and step.purpose in ("link", "free")):
            return self._calibration(step)
        return step

    def chain(self, index: int) -> Chain:
        if index not in self._chains:
            self._chains[index] = Chain(self.route.chains[index], self._pairs[index], self.trail)
        return self._chains[index]

    @cached_property
    def _pairs(self) -> dict[int | None, list[Pair]]:
        by_chain, chain_of = defaultdict(list), self.chain_of.get
        for pair in self.trail.pairs:
            if (index := chain_of(pair[0])) == chain_of(pair[1]):
                by_chain[index].append(pair)
        return by_chain

    def _planned(self) -> Step:
        if self.route.free_order:
            return free_order.next_pair(self.trail)
        for index in range(len(self.route.chains)):
            if index in self._walked:
                continue
            chain = self.chain(index)
            if check := chain.due_check():
                if self.trail.times_read(*check) and set(check) == set(self.trail.on):
                    return self._step("check", self.trail.on[::-1])  # swapping cancels mismatch
                return self._place("check", check)
            if link := chain.next_link():
                step = self._place("link", link)
                return replace(step, subject=link[1], bridging=tuple(chain.passed_by))
            self._walked.add(index)
            del self._chains[index]
        return Step("finish")

    def _asked(self) -> Step | None:
        asked = self.trail.asked
        if asked is None or not self.route.gone.isdisjoint(asked):
            return None
        return replace(self._place("repeat", asked[::-1]), subject=asked[0])

    def _doubt(self) -> Step | None:
        """Settle what the last reading left in doubt, while the technician is still there."""
        trail, pair = self.trail, self.trail.last_pair
        if pair is None or trail.repeats_declined or not trail.skipped.isdisjoint(pair):
            return None
        times = len(trail.pairs[pair])
        odd = self._surprise(pair) if times == 1 else None
        erratic = [unit for unit in pair if unit in self.recent.erratic]
        if odd or (erratic and times < MOST_READINGS_OF_A_PAIR):
            return replace(self._again("confirm", pair), subject=odd or erratic[0])
        for loop in reversed(self.recent.loops):
            suspects = [self.recent.readings[index].pair for index in loop.suspects]
            if loop.failed and pair in suspects:
                allowed = MOST_READINGS_OF_A_PAIR if len(set(suspects)) == 1 else 2
                for suspect in suspects:
                    if len(trail.pairs[suspect]) < allowed and trail.skipped.isdisjoint(suspect):
                        step = self._again("repeat", suspect)
                        return replace(step, misclosure=math.expm1(abs(loop.misclosure)))
        return None

    def _surprise(self, pair: Pair) -> str | None:
        index, other = map(self.chain_of.get, pair)
        if self.route.free_order or index is None or index != other:
            return free_order.weaker(self.trail, pair)
        return self.chain(index).surprises.get(pair)

    def _calibration(self, planned: Step) -> Step:
        trail = self.trail
        default = "reference" if self.route.has_reference_loop else "same_conductor"
        if (trail.asked_calibration or default) == "reference":
            return Step("reference")
        if planned.purpose in ("free", "finish"):
            conductors = trail.scans[-1:] or [trail.on[free_order.staying_clamp(trail)]]
            if conductors[0] in trail.idle_conductors | {""}:
                return Step("same_conductor", moves=("a", "b"), awaited=("",))
        else:
            conductors = sorted(planned.units, key=lambda unit: unit == planned.subject)
        for unit in conductors:
            if unit not in trail.idle_conductors:
                return self._step("same_conductor", (unit, unit))
        return planned

    def _again(self, purpose: Purpose, pair: Pair) -> Step:
        before = self.trail.readings[self.trail.pairs[pair][-1]]
        return self._place(purpose, (before.unit_a, before.unit_b))

    def _place(self, purpose: Purpose, units: Pair) -> Step:
        """Whichever way round moves fewer clamps; of two on one wire, the last to arrive goes."""
        on, stays = self.trail.on, self.trail.longest_in_place

        def moves(way: Pair) -> tuple[int, bool]:
            return (way[0] != on[0]) + (way[1] != on[1]), way[stays] != on[stays]

        return self._step(purpose, min(units, units[::-1], key=moves))

    def _step(self, purpose: Purpose, units: Pair) -> Step:
        trail = self.trail
        awaited = tuple(unit for unit in dict.fromkeys(units) if not trail.is_identified(unit))
        return Step(purpose, *units, moves=trail.moves_to(units), awaited=awaited)
