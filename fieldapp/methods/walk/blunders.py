"""Find readings that noise cannot explain, and keep them out of the solution.

This is Baarda's data snooping: leave out the reading with the largest normalised residual, solve
again, and repeat. Where other readings would explain the misfit just as well, as all the links of
a lone loop do, the blunder is not identified. The likeliest is then left out so that it is not
smeared over the rest, and all of them stay suspect until a repeat or another loop decides.

For the test, see https://docs.rs/gridoxide-core/0.1.0/gridoxide_core/se/bad_data/.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import sqrt
from statistics import median

from fieldapp.methods.walk._rows import MISMATCH_SD, Fit, Rows
from fieldapp.methods.walk.graph import Cycle, Sets
from fieldapp.methods.walk.model import Reading
from fieldapp.methods.walk.slips import slip_errors

LIMIT_SDS = 3.5
SMALLEST_BLUNDER = 0.03  # re-seating a clamp, or a string's own drift, can do less than this
DECISIVE = 6.0  # the lead in chi-square that singles one reading out: odds of 20 to 1
LARGEST_MISMATCH = 0.2  # no two working clamps differ by more
WIDEST_NOISE = 3.0  # scatter beyond this many times the meters' own is not taken for noise
CAREFUL_ROWS = 1500  # larger walks drop a blunder from every separate loop in each round
CAREFUL_ROUNDS = 8
MOST_ROUNDS = 30


@dataclass
class Snooping:
    fit: Fit
    set_aside: set[int] = field(default_factory=set)  # shown to be wrong
    suspects: dict[int, float] = field(default_factory=dict)  # how likely each is the blunder
    left_out: set[int] = field(default_factory=set)  # suspects that the solution does without
    noise_factor: float = 1.0


def snoop(
    readings: Sequence[Reading], network: Rows, loops: Sequence[Cycle], decimals: int
) -> Snooping:
    """Solve the network, changing the weights of the rows that prove wrong."""
    reading_of = {row: index for index, row in network.row_of.items()}
    gross = {
        index
        for index, row in network.row_of.items()
        if not readings[index].compares and abs(network.observed[row]) > LARGEST_MISMATCH
    }
    for index in gross:
        network.weights[network.row_of[index]] = 0
    state = Snooping(network.fit(), set_aside=gross)
    tested = {*reading_of, *network.prior_of.values()}
    closings = [network.row_of[loop.closing] for loop in loops]

    for turn in range(MOST_ROUNDS + 1):
        scores, errors = _test(network, state.fit)
        widening = _scatter([scores[row] for row in closings]) ** 2
        misfits = sorted(row for row in tested if scores[row] > widening)
        for row in misfits:
            scores[row] /= widening
        offending = {
            row
            for row in misfits
            if scores[row] > LIMIT_SDS**2 and abs(errors[row]) > SMALLEST_BLUNDER
        }
        if not offending:
            break
        if turn == MOST_ROUNDS:
            state.suspects |= {reading_of[row]: 0.0 for row in offending if row in reading_of}
            break
        if len(scores) <= CAREFUL_ROWS and turn < CAREFUL_ROUNDS:
            fields = [misfits]
        else:
            fields = _separate(readings, network, loops, misfits)
        worst = max(scores[row] for row in offending)
        contests = []
        for rows in fields:
            top = max((scores[row] for row in rows if row in offending), default=0.0)
            if top < worst / 9:  # may be a mere echo of a larger blunder elsewhere
                continue
            tied = [row for row in rows if abs(scores[row] - top) <= DECISIVE + 1e-6 * top]
            odds = {
                row: _likelihood(
                    readings[reading_of[row]], network.observed[row], errors[row], decimals
                )
                for row in tied
                if row in reading_of
            }
            if odds:
                chosen = max(odds, key=odds.__getitem__)
                network.weights[chosen] = 0
                contests.append((chosen, tied, odds))
            else:  # the readings agree with each other: these clamps do differ that much
                for row in tied:
                    network.weights[row] = LARGEST_MISMATCH**-2
                tested.difference_update(tied)
        state.fit = network.fit()
        after, _ = _test(network, state.fit)
        for chosen, tied, odds in contests:
            rivals = [row for row in tied if row != chosen and after[row] < scores[row] / 2]
            if rivals:
                state.left_out.add(reading_of[chosen])
                state.suspects |= {reading_of[r]: odds[r] for r in (chosen, *rivals) if r in odds}
            else:
                state.set_aside.add(reading_of[chosen])

    for index in state.set_aside:
        state.suspects.pop(index, None)
    _distrust_calibrations(readings, network, state)
    state.noise_factor = _noise_factor(network, state.fit)
    return state


def _test(network: Rows, fit: Fit) -> tuple[list[float], list[float]]:
    """For each row: the fall in chi-square were it left out, and the error it would show."""
    rows = list(zip(fit.residuals, fit.redundancy, network.weights, strict=True))
    errors = [misfit / share if share > 1e-6 and weight else 0.0 for misfit, share, weight in rows]
    return [error * row[0] * row[2] for error, row in zip(errors, rows, strict=True)], errors


def _scatter(loop_scores: list[float]) -> float:
    """Where most of many loops close badly, the meters are noisy, and no one reading is wrong."""
    scores = [score for score in loop_scores if score > 0]
    if len(scores) < 5:
        return 1.0
    factor = sqrt(median(scores)) / 0.6745
    return min(factor, WIDEST_NOISE) if factor > 1 + 2 / sqrt(len(scores)) else 1.0


def _noise_factor(network: Rows, fit: Fit) -> float:
    """The stated noise counts as four loops' worth of evidence, and is never narrowed."""
    rows = zip(network.weights, fit.residuals, fit.redundancy, strict=True)
    used = [(weight * misfit**2, share) for weight, misfit, share in rows if weight]
    chi_square, freedom = sum(row[0] for row in used), sum(row[1] for row in used)
    return sqrt(max(1.0, (chi_square + 4) / (freedom + 4)))


def _separate(
    readings: Sequence[Reading], network: Rows, loops: Sequence[Cycle], misfits: list[int]
) -> list[list[int]]:
    """Rows that misfit, in groups such that a blunder in one hardly shows in another."""
    blocks: Sets[int] = Sets()
    for loop in loops:
        for index in loop.links:
            blocks.join(network.row_of[loop.closing], network.row_of[index])
    for index, row in network.row_of.items():
        if not readings[index].compares:
            blocks.join(network.prior_of[index], row)
    groups = defaultdict(list)
    for row in misfits:
        groups[blocks.find(row)].append(row)
    return list(groups.values())


def _likelihood(reading: Reading, observed: float, error: float, decimals: int) -> float:
    """Units are much alike, so suspect the ratio that the correction brings closest to 1."""
    gain = (abs(observed) - abs(observed - error)) / max(abs(error), 1e-9)
    nearest = min((abs(slip - error) for slip in slip_errors(reading, decimals)), default=1.0)
    return gain + 0.5 * max(0.0, 1 - nearest / 0.05)


def _distrust_calibrations(readings: Sequence[Reading], network: Rows, state: Snooping) -> None:
    """A calibration that may or may not be wrong leaves the mismatch less known than none does."""
    doubted = [index for index in state.suspects if not readings[index].compares]
    for index in doubted:
        row, prior = network.row_of[index], network.prior_of[index]
        sd = max(MISMATCH_SD, abs(network.observed[row]) / 2)
        network.weights[row] = 0
        network.weights[prior] = min(network.weights[prior], sd**-2)
        state.left_out.add(index)
    if doubted:
        state.fit = network.fit()
