"""Learn how large the errors really are, from everything in a walk that should come out as zero.

| Should be zero | Shows |
|---|---|
| A loop's misclosure, a repeat | Each reading's error, and that of each clamp placed anew |
| One calibration less the one before | The same |
| The ratio of two units, 1, 2 or 4 links apart | Those, and the spread of healthy units |

A reading's error adds up along the chain and the others do not, which tells them apart. Any of
these may instead be a blunder or a weak unit, so each is taken for a mixture of noise and outlier.
Every size on a small grid is then weighed by Bayes' rule. A short walk thus gets the sizes that it
cannot rule out, and not merely those that fit it best.
"""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain, compress, pairwise, repeat
from math import exp, log, sqrt
from operator import add, itemgetter, mul, sub
from statistics import fmean, median
from typing import NamedTuple, TypeVar

from fieldapp.methods.walk._ratios import Ratio
from fieldapp.methods.walk._rows import AS_STATED, MISMATCH_SD
from fieldapp.methods.walk.graph import Branch, Cycle
from fieldapp.methods.walk.model import Clamps, ErrorSizes, Reading

# Standard deviations in per cent for one clamp, each with the odds that it is given beforehand.
READING_PRIOR = {0: 30, 0.3: 4, 0.5: 4, 0.75: 3, 1: 3, 1.3: 2, 1.65: 2, 2.1: 1, 2.7: 0.5, 3.5: 0.2}
READING_PRIOR |= {5: 0.03, 8: 1e-3, 15: 1e-4}  # a useless walk must come out as one
PLACEMENT_PRIOR = {0: 13, 0.5: 3, 0.8: 3, 1.1: 2.5, 1.45: 2, 1.9: 1, 2.5: 0.4}
SPREAD_PRIOR = {0.3: 1, 1: 4, 1.5: 3, 2.2: 1.5, 3.3: 0.7, 5: 0.3}
LAGS = {1: 0.5, 2: 0.3, 4: 0.2}  # they overlap, so together they count as one
WEAK_SHARE, BLUNDER_SHARE, OUTLIER_SD = 0.12, 0.03, 0.16
# Errors change along a walk, so no amount of evidence pins them down. This also bounds the cost.
MOST_LINKS, MOST_CHECKS = 400, 60
FEW_LOOPS, QUIET_SD = 6, 0.005
# Jaws that feel where the cable lies also feel the cables beside it. That error repeats exactly, so
# no check shows it, and it is taken as this share of the placement error found.
CABLE_SHARE = 0.65
# Healthy units that scatter more than usual may do so, or their cables may: half goes to each.
USUAL_SPREAD, MOST_HIDDEN = 0.012, 0.012
FEW_UNITS = 6  # show too little of their spread for that
VAGUE_SD = 0.04  # a sum that is already allowed this much for each reading shows nothing
EARLIER_READINGS = 40  # earlier walks count as at most this many readings of this one

T = TypeVar("T")


@dataclass(frozen=True)
class Scatter:
    shown: ErrorSizes  # by this walk alone
    used: ErrorSizes  # with earlier walks
    spread: float  # of healthy units, their cables' errors included


class _Sum(NamedTuple):
    """It should be zero, and has `readings` readings and `placements` placements in it."""

    value: float
    readings: int
    placements: int
    stated: float  # its variance by the meters' profiles


def learn(
    readings: Sequence[Reading],
    ratios: Mapping[int, Ratio],
    tree: Mapping[str, Branch],
    loops: Sequence[Cycle],
    clamps: Clamps,
    earlier: Sequence[ErrorSizes],
) -> Scatter:
    if not ratios:
        return Scatter(AS_STATED, _with_earlier(AS_STATED, earlier), 0.0)
    sums = _Sums(readings, ratios, clamps)
    calibrations = [sums.of(signs) for signs in _thinned(list(sums.calibrations()), MOST_CHECKS)]
    closures = [sums.of(loop.signs(readings)) for loop in _thinned(list(loops), MOST_CHECKS)]
    closures.sort(key=lambda each: each.value**2 / each.stated)
    apart = {lag: _Evidence(WEAK_SHARE) for lag in LAGS}
    for unit in _thinned(list(tree), MOST_LINKS):
        for lag, value, stated in sums.back_from(unit, tree):
            apart[lag].add(value, lag, 2, stated)
    scores = _scores(apart)
    reading, placement, spread = _posterior(scores, calibrations + closures)
    # A lone loop must not excuse itself: where nothing else shows noise, it is a blunder.
    if 0 < len(closures) <= FEW_LOOPS and closures[-1].value ** 2 > 9 * closures[-1].stated:
        without = _posterior(scores, calibrations + closures[:-1])
        if without[0] < QUIET_SD:
            reading, placement, spread = 0.0, *without[1:]
    unusual = min(max(spread**2 - USUAL_SPREAD**2, 0.0) / 2, MOST_HIDDEN**2)
    unusual *= len(tree) ** 2 / (len(tree) ** 2 + FEW_UNITS**2)
    cable = min(sqrt((CABLE_SHARE * placement) ** 2 + unusual), spread)
    shown = ErrorSizes(reading, placement, cable, len(ratios))
    return Scatter(shown, _with_earlier(shown, earlier), spread)


