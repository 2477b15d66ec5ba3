"""How uncertain a sum over weeks is, when neighbouring weeks err together.

Dust and weather last for weeks, so the scatter is modelled as independent noise plus a part whose
correlation fades exponentially. A few years cannot pin down its share or its memory, and the
residuals of a fit understate both. So every candidate on a grid counts, by its restricted
likelihood, which allows for what the fit has absorbed.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fieldapp.methods.trend.samples import Floats

_CORRELATED_SHARES = (0.1, 0.4, 0.7, 0.9)
_MEMORIES_DAYS = (7, 20, 50, 120)
_MOST_WEEKS = 260  # five years settle the noise; the cost grows with the cube
_Z_95 = 1.96


@dataclass(frozen=True)
class Noise:
    variances: Floats  # per candidate, already weighted by its probability
    degrees_of_freedom: int

    def margin(self, days: Floats, weights: Floats) -> float:
        """Half-width of the 95 % interval of the sum of `weights` times the weeks at `days`."""
        spreads = [weights @ _correlation(days, *each) @ weights for each in _candidates()]
        student = _Z_95 + 2.5 / self.degrees_of_freedom
        return float(student * np.sqrt(self.variances @ spreads))


def estimate_noise(days: Floats, design: Floats, residuals: Floats) -> Noise:
    days, design, residuals = days[-_MOST_WEEKS:], design[-_MOST_WEEKS:], residuals[-_MOST_WEEKS:]
    left, singular, _ = np.linalg.svd(design)
    free = left[:, np.sum(singular > 1e-8 * singular[0]) :]  # what the fit cannot absorb
    contrasts = free.T @ residuals
    variances, log_likelihoods = [], []
    for candidate in _candidates():
        covariance = free.T @ _correlation(days, *candidate) @ free
        variance = max(contrasts @ np.linalg.solve(covariance, contrasts) / contrasts.size, 1e-16)
        variances.append(variance)
        log_volume = np.linalg.slogdet(covariance)[1] + contrasts.size * np.log(variance)
        log_likelihoods.append(-log_volume / 2)
    odds = np.exp(np.array(log_likelihoods) - max(log_likelihoods))
    return Noise(np.array(variances) * odds / odds.sum(), contrasts.size)


def _candidates() -> list[tuple[float, int]]:
    return list(product(_CORRELATED_SHARES, _MEMORIES_DAYS))


def _correlation(days: Floats, share: float, memory_days: int) -> Floats:
    fading = np.exp(-np.abs(days[:, None] - days) / memory_days)
    return np.asarray(share * fading + (1 - share) * np.eye(days.size))
