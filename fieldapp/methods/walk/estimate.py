"""Every unit's current relative to the others', from all the readings of a walk together."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import log10, sqrt
from statistics import fmean

from fieldapp.methods.walk import graph
from fieldapp.methods.walk._cloud_edges import edge_variances
from fieldapp.methods.walk._ratios import log_ratios
from fieldapp.methods.walk._rows import AS_STATED, MISMATCH_SD, Rows
from fieldapp.methods.walk._scatter import learn
from fieldapp.methods.walk.blunders import LIMIT_SDS, SMALLEST_BLUNDER, Snooping, snoop
from fieldapp.methods.walk.liveness import Survey, survey
from fieldapp.methods.walk.model import (
    DEFAULT_CLAMPS,
    Clamp,
    Clamps,
    ErrorSizes,
    Floats,
    Loop,
    Reading,
)


@dataclass(frozen=True)
class Estimate:
    """Readings are named by their index in `readings`."""

    readings: Sequence[Reading]
    log_currents: dict[str, float]  # of live units; only differences within a part mean anything
    tree: dict[str, graph.Branch]  # of live units; `.part` says which are connected
    mismatch: float  # ln(clamp A / clamp B) on one conductor, at the end of the walk
    mismatch_sd: float
    loops: tuple[Loop, ...]
    dead: dict[str, list[int]]  # with the readings that show it
    erratic: dict[str, list[int]]  # live units, with the readings in which they showed nothing
    back_fed: frozenset[str]
    unlit: frozenset[str]  # read only when the partner carried nothing either
    links: tuple[int, ...]  # the readings between two units that the solution uses
    set_aside: frozenset[int]  # shown to be blunders
    suspects: frozenset[int]  # may be blunders
    noise_factor: float  # by how much the walk's scatter widened the meters' stated noise
    voltages: dict[str, float]  # each unit's usual voltage, where any was recorded
    drift: dict[str, float]  # variance of a unit's log current against its part's first unit
    decimals: int  # that the meters show
    _network: Rows = field(repr=False, compare=False)
    errors: ErrorSizes = AS_STATED  # as this walk alone showed them
    allowed: ErrorSizes = AS_STATED  # as the intervals allow for them, earlier walks included
    spread: float = 0.0  # standard deviation among healthy units
    at_cloud_edges: frozenset[int] = frozenset()  # readings that count for less on that account
    survey: Survey = field(default_factory=Survey, repr=False, compare=False)
    _widening: float = 1.0  # of variances, for a misfit beyond even the errors learned

    @property
    def clamps(self) -> Clamps:
        return self._network.clamps

    def linked(self, unit: str, other: str) -> bool:
        """Whether the ratio of two units' currents is known."""
        tree = self.tree
        return unit in tree and other in tree and tree[unit].part == tree[other].part

    def variances_against(self, groups: Sequence[Mapping[str, float]]) -> list[Floats]:
        """For each group of linked units with weights that sum to 1, the variance of each unit's
        log current less the group's weighted mean."""
        return [v * self._widening for v in self._network.variances_against(groups)]

    def variances_in(self, group: Mapping[str, float]) -> list[float]:
        """The same for one group, as a plain list."""
        return [v * self._widening for v in self._network.variances_in(group)]

    def among_alike(
        self, groups: Sequence[Mapping[str, tuple[float, float]]]
    ) -> dict[str, tuple[float, float]]:
        """See `Rows.among_alike`."""
        found = self._network.among_alike(groups).items()
        return {unit: (level, variance * self._widening) for unit, (level, variance) in found}


def estimate(
    readings: Sequence[Reading],
    clamps: Clamps = DEFAULT_CLAMPS,
    *,
    earlier: Sequence[ErrorSizes] = (),
) -> Estimate:
    """Solve a walk by weighted least squares, at a cost in proportion to its length.

    `earlier` are the `errors` of earlier walks with the same meters.
    """
    found = survey(readings, clamps)
    tree = graph.spanning_tree(readings, found.links, found.live)
    roots = [unit for unit, branch in tree.items() if branch.parent is None]
    cycles = graph.cycles(readings, found.links)
    ratios = log_ratios(readings, found, clamps)
    at_edges = edge_variances(readings, ratios)
    for index, variance in at_edges.items():
        ratios[index] = ratios[index]._replace(variance=ratios[index].variance + variance)
    scatter = learn(readings, ratios, tree, cycles, clamps, earlier)
    errors = _with_rezeroing(scatter.used, clamps, found.usual_a)
    network = Rows(readings, found, clamps, roots, errors=errors, ratios=ratios)
    decimals = max(0, round(-log10(max(min(c.resolution_a for c in clamps), 1e-3))))
    state = snoop(readings, network, cycles, decimals)

    kept = [index for index in found.links if index not in state.set_aside]
    links = [index for index in kept if index not in state.left_out]
    if len(kept) < len(found.links):
        cycles = graph.cycles(readings, found.links, state.set_aside)
    if len(links) < len(found.links):
        tree = graph.spanning_tree(readings, links, found.live)
    set_aside = frozenset(found.set_aside | state.set_aside)
    corrected = {readings[index].pair for index in set_aside}
    mismatch, mismatch_sd = _mismatch(readings, network, state)
    values, variances = state.fit.values, state.fit.variances
    stated = fmean(clamp.repeatability**2 + clamp.seating**2 for clamp in clamps)
    learned = scatter.used.reading**2 + scatter.used.placement**2
    return Estimate(
        readings=readings,
        log_currents={unit: values[at] for unit, at in network.variable_of.items()},
        tree=tree,
        mismatch=mismatch,
        mismatch_sd=mismatch_sd,
        loops=tuple(_close(readings, network, state, cycle, corrected) for cycle in cycles),
        dead=found.dead,
        erratic=found.erratic,
        back_fed=frozenset(found.back_fed),
        unlit=frozenset(found.unlit),
        links=tuple(links),
        set_aside=set_aside,
        suspects=frozenset(state.suspects),
        noise_factor=state.noise_factor * sqrt(1 + learned / max(stated, 1e-6)),
        voltages=network.voltages,
        drift={unit: variances[at] for unit, at in network.variable_of.items()},
        decimals=decimals,
        _network=network,
        errors=scatter.shown,
        allowed=errors,
        spread=scatter.spread,
        at_cloud_edges=frozenset(at_edges),
        survey=found,
        _widening=state.noise_factor**2,
    )


