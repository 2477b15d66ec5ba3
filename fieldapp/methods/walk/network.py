"""The walk as one weighted least-squares problem.

    ln(a / b) = x[unit a] - x[unit b] + g + zero_a / a - zero_b / b + seating + noise

A clamp that stays put over several readings gets a variable of its own, tied to its unit by one
seating error. That error then cancels along a leapfrog chain, as it does in the field.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from math import copysign, log
from statistics import median

import numpy as np
from numpy.typing import NDArray

from fieldapp.methods.walk import sparse
from fieldapp.methods.walk.liveness import Survey
from fieldapp.methods.walk.model import Clamp, Clamps, Floats, Ints, Reading

MISMATCH_SD = 0.015
FEWEST_SAMPLES = 5  # behind the mean from a connected meter
WIDTH = 5  # variables in a row: two units, the mismatch, two zero offsets
CLAMP_TERMS = slice(2, WIDTH)
_PROBE = 1e-20


@dataclass(frozen=True)
class Fit:
    """A solution. All but `values` and `variances`, which are per variable, is per row."""

    values: Floats
    variances: Floats
    residuals: Floats
    redundancy: Floats  # the share of a row's own error that shows in its residual
    clamp_terms: Floats  # mismatch and zero offsets together
    clamp_variances: Floats


class Network:
    """Rows of observations. Setting a row's weight to zero leaves it out."""

    def __init__(
        self, readings: Sequence[Reading], found: Survey, clamps: Clamps, roots: Sequence[str]
    ) -> None:
        self.variable_of = {unit: number for number, unit in enumerate(found.live)}
        self.size = len(self.variable_of)
        self.row_of: dict[int, int] = {}  # by reading
        self.prior_of: dict[int, int] = {}  # by reading: the row of the prior on its mismatch
        self.seats: dict[int, tuple[int, int]] = {}  # by reading: each clamp's placement
        self.noise: dict[int, float] = {}  # by reading: its variance without seating
        self.voltages = _usual_voltages(readings)
        self.clamps = clamps
        self._rows: list[tuple[float, ...]] = []
        self._add_readings(readings, found)
        for unit in roots:  # ratios fix no level, so each connected part is pinned at one unit
            self._add_prior(self.variable_of[unit], 0.01)
        table = np.fromiter(chain.from_iterable(self._rows), float).reshape(-1, 2 * WIDTH + 2)
        self._rows.clear()
        self.columns: Ints = table[:, :WIDTH].astype(np.intp)
        self.coefficients: Floats = table[:, WIDTH:-2]
        self.observed: Floats = table[:, -2]
        self.weights: Floats = 1 / table[:, -1]

    def fit(self) -> Fit:
        used, rows, columns, values = self._normal_matrix()
        weighted = self.coefficients * (self.weights * self.observed)[:, None]
        rhs = np.bincount(self.columns.ravel(), weighted.ravel(), self.size).astype(float)
        x, inverse = sparse.solve(self.size, rows, columns, values, rhs)
        variances = np.zeros(self.size)
        variances[rows[rows == columns]] = inverse[rows == columns]
        spread = self._products()
        spread[used] *= inverse
        terms = self.coefficients * x[self.columns]
        return Fit(
            values=x,
            variances=variances,
            residuals=self.observed - terms.sum(axis=1),
            redundancy=1 - self.weights * spread.sum(axis=(1, 2)),
            clamp_terms=terms[:, CLAMP_TERMS].sum(axis=1),
            clamp_variances=spread[:, CLAMP_TERMS, CLAMP_TERMS].sum(axis=(1, 2)),
        )

    def variances_against(self, groups: Sequence[Mapping[str, float]]) -> list[Floats]:
        """For each group, the variance of each unit's x less the group's weighted mean.

        The covariance of x with a mean would cost a solve per group. A probe variable, coupled to
        the group too weakly to change anything, yields it for all groups in one pass.
        """
        if not groups:
            return []
        units = np.array([self.variable_of[unit] for group in groups for unit in group])
        shares = np.array([share for group in groups for share in group.values()])
        group_of = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        probes, own = self.size + group_of, self.size + np.arange(len(groups))
        _, rows, columns, values = self._normal_matrix()
        coupling = _PROBE * shares
        size = self.size + len(groups)
        _, inverse = sparse.solve(
            size,
            np.concatenate([units, units, probes, own, rows]),
            np.concatenate([units, probes, units, own, columns]),
            np.concatenate([0 * shares, coupling, coupling, np.ones(len(groups)), values]),
            np.zeros(size),
        )
        with_mean = -inverse[len(units) : 2 * len(units)] / _PROBE
        of_mean = np.bincount(group_of, shares * with_mean)
        result = np.maximum(inverse[: len(units)] - 2 * with_mean + of_mean[group_of], 0)
        return np.split(result, np.flatnonzero(np.diff(group_of)) + 1)

    def _products(self) -> Floats:
        return self.coefficients[:, :, None] * self.coefficients[:, None, :]

    def _normal_matrix(self) -> tuple[NDArray[np.bool_], Ints, Ints, Floats]:
        """Which products of each row's coefficients count, and their rows, columns and values."""
        products = self._products()
        used = products != 0
        rows = np.broadcast_to(self.columns[:, :, None], used.shape)[used]
        columns = np.broadcast_to(self.columns[:, None, :], used.shape)[used]
        return used, rows, columns, (products * self.weights[:, None, None])[used]

    def _new_variable(self) -> int:
        self.size += 1
        return self.size - 1

    def _add_prior(self, variable: int, sd: float) -> int:
        self._rows.append((*[variable] * WIDTH, 1, 0, 0, 0, 0, 0, sd**2))
        return variable

    def _add_readings(self, readings: Sequence[Reading], found: Survey) -> None:
        used = {*found.links, *found.calibrations}
        seats = _placements(readings)
        uses = Counter(seat for index in used for seat in seats[index])
        seat_variables: dict[int, int] = {}
        g = prior = -1
        zeros: list[int] = []
        zero_sds = [clamp.zero_a for clamp in self.clamps]
        for index, reading in enumerate(readings):
            if reading.adjusted:
                g, zeros, zero_sds = -1, [], [clamp.zero_a for clamp in self.clamps]
            if index in found.zeros:
                # An offset drifts after it was read, and a large one the more.
                offsets = zip(self.clamps, (reading.current_a, reading.current_b), strict=True)
                zeros, zero_sds = [], [max(c.zero_a / 2, abs(z) / 3) for c, z in offsets]
            if index not in used:
                continue
            if g < 0:
                prior, g = len(self._rows), self._add_prior(self._new_variable(), MISMATCH_SD)
            zeros = zeros or [
                self._add_prior(self._new_variable(), max(sd, 1e-6)) for sd in zero_sds
            ]
            a, b = found.currents[index]
            variance, pull_a = _errors(self.clamps[0], a, b, reading.spread_a)
            variance_b, pull_b = _errors(self.clamps[1], b, a, reading.spread_b)
            variance = self.noise[index] = variance + variance_b
            ends = []
            units = (reading.unit_a, reading.unit_b) if reading.kind == "pair" else ("", "")
            for clamp, unit, seat in zip(self.clamps, units, seats[index], strict=True):
                # A calibration on a conductor that is no live unit needs no x: it cancels.
                own = self.variable_of.get(unit, g)
                if uses[seat] == 1 or own == g:
                    variance += clamp.seating**2
                    ends.append(own)
                    continue
                if seat not in seat_variables:
                    held = seat_variables[seat] = self._new_variable()
                    seating = max(clamp.seating, 1e-5) ** 2
                    self._rows.append((held, own, own, own, own, 1, -1, 0, 0, 0, 0, seating))
                ends.append(seat_variables[seat])
            self.row_of[index], self.prior_of[index] = len(self._rows), prior
            self.seats[index] = seats[index]
            ratio = log(abs(a / b)) + self._voltage_swing(reading)
            self._rows.append((*ends, g, *zeros, 1, -1, 1, pull_a, -pull_b, ratio, variance))

    def _voltage_swing(self, reading: Reading) -> float:
        """A tracker trades current for voltage, so refer each current to its usual voltage."""
        if not (reading.compares and reading.voltage_a and reading.voltage_b):
            return 0.0
        usual = self.voltages[reading.unit_a] / self.voltages[reading.unit_b]
        return log(abs(reading.voltage_a / reading.voltage_b) / usual)


