"""The walk as one weighted least-squares problem.

    ln(a / b) = x[unit a] - x[unit b] + g + placement + noise

A clamp that stays put over several readings gets a variable of its own, tied to its unit by one
placement error. That error then cancels along a leapfrog chain, as it does in the field. The
mismatch g includes what the zero offsets add at the usual current, and drifts from one calibration
to the next.

Surveyors adjust a levelling network in the same way. For the normal equations and the cofactors,
see https://gnu.org/software/gama/manual/html_section/Glossary.html.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import hypot

from fieldapp.methods.walk._elimination import Elimination
from fieldapp.methods.walk._ratios import Ratio, log_ratios, usual_voltages
from fieldapp.methods.walk.liveness import Survey
from fieldapp.methods.walk.model import Clamp, Clamps, ErrorSizes, Floats, Reading

MISMATCH_SD = 0.015
MISMATCH_DRIFT_SD = 0.0025  # from one calibration to the next
SHORTEST_STRETCH = 5  # calibrations with fewer links between them show the same mismatch
AS_STATED = ErrorSizes()
_NOTHING = 0  # a variable that is always zero, for the places in a row that are not needed


@dataclass(frozen=True)
class Fit:
    """A solution. All but `values` and `variances`, which are per variable, is per row.

    `Network.fit` gives numpy arrays in place of the lists.
    """

    values: list[float]
    variances: list[float]
    residuals: list[float]
    redundancy: list[float]  # the share of a row's own error that shows in its residual
    clamp_terms: list[float]  # mismatch and zero offsets together
    clamp_variances: list[float]


class Rows:
    """Rows of observations. Setting a row's weight to zero leaves it out."""

    def __init__(
        self,
        readings: Sequence[Reading],
        found: Survey,
        clamps: Clamps,
        roots: Sequence[str],
        *,
        errors: ErrorSizes = AS_STATED,
        ratios: Mapping[int, Ratio] | None = None,
    ) -> None:
        self.variable_of = {unit: number for number, unit in enumerate(found.live, 1)}
        self.size = len(self.variable_of) + 1
        self.row_of: dict[int, int] = {}  # by reading
        self.prior_of: dict[int, int] = {}  # by reading: the row of the prior on its mismatch
        self.seats: dict[int, tuple[int, int]] = {}  # by reading: each clamp's placement
        self.noise: dict[int, float] = {}  # by reading: its variance without seating
        self.voltages = usual_voltages(readings)
        self.clamps = clamps
        self.seating = [max(hypot(c.seating, errors.placement), 1e-5) ** 2 for c in clamps]
        # By unit: the variance of errors that all its readings share, and so none of them shows.
        self.unseen = dict.fromkeys(found.live, errors.cable**2)
        self.columns: list[tuple[int, int, int]] = []  # a row is the first - the second + the third
        self.observed: list[float] = []
        self.weights: list[float] = []
        self._solved: Elimination | None = None
        self._add_readings(readings, found, ratios or log_ratios(readings, found, clamps), errors)
        for unit in roots:  # ratios fix no level, so each connected part is pinned at one unit
            self._add_row(self.variable_of[unit], _NOTHING, _NOTHING, 0.0, 1e-4)

    def fit(self) -> Fit:
        rows = list(zip(self.columns, self.observed, self.weights, strict=True))
        self._solved, x = _solve(self.size, rows)
        inverse = self._solved.inverse
        variances = [row[at] for at, row in enumerate(inverse)]
        variances[_NOTHING] = 0.0
        redundancy = []
        for (a, b, g), _, weight in rows:
            spread = variances[a] + variances[b] + variances[g]
            if b:
                spread -= 2 * inverse[a][b]
            if a and g:
                spread += 2 * (inverse[g][a] - inverse[g][b])
            redundancy.append(1 - weight * spread)
        return Fit(
            values=x,
            variances=variances,
            residuals=[value - x[a] + x[b] - x[g] for (a, b, g), value, _ in rows],
            redundancy=redundancy,
            clamp_terms=[x[g] for _, _, g in self.columns],
            clamp_variances=[variances[g] for _, _, g in self.columns],
        )

    def variances_against(self, groups: Sequence[Mapping[str, float]]) -> list[Floats]:
        """For each group, the variance of each unit's x less the group's weighted mean."""
        import numpy as np

        return [np.array(self.variances_in(group)) for group in groups]

    def variances_in(self, group: Mapping[str, float]) -> list[float]:
        """The same for one group, by the latest fit and without numpy."""
        if self._solved is None:
            self.fit()
            return self.variances_in(group)
        shares = {self.variable_of[unit]: share for unit, share in group.items()}
        with_mean, inverse = self._solved.solve_near(shares), self._solved.inverse
        unseen = [self.unseen[unit] for unit in group]
        pairs = list(zip(shares.items(), unseen, strict=True))
        of_mean = sum(share * (with_mean[at] + share * own) for (at, share), own in pairs)
        return [
            max(inverse[at][at] + own - 2 * (with_mean[at] + share * own) + of_mean, 0.0)
            for (at, share), own in pairs
        ]

    def among_alike(
        self, groups: Iterable[Mapping[str, tuple[float, float]]]
    ) -> dict[str, tuple[float, float]]:
        """Each unit's level and its variance, were the other units of its group much alike.

        For each unit, a group gives what to add to its x, and the variance of the sum about the
        group's common level. What is assumed of a unit itself is left out of its own result.
        """
        rows = list(zip(self.columns, self.observed, self.weights, strict=True))
        size, assumed = self.size, []
        for group in groups:
            for unit, (offset, variance) in group.items():
                weight = 1 / (variance + self.unseen[unit])
                rows.append(((self.variable_of[unit], size, _NOTHING), -offset, weight))
                assumed.append((unit, self.variable_of[unit], size, offset, weight))
            size += 1
        solved, x = _solve(size, rows)
        inverse, found = solved.inverse, {}
        for unit, own, common, offset, weight in assumed:
            variance = inverse[own][own] - 2 * inverse[own][common] + inverse[common][common]
            redundancy = max(1 - weight * variance, 1e-9)
            level = (x[own] + offset - x[common]) / redundancy
            found[unit] = level, variance / redundancy + self.unseen[unit]
        return found

    def _new_variable(self) -> int:
        self.size += 1
        return self.size - 1

    def _add_row(self, a: int, b: int, g: int, value: float, variance: float) -> None:
        self.columns.append((a, b, g) if a != b else (_NOTHING, _NOTHING, g))
        self.observed.append(value)
        self.weights.append(1 / variance)

    def _add_readings(
        self,
        readings: Sequence[Reading],
        found: Survey,
        ratios: Mapping[int, Ratio],
        errors: ErrorSizes,
    ) -> None:
        ends, loose = self._place_clamps(readings, ratios)
        g = prior = setting = -1
        links, zeros = 0, sorted(found.zeros, reverse=True)
        zero_sd = hypot(*(clamp.zero_a for clamp in self.clamps)) / found.usual_a
        # Clamps that scatter more also differ more. So a calibration counts as much as it would.
        unknown = MISMATCH_SD**2
        if found.calibrations:
            unknown += (errors.reading**2 + errors.placement**2) * (
                MISMATCH_SD / Clamp.seating
            ) ** 2
        for index, ratio in ratios.items():
            drift = 0.0
            while zeros and zeros[-1] < index:
                # An offset drifts after it was read, and a large one the more.
                zero = readings[zeros.pop()]
                offset = hypot(zero.current_a, zero.current_b) / found.usual_a
                drift = max(zero_sd / 2, offset / 3)
            compares = readings[index].compares
            if ratio.setting != setting:
                setting, prior, g, links = ratio.setting, len(self.weights), self._new_variable(), 0
                self._add_row(g, _NOTHING, _NOTHING, 0.0, unknown + (drift or zero_sd) ** 2)
            elif drift or (not compares and links >= SHORTEST_STRETCH):
                before, g, links = g, self._new_variable(), 0
                self._add_row(g, before, _NOTHING, 0.0, MISMATCH_DRIFT_SD**2 + drift**2)
            links += compares
            a, b = self.seats[index] = ratio.seats
            noise = self.noise[index] = ratio.variance + 2 * errors.reading**2
            self.row_of[index], self.prior_of[index] = len(self.weights), prior
            self._add_row(ends[a], ends[b], g, ratio.value, noise + loose[a] + loose[b])

    def _place_clamps(
        self, readings: Sequence[Reading], ratios: Mapping[int, Ratio]
    ) -> tuple[dict[int, int], dict[int, float]]:
        """By placement: its variable, and the variance that it adds to each of its readings."""
        unit_at: dict[int, str] = {}
        uses: dict[int, int] = defaultdict(int)
        for index, ratio in ratios.items():
            reading, (a, b) = readings[index], ratio.seats
            on_units = reading.kind == "pair"
            unit_at[a], unit_at[b] = (reading.unit_a, reading.unit_b) if on_units else ("", "")
            uses[a] += 1
            uses[b] += 1
        placed = Counter(unit_at.values())
        ends, loose = {}, dict.fromkeys(unit_at, 0.0)
        for seat, unit in unit_at.items():
            # A calibration on a conductor that is no live unit needs no x: it cancels.
            own = ends[seat] = self.variable_of.get(unit, _NOTHING)
            seating = self.seating[seat % 2]
            if own and placed[unit] == 1:
                self.unseen[unit] += seating
            elif own and uses[seat] > 1:
                ends[seat] = self._new_variable()
                self._add_row(ends[seat], own, _NOTHING, 0.0, seating)
            else:
                loose[seat] = seating
        return ends, loose


def _solve(
    size: int, rows: Iterable[tuple[tuple[int, int, int], float, float]]
) -> tuple[Elimination, list[float]]:
    diagonal, rhs = [0.0] * size, [0.0] * size
    beside: list[dict[int, float]] = [{} for _ in range(size)]
    for (a, b, g), value, weight in rows:
        pull = weight * value
        diagonal[a] += weight
        diagonal[b] += weight
        diagonal[g] += weight
        rhs[a] += pull
        rhs[b] -= pull
        rhs[g] += pull
        if b:
            at_a, at_b = beside[a], beside[b]
            at_a[b] = at_b[a] = at_a.get(b, 0.0) - weight
            if g:
                at_a[g] = beside[g][a] = at_a.get(g, 0.0) + weight
                at_b[g] = beside[g][b] = at_b.get(g, 0.0) - weight
    diagonal[_NOTHING], rhs[_NOTHING] = 1.0, 0.0
    solved = Elimination(diagonal, beside)
    return solved, solved.solve(rhs)