def _with_rezeroing(errors: ErrorSizes, clamps: Clamps, usual_a: float) -> ErrorSizes:
    """Closing the jaws shifts a DC clamp's zero. That counts with coarse steps or weak sun."""
    shift_a = max(clamp.resolution_a for clamp in clamps) / 2
    if usual_a < least_current_a(clamps):
        shift_a = max(shift_a, *(2.5 * clamp.zero_a for clamp in clamps))
    return replace(errors, placement=max(errors.placement, shift_a / usual_a))


def least_current_a(clamps: Clamps) -> float:
    """Under this, offsets blur the verdicts: 3.5 A for an ordinary clamp on a string."""
    return 175 * max(clamp.zero_a for clamp in clamps)


def clamps_for(readings: Sequence[Reading]) -> Clamps:
    """Default meters for a sheet that names none, with the range and steps its numbers show."""
    currents = sorted(
        abs(c) for r in readings for c in (r.current_a, r.current_b)[: len(r.measured)]
    )
    usual_a = currents[len(currents) * 3 // 4] if len(currents) > 4 else 0
    scale = 100 if usual_a > 400 else 10 if usual_a > 40 else 1
    clamp = Clamp(zero_a=Clamp.zero_a * scale)
    for step in (1.0, 0.1) if scale > 1 else (0.1,):
        if len(currents) > 4 and all(abs(c / step - round(c / step)) < 1e-6 for c in currents):
            clamp = replace(clamp, resolution_a=step)
            break
    return clamp, clamp


def _mismatch(readings: Sequence[Reading], network: Rows, state: Snooping) -> tuple[float, float]:
    since = max((index for index, r in enumerate(readings) if r.adjusted), default=0)
    rows = [row for index, row in network.row_of.items() if index >= since]
    if not rows:
        return 0.0, MISMATCH_SD
    return state.fit.clamp_terms[rows[-1]], sqrt(max(state.fit.clamp_variances[rows[-1]], 0))


def _close(
    readings: Sequence[Reading],
    network: Rows,
    state: Snooping,
    cycle: graph.Cycle,
    corrected: set[tuple[str, str]],
) -> Loop:
    signs = cycle.signs(readings)
    residual = noise = 0.0
    seats: dict[int, int] = defaultdict(int)
    turns: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for index, sign in signs.items():
        row = network.row_of[index]
        residual += sign * (network.observed[row] - state.fit.clamp_terms[row])
        noise += network.noise[index]
        for seat in network.seats[index]:
            seats[seat] += sign
        turns[network.prior_of[index]].append((sign, state.fit.clamp_variances[row]))
    noise += sum(count**2 * network.seating[seat % 2] for seat, count in seats.items())
    unknown = sum(
        sum(sign for sign, _ in terms) ** 2 * fmean(variance for _, variance in terms)
        for terms in turns.values()
    )
    if state.left_out.isdisjoint(signs):
        # The loop helped to find the mismatch. Undo that, or it would be checked against itself.
        leverage = noise / max(noise - unknown, noise / 1000)
        misclosure, variance = residual * leverage, noise * leverage
    else:
        misclosure, variance = residual, noise + unknown
    failed = not state.suspects.keys().isdisjoint(signs)
    widening = 1.0 if failed else state.noise_factor
    return Loop(
        closing=cycle.closing,
        links=cycle.links,
        misclosure=misclosure,
        limit=max(LIMIT_SDS * widening * sqrt(variance), SMALLEST_BLUNDER),
        failed=failed,
        suspects=tuple(sorted(signs, key=lambda index: -state.suspects.get(index, -9.0))),
        residual=residual,
        cleared=not failed and any(readings[index].pair in corrected for index in signs),
    )
