"""Fit a straight decline and a yearly curve to weekly ratios, robustly.

    ln ratio = level + slope * years + yearly harmonics [+ one sudden step]

Fitting them together keeps the seasons out of the rate when a log is not a whole number of years.
"""

from dataclasses import dataclass

import numpy as np

from fieldapp.methods.trend.noise import Noise, estimate_noise
from fieldapp.methods.trend.points import Points
from fieldapp.methods.trend.samples import YEAR_DAYS, Floats

HARMONICS = 4
MIN_STEP = 0.03
_LEAST_SCATTER = 0.002  # a very clean log must not make outliers of its small wiggles
_SIDE_WEEKS = 4
_SLOPE_COST_WEEKS = 8
_REPEAT_DAYS = 120
_HALF_TRUST_DAYS = 4  # days of one week err together, so seven are not worth seven times one


@dataclass(frozen=True)
class Shape:
    """The model's terms. Days count from 1970; `step_day` is where the level jumps, if it does."""

    first_day: float
    step_day: float | None = None

    def design(self, days: Floats) -> Floats:
        columns = [np.ones_like(days), (days - self.first_day) / YEAR_DAYS]
        if self.step_day is not None:
            columns.append((days >= self.step_day).astype(float))
        return np.column_stack([*columns, harmonics(days, HARMONICS)])


@dataclass(frozen=True)
class Fit:
    shape: Shape
    coefficients: Floats
    weights: Floats  # per week; 0 for an outlier

    @property
    def slope(self) -> float:
        return float(self.coefficients[1])

    @property
    def step(self) -> float:
        """The sudden change as a fraction, or 0."""
        return 0.0 if self.shape.step_day is None else float(np.expm1(self.coefficients[2]))

    def seasonal(self, days: Floats) -> Floats:
        """The ratio that the whole model expects."""
        return np.exp(self.shape.design(days) @ self.coefficients)

    def trend(self, days: Floats) -> Floats:
        """The same without the yearly curve."""
        terms = slice(-2 * HARMONICS)
        return np.exp(self.shape.design(days)[:, terms] @ self.coefficients[terms])


@dataclass(frozen=True)
class Rate:
    """In % of the starting level per year, with the ends of its 95 % interval."""

    pct_per_year: float
    low: float
    high: float


def harmonics(days: Floats, count: int) -> Floats:
    angles = 2 * np.pi * days[:, None] / YEAR_DAYS * np.arange(1, count + 1)
    return np.hstack([np.cos(angles), np.sin(angles)])


def fit_weeks(weeks: Points) -> Fit:
    """The smooth model, or the one with a step where that explains the log far better."""
    days, logs = weeks.days, np.log(weeks.ratio)
    smooth = _robust_fit(Shape(days[0]), weeks)
    if days[-1] - days[0] < 1.5 * YEAR_DAYS:  # a step and a season cannot be told apart yet
        return smooth

    def misfit(fit: Fit) -> float:
        return float(np.mean(np.minimum(np.abs(logs - np.log(fit.seasonal(days))), MIN_STEP)))

    def credible(fit: Fit) -> bool:
        # A step undone by a slope of the same size is only the sharp edge of a season.
        slope_needed = abs(fit.slope) > max(abs(smooth.slope), 0.6 * abs(fit.step))
        return abs(fit.step) >= MIN_STEP and not slope_needed

    stepped = [_robust_fit(Shape(days[0], day), weeks) for day in _jumps(days, logs)]
    best = min(filter(credible, stepped), key=misfit, default=smooth)
    return best if misfit(best) < 0.75 * misfit(smooth) else smooth


def rate_of(fit: Fit, weeks: Points) -> tuple[Rate, Noise]:
    days = weeks.days
    design = fit.shape.design(days)
    used = fit.weights > 0
    residuals = np.log(weeks.ratio) - design @ fit.coefficients
    noise = estimate_noise(days[used], design[used], residuals[used])
    slope = fit.slope
    margin = noise.margin(days, _estimator(design, fit.weights)[1])
    # Until some months have been seen twice, part of the yearly curve can pass for a slope.
    unrepeated = np.clip(1 - (days[-1] - days[0] - YEAR_DAYS) / _REPEAT_DAYS, 0, 1)
    swing = np.ptp(np.log(fit.seasonal(days) / fit.trend(days)))
    margin = float(np.hypot(margin, unrepeated * swing))
    # The slope of the logarithm is relative to the level at mid-log; warranties use the start.
    to_pct = 100 / max(1 - slope * (days[-1] - days[0]) / YEAR_DAYS / 2, 0.5)
    return Rate(*(float(to_pct * s) for s in (slope, slope - margin, slope + margin))), noise


def _robust_fit(shape: Shape, weeks: Points) -> Fit:
    """Least absolute deviations for a safe start, then Tukey's biweight."""
    design, logs = shape.design(weeks.days), np.log(weeks.ratio)
    trust = weeks.evidence / (weeks.evidence + _HALF_TRUST_DAYS)
    weights = trust = trust / trust.mean()
    slope = 0.0
    for _ in range(20):
        # Ageing is slow: a slope must explain many weeks, not just an outage at the log's end.
        reluctance = _SLOPE_COST_WEEKS * _LEAST_SCATTER / max(abs(slope), _LEAST_SCATTER)
        coefficients = _estimator(design, weights, reluctance) @ logs
        slope, residuals = coefficients[1], logs - design @ coefficients
        weights = trust * _LEAST_SCATTER / np.maximum(np.abs(residuals), _LEAST_SCATTER)
    # The smallest residuals are those that the fit passes through: they say nothing of scatter.
    telling = np.sort(np.abs(residuals))[design.shape[1] :]
    scatter = max(1.4826 * float(np.median(telling)), _LEAST_SCATTER)
    for _ in range(10):
        weights = trust * np.maximum(1 - (residuals / (4.685 * scatter)) ** 2, 0) ** 2
        coefficients = _estimator(design, weights) @ logs
        residuals = logs - design @ coefficients
    return Fit(shape, coefficients, weights)


def _estimator(design: Floats, weights: Floats, slope_penalty: float = 1e-9) -> Floats:
    """The matrix that turns weeks into coefficients.

    A light penalty on the harmonics keeps the curve calm across a season without data.
    """
    penalty = np.full(design.shape[1], 1e-9)
    penalty[1] = slope_penalty
    penalty[-2 * HARMONICS :] = np.tile(0.02 * np.arange(1, HARMONICS + 1) ** 2, 2)
    weighted = design.T * weights
    return np.asarray(np.linalg.solve(weighted @ design + np.diag(penalty), weighted), float)


def _jumps(days: Floats, logs: Floats) -> list[float]:
    """The days of the few largest changes between one month and the next."""
    means = np.convolve(logs, np.ones(_SIDE_WEEKS) / _SIDE_WEEKS, "valid")
    sizes = np.abs(means[_SIDE_WEEKS:] - means[:-_SIDE_WEEKS])
    found: list[float] = []
    while len(found) < 6 and sizes.max() > 0.7 * MIN_STEP:
        at = int(np.argmax(sizes))
        found.append(float(days[at + _SIDE_WEEKS - 1 : at + _SIDE_WEEKS + 1].mean()))
        sizes[max(at - _SIDE_WEEKS, 0) : at + _SIDE_WEEKS + 1] = 0
    return found
