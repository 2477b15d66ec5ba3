"""Sort the readings before any ratio is taken: which units carry current, and which do not."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median

from fieldapp.methods.walk.model import Clamp, Clamps, Reading

DEAD_SHARE = 0.02  # of the partner's current
LIVE_FACTOR = 4  # a partner is live at this many times the most that counts as zero
LARGEST_ZERO_SHARE = 0.06  # of the usual current; a zero reading beyond it is a blunder


@dataclass
class Survey:
    """Readings are named by their index."""

    currents: list[tuple[float, float]] = field(default_factory=list)  # less the zero offsets
    links: list[int] = field(default_factory=list)  # two live units
    calibrations: list[int] = field(default_factory=list)  # both clamps on one live conductor
    zeros: set[int] = field(default_factory=set)
    set_aside: set[int] = field(default_factory=set)
    live: dict[str, list[int]] = field(default_factory=dict)
    dead: dict[str, list[int]] = field(default_factory=dict)
    erratic: dict[str, list[int]] = field(default_factory=dict)  # live, but zero in these readings
    back_fed: set[str] = field(default_factory=set)
    unlit: set[str] = field(default_factory=set)  # never read beside a live partner


def zero_limit_a(clamp: Clamp) -> float:
    """The most that this meter shows on a conductor that carries nothing."""
    return 4 * clamp.zero_a + clamp.resolution_a


def survey(readings: Sequence[Reading], clamps: Clamps) -> Survey:
    found = Survey()
    larger = [max(abs(r.current_a), abs(r.current_b)) for r in readings if r.compares]
    floors = zero_limit_a(clamps[0]), zero_limit_a(clamps[1])
    lit_a = LIVE_FACTOR * max(floors)
    usual_a = median([current for current in larger if current >= lit_a] or [lit_a])
    _subtract_zeros(found, readings, max(LARGEST_ZERO_SHARE * usual_a, *floors))
    # Too few readings give no usual current, and one partner typed as 812 must not kill a unit.
    share = DEAD_SHARE if len(larger) > 2 else DEAD_SHARE / 4

    live: dict[str, list[int]] = defaultdict(list)
    zero: dict[str, list[int]] = defaultdict(list)
    dark = []
    for index, reading in enumerate(readings):
        if reading.kind == "zero":
            continue
        a, b = map(abs, found.currents[index])
        off_a = a <= max(floors[0], share * min(b, usual_a))
        off_b = b <= max(floors[1], share * min(a, usual_a))
        if not reading.compares:
            if not (off_a or off_b):
                found.calibrations.append(index)
            elif max(a, b) >= lit_a:
                found.set_aside.add(index)
            continue
        if (off_a or off_b) and max(a, b) < lit_a:
            dark.append(index)
            continue
        for unit, off, back in (
            (reading.unit_a, off_a, reading.reversed_a),
            (reading.unit_b, off_b, reading.reversed_b),
        ):
            if back:
                found.back_fed.add(unit)
            else:
                (zero if off else live)[unit].append(index)
        if not (off_a or off_b or reading.reversed_a or reading.reversed_b):
            found.links.append(index)

    found.live = {unit: seen for unit, seen in live.items() if unit not in found.back_fed}
    for unit, zeros in zero.items():
        if unit not in found.back_fed:
            _settle(found, readings, unit, zeros)
    found.links = [
        index
        for index in found.links
        if readings[index].unit_a in found.live and readings[index].unit_b in found.live
    ]
    _follow_dark(found, readings, dark)
    return found


def _subtract_zeros(found: Survey, readings: Sequence[Reading], largest_a: float) -> None:
    offset_a = offset_b = 0.0
    for index, reading in enumerate(readings):
        if reading.adjusted:
            offset_a = offset_b = 0.0
        if reading.kind == "zero":
            if max(abs(reading.current_a), abs(reading.current_b)) > largest_a:
                found.set_aside.add(index)
            else:
                found.zeros.add(index)
                offset_a, offset_b = reading.current_a, reading.current_b
        # A plain 0 means "nothing": taking an offset from it would invent a current.
        found.currents.append(
            (
                reading.current_a and reading.current_a - offset_a,
                reading.current_b and reading.current_b - offset_b,
            )
        )


def _settle(found: Survey, readings: Sequence[Reading], unit: str, zeros: list[int]) -> None:
    """Decide on a unit that read zero. Reading the same pair again overrules a contradiction."""
    lives = found.live.get(unit, [])

    def overruled(earlier: list[int], later: list[int]) -> bool:
        latest = {readings[index].pair: index for index in later}
        return all(latest.get(readings[index].pair, -1) > index for index in earlier)

    if len(zeros) > len(lives) and overruled(lives, zeros):
        found.dead[unit] = zeros
        found.live.pop(unit, None)
        found.set_aside.update(lives)
    elif overruled(zeros, lives):
        found.set_aside.update(zeros)
    else:
        found.erratic[unit] = zeros


def _follow_dark(found: Survey, readings: Sequence[Reading], dark: list[int]) -> None:
    """Two zeros at once may be nightfall. They count only in a run with a proven dead unit."""
    beside: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for index in dark:
        a, b = readings[index].pair
        beside[a].append((b, index))
        beside[b].append((a, index))
    unknown = beside.keys() - found.live.keys() - found.dead.keys() - found.back_fed
    queue = [unit for unit in beside if unit in found.dead]
    for unit in queue:
        for partner, index in beside[unit]:
            if partner in unknown:
                unknown.remove(partner)
                found.dead[partner] = [index]
                queue.append(partner)
    found.unlit = unknown
