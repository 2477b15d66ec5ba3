"""How uncertain a sum over weeks is, when neighbouring weeks err together.

Dust and weather last for weeks, so the scatter is modelled as independent noise plus a part whose
correlation fades exponentially. A few years cannot pin down its share or its memory, and the
residuals of a fit understate both. So every candidate on a grid counts, by its restricted
likelihood, which allows for what the fit has absorbed.
"""

from dataclasses import dataclass

import numpy as np

from fieldapp.methods.trend.samples import Floats

# One entry per candidate: the correlated part's share of the variance, and its memory.
_SHARES = np.repeat([0.1, 0.4, 0.7, 0.9], 4)
_MEMORIES_DAYS = np.tile([7.0, 20, 50, 120], 4)
_Z_95 = 1.96


@dataclass(frozen=True)
class Noise:
    variances: Floats  # per candidate, already weighted by its probability
    degrees_of_freedom: int

    def margin(self, days: Floats, weights: Floats) -> float:
        """Half-width of the 95 % interval of the sum of `weights` times the weeks at `days`."""
        earlier = np.zeros_like(_SHARES)  # the weights so far, each faded by its age
        pairs = np.zeros_like(_SHARES)
        for fading, weight in zip(_fading(days), weights, strict=True):
            pairs += weight * fading * earlier
            earlier = fading * earlier + weight
        spreads = np.sum(weights**2) + 2 * _SHARES * pairs
        student = _Z_95 + 2.5 / self.degrees_of_freedom
        return float(student * np.sqrt(self.variances @ spreads))


def estimate_noise(days: Floats, design: Floats, residuals: Floats) -> Noise:
    white, log_volumes = _whiten(days, np.column_stack([design, residuals]))
    # The last pivot is the length of the residuals after a generalised least-squares fit.
    triangles = np.asarray(np.linalg.qr(white, mode="r"))
    pivots = np.maximum(np.abs(triangles.diagonal(axis1=1, axis2=2)), 1e-9)
    free = max(days.size - design.shape[1], 1)
    variances = pivots[:, -1] ** 2 / free
    deviances = log_volumes + 2 * np.log(pivots[:, :-1]).sum(axis=1) + free * np.log(variances)
    odds = np.exp((deviances.min() - deviances) / 2)
    return Noise(variances * odds / odds.sum(), free)


def _whiten(days: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """Per candidate, by a Kalman filter: uncorrelated rows, and ln det of the correlation."""
    level = np.zeros((_SHARES.size, rows.shape[1]))
    doubt = _SHARES
    white, log_volumes = [], np.zeros_like(_SHARES)
    for fading, row in zip(_fading(days), rows, strict=True):
        level = level * fading[:, None]
        doubt = fading**2 * doubt + (1 - fading**2) * _SHARES
        variance = doubt + 1 - _SHARES
        surprise = row - level
        white.append(surprise / np.sqrt(variance)[:, None])
        log_volumes += np.log(variance)
        level = level + surprise * (doubt / variance)[:, None]
        doubt = doubt * (1 - doubt / variance)
    return np.stack(white, axis=1), log_volumes


def _fading(days: Floats) -> Floats:
    """How much of the correlated part is left from each week's predecessor, per candidate."""
    return np.asarray(np.exp(-np.diff(days, prepend=days[0])[:, None] / _MEMORIES_DAYS))
