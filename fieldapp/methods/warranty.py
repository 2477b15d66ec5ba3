"""A measured power against a promised one: pass, fail, or too close to call."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from fieldapp.errors import InputError

Verdict = Literal["pass", "fail", "too_close"]
VERDICT_WORDS: dict[Verdict, str] = {
    "pass": "Pass",
    "fail": "Fail",
    "too_close": "Too close to call",
}


@dataclass(frozen=True)
class Warranty:
    """A linear power warranty: a level through the first year, then a straight line to the end."""

    first_year_pct: float = 97.0
    end_pct: float = 80.0
    years: float = 25.0

    def guaranteed_pct(self, age_years: float) -> float | None:
        """The share of nameplate promised at that age; None once the warranty has ended."""
        if age_years > self.years:
            return None
        if age_years <= 1:
            return self.first_year_pct
        along = (age_years - 1) / (self.years - 1)
        return self.first_year_pct + along * (self.end_pct - self.first_year_pct)


def check_warranty(warranty: Warranty) -> None:
    if not 50 <= warranty.end_pct <= warranty.first_year_pct <= 100:
        raise InputError(
            "A warranty line falls from its first-year level to its end level, both between 50 "
            f"and 100 % of nameplate; {warranty.first_year_pct:g} % to {warranty.end_pct:g} % "
            "does not."
        )
    if not 1 <= warranty.years <= 50:
        raise InputError(f"A warranty runs for 1 to 50 years, not {warranty.years:g}.")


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
    """What the maker promised for a module or unit, on the day that it was measured."""

    nameplate_w: float
    age_years: float | None = None
    warranty: Warranty | None = None

    @property
    def guaranteed_w(self) -> float | None:
        if self.warranty is None or self.age_years is None:
            return None
        share_pct = self.warranty.guaranteed_pct(self.age_years)
        return None if share_pct is None else self.nameplate_w * share_pct / 100