def _thinned(items: list[T], most: int) -> list[T]:
    return items if len(items) <= most else [items[k * len(items) // most] for k in range(most)]


def _with_earlier(now: ErrorSizes, earlier: Sequence[ErrorSizes]) -> ErrorSizes:
    """A good day last time does not make today's readings better, so they only ever widen."""
    total = sum(sizes.readings for sizes in earlier)
    if not total:
        return now
    share = min(total, EARLIER_READINGS) / (min(total, EARLIER_READINGS) + now.readings)

    def pooled(name: str) -> float:
        own: float = getattr(now, name) ** 2
        then = sum(getattr(sizes, name) ** 2 * sizes.readings for sizes in earlier) / total
        return sqrt(max(own, own + share * (then - own)))

    return ErrorSizes(pooled("reading"), pooled("placement"), pooled("cable"), now.readings)


class _Sums:
    """Sums of log ratios, less a first guess at the clamps' mismatch."""

    def __init__(
        self, readings: Sequence[Reading], ratios: Mapping[int, Ratio], clamps: Clamps
    ) -> None:
        self._readings, self._ratios = readings, ratios
        self._seating = fmean(clamp.seating**2 for clamp in clamps)
        by_setting = defaultdict(list)
        for ratio in ratios.values():
            by_setting[ratio.setting].append(ratio.value)
        # Units are much alike, so the usual ratio is the mismatch.
        self._mismatch = {}
        for setting, values in by_setting.items():
            middle = median(values)
            scatter = max(1.48 * median(abs(value - middle) for value in values), 0.005)
            variance = 1.57 * scatter**2 / len(values)
            known = len(values) > 3
            self._mismatch[setting] = (middle, variance) if known else (0.0, MISMATCH_SD**2)

    def calibrations(self) -> Iterator[dict[int, int]]:
        ratios = self._ratios
        for one, other in pairwise(at for at in ratios if not self._readings[at].compares):
            if ratios[one].setting == ratios[other].setting:
                yield {one: 1, other: -1}

    def of(self, signs: Mapping[int, int]) -> _Sum:
        value = stated = 0.0
        seats: dict[int, int] = defaultdict(int)
        turns: dict[int, int] = defaultdict(int)
        for index, sign in signs.items():
            ratio = self._ratios[index]
            value += sign * (ratio.value - self._mismatch[ratio.setting][0])
            stated += ratio.variance
            turns[ratio.setting] += sign
            for seat in ratio.seats:
                seats[seat] += sign
        placements = sum(count**2 for count in seats.values())
        stated += placements * self._seating
        stated += sum(count**2 * self._mismatch[setting][1] for setting, count in turns.items())
        return _Sum(value, len(signs), placements, stated)

    def back_from(
        self, unit: str, tree: Mapping[str, Branch]
    ) -> Iterator[tuple[int, float, float]]:
        """Links back along the chain, the unit's log ratio to the one there, and its variance."""
        value, stated = 0.0, 2 * self._seating
        for lag in range(1, max(LAGS) + 1):
            branch = tree[unit]
            if branch.parent is None or branch.reading is None:
                return
            ratio = self._ratios[branch.reading]
            sign = 1 if self._readings[branch.reading].unit_a == unit else -1
            value += sign * (ratio.value - self._mismatch[ratio.setting][0])
            stated += ratio.variance
            unit = branch.parent
            if lag in LAGS:
                yield lag, value, stated


class _Evidence:
    """Sums that should be zero, by their shape. Rounding them makes few distinct terms."""

    def __init__(self, outlier_share: float) -> None:
        self._odds = outlier_share / (1 - outlier_share) / OUTLIER_SD
        # By readings and placements: each sum's rounded size, and its stated variance.
        self._sums: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)

    def add(self, value: float, readings: int, placements: int, stated: float) -> None:
        if stated <= VAGUE_SD**2 * readings:
            root = round(25 * sqrt(min(abs(value), 0.4)))
            self._sums[readings, placements].append((root, stated))

    def log_likelihoods(self, of_units: bool, share: float = 1.0) -> Iterator[Sequence[float]]:
        """For each shape: `share` of its figure at each point of `_OF_UNITS`, or `_OF_CHECKS`."""
        for shape, sums in self._sums.items():
            roots, variances = zip(*sums, strict=True)
            stated = max(median(variances), 1e-5)
            added, in_grid_order = _added_variances(*shape, of_units)
            # Variances are rounded to steps, so a whole run of points shares one figure.
            first, last = (bisect(_STEP_ENDS, stated + added[at]) for at in (0, -1))
            terms = [
                map(mul, _log_densities(self._odds, root)[first : last + 1], repeat(share * count))
                for root, count in Counter(roots).items()
            ]
            ends = [bisect(added, end - stated) for end in _STEP_ENDS[first:last]]
            runs = map(sub, [*ends, len(added)], [0, *ends])
            yield in_grid_order([*chain.from_iterable(map(repeat, _added_up(*terms), runs))])


_STEPS = range(-93, 100)  # 8 ln(variance), from under the least that is stated to beyond any walk's
_STEP_ENDS = [exp((step + 0.5) / 8) for step in _STEPS[:-1]]


@cache
def _log_densities(outlier_odds: float, root: int) -> list[float]:
    """Of a sum with this rounded size, at each step of its variance."""
    size = (root / 25) ** 2
    outlier = outlier_odds * exp(-((size / OUTLIER_SD) ** 2) / 2)
    return [log(exp(-step / 16 - size**2 / 2 * exp(-step / 8)) + outlier) for step in _STEPS]


def _variances(prior: Mapping[float, float]) -> list[tuple[float, float]]:
    return [((sd_pct / 100) ** 2, log(odds)) for sd_pct, odds in prior.items()]


_GRID = [
    (reading, placement, spread, odds_r + odds_p + odds_s)
    for reading, odds_r in _variances(READING_PRIOR)
    for placement, odds_p in _variances(PLACEMENT_PRIOR)
    for spread, odds_s in _variances(SPREAD_PRIOR)
]
# Pairs of variances: of one clamp's reading, and of one end of a sum.
_OF_CHECKS = [(reading, placement) for reading, placement, _, _ in _GRID[:: len(SPREAD_PRIOR)]]
_OF_UNITS = [(reading, placement + spread) for reading, placement, spread, _ in _GRID]
_PRIOR = [odds for *_, odds in _GRID]
_for_each_spread = itemgetter(*(at // len(SPREAD_PRIOR) for at in range(len(_GRID))))


@lru_cache(maxsize=256)
def _added_variances(
    readings: int, placements: int, of_units: bool
) -> tuple[list[float], Callable[[list[float]], Sequence[float]]]:
    """What the grid's points add to such a sum's variance, ascending; and what undoes that sort."""
    points = _OF_UNITS if of_units else _OF_CHECKS
    added = [2 * readings * reading + placements * end for reading, end in points]
    ascending = sorted(added)
    return ascending, itemgetter(*(bisect(ascending, variance) - 1 for variance in added))


def _scores(apart: Mapping[int, _Evidence]) -> list[float]:
    """The log odds of each point of the grid, by the ratios of units alone."""
    fits = (f for lag, sums in apart.items() for f in sums.log_likelihoods(True, LAGS[lag]))
    return _added_up(_PRIOR, *fits)


def _added_up(first: Iterable[float], *others: Iterable[float]) -> list[float]:
    for other in others:
        first = map(add, first, other)
    return list(first)


def _posterior(scores: list[float], checks: list[_Sum]) -> tuple[float, float, float]:
    """Standard deviations of a reading, a placement and healthy units."""
    evidence = _Evidence(BLUNDER_SHARE)
    for check in checks:
        evidence.add(*check)
    fits = _added_up([0.0] * len(_OF_CHECKS), *evidence.log_likelihoods(of_units=False))
    scores = _added_up(scores, _for_each_spread(fits))
    best = max(scores)
    floor = best - 9
    likely = [(exp(s - best), *p) for s, p in zip(scores, _GRID, strict=True) if s > floor]
    weights, *variances = zip(*likely, strict=True)
    total = sum(weights)

    def size(at: int) -> float:
        mean = sum(map(mul, weights, variances[at])) / total
        doubt = sum(compress(weights, variances[at])) / total
        # While the profile very likely holds, it stands as it is.
        return sqrt(mean * max(0.0, min(1.0, (doubt - 0.3) / 0.3)))

    return size(0), size(1), size(2)