def _errors(
    clamp: Clamp, current_a: float, partner_a: float, spread_a: float | None
) -> tuple[float, float]:
    """The variance of ln(current), and its change per ampere of zero offset."""
    variance = max(clamp.repeatability**2, 1e-10)
    if spread_a:  # samples that scatter more than the meter should
        variance = max(variance, (spread_a / current_a) ** 2 / FEWEST_SAMPLES)
    variance += (clamp.resolution_a / current_a) ** 2 / 12
    if 2 * abs(current_a) >= abs(partner_a):
        return variance, 1 / current_a
    # A current typed ten times too small must not get to decide the offset of the whole walk.
    pull = copysign(2 / partner_a, current_a)
    return variance + (clamp.zero_a * (1 / current_a - pull)) ** 2, pull


def _placements(readings: Sequence[Reading]) -> list[tuple[int, int]]:
    """A number for each clamp at each reading, which changes when the clamp is opened."""
    seats: list[tuple[int, int]] = []
    for index, reading in enumerate(readings):
        a, b = 2 * index, 2 * index + 1
        before = readings[index - 1]
        if index and reading.kind == before.kind == "pair" and not reading.adjusted:
            a = seats[-1][0] if reading.unit_a == before.unit_a else a
            b = seats[-1][1] if reading.unit_b == before.unit_b else b
        seats.append((a, b))
    return seats


def _usual_voltages(readings: Sequence[Reading]) -> dict[str, float]:
    seen = defaultdict(list)
    for r in (r for r in readings if r.voltage_a or r.voltage_b):
        for unit, voltage in ((r.unit_a, r.voltage_a), (r.unit_b, r.voltage_b)):
            if voltage and r.compares:
                seen[unit].append(abs(voltage))
    return {unit: median(voltages) for unit, voltages in seen.items()}
