"""A stored rating worked out, and set against what the maker promised."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial

from fieldapp.errors import InputError
from fieldapp.findings.model import Tone
from fieldapp.methods.iv.rating import Rating, rate_against_reference, rate_from_conditions
from fieldapp.methods.warranty import VERDICT_WORDS, Comparison, Promise, Verdict, years_between
from fieldapp.plants.model import Plant
from fieldapp.plants.warranty import promise_on
from fieldapp.ratings.records import RATING, ModuleRating, RatedModule
from fieldapp.ratings.traces import from_stored, read_moment
from fieldapp.store import Fact, Store

TONES: dict[Verdict, Tone] = {"pass": "ok", "fail": "low", "too_close": "retest"}


@dataclass(frozen=True)
class Outcome:
    """A rating without its curves: what lists, findings and histories need."""

    id: str
    measurement: str
    measured_at: str
    module: RatedModule
    place: str
    power_w: float = 0.0
    uncertainty_w: float = 0.0
    reliable: bool = False
    stepped: bool = False
    promise: Promise | None = None
    comparison: Comparison | None = None
    problem: str = ""  # why the record cannot be worked out

    @property
    def tone(self) -> Tone:
        return TONES[self.comparison.verdict] if self.comparison else "unmeasured"

    @property
    def verdict(self) -> str:
        if not self.reliable:
            return "measure again"
        return VERDICT_WORDS[self.comparison.verdict].lower() if self.comparison else "rated"

    @property
    def figure(self) -> str:
        return f"{self.power_w:.1f} ± {self.uncertainty_w:.1f} W"

    @property
    def sentence(self) -> str:
        if self.problem:
            return f"This rating cannot be worked out: {self.problem}"
        text = f"Module {self.module.position} gives {self.figure} at STC"
        if self.promise and self.comparison:
            margin = self.comparison.margin_pct
            side = "under" if margin < 0 else "over"
            limit = f"{self.promise.limit_name} of {self.comparison.limit_w:.1f} W"
            text += f", {abs(margin):.1f} % {side} its {limit}"
        return text


def work_out(stored: ModuleRating) -> Rating:
    setup, module, test = stored.setup, stored.module, from_stored(stored.test)
    if setup.reference is None or stored.reference is None:
        return rate_from_conditions(
            test,
            setup.coefficients,
            irradiance_w_m2=module.irradiance_w_m2,
            temperature_c=module.temperature_c,
            accuracy=setup.accuracy,
        )
    reference, measured = from_stored(stored.reference), read_moment(setup.measured_at)
    if stored.apart_s and not (test.time and reference.time):
        reference = replace(reference, time=measured)
        test = replace(test, time=measured + timedelta(seconds=min(abs(stored.apart_s), 86_400)))
    calibrated = read_moment(setup.reference.calibrated_on)
    return rate_against_reference(
        test,
        reference,
        setup.reference.calibration,
        setup.coefficients,
        back_c=module.back_c,
        reference_back_c=stored.reference_back_c,
        calibration_age_years=abs(years_between(calibrated.date(), measured.date())),
        accuracy=setup.accuracy,
    )


def outcome_of(plant: Plant, fact: Fact[ModuleRating]) -> Outcome:
    stored, module = fact.value, fact.value.module
    place = f"{plant.path(module.unit)}, module {module.position}"
    outcome = Outcome(fact.id, stored.measurement, stored.setup.measured_at, module, place)
    try:
        rating = work_out(stored)
    except InputError as error:
        return replace(outcome, problem=str(error))
    unit = plant.by_id.get(module.unit)
    nameplate_w = module.nameplate_w or (plant.module_wp(unit) if unit else None)
    promise = promise_on(plant.site, nameplate_w, outcome.measured_at, module.warranty_start)
    return replace(
        outcome,
        power_w=rating.pmp_stc_w,
        uncertainty_w=rating.uncertainty_w,
        reliable=rating.reliable,
        stepped=any(flag.code == "stepped" for flag in rating.flags),
        promise=promise,
        comparison=rating.against(promise.limit_w) if promise else None,
    )


def outcomes(store: Store, plant: Plant) -> list[Outcome]:
    """Every rating of a site, oldest first. A new record of another kind costs nothing here."""

    def compute() -> list[Outcome]:
        found = [
            store.cache.get(
                f"rating {plant.id} {fact.id}",
                f"{fact.record.id} {plant.stamp}",
                partial(outcome_of, plant, fact),
            )
            for fact in store.log.current(RATING, plant.id)
        ]
        return sorted(found, key=lambda outcome: outcome.measured_at)

    newest = store.records.latest(1, site=plant.id, kinds=[RATING.name])
    if not newest:
        return []
    return store.cache.get(f"ratings {plant.id}", f"{newest[0].id} {plant.stamp}", compute)
