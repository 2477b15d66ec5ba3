"""A site's findings, and what is done about one."""

from flask import Blueprint, flash, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from fieldapp import diagnosis
from fieldapp.findings import tracking
from fieldapp.plants.sites import load_plant
from fieldapp.web import access, forms
from fieldapp.web.context import get_store
from fieldapp.web.paging import paginate

blueprint = Blueprint("findings", __name__, url_prefix="/sites/<site_id>/findings")


@blueprint.get("")
@access.reader
def index(site_id: str) -> str:
    store = get_store()
    return render_template(
        "findings/index.html",
        plant=load_plant(store, site_id),
        standing=diagnosis.site_standing(store, site_id),
        page=paginate(diagnosis.site_findings(store, site_id)),
    )


@blueprint.get("/<finding_id>")
@access.reader
def show(site_id: str, finding_id: str) -> str:
    plant = load_plant(get_store(), site_id)
    tracked = diagnosis.require_finding(get_store(), site_id, finding_id)
    unit = plant.by_id.get(tracked.finding.unit_id)
    return render_template("findings/show.html", plant=plant, tracked=tracked, unit=unit)


@blueprint.post("/<finding_id>/repair")
@access.editor
def repair(site_id: str, finding_id: str) -> ResponseReturnValue:
    finding = diagnosis.require_finding(get_store(), site_id, finding_id).finding
    with forms.attempt():
        tracking.mark_repaired(get_store(), site_id, finding, forms.text("repair"))
        return _done("Marked as repaired. Measure it again to clear it.", site_id, finding_id)
    return show(site_id, finding_id)


@blueprint.post("/<finding_id>/close")
@access.supervisor
def close(site_id: str, finding_id: str) -> ResponseReturnValue:
    finding = diagnosis.require_finding(get_store(), site_id, finding_id).finding
    with forms.attempt():
        tracking.close(get_store(), site_id, finding, forms.text("closure"))
        return _done("Closed.", site_id, finding_id)
    return show(site_id, finding_id)


@blueprint.post("/<finding_id>/reopen")
@access.supervisor
def reopen(site_id: str, finding_id: str) -> ResponseReturnValue:
    tracking.reopen(get_store(), diagnosis.require_finding(get_store(), site_id, finding_id))
    return _done("Reopened.", site_id, finding_id)


def _done(message: str, site_id: str, finding_id: str) -> ResponseReturnValue:
    flash(message)
    return redirect(url_for(".show", site_id=site_id, finding_id=finding_id), 303)
