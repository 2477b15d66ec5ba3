"""A rating written out in full. The page, its PDF and the dossier show these same parts."""

from dataclasses import dataclass

from fieldapp.formats import document as doc
from fieldapp.formats import phrases
from fieldapp.formats.spreadsheets import write_csv
from fieldapp.methods.iv.inputs import Calibration
from fieldapp.methods.iv.keypoints import KeyPoints
from fieldapp.methods.iv.rating import METHOD_WORDS, Rating
from fieldapp.methods.warranty import VERDICT_WORDS
from fieldapp.plants.model import Plant
from fieldapp.ratings import charts
from fieldapp.ratings.measuring import files_of
from fieldapp.ratings.records import RATING, ModuleRating, StoredTrace
from fieldapp.ratings.results import Outcome, outcome_of, work_out
from fieldapp.ratings.traces import from_stored
from fieldapp.store import Fact, Record, Store

METHOD_NOTE = (
    "STC is 1000 W/m² and 25 °C. A verdict is pass or fail only when the whole 95 % interval lies "
    "on one side of the limit. The curves are translated after procedures 1 and 4 of IEC 60891; "
    "no conformity with that standard is claimed."
)


@dataclass(frozen=True)
class Report:
    stored: ModuleRating
    outcome: Outcome
    rating: Rating
    versions: list[Record]

    @property
    def warnings(self) -> list[str]:
        texts = [flag.text for flag in self.rating.flags]
        if not self.rating.reliable:
            texts.insert(0, "This measurement is no evidence either way. Measure again.")
        if self.outcome.promise and self.outcome.promise.expired:
            texts.append("The site's warranty had expired when this was measured.")
        return texts

    @property
    def figures(self) -> list[doc.Figure]:
        reference = self.stored.reference
        shown = charts.measured(
            from_stored(self.stored.test), from_stored(reference) if reference else None
        )
        shown += charts.translated(self.rating)
        figures = [
            doc.Figure(charts.current_chart(shown), "Dots mark Isc, the maximum power and Voc.")
        ]
        if self.stored.test.points.vmp_v:
            power = charts.power_chart(shown, self.outcome.promise)
            figures.append(doc.Figure(power, "Power along the same curves."))
        return figures

    @property
    def verdicts(self) -> doc.Table:
        rows = []
        if promise := self.outcome.promise:
            limits = [("Nameplate", promise.nameplate_w)]
            if promise.guaranteed_w:
                limits.append((f"Warranty at {promise.age_years:.1f} years", promise.guaranteed_w))
            for name, limit_w in limits:
                found = self.rating.against(limit_w)
                margin = phrases.percent(found.margin_pct / 100, 1, signed=True)
                word = VERDICT_WORDS[found.verdict] if self.rating.reliable else "None"
                rows.append([f"{name}: {limit_w:.1f} W", margin, word])
        return doc.Table(["Against", "Margin", "Verdict"], rows)

    @property
    def key_points(self) -> doc.Table:
        columns = [("Measured", self.stored.test.points)]
        columns += [(f"STC, proc. {t.procedure}", t.points) for t in self.rating.translations]
        names = ("Isc (A)", "Voc (V)", "Imp (A)", "Vmp (V)", "Pmp (W)", "Fill factor")
        cells = [_cells(points) for _, points in columns]
        rows = list(zip([name.replace(" (", "\u00a0(") for name in names], *cells, strict=True))
        return doc.Table(["Key point", *(name for name, _ in columns)], rows)

    @property
    def budget(self) -> doc.Table:
        rows = [[term.source, f"{term.pct:.2f} %"] for term in self.rating.budget]
        rows.append(["Combined in quadrature", f"{self.rating.uncertainty_pct:.2f} %"])
        return doc.Table(["Source of uncertainty", "At\u00a095\u00a0%"], rows)

    @property
    def facts(self) -> doc.Facts:
        items = [*self._module(), *self._reference(), *self._method(), *self._trail()]
        return doc.Facts([(name, value) for name, value in items if value])

    def blocks(self) -> list[doc.Block]:
        outcome = self.outcome
        return [
            doc.Paragraph(f"{outcome.verdict.capitalize()}. {outcome.sentence}.", callout=True),
            *(doc.Paragraph(f"Note: {text}") for text in self.warnings),
            *([self.verdicts] if self.verdicts.rows else []),
            self.facts,
            self.key_points,
            self.budget,
            doc.Paragraph(METHOD_NOTE, note=True),
            *(
                doc.Paragraph(f"{f.name}: SHA-256 {f.digest}", note=True)
                for f in files_of(self.stored)
            ),
            *self.figures,
        ]

    def curves_csv(self) -> bytes:
        shown = charts.measured(from_stored(self.stored.test), None) + charts.translated(
            self.rating
        )
        rows = [
            (each.label, round(float(v), 4), round(float(i), 4))
            for each in shown
            if each.curve
            for v, i in zip(each.curve.voltage_v, each.curve.current_a, strict=True)
        ]
        return write_csv(["curve", "voltage_v", "current_a"], rows)

    def _module(self) -> list[tuple[str, str]]:
        setup, module, rating = self.stored.setup, self.stored.module, self.rating
        promise = self.outcome.promise
        line = ""
        if promise and promise.guaranteed_w:
            line = f"{promise.first_year_pct:g} % in the first year, "
            line += f"then {promise.loss_pct_per_year:g} % less a year"
            line += f", from {phrases.day(module.warranty_start)}" if module.warranty_start else ""
        return [
            ("Serial number", module.serial),
            ("Measured", _joined(phrases.day(setup.measured_at), setup.technician)),
            ("Tracer", setup.tracer),
            ("Sweep", _origin(self.stored.test)),
            (
                "Effective irradiance" if setup.reference else "Irradiance",
                f"{rating.irradiance_w_m2:.0f} W/m²",
            ),
            ("Cell temperature", _temperatures(rating.temperature_c, module.back_c)),
            ("Warranty", line),
            ("Note", module.note),
        ]

    def _reference(self) -> list[tuple[str, str]]:
        module, trace = self.stored.setup.reference, self.stored.reference
        cell_c = self.rating.reference_temperature_c
        if module is None or trace is None or cell_c is None:
            return []
        given = module.calibration
        together = ""
        if self.stored.apart_s is not None:
            together = "Apart" if self.stored.apart_s else "At the same instant"
            together += ", by the technician's word"
        return [
            ("Reference", _joined(module.name, module.serial)),
            ("Calibrated", _joined(phrases.day(module.calibrated_on), module.laboratory)),
            ("Its calibration", f"{_three(given)} ± {given.uncertainty_pct:g} %"),
            (
                "Its sweep",
                _joined(_origin(trace), _three(trace.points)),
            ),
            ("Its cells", _temperatures(cell_c, self.stored.reference_back_c)),
            ("The two sweeps", together),
        ]

    def _method(self) -> list[tuple[str, str]]:
        given = self.stored.setup.coefficients
        items = [
            ("Method", METHOD_WORDS[self.rating.method]),
            (
                "Coefficients",
                f"alpha {given.alpha_pct_per_k:g}, beta {given.beta_pct_per_k:g} and gamma "
                f"{given.gamma_pct_per_k:g} %/K; irradiance factor {given.irradiance_factor:g}",
            ),
        ]
        for each in self.rating.translations:
            kappa = each.kappa_ohm_per_k
            other = f"{given.cells} cells" if kappa is None else f"kappa {1000 * kappa:.2f} mΩ/K"
            items.append((f"Procedure {each.procedure}", f"Rs {each.series_ohm:.3f} Ω, {other}"))
        return items

    def _trail(self) -> list[tuple[str, str]]:
        items = [
            (
                "Corrected" if number else "Stored",
                _joined(phrases.when(record.made_at), record.author, record.reason),
            )
            for number, record in enumerate(self.versions)
        ]
        was_w, was_uncertainty_w = self.stored.reported_w, self.stored.reported_uncertainty_w
        if (
            max(
                abs(was_w - self.rating.pmp_stc_w),
                abs(was_uncertainty_w - self.rating.uncertainty_w),
            )
            > 0.05
        ):
            items.append(("As first worked out", f"{was_w:.1f} ± {was_uncertainty_w:.1f} W"))
        return items


def report_on(store: Store, plant: Plant, fact: Fact[ModuleRating]) -> Report:
    versions = store.records.versions(RATING.name, plant.id, fact.id)
    return Report(fact.value, outcome_of(plant, fact), work_out(fact.value), versions)


def _cells(points: KeyPoints) -> list[str]:
    values = (
        points.isc_a,
        points.voc_v,
        points.imp_a,
        points.vmp_v,
        points.pmp_w,
        points.fill_factor,
    )
    return [
        "–" if value is None else f"{value:.{decimals}f}"
        for value, decimals in zip(values, (3, 2, 3, 2, 1, 3), strict=True)
    ]


def _three(points: KeyPoints | Calibration) -> str:
    return f"{points.isc_a:.3f} A, {points.voc_v:.2f} V, {points.pmp_w:.2f} W"


def _origin(trace: StoredTrace) -> str:
    if trace.file is None:
        return "Typed key points"
    return _joined(trace.file.name, trace.name and f"curve {trace.name}", trace.time[11:19])


def _temperatures(cell_c: float, back_c: float | None) -> str:
    return f"{cell_c:.1f} °C" + ("" if back_c is None else f" (back {back_c:g} °C)")


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))
