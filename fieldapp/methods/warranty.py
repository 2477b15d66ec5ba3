"""A measured power against a promised one: pass, fail, or too close to call."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

Verdict = Literal["pass", "fail", "too_close"]
VERDICT_WORDS: dict[Verdict, str] = {
    "pass": "Pass",
    "fail": "Fail",
    "too_close": "Too close to call",
}


def years_between(start: date, end: date) -> float:
    return (end - start).days / 365.25


@dataclass(frozen=True)
class Comparison:
    limit_w: float
    margin_pct: float  # of the limit; negative is short
    verdict: Verdict


def compare(
    power_w: float, uncertainty_w: float, limit_w: float, *, reliable: bool = True
) -> Comparison:
    """Pass or fail only when the whole 95 % interval lies on one side of the limit."""
    verdict: Verdict = "too_close"
    if reliable and power_w - uncertainty_w >= limit_w:
        verdict = "pass"
    elif reliable and power_w + uncertainty_w < limit_w:
        verdict = "fail"
    return Comparison(limit_w, 100 * (power_w / limit_w - 1), verdict)


@dataclass(frozen=True)
class Promise:
    """What the maker promised for a module or unit, on the day that it was measured.

    The warranty line is level through the first year, and then falls by the same step each year.
    """

    nameplate_w: float
    age_years: float | None
    first_year_pct: float
    loss_pct_per_year: float
    expired: bool = False

    @property
    def guaranteed_w(self) -> float | None:
        if self.age_years is None:
            return None
        share_pct = self.first_year_pct - self.loss_pct_per_year * max(0.0, self.age_years - 1)
        return self.nameplate_w * share_pct / 100 if share_pct > 0 else None

    @property
    def limit_w(self) -> float:
        """What a verdict is given against: the warranty line if it is known, else nameplate."""
        return self.guaranteed_w or self.nameplate_w

    @property
    def limit_name(self) -> str:
        return "warranty line" if self.guaranteed_w else "nameplate"
