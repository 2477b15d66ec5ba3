"""Preparing and starting a walk."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.formats.phrases import plural
from fieldapp.guidance import meters, planning
from fieldapp.plants.model import LEVELS, Level, Plant
from fieldapp.plants.sites import load_plant
from fieldapp.store import new_id, utc_now
from fieldapp.walks.records import Meter, Plan, Walk
from fieldapp.web import access, forms
from fieldapp.web.context import get_store

blueprint = Blueprint("walk_setup", __name__)

_REMEMBERED = ("technician", "meter_a", "meter_b", "calibrate_every", "reference_current_a")


@blueprint.route("/sites/<site_id>/walks/new", methods=["GET", "POST"])
@access.technician
def new(site_id: str) -> ResponseReturnValue:
    store = get_store()
    plant = load_plant(store, site_id)
    warnings: list[str] = []
    if request.method == "POST":
        with forms.attempt():
            walk, plan = _walk_from_form(plant)
            warnings = planning.warnings_for(plant, walk, plan)
            if not warnings or request.form.getlist("seen") == warnings:
                return _start(plant, walk, plan)
    levels = [level for level in reversed(LEVELS) if next(plant.below(level=level), None)]
    last_time = {name: store.settings.get(name) for name in _REMEMBERED}
    return render_template(
        "guide/new.html",
        plant=plant,
        values={
            **last_time,
            "walk_id": new_id(),
            **request.args.to_dict(),
            **request.form.to_dict(),
        },
        levels=[(level, plural(level).capitalize()) for level in levels],
        scopes=[(u.id, plant.path(u.id)) for u in plant.below() if u.level != "string"],
        meters=[(meter_id, meter.name) for meter_id, meter in meters.profiles(store).items()],
        warnings=warnings,
    )


def _start(plant: Plant, walk: Walk, plan: Plan) -> ResponseReturnValue:
    store, walk_id = get_store(), forms.text("walk_id", "An id", required=True, max_length=64)
    store.log.author = walk.technician
    with store.transaction():
        planning.start_walk(store, plant, walk_id, walk, plan, baseline=forms.flag("baseline"))
        for name in _REMEMBERED:
            store.settings.set(name, forms.text(name))
    return redirect(url_for("guide.show", site_id=plant.id, walk_id=walk_id), 303)


def _walk_from_form(plant: Plant) -> tuple[Walk, Plan]:
    level, scope = forms.choice("level", "What to compare", LEVELS), forms.text("scope")
    plan = planning.plan_walk(get_store(), plant, level, scope)
    walk = Walk(
        level=level,
        started_at=utc_now(),
        unit_count=sum(map(len, plan.chains)),
        technician=forms.text("technician", "Your name", required=True, max_length=80),
        scope=scope,
        meter_a=_meter("meter_a", level),
        meter_b=_meter("meter_b", level),
        calibrate_every=forms.integer("calibrate_every", "Pairs between calibrations", 3, 20),
        reference_current_a=forms.optional_number(
            "reference_current_a", "The loop's current", 0.5, 5000, "A"
        ),
        free_order=forms.flag("free_order"),
        voltages=forms.choice("voltages", "Voltages", ("none", "fixed", "recorded")),
        assignment=forms.text("assignment"),
    )
    return walk, plan


def _meter(name: str, level: Level) -> Meter:
    choices = {"": meters.TYPICAL_METERS[level], **meters.profiles(get_store())}
    return choices[forms.choice(name, "The meter", choices)]
